"""A Gantt chart of the runs on each resource, for the options page and the reports."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from steadyplan.report.document import Picture
from steadyplan.report.drawing import WIDTH, Sheet, house_style, name_ticks, shortened
from steadyplan.report.palette import INK, MUTED
from steadyplan.wording import counted, listed

MOST_ROWS, MOST_RUNS = 40, 1200  # in one chart, over all of its panels
_RUNS_ACROSS, _MOST_PERIODS_ACROSS = 20, 13
_ROW, _AXIS, _KEY_ROW, _MARGIN = 0.24, 0.42, 0.19, 0.15  # inches
_LABEL_SIZE, _LABEL_LETTER, _NAME_LETTER = 6.5, 0.058, 0.075  # points, and inches across a letter
_FEWEST_LETTERS = 9  # of a name that is shortened to fit its run
_BAR = 0.38  # half of its height, in rows
# Light enough for dark labels. The greys of the palette are left to the changeovers.
_COLOURS = [
    sns.set_hls_values(colour, l=lightness)
    for lightness in (0.84, 0.66)
    for colour in np.delete(sns.color_palette("tab10"), 7, axis=0)
]


def gantt_chart(
    runs: pd.DataFrame, capacity: pd.DataFrame, items: Sequence[str], title: str = ""
) -> Picture:
    """`runs` has the columns and the order of runs.csv, and at least one row.

    `capacity` has a row for each resource and a column for each period, and is NaN or infinite
    where there is no limit. `items` settles the colours, so that several charts agree. A chart that
    would pass `MOST_ROWS` or `MOST_RUNS` has the first periods of the busiest resources.
    """
    bars, periods = _placed(runs, capacity), list(capacity.columns)
    used = [name for name in capacity.index if name in set(bars["resource"].unique())]
    resources = _busiest(bars, used)
    bars = bars[bars["resource"].isin(resources)]
    in_a_period = bars.groupby(["resource", "at"]).size().mean()
    across = int(np.clip(_RUNS_ACROSS / in_a_period, 1, _MOST_PERIODS_ACROSS))
    few_enough = np.bincount(bars["at"], minlength=len(periods)).cumsum() <= MOST_RUNS
    shown = periods[: min(max(few_enough.sum(), 1), across * (MOST_ROWS // len(resources)))]
    across = math.ceil(len(shown) / math.ceil(len(shown) / across))
    bars = bars[bars["at"] < len(shown)].head(MOST_RUNS)

    caption = (
        "Each period's width is the resource's capacity, or its load if that is more. A dark bar "
        "is a changeover or a setup, and a gap is idle time."
    )
    parts = [f"the {len(resources)} busiest of {len(used):,} resources"] * (resources != used)
    parts += [f"the first {len(shown)} of {counted(len(periods), 'period')}"] * (shown != periods)
    if parts:
        caption += f" Shown: {listed(parts)}. Every run is in runs.csv."
    alt = f"A Gantt chart of the runs on {listed(resources)}, from {shown[0]} to {shown[-1]}."
    return Picture.of(_figure(bars, resources, shown, across, items, title), alt, caption)


def _placed(runs: pd.DataFrame, capacity: pd.DataFrame) -> pd.DataFrame:
    """With each run's period number `at`, and its `start`, `ready` and `end` in periods."""
    at = capacity.columns.get_indexer(pd.Index(runs["period"]))
    limit = capacity.to_numpy(float)[capacity.index.get_indexer(pd.Index(runs["resource"])), at]
    time = runs["setup_time"] + runs["run_time"]
    in_cell = time.groupby([runs["resource"], runs["period"]])
    highest = in_cell.transform("sum").groupby(runs["resource"]).transform("max")
    width = np.where(np.isfinite(limit), np.maximum(limit, in_cell.transform("sum")), highest)
    width = np.where(width > 0, width, 1.0)
    end = at + in_cell.cumsum() / width
    return runs.assign(
        at=at, start=end - time / width, ready=end - runs["run_time"] / width, end=end
    )


def _busiest(bars: pd.DataFrame, resources: list[str]) -> list[str]:
    """In the order given. Together they have few enough runs in any one period."""
    busy = (bars["end"] - bars["start"]).groupby(bars["resource"]).sum()
    ranked = busy[resources].sort_values(ascending=False, kind="stable").index[: MOST_ROWS // 2]
    runs = bars.groupby(["resource", "at"]).size().groupby("resource").max()[ranked]
    kept = ranked[: max((runs.cumsum() <= MOST_RUNS).sum(), 1)]
    return [name for name in resources if name in kept]


@house_style()
def _figure(
    bars: pd.DataFrame,
    resources: list[str],
    periods: list[str],
    across: int,
    items: Sequence[str],
    title: str,
) -> Figure:
    made = set(bars["item"])
    coloured = items if len(items) <= len(_COLOURS) else [x for x in items if x in made]
    colours = {item: _COLOURS[k % len(_COLOURS)] for k, item in enumerate(coloured)}
    # With more items than colours, only the labels tell them apart.
    key = {x: colours[x] for x in coloured if x in made and len(coloured) <= len(_COLOURS)}
    labels = [*map(shortened, key), "changeover or setup"]
    columns = int(WIDTH / (0.5 + _NAME_LETTER * max(map(len, labels[:-1] or labels))))
    columns = max(columns - 1, 1)
    names = [shortened(name, 18) for name in resources]
    left, top = _MARGIN + _NAME_LETTER * max(map(len, names)), 0.34 if title else 0.08
    width, height, firsts = (
        WIDTH - left - _MARGIN,
        _ROW * len(names),
        range(0, len(periods), across),
    )
    key_height = _KEY_ROW * math.ceil(len(labels) / columns)
    sheet = Sheet(top + len(firsts) * (height + _AXIS) + key_height + _MARGIN)
    sheet.write(left, 0.08, shortened(title, 70), weight="bold", size=9)
    bars = bars.assign(row=pd.Index(resources).get_indexer(pd.Index(bars["resource"])))
    for number, first in enumerate(firsts):
        here = periods[first : first + across]
        inches = width * len(here) / across
        axes = sheet.panel(left, top + number * (height + _AXIS), inches, height)
        # A period's name is at a whole number, in the middle of its runs.
        own = bars[bars["at"].between(first, first + across - 1)].copy()
        own[["start", "ready", "end"]] -= first + 0.5
        _draw(axes, own, [colours[item] for item in own["item"]], width / across)
        axes.set(xlim=(-0.5, len(here) - 0.5), ylim=(len(names) - 0.5, -0.5))
        axes.vlines(
            np.arange(len(here)) + 0.5, -0.5, len(names) - 0.5, MUTED, lw=0.5, clip_on=False
        )
        axes.set_yticks(range(len(names)), names)
        name_ticks(axes.xaxis, here, inches, overhang=_MARGIN)
        axes.tick_params(length=0)
    axes.set_xlabel("Period")
    handles = [Patch(color=colour) for colour in (*key.values(), INK)]
    sheet.figure.legend(
        handles, labels, loc="lower center", ncols=columns, handlelength=1, columnspacing=1.2
    )
    return sheet.figure


def _draw(axes: Axes, bars: pd.DataFrame, colours: Sequence[object], inches: float) -> None:
    """`inches` is the width of a period."""
    row, start, ready, end = bars[["row", "start", "ready", "end"]].to_numpy(float).T
    for left, right, faces, edge in ((ready, end, colours, "white"), (start, ready, INK, "none")):
        xs, ys = [left, right, right, left], [row - _BAR, row - _BAR, row + _BAR, row + _BAR]
        is_drawn = right - left > 1e-9
        faces = np.array(faces)[is_drawn] if faces is colours else faces
        corners = list(np.transpose([xs, ys])[is_drawn])
        axes.add_collection(PolyCollection(corners, facecolors=faces, edgecolors=edge, lw=0.3))
    for item, y, left, right in zip(bars["item"], row, ready, end, strict=True):
        letters = int((right - left) * inches / _LABEL_LETTER - 0.3)
        if letters >= min(len(item), _FEWEST_LETTERS):
            label = shortened(item, letters)
            axes.text(
                (left + right) / 2, y, label, ha="center", va="center_baseline", size=_LABEL_SIZE
            )
