"""The results of carrying plans out against actual demand. Cycles include their carried stock."""

from collections.abc import Iterator, Sequence

import numpy as np

from steadyplan.learning.correction import own_forecast
from steadyplan.model.cost import cost
from steadyplan.model.plan import Plan
from steadyplan.model.problem import Floats, Problem, rounded
from steadyplan.model.stock import arrivals, backlog, inventory
from steadyplan.model.window import Cycle
from steadyplan.simulation.rolling import State, carried_out

REALISED_COLUMNS = [
    *("item", "period", "actual", "production", "arrivals", "inventory"),
    *("cycle", "forecast", "on_time"),
]


def realised_rows(cycles: Sequence[Cycle], plans: Sequence[Plan]) -> Iterator[tuple[object, ...]]:
    for cycle, plan in zip(cycles, plans, strict=True):
        if not (outcome := cycle.outcome):
            continue
        made, actual = carried_out(outcome, plan).production, outcome.problem.demand
        stock = inventory(outcome.problem, made)
        happened = np.stack([actual, made, arrivals(outcome.problem, made), stock])
        forecast = carried_out(outcome, Plan.of(own_forecast(cycle.window))).production
        # Older backlog is served first, so any backlog that remains belongs to the newest demand.
        on_time = rounded(np.clip(actual - backlog(outcome.problem, made), 0.0, actual))
        for t, period in enumerate(outcome.periods):
            for i, item in enumerate(outcome.items):
                yield item, period, *happened[:, i, t], outcome.cycle, forecast[i, t], on_time[i, t]


def realised_costs(cycles: Sequence[Cycle], plans: Sequence[Plan]) -> list[float]:
    """Each cycle's part of the realised cost: what it spent, minus the value of the stock it added.

    The parts add up to the money spent + p̄ · (closing backlog − closing stock − lots under way),
    so that policies which end with different stock compare fairly.
    """
    outcomes = [cycle.outcome for cycle in cycles if cycle.outcome]
    if not outcomes:
        return [np.nan] * len(cycles)
    unit_worth = _unit_worth([outcome.problem for outcome in outcomes])
    spent, worth, state = [], [0.0], State()
    for cycle, outcome, plan in zip(cycles, outcomes, plans, strict=True):
        spent.append(cost(outcome.problem, carried_out(outcome, plan)))
        state = state.after(cycle, plan)
        worth.append(float(np.sum(unit_worth * state.position)))
    return (np.array(spent) - np.diff(worth)).tolist()  # type: ignore[no-any-return]


def _unit_worth(carried_out: list[Problem]) -> Floats:
    """p̄: the mean cost of making a unit that arrives, with its components."""
    plant = carried_out[0]
    own = np.hstack([problem.production_cost for problem in carried_out]).mean(axis=1)
    draw = np.hstack([problem.draw for problem in carried_out]).mean(axis=1)
    worth = np.zeros(len(own))
    for _ in plant.levels:
        components = np.bincount(plant.parent, draw * worth[plant.component], len(own))
        worth = (own + components) / plant.yield_
    return worth
