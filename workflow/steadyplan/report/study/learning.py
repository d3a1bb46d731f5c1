"""What learning changed: each policy that learns, against the same policy where it does not."""

from collections.abc import Iterator
from typing import Any

from steadyplan.model.problem import Floats
from steadyplan.report.document import Cell, Row, Section, Table
from steadyplan.report.ranking_blocks import change_cell, in_points
from steadyplan.report.study.content import CellContent, StudyContent
from steadyplan.simulation.study.intervals import paired_difference, ratio_of_sums
from steadyplan.wording import percent

_RATIOS = {
    "Changed lots": "changed_lots",
    "NA": "na",
    "NA as a share": "na_share",
    "Avoidable cost": "avoidable_cost",
}
_ABOUT = (
    "Each policy that learns is compared with the same policy without learning, on the same draws. "
    "Smaller lots change by fewer units, so NA is also given as a share of the planned quantity."
)


def learning_sections(study: StudyContent) -> list[Section]:
    rows = [_row(study, cell, *pair) for cell in study.cells for pair in _pairs(study, cell)]
    if not rows:
        return []
    table = Table.of(rows, "Under each change is its 95% interval.", words=(0, 1))
    return [Section("What learning changed", [_ABOUT, table])]


def _pairs(study: StudyContent, cell: CellContent) -> Iterator[tuple[str, str]]:
    for learner in cell.labels:
        policy = study.policies[learner]
        for label in cell.labels:
            if label != learner and study.policies[label] == _without_learning(policy):
                yield learner, label


def _without_learning(policy: dict[str, Any]) -> dict[str, Any] | None:
    settings = policy["settings"]
    kept = {name: given for name, given in settings.items() if name not in ("learn", "service")}
    return policy | {"settings": kept} if settings.get("learn") else None


def _row(study: StudyContent, cell: CellContent, learner: str, plain: str) -> Row:
    runs = study.runs[study.runs["cell"] == cell.name]

    def both(measure: str) -> list[Floats]:
        by_draw = runs.pivot(index="replication", columns="policy", values=measure)
        return [by_draw[label].to_numpy(float) for label in (learner, plain)]

    row: Row = {"Cell": cell.name, "Policy": Cell(learner, f"against {plain}")}
    for title, measure in _RATIOS.items():
        row[title] = change_cell(ratio_of_sums(*both(measure)))
    before, after = (percent(cell.means("fill_rate")[label], 2) for label in (plain, learner))
    gain = in_points(paired_difference(*both("fill_rate")))
    row[Cell("Fill rate", "and its change in points")] = Cell(f"{before} to {after}", gain)
    return row
