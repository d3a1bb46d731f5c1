"""From one policy's plans to its results. Everything is recomputed from the quantities."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from steadyplan.model.capacity import CAPACITY
from steadyplan.model.cost import cost, cost_parts, item_costs, overtime_cost
from steadyplan.model.measures import MEASURES, measures
from steadyplan.model.plan import Plan
from steadyplan.model.problem import Floats, rounded
from steadyplan.model.stock import dependent_demand, late_units
from steadyplan.model.window import Cycle, Window
from steadyplan.planning.shortages import Shortage
from steadyplan.plant.plan_files import StoredPlan, plan_columns, plan_rows
from steadyplan.simulation.levels import MEANS, level_table, mean_quantity, share
from steadyplan.simulation.lot_counts import COUNTS, lot_counts, lot_totals
from steadyplan.simulation.realised import REALISED_COLUMNS, realised_costs, realised_rows
from steadyplan.simulation.results import Results
from steadyplan.simulation.rolling import State, carried_out, replay
from steadyplan.wording import first_few

Row = tuple[object, ...]

_SHORTAGES_IN_A_NOTE = 3


def score(label: str, cycles: Sequence[Cycle], plans: Sequence[StoredPlan]) -> Results:
    quantities = [stored.production for stored in plans]
    met: list[Cycle] = []
    planned: list[Row] = []
    measured: list[Row] = []
    loads: list[Row] = []
    for (cycle, state), production in zip(replay(cycles, quantities), quantities, strict=True):
        met.append(cycle)
        planned += plan_rows(cycle.window, production)
        measured += _metric_rows(cycle.window, production, state)
        loads += _load_rows(cycle, production)

    metrics = pd.DataFrame(measured, columns=["cycle", "item", "cost", *MEASURES])
    metrics[list(COUNTS)] = lot_counts([cycle.window for cycle in met], quantities)[list(COUNTS)]
    realised = _realised(met, quantities)
    by_cycle = pd.DataFrame(map(_cycle_row, met, plans, realised_costs(met, quantities)))
    summary = _summary_row(metrics, by_cycle, realised) | {
        "avoidable_cost": sum(map(avoidable_cost, met, quantities)),
        "na_share": share(metrics["na"].mean(), mean_quantity(met, quantities)),
        **lot_totals(metrics),
    }
    tables = {
        "plans": pd.DataFrame(planned, columns=plan_columns(met[0].window)),
        "metrics": metrics,
        "cycles": by_cycle,
        "realised": realised,
        "load": pd.DataFrame(loads, columns=["resource", "period", "load", "capacity", "overtime"]),
        "summary": pd.DataFrame([summary]),
        "levels": level_table(met, quantities, metrics),
    }
    for table in tables.values():
        table.insert(0, "policy", label)
    return Results(**tables)


def _metric_rows(window: Window, production: Floats, state: State) -> list[Row]:
    problem = window.problem
    values = measures(np.where(problem.covered, production, np.nan), state.earlier(window))
    columns = [item_costs(problem, Plan.of(production)), *(values[name] for name in MEASURES)]
    return [(window.cycle, *row) for row in zip(window.items, *columns, strict=True)]


def _realised(cycles: Sequence[Cycle], plans: Sequence[Floats]) -> pd.DataFrame:
    table = pd.DataFrame(realised_rows(cycles, plans), columns=REALISED_COLUMNS)
    level = cycles[0].window.problem.level
    if level.any() and len(table):
        drawn = [
            dependent_demand(cycle.outcome.problem, carried_out(cycle.outcome, production))
            for cycle, production in zip(cycles, plans, strict=True)
            if cycle.outcome
        ]
        table["level"] = np.resize(level, len(table))
        table["dependent_demand"] = np.hstack(drawn).T.ravel()
    return table


def _load_rows(cycle: Cycle, production: Floats) -> list[Row]:
    done = cycle.outcome or cycle.window
    problem = done.problem
    load = rounded(CAPACITY.usage(problem, Plan.of(carried_out(done, production))))
    capacity = np.where(np.isfinite(problem.capacity), problem.capacity, np.nan)
    return [
        (resource, period, load[r, t], capacity[r, t], problem.overtime[r, t])
        for t, period in enumerate(done.periods[: cycle.window.interval])
        for r, resource in enumerate(done.resources)
    ]


def _cycle_row(cycle: Cycle, stored: StoredPlan, realised_cost: float) -> dict[str, Any]:
    problem, facts = cycle.window.problem, stored.facts
    short = [str(Shortage(**shortage)) for shortage in facts["shortages"]]
    return {
        "cycle": cycle.window.cycle,
        "period": cycle.window.periods[0],
        "cost": cost(problem, Plan.of(stored.production)),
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


def avoidable_cost(cycle: Cycle, production: Floats) -> float:
    """What was spent on setups, holding, backlog and overtime. NaN unless stock is carried."""
    if not (outcome := cycle.outcome):
        return np.nan
    made = carried_out(outcome, production)
    parts = cost_parts(outcome.problem, Plan.of(made))
    by_item = parts["setup"] + parts["holding"] + parts["backlog"]
    return float(by_item.sum()) + overtime_cost(outcome.problem, Plan.of(made))
