"""Avoid small reductions of released lots, for `anchored`'s `min_change`.

When the budget is tight, the plan with the least change often takes a few units off some lots. Hold
each lot that would fall by less than `min_change` at its released quantity, and solve again.
"""

from dataclasses import replace

import numpy as np

from steadyplan.model.check import is_feasible
from steadyplan.model.goal import Goal
from steadyplan.model.lines.assignment import assigned
from steadyplan.model.objective import COST
from steadyplan.model.plan import Plan
from steadyplan.model.problem import Flags, Floats
from steadyplan.model.stock import QUANTITY_TOLERANCE
from steadyplan.policies.base import Decision, Request, pursue

_ROUNDS = 6


def without_small_cuts(request: Request, goal: Goal, min_change: float) -> Decision:
    """Of the plans that change no more lots than the goal's optimum, the one with fewest small
    cuts.
    """
    problem, effort, released = request.problem, request.effort, request.last_plan
    served, held = Goal(goal.objectives[: goal.settled]), problem
    first = pursue(problem, goal, effort.share(0.5))
    plans, steps = [first], []
    for _ in range(_ROUNDS):
        start = _restored(request, plans[-1].plan, min_change)
        if start is None:
            steps.append(replace(first, timed_out=True))
            break
        if not (small := start.production != plans[-1].production).any():
            break
        held = replace(held, firm=np.where(small, released, held.firm))
        if not goal.admits(held, start):
            cheapest = Goal((*served.objectives, COST), starts=(start,))
            steps.append(pursue(held, cheapest, effort.share(0.3)))
            start = steps[-1].plan
        if not goal.admits(problem, start) or served.prefers(problem, first.plan, start):
            break
        plans.append(pursue(held, replace(goal, starts=(start,)), effort.share(0.5)))

    def changed(decision: Decision) -> int:
        return int(np.sum(~decision.plan.keeps(released) & ~np.isnan(released)))

    no_more_changes = (plan for plan in plans if changed(plan) <= changed(first))
    best = min(
        no_more_changes, key=lambda plan: _small(plan.production, released, min_change).sum()
    )
    return best.after(*plans, *steps)


def _small(production: Floats, released: Floats, share: float) -> Flags:
    cut = released - production
    return (cut > QUANTITY_TOLERANCE) & (cut < share * released)


def _restored(request: Request, plan: Plan, share: float) -> Plan | None:
    """Undo each small cut that the constraints allow, smallest first. None if time runs out."""
    problem, released, production = request.problem, request.last_plan, plan.production
    cuts = map(tuple, np.argwhere(_small(production, released, share)))
    for cell in sorted(cuts, key=lambda cell: 1 - production[cell] / released[cell]):
        if not request.effort.seconds_left:
            return None
        lots = plan.production.copy()
        lots[cell] = released[cell]
        if is_feasible(problem, trial := assigned(problem, lots, plan.runs)):
            plan = trial
    return plan
