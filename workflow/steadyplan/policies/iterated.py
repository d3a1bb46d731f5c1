"""Solve, limit the least stable items, and solve again, after Kimms (1998)."""

import math
from dataclasses import dataclass, replace

import numpy as np

from steadyplan.model.goal import Goal, service
from steadyplan.model.lines.assignment import assigned
from steadyplan.model.measures import ratio
from steadyplan.model.objective import COST
from steadyplan.model.problem import Floats, Ints
from steadyplan.model.stock import QUANTITY_TOLERANCE
from steadyplan.model.terms import Deviation
from steadyplan.policies.base import Decision, Policy, Request, pursue, require_non_negative
from steadyplan.policies.f1 import F1

_ROUNDS = 3  # the rounds over which unstable items are limited; more run if others become unstable


@dataclass(frozen=True)
class Iterated(Policy):
    name = "iterated"
    uses_earlier_plans = True

    limit: float = 0.1  # of the item's usual lot; the t-th period may change t times as much

    def __post_init__(self) -> None:
        require_non_negative(limit=self.limit)

    def decide(self, request: Request) -> Decision:
        problem, last, effort = request.problem, request.last_plan, request.effort
        if np.isnan(last).all():
            return F1().decide(request)

        served, scale = service(problem), _scale_of_change(request)
        plans = [F1().decide(replace(request, effort=effort.share(0.3)))]
        limited = np.zeros(problem.shape[0], dtype=bool)
        while True:
            plan, rounds_left = plans[-1].plan, max(_ROUNDS + 1 - len(plans), 1)
            change = np.abs(plan.production - last) * ~limited[:, None]
            unstable = self._least_stable_first(change, scale)
            if not (unstable.size and effort.seconds_left):
                account = {"rounds": len(plans) - 1, "limited_items": int(limited.sum())}
                return Decision(plan, timed_out=bool(unstable.size), details=account).after(*plans)

            limited[unstable[: math.ceil(len(unstable) / rounds_left)]] = True
            held = np.where(limited[:, None], last, np.nan)
            beyond = Deviation.around(held[None], problem.positive_weight, self.limit * scale)
            starts = (
                plan,
                assigned(problem, np.where(np.isnan(held), plan.production, held), plan.runs),
            )
            goal = Goal((*served, (beyond,), COST), starts=starts, settled=len(served))
            plans.append(pursue(problem, goal, effort.share(0.8 / rounds_left)))

    def _least_stable_first(self, change: Floats, scale: Floats) -> Ints:
        """The items that pass the limit."""
        items = np.flatnonzero((change > self.limit * scale + QUANTITY_TOLERANCE).any(axis=1))
        stability = np.fmin.reduce(ratio(scale[items], change[items]), axis=1)
        return items[np.argsort(stability, kind="stable")]


def _scale_of_change(request: Request) -> Floats:
    """The item's mean lot in the last plan, or its mean demand, times each period's position."""
    lots = np.nan_to_num(request.last_plan)
    mean_lot = ratio(lots.sum(axis=1, keepdims=True), (lots > 0).sum(axis=1, keepdims=True))
    return np.asarray(np.fmax(mean_lot, request.mean_demand) * np.arange(1, lots.shape[1] + 1))
