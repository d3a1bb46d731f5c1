"""What all figures share: one style, a layout in inches, and reproducible files."""

import io
import math
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import matplotlib.style
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from steadyplan.report.palette import FAINT, INK, MUTED
from steadyplan.wording import one_line

WIDTH = 7.2  # inches: the text of an A4 or letter page
SMALL = 8.0  # points

_STYLE: dict[Any, Any] = {
    **sns.axes_style("ticks"),
    # The first comes with matplotlib, so files are the same anywhere. A browser may need the rest.
    "font.sans-serif": ["DejaVu Sans", "Verdana"],
    "font.size": 8.5,
    "text.color": INK,
    "text.parse_math": False,  # a $ in a user's text is a dollar
    "axes.edgecolor": MUTED,
    "axes.labelcolor": INK,
    "axes.linewidth": 0.6,
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlelocation": "left",
    "axes.titlesize": 9,
    "axes.titleweight": "bold",
    "axes.titley": 1.0,  # left to itself, matplotlib measures every tick label to place a title
    "grid.color": FAINT,
    "grid.linewidth": 0.6,
    "legend.fontsize": SMALL,
    "legend.frameon": False,
    "lines.linewidth": 1.3,
    **{f"{axis}tick.color": MUTED for axis in "xy"},
    **{f"{axis}tick.labelsize": SMALL for axis in "xy"},
    **{f"{axis}tick.major.size": 2.5 for axis in "xy"},
    **{f"{axis}tick.major.width": 0.6 for axis in "xy"},
    "savefig.dpi": 200,
    "pdf.fonttype": 42,  # TrueType: many journals refuse Type 3 fonts
    "svg.fonttype": "none",  # the browser sets the text, and has glyphs that our font lacks
    "svg.hashsalt": "steadyplan",
}
_NO_STAMPS: dict[str, dict[str, Any]] = {
    "png": {"Software": None},
    "pdf": dict.fromkeys(("Creator", "Producer", "CreationDate")),
    "svg": dict.fromkeys(("Creator", "Date", "Format", "Type")),
}
_LETTER = 0.072  # inches across a digit of a tick label
_ROUND_STEPS = (1, 2, 4, 5, 10, 20, 50, 100, 200, 500)
_THOUSANDS = ((1e12, "T"), (1e9, "G"), (1e6, "M"), (1e3, "k"))


@contextmanager
def house_style() -> Iterator[None]:
    """Use this on anything that draws or saves a figure. It ignores the user's matplotlibrc."""
    with matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from|Matplotlib currently does not")
        yield


class Sheet:
    """A figure laid out in inches from its top left. Layout engines would draw it twice."""

    def __init__(self, height: float, width: float = WIDTH) -> None:
        self.figure = Figure(figsize=(width, height))

    def panel(self, left: float, top: float, width: float, height: float) -> Axes:
        across, down = self.figure.get_size_inches()
        axes = self.figure.add_axes(
            (left / across, 1 - (top + height) / down, width / across, height / down)
        )
        # Fixed label positions save matplotlib from measuring the tick labels.
        axes.xaxis.set_label_coords(0.5, -0.26 / height)
        axes.yaxis.set_label_coords(-0.48 / width, 0.5)
        return axes

    def write(self, left: float, top: float, text: str, **style: Any) -> None:
        across, down = self.figure.get_size_inches()
        self.figure.text(left / across, 1 - top / down, text, va="top", **style)


@house_style()
def figure_bytes(figure: Figure, suffix: str) -> bytes:
    file = io.BytesIO()
    figure.savefig(file, format=suffix, metadata=_NO_STAMPS[suffix])
    return file.getvalue()


def shortened(text: str, most: int = 24) -> str:
    """Shorten a user's text for a label.

    Names tend to differ at their ends, so remove the middle.
    """
    text = one_line(text)
    return text if len(text) <= most else f"{text[: most // 2]}…{text[1 - (most + 1) // 2 :]}"


def number_ticks(axis: Axis, most: int = 4, unit: str = "") -> None:
    """A few round ticks, short enough for a fixed margin: 250, 12k, 1.5M."""
    axis.set_major_locator(MaxNLocator(most, steps=[1, 2, 2.5, 5, 10]))
    axis.set_major_formatter(FuncFormatter(lambda value, _: _brief(value) + unit))


def name_ticks(axis: Axis, names: Sequence[str], inches: float, overhang: float = 0.5) -> None:
    """Put ticks at 0, 1, … with as many names as fit.

    No name extends past the axis by over `overhang`.
    """
    shown = [shortened(name, 12) for name in names]
    widest, apart = _LETTER * max(map(len, shown)), inches / len(names)
    edge = min(max(math.ceil((widest / 2 - overhang) / apart - 0.5), 0), (len(names) - 1) // 2)
    places = range(edge, len(names) - edge)
    step = next((s for s in _ROUND_STEPS if s * apart >= widest + 0.2), len(names))
    # If the names are numbers, prefer the round ones.
    rounds = [n for n in places if names[n].isdecimal() and not int(names[n]) % step]
    ticks = range(rounds[0] if rounds else edge, places.stop, step)
    axis.set_ticks(ticks, [shown[place] for place in ticks])


def _brief(value: float) -> str:
    size, letter = next((pair for pair in _THOUSANDS if abs(value) >= pair[0]), (1, ""))
    return f"{round(value / size, 10) + 0.0:g}{letter}".replace("-", "−")
