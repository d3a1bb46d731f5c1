"""Check before a release whether a plan is unchanged, edited, truncated or from another plan."""

from itertools import compress
from pathlib import Path
from typing import Any

import numpy as np

from steadyplan.config.paths import PLAN_CSV, PLAN_JSON, PLAN_WORKBOOK
from steadyplan.errors import InputError, SteadyplanError
from steadyplan.files.formats.text_files import read_bytes
from steadyplan.files.formats.xlsx import seal_in
from steadyplan.files.seals import digest, seal_of
from steadyplan.files.writing import partials_of
from steadyplan.planner.consequences import consequences
from steadyplan.planner.written_plan import AGAIN, WORKBOOK_ENDINGS, WrittenPlan, differ
from steadyplan.plant.run_rows import PLAN_RUNS
from steadyplan.shell import command_line
from steadyplan.wording import counted, first_few, quantity

Lots = dict[tuple[str, str], float]  # by item and period


def plan_in(place: Path) -> Path:
    """The file to release: the workbook if one is named, and otherwise the folder's plan.csv."""
    if place.suffix.lower() in WORKBOOK_ENDINGS and not place.is_dir():
        path = place
    else:
        folder = place.parent if place.name in (PLAN_CSV, PLAN_JSON, PLAN_RUNS) else place
        path = folder / PLAN_CSV
        if not path.is_file() and ((folder / PLAN_JSON).is_file() or partials_of(path)):
            raise InputError(
                f"{folder}: holds only part of a plan. {PLAN_CSV} is missing, perhaps because the "
                f"command that wrote it was interrupted. {AGAIN}."
            )
    if not path.is_file():
        raise InputError(
            f"{path}: there is no such file. Give the folder that `steadyplan plan --out` wrote, "
            "and then the tables. The plan's workbook can take the place of its folder"
        )
    return path


def check_before_release(path: Path, source: Path) -> list[str]:
    """Notices about a plan that may be released. A planner may override any quantity or run."""
    written = WrittenPlan(path, source)
    content, facts = b"\n" if written.workbook else read_bytes(path), written.facts
    ends_in_mid_row = not content.rstrip(b"\0").endswith((b"\n", b"\r"))
    cut_short = InputError(f"{path}: is cut short in the middle of a row. {AGAIN}")
    if ends_in_mid_row and _last_row_is_short(content):
        raise cut_short
    if not facts:
        unchecked = (
            f"{path}: has no {PLAN_JSON} beside it, so it is released without a check for "
            "edits or lost rows. The --demand-fence and --consume that it was planned with are not "
            "known"
        )
        return [unchecked, *_edits_left_behind(written), *_consequences(written)]

    _check_one_plan(written)
    overrides = []
    if not _is_as_written(written) and (changed := _changes(written)):
        overrides = [
            f"{path}: was edited by hand, and is released with "
            f"{counted(len(changed), 'override')}: {first_few(list(changed.values()), 5)}"
        ]
    if ends_in_mid_row and not overrides:
        raise cut_short
    if written.has_edited_runs:
        overrides.append(
            f"{written.runs_csv}: has been saved since it was written. Its routes, and its order "
            "on the lines that carry their setup over, are released as they now stand"
        )
    notices = (written.workbook.notices if written.workbook else []) + _edits_left_behind(written)
    return notices + (overrides + _consequences(written) if overrides else _shortage(facts))


def _check_one_plan(written: WrittenPlan) -> None:
    book = written.path if written.workbook else written.path.with_name(PLAN_WORKBOOK)
    if written.plan_json and seal_in(book) not in (None, seal_of(written.plan_json)):
        advice = (
            ". Nothing was released. To release it all the same, move it out of this folder"
            if written.workbook
            else f", so it may not show what would be released. {AGAIN}."
        )
        raise InputError(
            f"{book.parent}: holds files of two different plans. {book.name} was not written "
            f"with {PLAN_JSON}{advice}"
        )


def _is_as_written(written: WrittenPlan) -> bool:
    """Whether plan.csv is known to have no edit, without reading its rows."""
    return not written.workbook and digest(read_bytes(written.path)) == written.facts["csv_sha256"]


def _edits_left_behind(written: WrittenPlan) -> list[str]:
    """A warning if the folder's other copy of the lots has an edit that is not being released."""
    path = written.path.with_name(PLAN_CSV if written.workbook else PLAN_WORKBOOK)
    if not path.is_file() or (written.workbook and not written.plan_json):
        return []
    only = f"Only edits in {written.path.name} are released"
    try:
        other = WrittenPlan(path, written.source)
        other.tables = written.tables
        changed = {} if _is_as_written(other) else _changes(other)
    except SteadyplanError as error:
        cause = str(error).splitlines()[0]
        return [f"{path}: may have been edited, and can't be read. {only}. {cause}"]
    ours, theirs = (_as_edited(written), _as_edited(other)) if changed else ({}, {})
    lost = [change for key, change in changed.items() if differ(ours.get(key, 0.0), theirs[key])]
    if not lost:
        return []
    command = command_line("steadyplan", "release", path, written.source)
    return [f"{path}: was edited: {first_few(lost, 5)}. {only}. To release these, run `{command}`"]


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


def _as_edited(written: WrittenPlan) -> Lots:
    rows, label = written.lots, written.tables.calendar.label
    keys = zip(rows["item"], map(label, rows["period"]), strict=True)
    return dict(zip(keys, rows["production"], strict=True))


def _changes(written: WrittenPlan) -> dict[tuple[str, str], str]:
    """Each override in words, by its item and period."""
    path, planned, edited = written.path, _as_planned(written.facts), _as_edited(written)
    missing = [key for key in planned if key not in edited]
    if missing and edited.keys() <= planned.keys():
        item, period = missing[0]
        raise InputError(
            f"{path}: is cut short: it lacks {len(missing):,} of its {len(planned):,} rows, "
            f"first {item} in period {period}. {AGAIN}. "
            "To cancel a lot, keep its row and set its production to 0"
        )
    if missing:
        raise InputError(
            f"{path.parent}: holds files of two different plans. {path.name} has other items or "
            f"periods than {PLAN_JSON}. {AGAIN}, or delete {PLAN_JSON} to release {path.name} "
            "unchecked."
        )
    was = [planned.get(key, 0.0) for key in edited]
    is_changed = differ(np.array(was), np.array(list(edited.values())))
    return {
        (item, period): f"{item} in {period}, {quantity(before)} to {quantity(lot)}"
        for ((item, period), lot), before in compress(
            zip(edited.items(), was, strict=True), is_changed
        )
    }
