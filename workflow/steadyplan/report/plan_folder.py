"""The folder that a plan is written to: plan.csv, plan.json, plan.xlsx, actions.csv and any
runs.csv.

The earlier files all go before a new one comes, so a kill never leaves files of two plans. plan.csv
goes first and comes last, so `release` finds it only in a folder that is whole.
"""

import json
import math
import os
import re
from dataclasses import asdict, astuple
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from steadyplan.config.paths import PLAN_ACTIONS, PLAN_CSV, PLAN_JSON, PLAN_WORKBOOK
from steadyplan.errors import InputError, SteadyplanError
from steadyplan.files.csv_output import csv_bytes
from steadyplan.files.writing import check_writable, only_writer, remove_partials_of, write_whole
from steadyplan.model.capacity import load
from steadyplan.model.changed_lots import LotCount
from steadyplan.model.problem import rounded
from steadyplan.planner.actions import ACTION_COLUMNS
from steadyplan.planner.proposal import Level, Proposal
from steadyplan.planning.run_lists import route_name
from steadyplan.planning.shortages import Shortage
from steadyplan.plant.plan_files import (
    BILL_COLUMNS,
    COLUMNS,
    entry_facts,
    plan_columns,
    plan_files,
    plan_rows,
)
from steadyplan.plant.reading.sources import find_sources, source_files
from steadyplan.plant.run_rows import PLAN_RUNS, holds_runs
from steadyplan.report.workbook.book import workbook_bytes
from steadyplan.simulation.result_schemas import PLAN, check_result

# A spreadsheet may have saved the file with other separators or quotes.
_ACTIONS_HEADER = rb"\W*" + r"\W+".join(ACTION_COLUMNS).encode()


def plan_table(proposal: Proposal) -> pd.DataFrame:
    """What plan.csv holds."""
    plan = proposal.plan
    table = pd.DataFrame(plan_rows(plan.window, plan.production), columns=plan_columns(plan.window))
    if "forecast" not in table:
        table.insert(len(COLUMNS), "forecast", proposal.outlook.forecast.ravel())
    table.insert(len(COLUMNS), "atp", proposal.atp.ravel())
    without_a_bill = zip(BILL_COLUMNS, (0, 0.0), strict=True)
    return table.assign(**{name: table.get(name, zero) for name, zero in without_a_bill})


def folder_files(proposal: Proposal, folder: Path) -> dict[Path, bytes]:
    """In the order in which they are to be written."""
    table = plan_table(proposal)
    check_result(PLAN, table, folder / PLAN_CSV)
    text = csv_bytes(table.columns.tolist(), table.itertuples(index=False))
    contents = plan_files(
        proposal.plan, proposal.label, folder / PLAN_CSV, _facts(proposal), text, runs_apart=True
    )
    facts, runs = contents[folder / PLAN_JSON], folder / PLAN_RUNS
    if runs in contents:
        check_runs_file(folder)
    return {
        folder / PLAN_JSON: facts,
        folder / PLAN_WORKBOOK: workbook_bytes(proposal, json.loads(facts)["seal"]),
        folder / PLAN_ACTIONS: csv_bytes(ACTION_COLUMNS, map(astuple, proposal.actions)),
        **({runs: contents[runs]} if runs in contents else {}),
        folder / PLAN_CSV: contents[folder / PLAN_CSV],
    }


def earlier_files(folder: Path) -> list[Path]:
    """In order of removal. A workbook left by itself would be mistaken for the user's."""
    checks = {folder / PLAN_RUNS: holds_runs, folder / PLAN_ACTIONS: _holds_actions}
    lists = [path for path, is_ours in checks.items() if is_ours(path) or not os.path.lexists(path)]
    if (folder / PLAN_JSON).exists():
        return [folder / PLAN_CSV, folder / PLAN_WORKBOOK, *lists, folder / PLAN_JSON]
    return [folder / PLAN_WORKBOOK, folder / PLAN_CSV, *lists, folder / PLAN_JSON]


def write_folder(proposal: Proposal, folder: Path, source: Path | None) -> None:
    """`source` is where the tables were read from, if from files."""
    contents = folder_files(proposal, folder)
    check_folder(folder, source)
    with only_writer(folder):
        write_whole(contents, remove_first=earlier_files(folder))
        remove_partials_of(contents)


def check_folder(folder: Path, source: Path | None) -> None:
    """Refuse a folder where a plan would replace the user's files, or could not be written."""
    targets = [folder / name for name in (PLAN_CSV, PLAN_JSON, PLAN_WORKBOOK, PLAN_ACTIONS)]
    try:
        _refuse_the_users_files(folder, targets, source)
        existing = next(path for path in (folder, *folder.absolute().parents) if path.exists())
    except OSError as error:
        raise InputError(f"{folder}: can't hold a plan: {error.strerror}") from error
    if not existing.is_dir():
        raise InputError(f"{existing}: is a file. A plan is written to a folder")
    if not os.access(existing, os.W_OK):
        raise SteadyplanError(f"{existing}: could not be written: Permission denied")
    for target in targets:
        check_writable(target)


def check_runs_file(folder: Path) -> None:
    """For a plant with a routing. Any other plan leaves a user's file of this name alone."""
    check_writable(path := folder / PLAN_RUNS)
    if path.exists() and not holds_runs(path):
        raise _not_ours(path)


def _refuse_the_users_files(folder: Path, targets: list[Path], source: Path | None) -> None:
    tables = _table_files(source) if source else []
    for target in targets:
        if any(_same_file(target, table) for table in tables):
            raise InputError(
                f"{target}: holds your tables, and the plan would replace it. "
                "Write the plan to another folder"
            )
    for target in filter(Path.is_file, targets):
        if not (_holds_actions(target) if target.name == PLAN_ACTIONS else _holds_a_plan(folder)):
            raise _not_ours(target)


def _not_ours(path: Path) -> InputError:
    return InputError(
        f"{path}: was not written by steadyplan, and the plan would replace it. "
        "Move it, or write the plan to another folder"
    )


def _table_files(source: Path) -> list[Path]:
    sources = find_sources(source)
    releases = [sources.released_text, sources.released_workbook]
    return [*source_files(source), *filter(None, releases)]


def _same_file(one: Path, other: Path) -> bool:
    if one.exists() and other.exists():
        return one.samefile(other)
    return one.resolve() == other.resolve()


def _holds_a_plan(folder: Path) -> bool:
    """Either file will do, since a planner may have edited or deleted the other."""
    marks = {folder / PLAN_JSON: b'"format"', folder / PLAN_CSV: ",".join(COLUMNS).encode()}
    return any(path.is_file() and mark in opening_of(path) for path, mark in marks.items())


def _holds_actions(path: Path) -> bool:
    return path.is_file() and bool(re.match(_ACTIONS_HEADER, opening_of(path)))


def opening_of(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(300)


def _facts(proposal: Proposal) -> dict[str, Any]:
    """What plan.json says beyond the JSON of any plan."""
    plan, cheapest = proposal.plan, proposal.cheapest
    return {
        "cost_parts": proposal.cost_parts,
        **({"f1_cost": cheapest.cost, "f1_proved": cheapest.proved} if cheapest else {}),
        "stability_cost": proposal.stability_cost,
        **lot_counts(proposal),
        **proposal.nervousness,
        **({"levels": list(map(_level, proposal.levels))} if proposal.levels else {}),
        "notices": proposal.warnings,
        "shortages": [_shortage(proposal, shortage) for shortage in plan.shortages],
        "changes": [entry_facts(change, plan.window) for change in proposal.changes],
        **_of_lines(proposal),
        **_to_compare(proposal),
        # So that `release` can tell an override from a file that was cut short, and check it.
        "planned_with": dict(proposal.outlook.flags),
        "periods": list(plan.window.periods),
        "production": dict(zip(plan.window.items, plan.production.tolist(), strict=True)),
    }


def _to_compare(proposal: Proposal) -> dict[str, Any]:
    """What `compare` would otherwise need the tables for."""
    window, plan = proposal.plan.window, proposal.plan.decision.plan
    problem, loads = window.problem, rounded(load(window.problem, plan)).tolist()
    limits = [[x if math.isfinite(x) else None for x in row] for row in problem.capacity.tolist()]
    covered = zip(window.items, problem.covered.sum(axis=1).tolist(), strict=True)
    routes: dict[str, dict[str, dict[str, float]]] = {}
    for x, t in np.argwhere(plan.runs.lots > 0) if plan.runs else ():
        if name := route_name(window, x):
            by_period = routes.setdefault(window.items[problem.lines.item[x]], {})
            by_period.setdefault(window.periods[t], {})[name] = float(plan.routed.lots[x, t])
    return {
        "load": {
            resource: {"load": used, "capacity": limit}
            for resource, used, limit in zip(window.resources, loads, limits, strict=True)
        },
        "late_orders": [asdict(x) for orders in proposal.late_orders.values() for x in orders],
        "write_offs": list(map(asdict, proposal.written_off)),
        "covered_periods": {item: count for item, count in covered if count < len(window.periods)},
        **({"routes": routes} if routes else {}),
    }


def _of_lines(proposal: Proposal) -> dict[str, Any]:
    if not proposal.changeovers:
        return {}
    reordered = [entry_facts(line, proposal.plan.window) for line in proposal.reordered_lines]
    return {"changeovers": asdict(proposal.changeovers), "reordered_lines": reordered}


def lot_counts(counted: Proposal | Level) -> dict[str, int]:
    """The changed and the compared lots, under their names in plan.json."""
    lots, near = counted.lot_count, counted.near_lot_count
    return {
        "changed_lots": lots.changed,
        "compared_lots": lots.compared,
        "near_changed_lots": near.changed,
        "near_compared_lots": near.compared,
    }


def _level(level: Level) -> dict[str, Any]:
    facts = {name: fact for name, fact in vars(level).items() if not isinstance(fact, LotCount)}
    return facts | lot_counts(level)


def _shortage(proposal: Proposal, shortage: Shortage) -> dict[str, Any]:
    orders = [asdict(order) for order in proposal.made_late_by(shortage)]
    window = proposal.plan.window
    facts = entry_facts(shortage, window)
    if proposal.plan.decision.fence:
        facts["fix"] = [entry_facts(lot, window) for lot in proposal.fixes.get(shortage, [])]
    return facts | ({"orders": orders} if proposal.outlook.orders else {})
