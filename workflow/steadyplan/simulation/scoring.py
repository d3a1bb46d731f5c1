"""From one policy's plans to its results. Everything is recomputed from the quantities and runs."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from steadyplan.model.capacity import CAPACITY
from steadyplan.model.cost import cost, cost_parts, item_costs, overtime_cost
from steadyplan.model.lines.changes import reordered
from steadyplan.model.measures import MEASURES, measures
from steadyplan.model.plan import Plan
from steadyplan.model.problem import rounded
from steadyplan.model.stock import dependent_demand, late_units
from steadyplan.model.window import Cycle, Window
from steadyplan.planning.shortages import Shortage
from steadyplan.plant.plan_files import (
    EXPIRY_COLUMNS,
    StoredPlan,
    expiry_columns,
    plan_columns,
    plan_rows,
    plans_in,
)
from steadyplan.plant.run_rows import RUN_COLUMNS, run_rows
from steadyplan.simulation.levels import MEANS, level_table, mean_quantity, share
from steadyplan.simulation.lot_counts import COUNTS, lot_counts, lot_totals
from steadyplan.simulation.realised import REALISED_COLUMNS, realised_costs, realised_rows
from steadyplan.simulation.results import Results
from steadyplan.simulation.rolling import State, carried_out, replay
from steadyplan.wording import first_few

Row = tuple[object, ...]

_SHORTAGES_IN_A_NOTE = 3


def score(label: str, cycles: Sequence[Cycle], stored: Sequence[StoredPlan]) -> Results:
    plans = plans_in(cycles, stored)
    quantities = [plan.production for plan in plans]
    met: list[Cycle] = []
    planned: list[Row] = []
    measured: list[Row] = []
    loads: list[Row] = []
    runs: list[dict[str, Any]] = []
    reorders: list[int] = []
    for (cycle, state), plan in zip(replay(cycles, plans), plans, strict=True):
        met.append(cycle)
        planned += plan_rows(cycle.window, plan.production)
        measured += _metric_rows(cycle.window, plan, state)
        loads += _load_rows(cycle, plan)
        runs += _run_rows(cycle, plan)
        reorders.append(len(reordered(plan.runs, state.last_runs(cycle.window))))

    metrics = pd.DataFrame(measured, columns=["cycle", "item", "cost", *MEASURES])
    metrics[list(COUNTS)] = lot_counts([cycle.window for cycle in met], plans)[list(COUNTS)]
    realised = _realised(met, plans)
    by_cycle = pd.DataFrame(map(_cycle_row, met, plans, stored, realised_costs(met, plans)))
    summary = _summary_row(metrics, by_cycle, realised) | {
        "avoidable_cost": sum(map(avoidable_cost, met, plans)),
        "na_share": share(metrics["na"].mean(), mean_quantity(met, quantities)),
        **lot_totals(metrics),
    }
    summary |= {name: realised[name].sum() for name in EXPIRY_COLUMNS if name in realised}
    if met[0].window.problem.routing:
        by_cycle["reordered_lines"], summary["reordered_lines"] = reorders, sum(reorders)
    tables = {
        "plans": pd.DataFrame(planned, columns=plan_columns(met[0].window)),
        "metrics": metrics,
        "cycles": by_cycle,
        "realised": realised,
        "load": pd.DataFrame(loads, columns=["resource", "period", "load", "capacity", "overtime"]),
        "summary": pd.DataFrame([summary]),
        "levels": level_table(met, quantities, metrics),
        "runs": pd.DataFrame(runs, columns=list(RUN_COLUMNS)),
    }
    for table in tables.values():
        table.insert(0, "policy", label)
    return Results(**tables)


def _metric_rows(window: Window, plan: Plan, state: State) -> list[Row]:
    problem, production = window.problem, plan.production
    values = measures(np.where(problem.covered, production, np.nan), state.earlier(window))
    columns = [item_costs(problem, plan), *(values[name] for name in MEASURES)]
    return [(window.cycle, *row) for row in zip(window.items, *columns, strict=True)]


def _realised(cycles: Sequence[Cycle], plans: Sequence[Plan]) -> pd.DataFrame:
    table = pd.DataFrame(realised_rows(cycles, plans), columns=REALISED_COLUMNS)
    plant = cycles[0].window.problem
    done = [
        (cycle.outcome.problem, carried_out(cycle.outcome, plan).production)
        for cycle, plan in zip(cycles, plans, strict=True)
        if cycle.outcome
    ]
    if done and plant.level.any():
        table["level"] = np.resize(plant.level, len(table))
        table["dependent_demand"] = np.hstack([dependent_demand(*each) for each in done]).T.ravel()
    if done and plant.writes_off.any():
        expired = np.concatenate([expiry_columns(*each) for each in done], axis=2)
        table[list(EXPIRY_COLUMNS)] = expired.T.reshape(len(table), -1)
    return table


def _load_rows(cycle: Cycle, plan: Plan) -> list[Row]:
    done = cycle.outcome or cycle.window
    problem = done.problem
    load = rounded(CAPACITY.usage(problem, carried_out(done, plan)))
    capacity = np.where(np.isfinite(problem.capacity), problem.capacity, np.nan)
    return [
        (resource, period, load[r, t], capacity[r, t], problem.overtime[r, t])
        for t, period in enumerate(done.periods[: cycle.window.interval])
        for r, resource in enumerate(done.resources)
    ]


def _run_rows(cycle: Cycle, plan: Plan) -> list[dict[str, Any]]:
    done = cycle.outcome or cycle.window
    periods = done.periods[: cycle.window.interval]
    return [row for row in run_rows(done, carried_out(done, plan)) if row["period"] in periods]


def _cycle_row(
    cycle: Cycle, plan: Plan, stored: StoredPlan, realised_cost: float
) -> dict[str, Any]:
    problem, facts = cycle.window.problem, stored.facts
    short = [str(Shortage(**shortage)) for shortage in facts["shortages"]]
    return {
        "cycle": cycle.window.cycle,
        "period": cycle.window.periods[0],
        "cost": cost(problem, plan),
        "realised_cost": realised_cost,
        "status": facts["status"],
        "gap": facts["gap"],
        "replayable": facts["replayable"],
        "shortage": float(rounded(late_units(problem, stored.production).sum())),
        "lambda": facts.get("lambda", np.nan),
        "saturated": facts.get("saturated", False),
        "note": first_few(short, _SHORTAGES_IN_A_NOTE),
    }


def _summary_row(
    metrics: pd.DataFrame, by_cycle: pd.DataFrame, realised: pd.DataFrame
) -> dict[str, float]:
    return {
        "realised_cost": by_cycle["realised_cost"].sum(min_count=1),
        "fill_rate": share(realised["on_time"].sum(), realised["actual"].sum()),
        **{name: metrics[name].mean() for name in MEANS},
        "planned_cost": by_cycle["cost"].mean(),
    }


def avoidable_cost(cycle: Cycle, plan: Plan) -> float:
    """What was spent on setups, holding, backlog and overtime. NaN unless stock is carried."""
    if not (outcome := cycle.outcome):
        return np.nan
    made = carried_out(outcome, plan)
    parts = cost_parts(outcome.problem, made)
    by_item = parts["setup"] + parts["holding"] + parts["backlog"]
    return float(by_item.sum()) + overtime_cost(outcome.problem, made)
