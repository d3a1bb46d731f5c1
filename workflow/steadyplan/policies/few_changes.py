"""Keep `anchored` from spreading small changes over many lots when little has happened.

Under a bill of materials, the fewest changed units may take changes to many lots of the components
that are counted in large units. So if a plan within the budget changes few lots, the number of
changed lots becomes a limit.
"""

import math
from dataclasses import replace

import numpy as np

from steadyplan.model.changed_lots import LotCount
from steadyplan.model.goal import Goal
from steadyplan.model.limits import Limit
from steadyplan.model.terms import ChangedLots, Cost
from steadyplan.policies.base import Decision, Request, pursue
from steadyplan.solving.parameters import QUICK_AND_NEAR

MANY_LOTS = 100  # released. With fewer, the plan with the fewest changed units is taken as it is
FEW, ALWAYS_ALLOWED = 0.2, 0.1  # shares of the released lots
_TIME_SHARE = 0.6
_CHARGES, _BISECTIONS = (0.1, 2.0), 3  # in the mean cost of a setup and of holding a lot


def with_few_changes(request: Request, goal: Goal) -> tuple[Goal, list[Decision]]:
    """The goal with a further start, and perhaps that limit; and the search that gave them."""
    problem, released = request.problem, request.last_plan
    lots = int(np.sum(released > 0))
    if problem.routing or not problem.is_linked or lots <= MANY_LOTS or request.effort.is_reference:
        return goal, []
    found = _within_the_budget(request, goal)
    steps = [Decision(found.plan, timed_out=found.timed_out)]
    served = Goal(goal.objectives[: goal.settled])
    if not goal.admits(problem, found.plan) or served.prefers(problem, goal.starts[0], found.plan):
        return goal, steps
    count = ChangedLots(released, np.ones(problem.shape))
    # Undo the changes that the rest of the budget can pay for.
    fewest = replace(goal, objectives=(*served.objectives, (count,)), starts=(found.plan,))
    found = pursue(problem, fewest, replace(request.effort.share(0.5), parameters=QUICK_AND_NEAR))
    steps.append(Decision(found.plan, timed_out=found.timed_out))
    goal = replace(goal, starts=(found.plan, *goal.starts))
    if (changed := LotCount.of(found.production, released).changed) > FEW * lots:
        return goal, steps
    limit = Limit((count,), max(changed, math.floor(ALWAYS_ALLOWED * lots)))
    return replace(goal, limits=(*goal.limits, limit)), steps


def _within_the_budget(request: Request, goal: Goal) -> Decision:
    """Charge for each changed lot, and bisect for the highest charge whose plan fits the budget."""
    problem, released = request.problem, request.last_plan
    effort = replace(request.effort.share(_TIME_SHARE), parameters=QUICK_AND_NEAR)
    mean = np.mean(problem.setup_cost + problem.holding_cost * request.mean_demand)
    # With one charge for all, the items that are alike would all change at the same point.
    spread = np.random.default_rng(0).uniform(0.7, 1.3, (problem.shape[0], 1))
    usual = np.broadcast_to(mean * spread, problem.shape)
    (low, high), start = _CHARGES, request.last_as_start
    charge, within, steps = high, [], []
    for _ in range(_BISECTIONS + 1):
        charged = (Cost(), ChangedLots(released, charge * usual))
        own = Goal((*goal.objectives[: goal.settled], charged), starts=(start,))
        steps.append(pursue(problem, own, effort.reporting("few changed lots")))
        if goal.admits(problem, steps[-1].plan):
            low, within = charge, [steps[-1]]
        else:
            high, start = charge, steps[-1].plan
        are_many = LotCount.of(steps[0].production, released).changed > FEW * np.sum(released > 0)
        if low == high or are_many or not effort.seconds_left:
            break
        charge = math.sqrt(low * high)
    return (within or steps)[-1].after(*steps)
