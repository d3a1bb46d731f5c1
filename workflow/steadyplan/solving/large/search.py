"""The steps for a large problem, cheapest first. Each ends the search if it closes the gap."""

import numpy as np

from steadyplan.model.goal import Goal
from steadyplan.model.problem import Floats, Problem
from steadyplan.model.requirements import running_need, stock_floor
from steadyplan.solving.effort import Effort, Solution
from steadyplan.solving.large import construct
from steadyplan.solving.large.improve import improve
from steadyplan.solving.large.neighbourhoods import Neighbourhoods
from steadyplan.solving.large.prove import ANY_NODES, prove_apart, prove_together
from steadyplan.solving.large.record import Record
from steadyplan.solving.large.repair import repaired
from steadyplan.solving.large.stage import Statement

FIRST_NODES = 4_000  # of branch and bound, in the first attempt at a proof


def solve_large(problem: Problem, goal: Goal, effort: Effort, alone: Solution | None) -> Solution:
    """`alone` is the best plan with no end to capacity, if that is known already."""
    record = Record(problem, goal, effort, _first_plan(problem, goal))
    if alone:
        record.take_relaxed(alone)
    if not record.is_finished:
        statement = Statement.of(problem, goal)
        _refine(record, statement, Neighbourhoods(_construct(record, statement)))
    return record.solution()


def _first_plan(problem: Problem, goal: Goal) -> Floats:
    """The best start, as it stands or made to meet today's need."""
    need = running_need(problem, stock_floor(problem, goal))
    unfit = [start for start in goal.starts[-1:] if not goal.admits(problem, start) or goal.settled]
    wishes = unfit if goal.starts and goal.limits else [*unfit, np.zeros(problem.shape)]
    return goal.best_of(problem, [*goal.starts, *(repaired(problem, w, need) for w in wishes)])


def _construct(record: Record, statement: Statement) -> Floats:
    """Find first plans and bounds, and return each setup's share in the best mixture of plans."""
    ladder = construct.hopes(record, statement)
    if not record.is_finished:
        construct.plan_items_apart(record, ladder[-1])
    if record.is_finished or not (mixed := construct.mix(record, ladder)):
        return (record.production > 0) * 1.0

    hope, columns = mixed
    guide, prices = columns.master.mixed(columns.master.setups), columns.master.prices
    record.report("capacity priced")
    if not record.is_finished:
        construct.settle(record, hope, ladder[0], columns)
    if not record.is_finished and not prices.capacity.any() and not prices.ceilings.any():
        prove_apart(record)
    if not record.is_finished:
        construct.bound_linearly(record, statement)
    return guide


def _refine(record: Record, statement: Statement, neighbourhoods: Neighbourhoods) -> None:
    """Patches find better plans and the whole program proves them, so the two take turns."""
    nodes = FIRST_NODES
    while not record.is_finished:
        record.report("improving the plan")
        improve(record, statement, neighbourhoods)
        if record.is_finished:
            return
        record.report("proving the plan")
        if prove_together(record, statement, nodes):
            return
        nodes = min(8 * nodes, ANY_NODES)
        neighbourhoods.start_small()
