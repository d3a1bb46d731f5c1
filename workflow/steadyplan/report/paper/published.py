"""Our cost, NF and NA ratios beside those that the paper published."""

import math
import textwrap
from dataclasses import dataclass
from typing import Any

import numpy as np
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from steadyplan.report.content import PaperContent
from steadyplan.report.drawing import SMALL, Sheet, figure_files, house_style, number_ticks
from steadyplan.report.palette import MUTED, look_of
from steadyplan.simulation.paper.published_rows import (
    SOURCE,
    published_summary,
    published_table3,
    ratios_in,
)
from steadyplan.wording import fixed, listed, percent


@dataclass(frozen=True)
class _Column:
    """A column of Table 3: how it is summed up, judged and drawn."""

    measure: str
    title: str
    statistic: str
    tolerance: float  # how near the published statistic counts as the same
    decimals: int
    ticks: tuple[float, ...]  # the last bar also holds all that lies past it
    bar: float

    def of(self, summary: dict[str, float]) -> float:
        return summary[f"{self.measure}_ratio_{self.statistic}"]

    def text(self, summary: dict[str, float]) -> str:
        return fixed(self.of(summary), self.decimals)


_COLUMNS = (
    _Column("cost", "Cost", "mean", 0.01, 3, (1.0, 1.02, 1.04, 1.06), 0.01),
    _Column("nf", "NF", "median", 0.1, 2, (0.0, 0.5, 1.0, 1.5), 0.1),
    _Column("na", "NA", "median", 0.1, 2, (0.0, 0.5, 1.0, 1.5), 0.1),
)
_OURS: dict[str, Any] = {"edgecolor": look_of("f2").colour, "facecolor": "none", "linewidth": 1.6}
_THEIRS: dict[str, Any] = {"edgecolor": "none", "facecolor": "#c9ced4", "linewidth": 0}
_NOT_COMPARABLE = "This scenario does not have the paper's parameters, so its ratios stand alone."


def published_files(paper: PaperContent) -> dict[str, bytes]:
    return figure_files(beside_published(paper, SOURCE if paper.comparable else _NOT_COMPARABLE))


def what_reproduces(paper: PaperContent) -> str:
    """One sentence on which columns of Table 3 come out as published."""
    theirs = published_summary()
    distances = {column: abs(column.of(paper.summary) - column.of(theirs)) for column in _COLUMNS}
    near = [column.title for column, off in distances.items() if off <= column.tolerance]
    far = [column.title for column, off in distances.items() if off > column.tolerance]
    clauses = [
        f"{verb} {listed(titles)}".replace("Cost", "cost")
        for verb, titles in (("reproduces", near), ("does not reproduce", far))
        if titles
    ]
    if not clauses:
        return "This run has no ratios to set beside the paper's Table 3."
    return f"Of the paper's Table 3, this run {', and '.join(clauses)}."


def evidence(paper: PaperContent) -> list[str]:
    """The figures behind `what_reproduces`, a column at a time."""
    theirs = published_summary()
    lines = []
    for column in _COLUMNS:
        if math.isnan(off := abs(column.of(paper.summary) - column.of(theirs))):
            continue
        line = (
            f"{column.title}: the {column.statistic} ratio is {column.text(paper.summary)} here "
            f"and {column.text(theirs)} in the paper, "
            f"{'within' if off <= column.tolerance else 'further apart than'} the "
            f"{column.tolerance:g} that counts as agreement."
        )
        if theirs.get(at_one := f"{column.measure}_share_at_one", 0) > 0.5:
            line += (
                f" In the paper {percent(theirs[at_one])} of these ratios are exactly 1.00, "
                f"and here {percent(paper.summary[at_one])}."
            )
        lines.append(line)
    return lines


@house_style()
def beside_published(paper: PaperContent, note: str = "") -> Figure:
    """Distributions, not rows: the paper's seed is unknown, so cycles can't be paired."""
    sources = {"this run": (paper.table3, paper.summary, _OURS)}
    if paper.comparable:
        sources = {"published": (published_table3(), published_summary(), _THEIRS), **sources}
    sheet = Sheet.of(3.1 if note else 2.75)
    panels = [sheet.panel(0.7 + 2.17 * place, 0.75, 1.98, 1.5) for place in range(len(_COLUMNS))]
    for axes, column in zip(panels, _COLUMNS, strict=True):
        for table, _, style in sources.values():
            _draw_shares(axes, column, ratios_in(table, column.measure).to_numpy(), style)
        figures = ", ".join(f"{column.text(s[1])} {name}" for name, s in sources.items())
        axes.set_title(f"{column.title}, {column.statistic} ratio", pad=17)
        axes.text(0, 1.05, figures, size=SMALL, color=MUTED, transform=axes.transAxes)
        axes.set(xlabel=f"{column.title} of F2 ÷ that of F1", ylabel="")
        *ticks, last = column.ticks
        axes.set_xticks(column.ticks, [*(f"{tick:g}" for tick in ticks), f"≥{last:g}"])
        axes.set_xlim(ticks[0] - 0.7 * column.bar, last + 0.7 * column.bar)
    tallest = max(axes.get_ylim()[1] for axes in panels)
    for axes in panels:
        axes.set_ylim(0, tallest)
        axes.grid(axis="y")
        axes.tick_params(labelleft=axes is panels[0])
        number_ticks(axes.yaxis, unit="%")
    panels[0].set_ylabel("Share of Table 3's cells")
    handles = [Patch(label=name, **style) for name, (_, _, style) in sources.items()]
    sheet.figure.legend(handles=handles, loc="upper right", ncols=2)
    sheet.write(0.12, 2.75, textwrap.fill(note, 120), size=SMALL, color=MUTED)
    return sheet.figure


def _draw_shares(axes: Axes, column: _Column, ratios: np.ndarray, style: dict[str, Any]) -> None:
    first, last = column.ticks[0], column.ticks[-1]
    if len(ratios):
        sns.histplot(
            # Rounded as the paper prints them, and nudged so that none falls on a bar's edge.
            x=np.clip(ratios.round(2), first, last) + 1e-6,
            bins=round((last - first) / column.bar) + 1,
            binrange=(first - column.bar / 2, last + column.bar / 2),
            stat="percent",
            element="step",
            color=MUTED,  # or seaborn would look for one in a face that has none
            ax=axes,
            **style,
        )
