"""A plan on disk: a CSV of quantities, and beside it a sealed JSON that holds the CSV's digest.

With a routing, the JSON holds the runs too, or else the digest of a runs.csv that does.
"""

import csv
import io
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

import numpy as np

from steadyplan.errors import SteadyplanError
from steadyplan.files.csv_output import csv_bytes, unprotect
from steadyplan.files.seals import digest, read_sealed, sealed
from steadyplan.learning.correction import CorrectedWindow
from steadyplan.model.bom import unit_value
from steadyplan.model.plan import Plan
from steadyplan.model.problem import Floats, Problem, rounded
from steadyplan.model.stock import arrivals, dependent_demand, inventory, surplus, write_offs
from steadyplan.model.window import Cycle, Window
from steadyplan.planning.plan import CheckedPlan
from steadyplan.plant.run_rows import PLAN_RUNS, RUN_COLUMNS, run_rows, runs_of
from steadyplan.policies.registry import settings_of

FORMAT = 1
COLUMNS = ("cycle", "item", "period", "demand", "production", "setup", "arrivals", "inventory")
BILL_COLUMNS = ("level", "dependent_demand")
EXPIRY_COLUMNS = ("written_off", "written_off_value")
_BILL_FIELDS = ("component", "path", "follows")  # of shortages and changes
_ROUTING_FIELDS = ("resources", "route", "from_route", "to_route")


@dataclass(frozen=True, eq=False)
class StoredPlan:
    production: Floats
    facts: dict[str, Any]

    @property
    def aimed_fill_rate(self) -> float | None:
        service: float | None = self.facts["settings"].get("service")
        return service

    def in_window(self, window: Window) -> Plan:
        """The plan with any runs, given the window that it was made for."""
        if not window.problem.routing:
            return Plan.of(self.production)
        try:
            return Plan.of(self.production, runs_of(window, self.facts["runs"], self.production))
        except KeyError as error:
            raise SteadyplanError(
                f"The plan of {self.facts['policy']} for cycle {window.cycle} does not have runs "
                "on the routes and resources of its tables"
            ) from error


def plans_in(cycles: Iterable[Cycle], stored: Iterable[StoredPlan]) -> list[Plan]:
    return [plan.in_window(cycle.window) for cycle, plan in zip(cycles, stored, strict=True)]


def plan_columns(window: Window) -> tuple[str, ...]:
    """These are the same in all of one policy's windows."""
    forecast = ("forecast",) if isinstance(window, CorrectedWindow) else ()
    of_the_bill = BILL_COLUMNS if window.problem.is_component.any() else ()
    of_expiry = EXPIRY_COLUMNS if window.problem.writes_off.any() else ()
    return COLUMNS + forecast + of_the_bill + of_expiry


def expiry_columns(problem: Problem, production: Floats) -> tuple[Floats, Floats]:
    units = write_offs(problem, production)
    return units, rounded(units * unit_value(problem)[:, None])


def plan_rows(window: Window, production: Floats) -> Iterator[tuple[object, ...]]:
    """The rows of `plan_columns`, item by item."""
    problem = window.problem
    columns = [
        problem.demand.tolist(),
        production.tolist(),
        (production > 0).astype(int).tolist(),
        arrivals(problem, production).tolist(),
        inventory(problem, production).tolist(),
    ]
    if isinstance(window, CorrectedWindow):
        columns.append(window.forecast.tolist())
    if problem.is_component.any():
        levels = np.broadcast_to(problem.level[:, None], problem.shape)
        columns += [levels.tolist(), dependent_demand(problem, production).tolist()]
    if problem.writes_off.any():
        columns += [each.tolist() for each in expiry_columns(problem, production)]
    for item, *rows in zip(window.items, *columns, strict=True):
        for cells in zip(window.periods, *rows, strict=True):
            yield window.cycle, item, *cells


def entry_fields(kind: Any, window: Window) -> list[str]:
    """The fields to report for a shortage or a change."""
    left_out: tuple[str, ...] = () if window.problem.is_component.any() else _BILL_FIELDS
    left_out += () if window.problem.routing else _ROUTING_FIELDS
    return [field.name for field in fields(kind) if field.name not in left_out]


def entry_facts(entry: Any, window: Window) -> dict[str, Any]:
    facts = {name: getattr(entry, name) for name in entry_fields(entry, window)}
    return {name: list(fact) if isinstance(fact, tuple) else fact for name, fact in facts.items()}


def plan_facts(plan: CheckedPlan, label: str) -> dict[str, Any]:
    """What the plan's JSON says."""
    decision = plan.decision
    return {
        "format": FORMAT,
        "policy": label,
        "policy_name": plan.policy.name,
        "settings": settings_of(plan.policy),
        "cycle": plan.window.cycle,
        "status": plan.status,
        "replayable": not decision.timed_out,
        "cost": _without_noise(plan.cost),
        **({} if decision.bound is None else {"bound": _without_noise(decision.bound)}),
        "gap": round(decision.gap, 9),
        "gaps": {name.replace(" ", "_"): round(gap, 9) for name, gap in decision.gaps.items()},
        "shortage": plan.shortage,
        "shortage_bound": plan.shortage_bound,
        "shortages": [entry_facts(shortage, plan.window) for shortage in plan.shortages],
        "surplus": float(rounded(surplus(plan.window.problem, plan.production).sum())),
        "notices": plan.notices,
        **_without_noise(decision.details),
        **({"runs": run_rows(plan.window, decision.plan)} if plan.window.problem.routing else {}),
    }


def plan_files(
    plan: CheckedPlan,
    label: str,
    csv_path: Path,
    more_facts: dict[str, Any] | None = None,
    table: bytes | None = None,
    runs_apart: bool = False,
) -> dict[Path, bytes]:
    """`table` stands in for the CSV of `plan_columns`. `runs_apart` puts any runs in runs.csv."""
    table = table or csv_bytes(plan_columns(plan.window), plan_rows(plan.window, plan.production))
    facts = {**plan_facts(plan, label), **_without_noise(more_facts or {})}
    files = {csv_path: table}
    if runs_apart and "runs" in facts:
        runs = csv_bytes(RUN_COLUMNS, (row.values() for row in facts.pop("runs")))
        files[csv_path.with_name(PLAN_RUNS)], facts["runs_sha256"] = runs, digest(runs)
    return files | {csv_path.with_suffix(".json"): sealed({**facts, "csv_sha256": digest(table)})}


def read_plan(csv_path: Path) -> StoredPlan:
    """Open a plan's files, refusing any that is not as it was written."""
    json_path = csv_path.with_suffix(".json")
    facts = read_sealed(json_path, FORMAT)
    by_item: dict[str, list[float]] = {}
    for row in _sealed_rows(csv_path, facts["csv_sha256"], json_path):
        by_item.setdefault(row["item"], []).append(float(row["production"]))
    if "runs_sha256" in facts:
        kinds = (unprotect, unprotect, int, unprotect, unprotect, float, float, float)
        facts["runs"] = [
            {name: kind(row[name]) for name, kind in zip(RUN_COLUMNS, kinds, strict=True)}
            for row in _sealed_rows(csv_path.with_name(PLAN_RUNS), facts["runs_sha256"], json_path)
        ]
    return StoredPlan(np.array(list(by_item.values())), facts)


def _sealed_rows(csv_path: Path, sha256: str, json_path: Path) -> Iterator[dict[str, str]]:
    try:
        table = csv_path.read_bytes()
    except OSError as error:
        raise SteadyplanError(f"{csv_path}: could not be read: {error.strerror}") from error
    if digest(table) != sha256:
        raise SteadyplanError(
            f"{csv_path}: was edited or cut short: its digest is not the one in {json_path.name}"
        )
    return csv.DictReader(io.StringIO(table.decode(), newline=""))


def _without_noise(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _without_noise(inner) for key, inner in value.items()}
    if isinstance(value, list):
        return [_without_noise(inner) for inner in value]
    return float(f"{value:.13g}") if isinstance(value, float) else value
