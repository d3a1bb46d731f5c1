"""The study's grid: all cells at a glance, and then each in full."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import groupby

from steadyplan.report.document import Cell, Row, Section, Table
from steadyplan.report.levels import Levels
from steadyplan.report.lot_counts import IN_THE_FIRST_PERIODS
from steadyplan.report.palette import look_of
from steadyplan.report.ranking_blocks import (
    change_cell,
    changed_lots_by_level,
    policy_cell,
    standings_table,
    tradeoff_picture,
)
from steadyplan.report.study.content import CellContent, StudyContent
from steadyplan.wording import EMPTY, amount, change, percent

_CELLS_ACROSS_A_PAGE = 8

Text = Callable[[CellContent, str], str]  # of a policy in a cell


def overview_sections(study: StudyContent) -> list[Section]:
    def against_f1(measure: str) -> Text:
        return lambda cell, label: change(cell.ratio(label, measure).value)

    def share(measure: str, decimals: int) -> Text:
        return lambda cell, label: percent(cell.means(measure)[label], decimals)

    texts: dict[str, Text] = {
        "Share of lots changed": share("changed_share", 1),
        f"Share changed {IN_THE_FIRST_PERIODS.lower()}": share("near_changed_share", 1),
        f"Changed lots against {study.f1}": against_f1("changed_lots"),
        f"Nervousness against {study.f1}": against_f1("na"),
        f"NA as a share of the planned quantity, against {study.f1}": against_f1("na_share"),
        f"Realised cost against {study.f1}": against_f1("realised_cost"),
        f"Avoidable cost against {study.f1}": against_f1("avoidable_cost"),
        "Fill rate": share("fill_rate", 2),
    }
    pages = [
        cells[first : first + _CELLS_ACROSS_A_PAGE]
        for cells in (list(group) for _, group in groupby(study.cells, lambda c: c.is_in_the_grid))
        for first in range(0, len(cells), _CELLS_ACROSS_A_PAGE)
    ]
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
            f"Mean load under {study.f1}": percent(cell.means("utilisation")[cell.baselines[0]]),
            "Capacity binds in": f"{percent(cell['capacity_binds'])} of windows",
        }
        for cell in study.cells
    ]
    return Section(
        "Method",
        [
            "In each cycle, every forecast moves by an error of up to c·j units, or percent if "
            "errors are multiplicative, where j grows with the period. Actual demand is one more "
            "error away from the last forecast, after removing any bias. A cell is one kind of "
            "plant, and a draw is one random plant of that kind. Draws with the same number use "
            "the same random numbers in every cell.",
            "Avoidable cost is what was spent on setups, holding, backlog and overtime. Smaller "
            "lots change by fewer units, so NA is also given as a share of the mean planned "
            "quantity.",
            "Each draw gives one value for each policy. A change is the ratio of their sums, with "
            "the ratio estimator's 95% interval. A difference in fill rate has Student's paired "
            "interval. The intervals are not adjusted for multiple comparisons.",
            Table.of(
                cells,
                "Capacity binds in a window if the cheapest plan that ignores capacity, starting "
                "with no stock, does not fit. Capacity is raised wherever a forecast could not be "
                "made in its own period.",
            ),
            Table([["Policy", "What it does"], *policies], words=(0, 1)),
        ],
    )


def cell_section(study: StudyContent, cell: CellContent) -> Section:
    picture = tradeoff_picture(cell.ranking, study.names, f"Over {_draws(study, cell)}.")
    table = standings_table(cell.ranking, _swatches(study), with_cost=False)
    return Section(_title(cell), [picture, table, _measures_table(study, cell)])


def levels_by_cell(study: StudyContent) -> dict[CellContent, Levels]:
    """For the cells that have a bill of materials."""
    found = {}
    for cell in (cell for cell in study.cells if cell["depth"] > 1):
        rows, names = study.tables["levels"], {label: study.names[label] for label in cell.labels}
        if levels := Levels.of(rows[rows["cell"] == cell.name], names):
            found[cell] = levels
    return found


def level_sections(study: StudyContent) -> list[Section]:
    return [
        Section(
            _title(cell),
            [
                changed_lots_by_level(levels.rows, levels.names),
                *levels.blocks(f"Means over {_draws(study, cell)}."),
            ],
        )
        for cell, levels in levels_by_cell(study).items()
    ]


def _draws(study: StudyContent, cell: CellContent) -> str:
    horizon = study.settings.get("more_cells", {}).get(cell.name, {}).get("horizon")
    own = f", with a horizon of {horizon} periods in this cell" if horizon else ""
    return f"{cell['replications']} draws{own}"


def _title(cell: CellContent) -> str:
    return cell.in_words[0].upper() + cell.in_words[1:]


def _measures_table(study: StudyContent, cell: CellContent) -> Table:
    """Nervousness, and the measures of it and of cost that do not depend on how much was made."""
    f1 = cell.baselines[0]

    def against_f1(label: str, measure: str) -> str | Cell:
        return "" if label == f1 else change_cell(cell.ratio(label, measure))

    rows: list[Row] = [
        {
            "Policy": _swatches(study)[label],
            Cell("NA", "units"): amount(cell.means("na")[label]),
            Cell("NA", f"against {f1}"): against_f1(label, "na"),
            Cell("NF", f"against {f1}"): against_f1(label, "nf"),
            Cell("NA", "of the planned quantity"): percent(cell.means("na_share")[label], 1),
            Cell("That share", f"against {f1}"): against_f1(label, "na_share"),
            Cell("Avoidable cost", "a draw"): amount(cell.means("avoidable_cost")[label]),
            Cell("Avoidable cost", f"against {f1}"): against_f1(label, "avoidable_cost"),
        }
        for label in (standing.label for standing in cell.ranking.in_order)
    ]
    return Table.of(rows)


def _grid(study: StudyContent, cells: Sequence[CellContent], text: Text) -> Table:
    header = [
        Cell(c.size, f"{c['capacity_name']}, {c['error_kind']}") if c.is_in_the_grid else c.name
        for c in cells
    ]
    labels = dict.fromkeys(s.label for cell in cells for s in cell.ranking.in_order)
    rows: list[list[str | Cell]] = [
        [_swatches(study)[label], *(text(c, label) if label in c.labels else EMPTY for c in cells)]
        for label in labels
    ]
    all_ran = all(len(cell.labels) == len(labels) for cell in cells)
    return Table(
        [["Policy", *header], *rows], "" if all_ran else "A dash means that the policy did not run."
    )


def _swatches(study: StudyContent) -> dict[str, Cell]:
    return {label: Cell(label, colour=look_of(name).colour) for label, name in study.names.items()}
