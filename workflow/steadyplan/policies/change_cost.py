"""F1 with prices on changes to the last plan, after Kazan et al. (2000)."""

from dataclasses import dataclass

import numpy as np

from steadyplan.model.lines.routed import usual_setup_cost
from steadyplan.model.terms import Cost, Deviation, SetupChange
from steadyplan.policies.base import Decision, Policy, Request, require_non_negative, serve_then
from steadyplan.policies.f1 import F1


@dataclass(frozen=True)
class ChangeCost(Policy):
    name = "change-cost"
    uses_earlier_plans = True

    add: float = 0.5  # of the setup cost, for a new lot
    cancel: float = 0.5  # of the setup cost, for a dropped lot
    change: float = 0.5  # of the holding cost, for each unit more or less

    def __post_init__(self) -> None:
        require_non_negative(add=self.add, cancel=self.cancel, change=self.change)
        if self.cancel > 1:
            raise ValueError(
                f"cancel is {self.cancel:g}, and can be at most 1: above that, keeping a tiny lot "
                "is cheaper than cancelling"
            )

    def decide(self, request: Request) -> Decision:
        problem, last = request.problem, request.last_plan
        if np.isnan(last).all():
            return F1().decide(request)
        setups = SetupChange(
            with_setup=self.add * usual_setup_cost(problem) * (last == 0),
            without_setup=self.cancel * problem.setup_cost * (last > 0),
        )
        quantities = Deviation.around(last[None], self.change * problem.holding_cost)
        return serve_then(request, (Cost(), setups, quantities))
