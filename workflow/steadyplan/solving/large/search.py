"""The steps for a large problem, cheapest first. Each ends the search if it closes the gap."""

from dataclasses import replace

import numpy as np

from steadyplan.model.goal import Goal
from steadyplan.model.problem import Floats, Problem
from steadyplan.model.requirements import running_need, stock_floor
from steadyplan.solving.effort import Effort, Solution
from steadyplan.solving.large.blocks import needs_blocks, plan_in_blocks
from steadyplan.solving.large.bounds import bound_linearly
from steadyplan.solving.large.compact import quantities
from steadyplan.solving.large.construct import plan_by_prices, plan_items_apart
from steadyplan.solving.large.hopes import hopes
from steadyplan.solving.large.improve import improve
from steadyplan.solving.large.neighbourhoods import Neighbourhoods
from steadyplan.solving.large.prove import ANY_NODES, prove_apart, prove_together
from steadyplan.solving.large.record import Record
from steadyplan.solving.large.repair import repaired
from steadyplan.solving.large.stage import Statement
from steadyplan.solving.large.workers import Workers

FIRST_NODES = 3_000  # of branch and bound, in the first attempt at a proof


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
    """The best of the starts, the last one repaired for today's need, and making just the need."""
    need = running_need(problem, stock_floor(problem, goal))
    wishes = list(goal.starts[-1:])
    if not goal.settled:  # otherwise a start serves demand as well as any plan can
        wishes.append(np.zeros(problem.shape))
    return goal.best_of(problem, [*goal.starts, *(repaired(problem, w, need) for w in wishes)])


def _construct(record: Record, statement: Statement) -> Floats:
    """Find first plans and bounds, and return each setup's share in the best mixture of plans."""
    ladder = hopes(record, statement)
    if not record.is_finished:
        plan_items_apart(record, ladder[-1])
    if record.goal.settled and not record.is_finished and not needs_blocks(record.problem):
        # The start was made for another goal, so new quantities for its setups are a sure gain.
        record.offer(quantities(ladder[0].statement.blended(), record.production, record.effort))
    pricing = plan_in_blocks if needs_blocks(record.problem) else plan_by_prices
    if record.is_finished or not (priced := pricing(record, ladder)):
        return (record.production > 0).astype(float)

    nothing_binds = not any(map(np.any, priced.prices))
    if nothing_binds and not record.is_finished:
        prove_apart(record)
    if not record.is_finished:
        bound_linearly(record, statement)
    return priced.setups


def _refine(record: Record, statement: Statement, neighbourhoods: Neighbourhoods) -> None:
    """Patches find better plans, and the whole program proves them if it is given enough nodes."""
    if not record.is_finished:
        record.report("improving the plan")
        improve(record, statement, neighbourhoods)
    nodes = FIRST_NODES
    while not record.is_finished:
        record.report("proving the plan")
        if _prove_beside_patches(record, statement, neighbourhoods, nodes):
            return
        nodes = min(4 * nodes, ANY_NODES)


def _prove_beside_patches(
    record: Record, statement: Statement, neighbourhoods: Neighbourhoods, nodes: int
) -> bool:
    """Neither hears from the other, so it makes no difference whether they run at once."""
    spare_cores, before_proof = record.effort.cores - 1, record.copy_for(record.effort)

    def patches(effort: Effort) -> Floats:
        own = before_proof.copy_for(effort)
        neighbourhoods.start_small()
        improve(own, statement, neighbourhoods)
        return own.production

    with Workers[Floats](replace(record.effort, cores=max(spare_cores, 1))) as workers:
        if spare_cores:
            workers.ask(patches)
        if prove_together(record, statement, nodes) and record.has_time(record.effort):
            return True
        if not spare_cores:
            workers.ask(patches)
        record.offer(workers.take())
    return False
