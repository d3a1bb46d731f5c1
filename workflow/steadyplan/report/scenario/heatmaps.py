"""Each item's plans as a cycle × period heat map, policy beside policy: the paper's Table 1."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap, Normalize
from matplotlib.figure import Figure

from steadyplan.report.document import Block, Picture
from steadyplan.report.drawing import (
    SMALL,
    WIDTH,
    Sheet,
    house_style,
    name_ticks,
    number_ticks,
    shortened,
)
from steadyplan.report.palette import MUTED
from steadyplan.simulation.results import Results
from steadyplan.wording import amount, listed

_HOW_TO_READ = (
    "Each row is one cycle's plan. Down a column, a change of shade is a change of plan for that "
    "period."
)

_MOST_ITEMS = 4
_MOST_CYCLES = 52  # with more, the cells are too small to see
_LEFT, _RIGHT, _GAP, _NARROWEST = 0.6, 0.85, 0.15, 1.3  # inches
_WIDE = 2.6  # enough for a title on one line
_BELOW = 0.45
# From near white to near black, so that it prints in grey and matches no policy's colour.
_SHADES = ListedColormap(sns.color_palette("mako_r", as_cmap=True)(np.linspace(0, 0.9, 256)))


def heatmaps_with_notes(results: Results, labels: list[str]) -> Figure:
    """A figure that includes its own explanation."""
    items = most_nervous(results, labels[0], _MOST_ITEMS)
    notes = [_HOW_TO_READ, what_is_left_out(results, labels[0], items)]
    return heatmaps(results, labels, items, [note for note in notes if note])


def plan_maps(results: Results, groups: list[list[str]]) -> list[Block]:
    """For a page: a picture for each item and group of policies.

    Each group starts with the baseline.
    """
    items = most_nervous(results, groups[0][0], items_mapped(groups))
    pictures = [
        Picture.of(
            heatmaps(results, labels, [item]),
            f"Heat maps of the planned production of {item}, by cycle and period, under "
            f"{listed(labels)}.",
        )
        for item in items
        for labels in groups
    ]
    return [f"{_HOW_TO_READ} {what_is_left_out(results, groups[0][0], items)}".strip(), *pictures]


def items_mapped(groups: list[list[str]]) -> int:
    return max(_MOST_ITEMS // len(groups), 1)


def most_nervous(results: Results, label: str, count: int) -> list[str]:
    """The `count` items with the highest NA, and then cost. If there are no more, all in order."""
    metrics = results.metrics[results.metrics["policy"] == label]
    means = metrics.groupby("item", sort=False)[["na", "cost"]].mean()
    if len(means) > count:
        means = means.sort_values(["na", "cost"], ascending=False, kind="stable")
    return list(means.index[:count])


def what_is_left_out(results: Results, label: str, items: Sequence[str]) -> str:
    all_items, cycles = results.metrics["item"].nunique(), results.cycles["cycle"].nunique()
    shown = []
    if len(items) < all_items:
        most = "most nervous" if results.metrics["na"].max() > 0 else "costliest"
        count = f"{len(items)} " if len(items) > 1 else ""
        shown.append(f"the {count}{most} of {all_items:,} items under {label}")
    if cycles > _MOST_CYCLES:
        shown.append(f"the first {_MOST_CYCLES} of {cycles:,} cycles")
    return f"Shown: {', in '.join(shown)}." if shown else ""


@house_style()
def heatmaps(
    results: Results, labels: Sequence[str], items: Sequence[str], notes: Sequence[str] = ()
) -> Figure:
    """A row of maps for each item, on one scale of its own."""
    plans = results.plans[results.plans["item"].isin(items)]
    cycles = plans["cycle"].unique()[:_MOST_CYCLES]
    plans = plans[plans["cycle"].isin(cycles)]
    periods = plans["period"].unique()
    mean_na = results.metrics.groupby(["item", "policy"])["na"].mean()

    width = max((WIDTH - _LEFT - _RIGHT + _GAP) / len(labels) - _GAP, _NARROWEST)
    height = float(np.clip(0.16 * len(cycles), 0.7, min(0.8 * width + 0.3, 2.2)))
    above = 0.64 if width < _WIDE else 0.5
    scale_left, row = _LEFT + len(labels) * (width + _GAP), above + height + _BELOW
    sheet = Sheet(len(items) * row + 0.16 * len(notes) + 0.05, scale_left - _GAP + _RIGHT)
    for number, item in enumerate(items):
        top, planned = number * row + above, plans[plans["item"] == item]
        sheet.write(
            0.12, top - above + 0.08, f"Item {shortened(item, 70)}", size=9.5, weight="bold"
        )
        largest = planned["production"].max()
        shading = ScalarMappable(Normalize(0, largest or 1.0), _SHADES)
        for column, label in enumerate(labels):
            axes = sheet.panel(_LEFT + column * (width + _GAP), top, width, height)
            grid = planned[planned["policy"] == label].pivot(
                index="cycle", columns="period", values="production"
            )
            _draw_map(axes, grid.reindex(index=cycles, columns=periods), shading, width, height)
            axes.set_title(_title(label, mean_na[item, label], width), weight="normal", pad=4)
            if column:
                axes.set_yticks([])
            else:
                axes.set_ylabel("Cycle")
                axes.yaxis.set_label_coords(-0.35 / width, 0.5)
        scale = sheet.figure.colorbar(shading, sheet.panel(scale_left, top, 0.09, height))
        scale.outline.set_visible(False)
        scale.set_label("Production (units)" if height > 1.1 else "Units", size=SMALL)
        scale.ax.yaxis.set_label_coords(0.53 / 0.09, 0.5)
        number_ticks(scale.ax.yaxis)
    sheet.write(0.12, len(items) * row, "\n".join(notes), size=SMALL, color=MUTED)
    return sheet.figure


def _title(label: str, na: float, width: float) -> str:
    name = shortened(label, int(width * 13) - (0 if width < _WIDE else 17))
    between = "\n" if width < _WIDE else ": "
    return name if np.isnan(na) else f"{name}{between}mean NA {amount(na)}"


def _draw_map(
    axes: Axes, grid: pd.DataFrame, shading: ScalarMappable, width: float, height: float
) -> None:
    # Not seaborn's heatmap, which draws the whole figure for each map to see if labels overlap.
    axes.imshow(
        shading.to_rgba(grid.to_numpy(), bytes=True), aspect="auto", interpolation="nearest"
    )
    name_ticks(axes.xaxis, list(grid.columns), width, overhang=_GAP / 3)
    name_ticks(axes.yaxis, [str(cycle) for cycle in grid.index], 1.2 * height)
    axes.set_xlabel("Period")
