"""Content for the report's tests: real runs, and runs of plans written out by hand."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from steadyplan.config.recipe import Recipe
from steadyplan.learning.correction import corrected_cycles
from steadyplan.plant.history import lessons_for
from steadyplan.plant.plan_files import StoredPlan, plan_facts
from steadyplan.plant.reading.read import tables_from_frames
from steadyplan.plant.windows import cut_cycles
from steadyplan.policies.registry import settings_of
from steadyplan.report.content import Provenance, ScenarioContent, paper_contents
from steadyplan.simulation.generator import Generator
from steadyplan.simulation.lot_counts import COUNTS, lot_totals
from steadyplan.simulation.results import Results
from steadyplan.simulation.rolling import roll
from steadyplan.simulation.scoring import score
from steadyplan.solving.effort import Effort

ODD_NAME = "<b>&$x_1$"
PROVENANCE = Provenance(
    {"seed": 1, "demand": (100, 140)}, {"steadyplan": "1.2.3"}, {"forecast.csv": "ab" * 32}, []
)


@dataclass(frozen=True, eq=False)
class Run(ScenarioContent):
    cycles: list


def generated(cycles, horizon=4, seed=1, **recipe):
    return Generator(Recipe(**recipe), seed, cycles, horizon, 1).tables()[0]


def run(tables, policies, horizon=4, carry_stock=False, name="trial", **cut):
    """`policies` are by label. `tables` are DataFrames by name, or tables already read."""
    if isinstance(tables, dict):
        tables = tables_from_frames(tables)
    cut = {"interval": 1, "start": None, "cycles": None, **cut}
    cycles, notices = cut_cycles(tables, horizon=horizon, carry_stock=carry_stock, **cut)
    parts = []
    for label, policy in policies.items():
        seen = cycles
        if policy.learn:
            lessons = lessons_for(tables, [cycle.window for cycle in cycles])
            seen = corrected_cycles(cycles, lessons, policy.service)
        plans = [plan for plan, _ in roll(seen, policy, Effort())]
        stored = [StoredPlan(plan.production, plan_facts(plan, label)) for plan in plans]
        parts.append(score(label, seen, stored))
    described = {
        label: {"name": policy.name, "settings": settings_of(policy)}
        for label, policy in policies.items()
    }
    return Run(name, Results.joined(parts), horizon, carry_stock, described, notices, cycles)


def papers_of(scenario, figure1=None, comparable=True):
    data = (None, None) if figure1 is None else (figure1, as_published(figure1))
    labels = {"scenario": scenario.name, "f1": "f1", "f2": "f2"}
    return paper_contents(
        scenario.results, scenario.cycles, **labels, comparable=comparable, figure1=data
    )


def as_published(figure1):
    return figure1.rename(columns=lambda name: name.replace("nf", "all"))


def sweep(lambdas, costs, nf, knee, last):
    """Figure 1's data for two items, the first with a quarter of the nervousness."""
    lambdas, costs, nf = (np.array(column, dtype=float) for column in (lambdas, costs, nf))
    return pd.DataFrame(
        {
            "cycle": 9,
            "lambda": lambdas,
            "cost": costs,
            "cost_ratio": costs / (costs[0] or np.nan),
            "cost_limit": 1.05 * costs[0],
            "nf": nf,
            f"nf_{ODD_NAME}": nf / 4,
            "nf_I2": 3 * nf / 4,
            "within_budget": costs <= 1.05 * costs[0],
            "is_lambda_d": lambdas == knee,
            "is_lambda_max": lambdas == last,
        }
    )


def scored(outcomes, names=None, forecast=100.0, carry_stock=True):
    """A one-item scenario from each label's (costs, NAs, fill rate), with a value for each cycle.

    Actual demand is 100 in every period, and the first cycle has no earlier plan. Of each later
    cycle's 100 lots, as many change as NA has units.
    """
    parts = []
    for label, (costs, nas, fill_rate) in outcomes.items():
        cycle = np.arange(len(costs)) + 1
        na = np.where(cycle > 1, np.array(nas, dtype=float), np.nan)
        keys = {"policy": label, "cycle": cycle, "item": "A", "period": cycle.astype(str)}
        flows = {"production": 100.0, "inventory": 0.0}
        measures = {"nf": na / 2, "na": na, "ns": 0.0, "mei": 0.0, "mai": 0.0}
        changed, compared = np.nan_to_num(na), np.where(cycle > 1, 100, 0)
        counts = dict(zip(COUNTS, (changed, compared, changed / 10, compared / 2), strict=True))
        metrics = pd.DataFrame({**keys, "cost": 1.0, **measures, **counts})
        paid = {"cost": np.multiply(costs, 3.0), "realised_cost": np.array(costs, dtype=float)}
        proved = {"status": "optimal", "gap": 0.0, "replayable": True, "shortage": 0.0, "note": ""}
        demand = {"forecast": forecast, "actual": 100.0, "on_time": 100 * fill_rate}
        summary = {"fill_rate": fill_rate if carry_stock else np.nan, **metrics[[*measures]].mean()}
        summary |= {"na_share": summary["na"] / 100, "avoidable_cost": sum(costs) / 2}
        summary |= lot_totals(metrics)
        parts.append(
            Results(
                plans=pd.DataFrame({**keys, **flows}),
                metrics=metrics,
                cycles=pd.DataFrame({**keys, **paid, **proved}),
                realised=pd.DataFrame({**keys, **flows, **demand}).head(len(cycle) * carry_stock),
                load=pd.DataFrame(columns=["policy", "resource", "period", "load", "capacity"]),
                summary=pd.DataFrame([{"policy": label, **summary}]),
            )
        )
    budget = {"budget": 0.05, "budget_base": "total"}
    policies = {
        label: {
            "name": (names or {}).get(label, label),
            "settings": budget if label == "anchored" else {},
        }
        for label in outcomes
    }
    return ScenarioContent("trial", Results.joined(parts), 4, carry_stock, policies, [])


def steady(cost, na, fill_rate=1.0, cycles=12):
    """An outcome for `scored` that is the same in every cycle."""
    return [cost] * cycles, [na] * cycles, fill_rate
