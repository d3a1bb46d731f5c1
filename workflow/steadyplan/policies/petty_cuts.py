"""A change must be worth a phone call.

Where the budget binds, the least change shaves a few units off a lot or two. Those lots are then
held as released, and the rest is planned again.
"""

from dataclasses import replace

import numpy as np

from steadyplan.model.check import is_feasible
from steadyplan.model.goal import COST, Goal
from steadyplan.model.plan import QUANTITY_TOLERANCE
from steadyplan.model.problem import Floats, Problem
from steadyplan.policies.base import Decision, Request, pursue

_ROUNDS = 6


def without_petty_cuts(request: Request, goal: Goal, min_change: float) -> Decision:
    """The goal's best plan that cuts no lot by less than that share, wherever the limits allow."""
    problem, effort, released = request.problem, request.effort, request.last_plan
    served = Goal(goal.objectives[: goal.settled])
    decision = first = pursue(problem, goal, effort.share(0.5))
    held = problem
    for _ in range(_ROUNDS):
        restored = _restored(problem, decision.production, released, min_change)
        petty = restored != decision.production
        if not petty.any():
            break
        held = replace(held, firm=np.where(petty, released, held.firm))
        cheapest = Goal((*served.objectives, COST), starts=(restored,))
        start = restored
        if not goal.admits(held, start):
            found = pursue(held, cheapest, effort.share(0.3))
            start, decision = found.production, decision.after(found)
        if not goal.admits(problem, start) or served.prefers(problem, first.production, start):
            break
        decision = pursue(held, replace(goal, starts=(start,)), effort.share(0.5)).after(decision)
    calls = [
        np.sum(np.abs(d.production - released) > QUANTITY_TOLERANCE) for d in (decision, first)
    ]
    return decision.after(first) if calls[0] <= calls[1] else first.after(decision)


def _restored(problem: Problem, production: Floats, released: Floats, share: float) -> Floats:
    """With each petty cut undone that the constraints don't call for, the smallest first."""
    cut = released - production
    petty = np.argwhere((cut > QUANTITY_TOLERANCE) & (cut < share * released))
    for cell in sorted(map(tuple, petty), key=lambda cell: cut[cell] / released[cell]):
        trial = production.copy()
        trial[cell] = released[cell]
        if is_feasible(problem, trial):
            production = trial
    return production
