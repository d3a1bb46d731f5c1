"""Close the gap by branch and bound: over all items at once, or over each if nothing ties them."""

from dataclasses import replace
from functools import partial

import numpy as np

from steadyplan.model.goal import Goal
from steadyplan.model.problem import Floats, Ints, Problem
from steadyplan.solving.effort import OPTIMAL_GAP, Effort, Solution
from steadyplan.solving.large.compact import Compact, quantities
from steadyplan.solving.large.construct import plan_items_apart
from steadyplan.solving.large.hopes import hopes
from steadyplan.solving.large.record import Record
from steadyplan.solving.large.stage import Statement
from steadyplan.solving.large.workers import Workers
from steadyplan.solving.whole import solve_whole

ANY_NODES = 2**31 - 1


def prove_together(record: Record, statement: Statement, nodes: int = ANY_NODES) -> bool:
    """Take the objectives in turn. Says whether that many nodes were enough for each."""
    for rank in range(len(record.values)):
        if record.closed > rank or record.is_finished:
            continue
        # A little time is kept for the quantities of a plan that the search finds.
        held, effort = record.values[:rank], record.effort.share(0.95)
        left = statement.holding(*held)
        model = Compact(left.first().eased(record.production))
        outcome = model.search(effort, record.production, nodes, effort.gap)
        record.prove(held, outcome.bound)
        if outcome.production is not None:
            # Quantities for the whole blend keep the later objectives in good shape too.
            for stage in (left.first(), left.blended())[: len(left.objectives)]:
                record.offer(quantities(stage, outcome.production, record.effort))
        if not record.has_time(effort) or outcome.cut_short:
            return False

    gaps = record.solution().gaps(record.problem, record.goal)
    if not record.is_finished and max(gaps) > max(record.effort.gap, OPTIMAL_GAP):
        # HiGHS's tolerances let it off too lightly. The reference method branches on that.
        _take(record, solve_whole(record.problem, record.goal, record.effort, record.solution()))
    return True


def prove_apart(record: Record) -> None:
    """Solve each item with no end to capacity and no limits. Together they bound the whole."""
    problem, effort = record.problem, record.effort.share(0.7)
    unlimited = replace(
        problem,
        capacity=np.full_like(problem.capacity, np.inf),
        overtime=np.zeros_like(problem.overtime),
    )
    production, bounds = record.production.copy(), np.zeros(len(record.values))
    with Workers[Solution](effort) as workers:
        for item in np.arange(len(production))[:, None]:
            workers.ask(partial(_alone, unlimited, record.goal, item, record.production))
        for item in range(len(production)):
            solution = workers.take()
            production[item] = solution.production
            bounds += solution.bounds
            record.timed_out |= solution.timed_out
            if not record.has_time(effort):
                record.offer(production)
                return
    record.close_enough = max(effort.gap, OPTIMAL_GAP)  # each item's proof went no further
    record.take_relaxed(Solution(production, tuple(bounds.tolist())))


def _alone(problem: Problem, goal: Goal, item: Ints, start: Floats, effort: Effort) -> Solution:
    problem, goal = problem.for_items(item), goal.for_items(item)
    record, statement = Record(problem, goal, effort, start[item]), Statement.of(problem, goal)
    plan_items_apart(record, hopes(record, statement)[-1])
    prove_together(record, statement)
    return record.solution()


def _take(record: Record, solution: Solution) -> None:
    record.offer(solution.production)
    values = record.values_of(solution.production)
    for rank, bound in enumerate(solution.bounds):
        record.prove(values[:rank], bound)
    record.timed_out |= solution.timed_out
