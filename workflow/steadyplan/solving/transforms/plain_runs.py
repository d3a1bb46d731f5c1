"""Of the plans that tie, prefer one with no needless split and no needless changeover."""

from collections.abc import Callable

import numpy as np

from steadyplan.model.goal import Goal
from steadyplan.model.lines.lots import least_run
from steadyplan.model.lines.runs import Runs, by_item
from steadyplan.model.lines.sequences import run_quantities, without_idle_places
from steadyplan.model.plan import Plan
from steadyplan.model.problem import Flags, Problem, rounded

MOST_TRIES = 40  # for each kind of change


def with_plain_runs(problem: Problem, goal: Goal, plan: Plan) -> Plan:
    """A lot stays split, and a changeover stays ahead of its run, only where that helps."""
    runs, lines = plan.routed, problem.lines
    is_split = by_item(np.add, runs.item, (runs.lots > 0).astype(int)) > 1
    rank = np.argsort(np.argsort(runs.lots, axis=0, kind="stable"), axis=0)
    on_largest = rounded(runs.totals[runs.item]) * (
        rank == by_item(np.maximum, runs.item, rank)[runs.item]
    )

    def joined(cells: Flags) -> Runs:
        return runs.with_lots(np.where(cells[runs.item], on_largest, runs.lots))

    plan = _where_no_worse(problem, goal, plan, is_split, joined)
    places = without_idle_places(lines, plan.routed)
    is_empty = run_quantities(lines, places, least_run(problem)) == 0
    plan = _where_no_worse(
        problem, goal, Plan.of(plan.production, places), is_empty, lambda x: places.keeping(~x)
    )
    return Plan.of(plan.production, without_idle_places(lines, plan.routed))


def _where_no_worse(
    problem: Problem, goal: Goal, plan: Plan, possible: Flags, changed: Callable[[Flags], Runs]
) -> Plan:
    """Try all of the possible changes at once, then each half of them, and so on."""
    made, groups = np.zeros_like(possible), [np.flatnonzero(possible)]
    for _ in range(MOST_TRIES):
        if not groups or not len(group := groups.pop(0)):
            break
        more = made.copy()
        more.flat[group] = True
        tried = Plan.of(plan.production, changed(more))
        if goal.admits(problem, tried) and not goal.prefers(problem, plan, tried):
            plan, made = tried, more
        elif len(group) > 1:
            groups += np.array_split(group, 2)
    return plan
