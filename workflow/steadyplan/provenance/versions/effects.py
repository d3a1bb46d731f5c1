"""How the results of two versions differ: plans, Table 3 and the summaries."""

import math
import re
from collections import defaultdict
from collections.abc import Callable, Iterator
from pathlib import Path
from statistics import fmean, median

from steadyplan.config.paths import RESULTS, STUDY, RunFolder, ScenarioFolder
from steadyplan.provenance.versions.on_disk import Files
from steadyplan.provenance.versions.reading import (
    Row,
    cycle_ranges,
    figure,
    movement,
    name_of,
    number,
    rows_of,
    scenario_folders,
    sealed_of,
)
from steadyplan.wording import counted

Run = tuple[str, str]  # a scenario and a policy
Average = Callable[[list[float]], float]

_PLAN = re.compile(r"cycle-(\d+)\.csv")
_NOISE = 1e-9
# Keyed by column prefix. NF and NA use the median, as one small denominator would distort a mean.
_TABLE3: dict[str, tuple[str, Average]] = {
    "lambda": ("mean λ", fmean),
    "cost_ratio": ("mean cost ratio", fmean),
    "nf_": ("median NF ratio", median),
    "na_": ("median NA ratio", median),
}
_SUMMARY = {
    "changed_lots": "changed lots",
    "changed_share": "changed share",
    "reordered_lines": "reordered lines",
    "realised_cost": "realised cost",
    "planned_cost": "planned cost",
    "fill_rate": "fill rate",
    "nf": "NF",
    "na": "NA",
}


def moved_plans(old: Files, new: Files) -> dict[Run, dict[int, float]]:
    """For each cycle whose plan moved, the sum of the changes in production, in units."""
    before, moves = _plans(old), defaultdict[Run, dict[int, float]](dict)
    for run, cycles in _plans(new).items():
        for cycle in sorted(cycles.keys() & before[run].keys()):
            if old[path := cycles[cycle]] != new[path]:
                then, now = _production(old, path), _production(new, path)
                units = sum(abs(now.get(place, 0) - then.get(place, 0)) for place in then | now)
                if units > _NOISE:
                    moves[run][cycle] = units
    return moves


def rearranged_plans(old: Files, new: Files) -> dict[Run, list[int]]:
    """The cycles whose quantities are the same, but whose routes or order differ."""
    before, found = _plans(old), defaultdict[Run, list[int]](list)
    for run, cycles in _plans(new).items():
        for cycle in sorted(cycles.keys() & before[run].keys()):
            table, facts = cycles[cycle], cycles[cycle].with_suffix(".json")
            if old.get(facts) == new.get(facts) or _runs(old, facts) == _runs(new, facts):
                continue
            if _production(old, table) == _production(new, table):
                found[run].append(cycle)
    return found


def plan_changes(old: Files, new: Files) -> list[str]:
    rearranged = rearranged_plans(old, new)
    before, after, moves, lines = _plans(old), _plans(new), moved_plans(old, new), []
    for run in sorted(before.keys() | after.keys()):
        parts = []
        if moved := moves.get(run):
            most = max(moved, key=moved.__getitem__)
            planned = sum(sum(_production(old, before[run][cycle]).values()) for cycle in moved)
            parts.append(
                f"{cycle_ranges(moved)} moved by {figure(sum(moved.values()))} units "
                f"({figure(planned)} were planned)"
                + (f", most in cycle {most} ({figure(moved[most])})" if len(moved) > 1 else "")
            )
        if cycles := rearranged.get(run):
            parts.append(f"{cycle_ranges(cycles)} changed only in routes or order")
        if added := after[run].keys() - before[run].keys():
            parts.append(f"{cycle_ranges(added)} added")
        if removed := before[run].keys() - after[run].keys():
            parts.append(f"{cycle_ranges(removed)} removed")
        if parts:
            lines.append(f"{' '.join(run)}: {'; '.join(parts)}")
    return lines


def table3_changes(old: Files, new: Files) -> list[str]:
    flat = RunFolder(Path()).table3
    path = flat if flat in old or flat in new else RunFolder(RESULTS).table3
    before, after = rows_of(old, path), rows_of(new, path)
    if before == after:
        return []
    if not (before and after):
        return ["is new" if after else "is gone"]
    differing = {
        row.get("cycle", "") for row in before + after if (row in before) != (row in after)
    }
    cycles = [int(cycle) for cycle in differing if cycle.isdecimal()]
    lines = [f"{counted(len(differing), 'row')} changed ({cycle_ranges(cycles)})"]
    for start, (name, average) in _TABLE3.items():
        then, now = (_average(rows, start, average) for rows in (before, after))
        if _differ(then, now):
            lines.append(f"{name} {movement(then, now)}")
    return lines


def summary_changes(old: Files, new: Files) -> list[str]:
    lines = []
    for folder in scenario_folders(old, new):
        path = ScenarioFolder(folder).result("summary")
        lines += [f"{name_of(folder)} {line}" for line in _summary_lines(old, new, path)]
    return lines


def study_changes(old: Files, new: Files) -> list[str]:
    path = STUDY / "runs.csv"
    before, after = (
        {(row.get("cell"), row.get("policy"), row.get("replication")): row for row in runs}
        for runs in (rows_of(old, path), rows_of(new, path))
    )
    changed = sum(
        any(
            before[run][column] != after[run][column] for column in _shared(before[run], after[run])
        )
        for run in before.keys() & after.keys()
    )
    added, removed = len(after.keys() - before.keys()), len(before.keys() - after.keys())
    if not (before and after and changed + added + removed):
        return []
    counts = (
        f"{changed:,} of {counted(len(before), 'run')} changed, {added} added, {removed} removed"
    )
    return [counts, *_summary_lines(old, new, STUDY / "summary.csv")]


def _summary_lines(old: Files, new: Files, path: Path) -> Iterator[str]:
    before, after = ({_label(row): row for row in rows_of(files, path)} for files in (old, new))
    for label, row in after.items():
        changes = []
        for column, name in _SUMMARY.items():
            then, now = number(before.get(label, {}), column), number(row, column)
            if column in _shared(before.get(label, row), row) and _differ(then, now):
                changes.append(f"{name} {movement(then, now) if label in before else figure(now)}")
        if changes:
            yield f"{label}{'' if label in before else ' (new)'}: {', '.join(changes)}"


def _shared(old: Row, new: Row) -> set[str]:
    """The columns to compare. One that an earlier release did not write is no change in results."""
    return old.keys() & new.keys()


def _average(rows: list[Row], start: str, average: Average) -> float:
    cells = (number(row, column) for row in rows for column in row if column.startswith(start))
    known = list(filter(math.isfinite, cells))
    return average(known) if known else math.nan


def _label(row: Row) -> str:
    return " ".join(row[column] for column in ("cell", "policy") if column in row)


def _differ(before: float, after: float) -> bool:
    return abs(after - before) > _NOISE or math.isnan(before) != math.isnan(after)


def _plans(files: Files) -> dict[Run, dict[int, Path]]:
    plans = defaultdict[Run, dict[int, Path]](dict)
    for path in files:
        if (cycle := _PLAN.fullmatch(path.name)) and path.parent.parent.name == "plans":
            plans[name_of(path.parents[2]), path.parent.name][int(cycle[1])] = path
    return plans


def _runs(files: Files, path: Path) -> list[list[object]]:
    """Without their times, which can change while the plan stays the same."""
    rows = sealed_of(files, path).get("runs", [])
    return [[cell for name, cell in row.items() if not name.endswith("_time")] for row in rows]


def _production(files: Files, path: Path) -> dict[tuple[str | None, str | None], float]:
    units = {
        (r.get("item"), r.get("period")): number(r, "production") for r in rows_of(files, path)
    }
    return {place: value for place, value in units.items() if math.isfinite(value)}
