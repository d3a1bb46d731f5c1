"""Our cost, NF and NA ratios beside those that the paper published."""

import math
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from steadyplan.report.content import PaperContent
from steadyplan.report.drawing import SMALL, Sheet, house_style, number_ticks
from steadyplan.report.palette import MUTED, look_of
from steadyplan.report.paper.words import CAUTION, ON_READING, printed, statistic_text
from steadyplan.simulation.paper.published_rows import SOURCE, published_summary, published_table3
from steadyplan.simulation.paper.readings import AS_PUBLISHED, Reading
from steadyplan.simulation.paper.table3 import ratios_in
from steadyplan.wording import listed, percent


@dataclass(frozen=True)
class _Column:
    """A column of Table 3: how it is summarised, compared with the paper, and drawn."""

    measure: str
    name: str
    statistic: str = "median"
    # the largest difference from the published statistic that counts as agreement
    tolerance: float = 0.1
    ticks: tuple[float, ...] = (0.0, 0.5, 1.0, 1.5)  # the last bar includes all larger values
    bar: float = 0.1

    @property
    def key(self) -> str:
        return f"{self.measure}_ratio_{self.statistic}"

    @property
    def title(self) -> str:
        return self.name.replace("cost", "Cost")


def _columns_of(reading: Reading) -> list[_Column]:
    return [
        _Column("cost", "cost", "mean", 0.01, (1.0, 1.02, 1.04, 1.06), 0.01),
        *(_Column(name, printed(heading, reading)) for heading, name in reading.measures.items()),
    ]


_OURS: dict[str, Any] = {"edgecolor": look_of("f2").colour, "facecolor": "none", "linewidth": 1.6}
_THEIRS: dict[str, Any] = {"edgecolor": "none", "facecolor": "#c9ced4", "linewidth": 0}
_ROW_HEIGHT = 2.75


def what_reproduces(paper: PaperContent) -> str:
    """Which columns of Table 3 come out as the paper has them."""
    theirs, opening = published_summary(paper.reading), ON_READING[paper.reading]
    distances = {c: abs(paper.summary[c.key] - theirs[c.key]) for c in _columns_of(paper.reading)}
    near = [column.name for column, off in distances.items() if off <= column.tolerance]
    far = [column.name for column, off in distances.items() if off > column.tolerance]
    clauses = [
        f"{verb} {listed(names)}"
        for verb, names in (("reproduces", near), ("does not reproduce", far))
        if names
    ]
    if not clauses:
        return f"{opening}, this run has no ratios to compare with the paper's Table 3."
    verdict = f"this run {', and '.join(clauses)}.{_at_one(paper)}"
    if paper.reading is AS_PUBLISHED:
        return (
            f"{opening}, with both policies compared with F2's earlier plans and the two headings "
            f"swapped, {verdict} {CAUTION}"
        )
    return f"Compared with the published Table 3, and measured as the paper defines it, {verdict}"


def evidence(paper: PaperContent) -> list[str]:
    """The figures behind `what_reproduces`, a column at a time."""
    theirs, lines = published_summary(paper.reading), []
    for column in _columns_of(paper.reading):
        if math.isnan(off := abs(paper.summary[column.key] - theirs[column.key])):
            continue
        here, there = (statistic_text(column.key, s[column.key]) for s in (paper.summary, theirs))
        lines.append(
            f"{column.title}: the {column.statistic} ratio is {here} here and {there} in the "
            f"paper, {'within' if off <= column.tolerance else 'further apart than'} the "
            f"{column.tolerance:g} that counts as agreement."
        )
    return lines


def _at_one(paper: PaperContent) -> str:
    """The share of ratios at 1.00, since a median of 1.00 shows only that half of them are."""
    key = f"{paper.reading.under_na}_share_at_one"
    if math.isnan(paper.summary[key]):
        return ""
    return (
        f" Of the {printed('NA', paper.reading)} ratios, {percent(paper.summary[key])} are 1.00 "
        f"here, and {percent(published_summary(paper.reading)[key])} in the paper."
    )


@house_style()
def beside_published(papers: Sequence[PaperContent], with_note: bool = False) -> Figure:
    """Distributions, not rows: the paper's seed is unknown, so cycles can't be paired."""
    note = f"{SOURCE} The lower row is read as published. {CAUTION}" if with_note else ""
    bottom = _ROW_HEIGHT * len(papers)
    sheet = Sheet(bottom + (0.65 if note else 0))
    panels = [axes for row, paper in enumerate(papers) for axes in _draw_row(sheet, row, paper)]
    tallest = max(axes.get_ylim()[1] for axes in panels)
    for axes in panels:
        axes.set_ylim(0, tallest)
    handles = [Patch(label="published", **_THEIRS), Patch(label="this run", **_OURS)]
    sheet.figure.legend(handles=handles, loc="upper right", ncols=2)
    sheet.write(0.12, bottom, textwrap.fill(note, 120), size=SMALL, color=MUTED)
    return sheet.figure


def _draw_row(sheet: Sheet, row: int, paper: PaperContent) -> list[Axes]:
    reading, top, panels = paper.reading, _ROW_HEIGHT * row, []
    sheet.write(0.12, top + 0.1, ON_READING[reading], size=10, weight="bold")
    for place, column in enumerate(_columns_of(reading)):
        panels.append(axes := sheet.panel(0.7 + 2.17 * place, top + 0.75, 1.98, 1.5))
        for table, style in ((published_table3(reading), _THEIRS), (paper.table3, _OURS)):
            _draw_shares(axes, column, ratios_in(table, column.measure).to_numpy(), style)
        summaries = published_summary(reading), paper.summary
        there, here = (statistic_text(column.key, summary[column.key]) for summary in summaries)
        figures = f"{there} published, {here} this run"
        axes.set_title(f"{column.title}, {column.statistic} ratio", pad=17)
        axes.text(0, 1.05, figures, size=SMALL, color=MUTED, transform=axes.transAxes)
        axes.set_xlabel(f"{column.title} of F2 ÷ that of F1")
        axes.set_ylabel("" if place else "Share of Table 3's cells")
        *ticks, last = column.ticks
        axes.set_xticks(column.ticks, [*(f"{tick:g}" for tick in ticks), f"≥{last:g}"])
        axes.set_xlim(ticks[0] - 0.7 * column.bar, last + 0.7 * column.bar)
        axes.grid(axis="y")
        axes.tick_params(labelleft=not place)
        number_ticks(axes.yaxis, unit="%")
    return panels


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
            color=MUTED,  # otherwise seaborn would look for a face colour, and there is none
            ax=axes,
            **style,
        )
