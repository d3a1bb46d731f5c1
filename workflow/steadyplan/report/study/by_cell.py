"""The study's grid: all cells at a glance, and then each in full."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from steadyplan.report.document import Cell, Row, Section, Table
from steadyplan.report.palette import look_of
from steadyplan.report.ranking import Standing
from steadyplan.report.ranking_blocks import policy_cell, standings_table, tradeoff_picture
from steadyplan.report.study.content import CellContent, StudyContent
from steadyplan.wording import change, percent

_CELLS_ACROSS_A_PAGE = 8


def overview_sections(study: StudyContent) -> list[Section]:
    texts: dict[str, Callable[[Standing], str]] = {
        f"Nervousness against {study.f1}": lambda s: change(s.na_ratio.value),
        f"Realised cost against {study.f1}": lambda s: change(s.cost_ratio.value),
        "Fill rate": lambda s: percent(s.fill_rate, 2),
    }
    firsts = range(0, len(study.cells), _CELLS_ACROSS_A_PAGE)
    pages = [study.cells[first : first + _CELLS_ACROSS_A_PAGE] for first in firsts]
    return [
        Section(title, [_grid(study, cells, text) for cells in pages])
        for title, text in texts.items()
    ]


def method_section(study: StudyContent) -> Section:
    described = (policy_cell(label, policy) for label, policy in study.policies.items())
    policies: list[list[str | Cell]] = [[replace(c, aside=""), c.aside] for c in described]
    cells: list[Row] = [
        {
            "Cell": cell.in_words,
            "Draws": str(cell["replications"]),
            f"Mean load under {study.f1}": percent(cell.means("utilisation")[study.f1]),
            "Capacity binds in": f"{percent(cell['capacity_binds'])} of windows",
        }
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
            Table.of(
                cells,
                "Capacity binds in a window if, from no stock, the cheapest plan without it would "
                "not fit. It is raised wherever a forecast could not be made in its own period.",
            ),
            Table([["Policy", "What it does"], *policies], words=(0, 1)),
        ],
    )


def cell_section(study: StudyContent, cell: CellContent) -> Section:
    title = cell.in_words[0].upper() + cell.in_words[1:]
    picture = tradeoff_picture(cell.ranking, study.names, f"Over {cell['replications']} draws.")
    return Section(title, [picture, standings_table(cell.ranking, _swatches(study), with_nf=True)])


def _grid(
    study: StudyContent, cells: Sequence[CellContent], text: Callable[[Standing], str]
) -> Table:
    header = [Cell(c.size, f"{c['capacity_name']}, {c['error_kind']}") for c in cells]
    rows: list[list[str | Cell]] = [
        [_swatches(study)[s.label], *(text(cell.ranking.standings[s.label]) for cell in cells)]
        for s in study.main.ranking.in_order
    ]
    return Table([["Policy", *header], *rows])


def _swatches(study: StudyContent) -> dict[str, Cell]:
    return {label: Cell(label, colour=look_of(name).colour) for label, name in study.names.items()}
