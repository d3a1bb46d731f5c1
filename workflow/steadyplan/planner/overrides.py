"""Check before a release whether a plan is unchanged, edited, truncated or from another plan."""

from pathlib import Path
from typing import Any

from steadyplan.config.paths import PLAN_CSV, PLAN_JSON, PLAN_WORKBOOK
from steadyplan.errors import InputError
from steadyplan.files.formats.text_files import read_bytes
from steadyplan.files.formats.xlsx import seal_in, was_saved_again
from steadyplan.files.seals import digest, seal_of
from steadyplan.files.writing import partials_of
from steadyplan.model.stock import QUANTITY_TOLERANCE
from steadyplan.planner.consequences import consequences
from steadyplan.planner.written_plan import AGAIN, WrittenPlan
from steadyplan.plant.run_rows import PLAN_RUNS
from steadyplan.wording import counted, first_few, quantity

Lots = dict[tuple[str, str], float]  # by item and period


def plan_csv_in(place: Path) -> Path:
    """The path of plan.csv, given its folder or any of the plan's files."""
    folder = (
        place.parent if place.name in (PLAN_CSV, PLAN_JSON, PLAN_WORKBOOK, PLAN_RUNS) else place
    )
    path = folder / PLAN_CSV
    if not path.is_file() and ((folder / PLAN_JSON).is_file() or partials_of(path)):
        raise InputError(
            f"{folder}: holds only part of a plan. {PLAN_CSV} is missing, perhaps because the "
            f"command that wrote it was interrupted. {AGAIN}."
        )
    if not path.is_file():
        raise InputError(
            f"{path}: there is no such file. Give the folder that `steadyplan plan --out` wrote, "
            "and then the tables"
        )
    return path


def check_before_release(plan_csv: Path, source: Path) -> list[str]:
    """Notices about a plan that may be released. A planner may override any quantity or run."""
    written = WrittenPlan(plan_csv, source)
    content, facts = read_bytes(plan_csv), written.facts
    ends_in_mid_row = not content.rstrip(b"\0").endswith((b"\n", b"\r"))
    cut_short = InputError(f"{plan_csv}: is cut short in the middle of a row. {AGAIN}")
    if ends_in_mid_row and _last_row_is_short(content):
        raise cut_short
    if not facts:
        unchecked = (
            f"{plan_csv}: has no {PLAN_JSON} beside it, so it is released without a check for "
            "edits or lost rows. The --demand-fence and --consume that it was planned with are not "
            "known"
        )
        return [unchecked, *_consequences(written)]

    book, notices = plan_csv.with_name(PLAN_WORKBOOK), []
    if seal_in(book) not in (None, seal_of(facts)):
        raise InputError(
            f"{book.parent}: holds files of two different plans. {PLAN_WORKBOOK} was not written "
            f"with {PLAN_JSON}, so it may not show what would be released. {AGAIN}."
        )
    if was_saved_again(book):
        files = PLAN_CSV + f" and {PLAN_RUNS}" * written.has_runs
        notices = [
            f"{book}: has been saved since it was written. Only edits in {files} are released"
        ]
    overrides = []
    if digest(content) != facts["csv_sha256"]:
        rows, label = written.lots, written.tables.calendar.label
        keys = zip(rows["item"], map(label, rows["period"]), strict=True)
        edited = dict(zip(keys, rows["production"], strict=True))
        overrides = _overrides(plan_csv, _as_planned(facts), edited)
        if ends_in_mid_row and not overrides:
            raise cut_short
    if written.has_edited_runs:
        overrides.append(
            f"{written.runs_csv}: has been saved since it was written. Its routes, and its order "
            "on the lines that carry their setup over, are released as they now stand"
        )
    return notices + (overrides + _consequences(written) if overrides else _shortage(facts))


def _consequences(written: WrittenPlan) -> list[str]:
    flags = written.facts.get("planned_with", {})
    return consequences(written.lots, written.tables, flags, written.runs)


def _last_row_is_short(content: bytes) -> bool:
    rows = content.splitlines() or [b""]
    separator = max(b",;\t", key=rows[0].count)
    return rows[-1].count(separator) < rows[0].count(separator)


def _shortage(facts: dict[str, Any]) -> list[str]:
    short = facts["shortage"]
    return [f"this plan leaves {quantity(short)} units short"] if short else []


def _as_planned(facts: dict[str, Any]) -> Lots:
    return {
        (item, period): lot
        for item, lots in facts["production"].items()
        for period, lot in zip(facts["periods"], lots, strict=True)
    }


def _overrides(plan_csv: Path, planned: Lots, edited: Lots) -> list[str]:
    missing = [key for key in planned if key not in edited]
    if missing and edited.keys() <= planned.keys():
        item, period = missing[0]
        raise InputError(
            f"{plan_csv}: is cut short: it lacks {len(missing):,} of its {len(planned):,} rows, "
            f"first {item} in period {period}. {AGAIN}. "
            "To cancel a lot, keep its row and set its production to 0"
        )
    if missing:
        raise InputError(
            f"{plan_csv.parent}: holds files of two different plans. {PLAN_CSV} has other items or "
            f"periods than {PLAN_JSON}. {AGAIN}, or delete {PLAN_JSON} to release {PLAN_CSV} "
            "unchecked."
        )
    changed = [
        f"{item} in {period}, {quantity(was)} to {quantity(lot)}"
        for (item, period), lot in edited.items()
        if abs(lot - (was := planned.get((item, period), 0.0))) > QUANTITY_TOLERANCE
    ]
    if not changed:
        return []
    overrides = counted(len(changed), "override")
    return [
        f"{plan_csv}: was edited by hand, and is released with {overrides}: {first_few(changed, 5)}"
    ]
