"""The plan closest to the earlier ones that the budget allows, and of those the cheapest."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from steadyplan.model.goal import COST, Goal, service
from steadyplan.model.terms import Deviation
from steadyplan.policies.base import Decision, Request, pursue
from steadyplan.policies.budget import BudgetedPolicy


@dataclass(frozen=True)
class Anchored(BudgetedPolicy):
    name = "anchored"
    uses_earlier_plans = True

    anchor: Literal["latest", "all"] = "latest"

    def decide(self, request: Request) -> Decision:
        problem = request.problem
        anchors = request.earlier if self.anchor == "all" else request.earlier[-1:]
        if np.isnan(anchors).all():
            budget = self.draw_up_budget(request, time_share=1.0)
            return budget.spent_on(budget.cheapest)

        budget = self.draw_up_budget(request, time_share=0.4)
        change = Deviation.around(anchors, problem.weight[:, None])
        served = service(problem)
        goal = Goal(
            (*served, (change,), COST),
            limits=(budget.limit,),
            starts=(budget.cheapest.production, np.nan_to_num(request.last_plan)),
            settled=len(served),
        )
        return budget.spent_on(pursue(problem, goal, request.effort))
