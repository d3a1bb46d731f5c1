"""The study's grid: all cells at a glance, and then each in full."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import pandas as pd

from steadyplan.report.document import Block, Cell, Picture, Section, Table
from steadyplan.report.palette import look_of
from steadyplan.report.scenario.comparison import Estimate
from steadyplan.report.scenario.finding import interval_of_change
from steadyplan.report.scenario.sections import policy_cell
from steadyplan.report.scenario.tradeoff import tradeoff_figure
from steadyplan.report.study.content import CellContent, StudyContent
from steadyplan.simulation.efficiency import rivals_that_beat
from steadyplan.wording import amount, change, fixed, listed, percent

_CELLS_ACROSS_A_PAGE = 8


def overview_sections(study: StudyContent) -> list[Section]:
    def ratio(measure: str) -> Callable[[CellContent, str], str]:
        return lambda cell, label: change(cell.ratio(label, measure).value)

    def fill_rate(cell: CellContent, label: str) -> str:
        return percent(cell.means("fill_rate")[label], 2)

    return [
        Section(f"Nervousness against {study.f1}", _grids(study, ratio("na"))),
        Section(f"Realised cost against {study.f1}", _grids(study, ratio("realised_cost"))),
        Section("Fill rate", _grids(study, fill_rate)),
    ]


def method_section(study: StudyContent) -> Section:
    described = (policy_cell(label, policy) for label, policy in study.policies.items())
    policies: list[list[str | Cell]] = [[replace(c, aside=""), c.aside] for c in described]
    header = ["Cell", "Draws", f"Mean load under {study.f1}", "Capacity binds in"]
    cells = [
        [
            cell.in_words,
            str(cell["replications"]),
            percent(cell.means("utilisation")[study.f1]),
            f"{percent(cell['capacity_binds'])} of windows",
        ]
        for cell in study.cells
    ]
    return Section(
        "Method",
        [
            "In each cycle, every forecast moves by an error of up to c·j units, where j grows "
            "with the period. Actual demand is one more error away from the last forecast. Draws "
            "of the same number share their demand, costs and errors across all cells.",
            "Each draw gives one value for each policy. A change is the ratio of their sums, with "
            "the ratio estimator's 95% interval. A difference in fill rate has Student's paired "
            "interval. No interval allows for there being many comparisons.",
            Table(
                [header, *cells],
                "Capacity binds in a window if, from no stock, the cheapest plan without it would "
                "not fit. It is raised wherever a forecast could not be made in its own period.",
            ),
            Table([["Policy", "What it does"], *policies], words=(0, 1)),
        ],
    )


def cell_section(study: StudyContent, cell: CellContent) -> Section:
    title = cell.in_words[0].upper() + cell.in_words[1:]
    return Section(title, [_tradeoff_picture(study, cell), _standings(study, cell)])


def _grids(study: StudyContent, text: Callable[[CellContent, str], str]) -> list[Block]:
    def grid(cells: Sequence[CellContent]) -> Table:
        header = [Cell(c.size, f"{c['capacity_name']}, {c['error_kind']}") for c in cells]
        rows: list[list[str | Cell]] = [
            [_swatched(study, label), *(text(cell, label) for cell in cells)]
            for label in study.main.steadiest_first
        ]
        return Table([["Policy", *header], *rows])

    firsts = range(0, len(study.cells), _CELLS_ACROSS_A_PAGE)
    return [grid(study.cells[first : first + _CELLS_ACROSS_A_PAGE]) for first in firsts]


def _swatched(study: StudyContent, label: str) -> Cell:
    return Cell(label, colour=look_of(study.names[label]).colour)


def _tradeoff_picture(study: StudyContent, cell: CellContent) -> Picture:
    points = cell.summary[["policy", "fill_rate", "efficient"]].reset_index(drop=True)
    units = {}
    for axis, measure, unit in (("cost", "realised_cost", "money"), ("nervousness", "na", "units")):
        # Nothing can be a share of a baseline of 0, so such an axis keeps its own unit.
        is_share = cell.means(measure)[study.f1] > 0
        units[axis] = f"% of {study.f1}'s" if is_share else f"{unit} above {study.f1}"
        estimate = cell.ratio if is_share else cell.difference
        estimates = [estimate(label, measure) for label in points["policy"]]
        values = pd.DataFrame([(e.value, e.low, e.high) for e in estimates])
        points[[axis, f"{axis}_low", f"{axis}_high"]] = values * (100 if is_share else 1)
    figure = tradeoff_figure(
        points,
        study.names,
        cost_title=f"Realised cost ({units['cost']})",
        nervousness_title=f"Nervousness, NA ({units['nervousness']})",
        baseline=study.f1,
    )
    efficient = list(points.loc[points["efficient"], "policy"])
    return Picture.of(
        figure,
        f"Scatter plot of realised cost against nervousness with {cell.in_words}. Efficient: "
        f"{listed(efficient, len(efficient))}. The table below gives the figures.",
        f"Lower is cheaper, and further left is steadier. Over {cell['replications']} draws.",
    )


def _standings(study: StudyContent, cell: CellContent) -> Table:
    beaten, fill_rates = rivals_that_beat(cell.summary), cell.means("fill_rate")
    versus = f"against {study.f1}"

    def row(label: str) -> list[str | Cell]:
        changes = [cell.ratio(label, measure) for measure in ("na", "nf", "realised_cost")]
        fill_rate = cell.difference(label, "fill_rate")
        is_rival = label != study.f1
        return [
            _swatched(study, label),
            amount(cell.means("na")[label]),
            *(Cell(change(r.value), interval_of_change(r)) if is_rival else "" for r in changes),
            Cell(percent(fill_rates[label], 2), _in_points(fill_rate) if is_rival else ""),
            listed(beaten[label], 2) or "none: efficient",
        ]

    header: list[str | Cell] = [
        *("Policy", Cell("NA", "units")),
        *(Cell(title, versus) for title in ("NA", "NF", "Realised cost")),
        *(Cell("Fill rate", f"points {versus}"), "Beaten by"),
    ]
    caption = "The small figures are 95% intervals."
    return Table([header, *map(row, cell.steadiest_first)], caption, words=(0, len(header) - 1))


def _in_points(difference: Estimate) -> str:
    ends = (100 * difference.low, 100 * difference.high)
    return " to ".join(f"{'+' if round(end, 3) > 0 else ''}{fixed(end, 3)}" for end in ends)
