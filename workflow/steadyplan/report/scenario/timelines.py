"""Stock, load and demand over time, as panels above one axis of periods."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from steadyplan.report.drawing import Sheet, house_style, name_ticks, number_ticks, shortened
from steadyplan.report.palette import INK, Look

_MOST_POINTS = 130  # more would run together into a band
_FEW_POINTS = 16
_LEFT, _WIDTH, _HEIGHT, _TITLE = 0.75, 6.1, 1.15, 0.36  # inches
_LIMIT_DASHES = ((5, 2), (1, 2))


@dataclass(frozen=True, eq=False)
class Panel:
    """Both frames have a row for each period, and a column for each line."""

    title: str
    unit: str
    lines: pd.DataFrame
    limits: pd.DataFrame = field(default_factory=pd.DataFrame)


def periods_to_a_point(periods: int) -> int:
    return math.ceil(periods / _MOST_POINTS)


@house_style()
def timeline_figure(panels: Sequence[Panel], look_of: Mapping[str, Look]) -> Figure:
    """The first panel sets the periods. The looks say which lines are drawn."""
    periods = panels[0].lines.index
    top, row = 0.12, _TITLE + _HEIGHT
    sheet = Sheet(top + len(panels) * row + 0.5)
    key: list[tuple[str, Line2D]] = []
    limits_key: dict[str, Line2D] = {}
    for number, panel in enumerate(panels):
        axes = sheet.panel(_LEFT, top + number * row + _TITLE, _WIDTH, _HEIGHT)
        lines, limits = (_thinned(frame.reindex(periods)) for frame in (panel.lines, panel.limits))
        key = [(label, _draw(axes, lines[label], look)) for label, look in look_of.items()]
        for (name, limit), dashes in zip(limits.items(), _LIMIT_DASHES, strict=False):
            mark = "_" if limit.count() == 1 else ""
            (limits_key[str(name)],) = axes.plot(
                limit, drawstyle="steps-mid", c=INK, lw=0.8, dashes=dashes, marker=mark, ms=24
            )
        highest = np.nanmax([0.0, *lines[list(look_of)].max(), *limits.max()])
        axes.set(title=panel.title, ylabel=panel.unit, ylim=(0, 1.06 * highest or 1.0))
        axes.set_xlim(-0.5, len(periods) - 0.5)
        axes.grid(axis="y")
        number_ticks(axes.yaxis)
        axes.set_xticks([])
    name_ticks(axes.xaxis, list(periods), _WIDTH)
    axes.set_xlabel("Period")
    names, handles = zip(*key, *limits_key.items(), strict=True)
    letters = max(84 // len(names) - 3, 10)
    sheet.figure.legend(
        handles,
        [shortened(name, max(letters, 13)) for name in names],
        loc="upper right",
        ncols=len(names),
        columnspacing=1.2,
        handletextpad=0.5,
    )
    return sheet.figure


def _thinned(frame: pd.DataFrame) -> pd.DataFrame:
    """By position on the axis; in a long run, the means of neighbouring periods."""
    positions = np.arange(len(frame))
    groups = positions // periods_to_a_point(len(frame))
    return frame.groupby(groups).mean().set_axis(pd.Series(positions).groupby(groups).mean())


def _draw(axes: Axes, values: "pd.Series[float]", look: Look) -> Line2D:
    (line,) = axes.plot(values.dropna(), c=look.colour, ls=look.dashes, lw=1.1, clip_on=False)
    # Shapes tell the lines apart in grey: on every point of a short line, or now and then.
    every = max(values.count() // _FEW_POINTS, 1)
    line.set(marker=look.marker, markersize=4, markeredgewidth=0, markevery=every)
    return line
