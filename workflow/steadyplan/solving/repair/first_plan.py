"""A feasible plan at once and with no solver, so that even the shortest time limit has one."""

import numpy as np

from steadyplan.model.capacity import with_capacity_left
from steadyplan.model.goal import Goal
from steadyplan.model.lines.assignment import assigned
from steadyplan.model.lines.relaxation import approximated
from steadyplan.model.lines.runs import Runs
from steadyplan.model.plan import Plan
from steadyplan.model.problem import Floats, Problem
from steadyplan.model.requirements import highest_floor, required_floor, running_need
from steadyplan.model.stock import exploded, inventory
from steadyplan.solving.effort import OPTIMAL_GAP, Effort
from steadyplan.solving.parameters import RepairParameters
from steadyplan.solving.repair.capacity import within_capacity
from steadyplan.solving.repair.runs import within_lines
from steadyplan.solving.repair.supply import within_supply


def first_plan(problem: Problem, goal: Goal, effort: Effort) -> Plan:
    """The best of the starts, the last one repaired for today's need, and making just the need."""
    wishes = [start.production for start in goal.starts[-1:]]
    # A lot of next to nothing keeps the last released lot from taking on the periods after it.
    wishes += [np.nan_to_num(lots, nan=1e-9) for lots, _ in goal.rates(problem).released]
    if not goal.settled:  # otherwise a start serves demand as well as any plan can
        wishes.append(np.zeros(problem.shape))
    floor = required_floor(problem, goal)
    like = goal.starts[-1].runs if goal.starts else None
    plans = (_plan_near(problem, floor, lots, like, effort.parameters.repair) for lots in wishes)
    return goal.best_of(problem, [*goal.starts, *plans])


def as_needed(problem: Problem, goal: Goal, parameters: RepairParameters) -> Plan:
    """Make each period's need in that period, as far as capacity and lot rules allow."""
    floor, nothing = highest_floor(problem, goal), np.zeros(problem.shape)
    return _plan_near(problem, floor, nothing, None, parameters, fill_gaps=True)


def _plan_near(
    problem: Problem,
    floor: Floats,
    wished: Floats,
    like: Runs | None,
    parameters: RepairParameters,
    fill_gaps: bool = False,
) -> Plan:
    lots = repaired(approximated(problem), floor, wished, parameters, fill_gaps=fill_gaps)
    plan = assigned(problem, lots, like)
    return within_lines(problem, plan, parameters) if problem.routing else plan


def floor_reached(problem: Problem, goal: Goal, lots: Floats) -> Floats:
    """The stock that a solver's lots keep, up to the goal's floors.

    A repair to this floor rounds those lots, and does not try to serve demand better than they do.
    """
    floor, stock = highest_floor(problem, goal), inventory(problem, lots)
    for level in (0.0, floor):
        stock = np.where(
            np.abs(stock - level) <= OPTIMAL_GAP * problem.magnitude[:, None], level, stock
        )
    return np.minimum(floor, stock)


def repaired(
    problem: Problem,
    floor: Floats,
    wished: Floats,
    parameters: RepairParameters,
    *,
    fill_gaps: bool = False,
) -> Floats:
    """Feasible lots near the wished ones, raised from the top down to keep stock on a floor."""
    production = np.zeros(problem.shape)
    for items in problem.levels:
        left = with_capacity_left(exploded(problem, production), Plan.of(production))
        level = left.for_items(items)
        need = running_need(level, floor[items])
        production[items] = within_capacity(level, wished[items], need, parameters, fill_gaps)
    return within_supply(problem, production, parameters) if problem.is_linked else production
