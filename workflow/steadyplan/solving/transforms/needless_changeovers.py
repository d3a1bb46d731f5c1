"""Take out the changeovers that serve nothing. A solver may leave those that cost nothing."""

import numpy as np

from steadyplan.model.goal import Goal
from steadyplan.model.lines.lots import least_run
from steadyplan.model.lines.sequences import run_quantities, without_idle_places
from steadyplan.model.plan import Plan
from steadyplan.model.problem import Problem

MOST_TRIES = 60


def without_needless_changeovers(problem: Problem, goal: Goal, plan: Plan) -> Plan:
    """A changeover with no production after it stays only if the plan would be worse without it.

    So a changeover ends the period before its run only where that helps.
    """
    runs = without_idle_places(problem.lines, plan.routed)
    plan = Plan.of(plan.production, runs)
    empty = np.flatnonzero(run_quantities(problem.lines, runs, least_run(problem)) == 0)
    is_kept, groups = np.ones(len(runs.route), dtype=bool), [empty]
    for _ in range(MOST_TRIES):
        if not groups or not len(places := groups.pop(0)):
            break
        fewer = is_kept.copy()
        fewer[places] = False
        tried = Plan.of(plan.production, runs.keeping(fewer))
        if goal.admits(problem, tried) and not goal.prefers(problem, plan, tried):
            plan, is_kept = tried, fewer
        elif len(places) > 1:
            groups += np.array_split(places, 2)
    return plan
