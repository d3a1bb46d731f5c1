"""F1 inside planning fences: the nearer a period, the less it may move from the last plan."""

from dataclasses import dataclass, replace

import numpy as np

from steadyplan.model.goal import Goal, service
from steadyplan.model.objective import COST
from steadyplan.model.terms import Deviation
from steadyplan.policies.base import Decision, Policy, Request, pursue, require_non_negative
from steadyplan.policies.f1 import F1


@dataclass(frozen=True)
class Fenced(Policy):
    name = "fenced"
    uses_earlier_plans = True

    limits: tuple[float, ...] = (0.0, 0.25, 0.5)  # f for each position; later ones are free

    def __post_init__(self) -> None:
        for limit in self.limits:
            require_non_negative(limits=limit)

    def decide(self, request: Request) -> Decision:
        problem, last = request.problem, request.last_plan
        limits = np.full(problem.shape[1], np.nan)
        limits[: len(self.limits)] = self.limits[: len(limits)]
        leeway = limits * np.maximum(last, request.mean_demand)
        if np.isnan(leeway).all():
            return F1().decide(request)

        # The fence has priority over demand, and is broken only where hard constraints force it.
        outside = Deviation.around(last[None], problem.positive_weight, leeway)
        goal = Goal(((outside,), *service(problem), COST), starts=(request.last_as_start,))
        decision = pursue(problem, goal, request.effort)
        return replace(decision, fence=(last - leeway, last + leeway))
