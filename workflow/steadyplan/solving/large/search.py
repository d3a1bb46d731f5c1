"""The steps for a large problem, cheapest first. Each ends the search if it closes the gap."""

import math
from dataclasses import replace

import numpy as np

from steadyplan.model.goal import Goal
from steadyplan.model.problem import Floats, Problem
from steadyplan.model.requirements import running_need, stock_floor
from steadyplan.solving.effort import Effort, Solution
from steadyplan.solving.large import construct
from steadyplan.solving.large.improve import improve
from steadyplan.solving.large.neighbourhoods import Neighbourhoods
from steadyplan.solving.large.prove import prove_apart, prove_together
from steadyplan.solving.large.record import Record
from steadyplan.solving.large.repair import repaired
from steadyplan.solving.large.stage import Statement
from steadyplan.solving.large.workers import Workers


def solve_large(problem: Problem, goal: Goal, effort: Effort, alone: Solution | None) -> Solution:
    """`alone` is the best plan with no end to capacity, if that is known already."""
    record = Record(problem, goal, effort, _first_plan(problem, goal))
    if alone:
        record.take_relaxed(alone)
    if not record.is_finished:
        statement = Statement.of(problem, goal)
        neighbourhoods = Neighbourhoods(_construct(record, statement))
        if not record.is_finished:
            record.report("improving the plan")
            improve(record, statement, neighbourhoods)
        if not record.is_finished:
            record.report("proving the plan")
            _prove_while_improving(record, statement, neighbourhoods)
    return record.solution()


def _prove_while_improving(
    record: Record, statement: Statement, neighbourhoods: Neighbourhoods
) -> None:
    """The proof takes one core. The others go on with patches, in case time runs out first."""
    spare_cores = record.effort.cores - 1
    if spare_cores < 1 or math.isinf(record.effort.deadline):
        prove_together(record, statement)
        return

    before_proof = record.copy_for(record.effort)

    def go_on(effort: Effort) -> Floats:
        reserve = before_proof.copy_for(effort)
        while not reserve.is_finished and neighbourhoods.start_small():
            improve(reserve, statement, neighbourhoods)
        return reserve.production

    with Workers[Floats](replace(record.effort, cores=spare_cores)) as workers:
        workers.ask(go_on)
        prove_together(record, statement)
        workers.stop()
        if record.timed_out:  # otherwise the result must not depend on how far the others got
            record.offer(workers.take())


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
