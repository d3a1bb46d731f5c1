"""The plan closest to the earlier ones that the budget allows, and of those the cheapest."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from steadyplan.model.goal import Goal, service
from steadyplan.model.objective import COST, Objective
from steadyplan.model.problem import Floats, rounded
from steadyplan.model.stock import as_arrived
from steadyplan.model.terms import BelowStock, Deviation
from steadyplan.policies.base import Decision, Request, pursue, require_non_negative
from steadyplan.policies.budget import BudgetedPolicy
from steadyplan.policies.few_changes import with_few_changes
from steadyplan.policies.small_cuts import without_small_cuts

_STEEPEST_TAPER = 2  # above this, a long window's last weights fall below solver tolerances


@dataclass(frozen=True)
class Anchored(BudgetedPolicy):
    name = "anchored"
    uses_earlier_plans = True

    anchor: Literal["latest", "all"] = "latest"
    # spare stock after a lot that is about to be made, as a share of mean demand
    cover: float = 0.0
    taper: float = 0.0  # a change in the window's t-th period counts 1 / t^taper
    min_change: float = 0.0  # a released lot is not cut by less than this share of it

    def __post_init__(self) -> None:
        super().__post_init__()
        require_non_negative(cover=self.cover, taper=self.taper, min_change=self.min_change)
        if self.taper > _STEEPEST_TAPER:
            raise ValueError(f"taper is {self.taper:g}, and can be at most {_STEEPEST_TAPER}")
        if self.min_change >= 1:
            raise ValueError(f"min_change is {self.min_change:g}, and must be a share below 1")

    def decide(self, request: Request) -> Decision:
        problem, is_first = request.problem, np.isnan(self._anchors(request)).all()
        budget = self.draw_up_budget(request, 1.0 if is_first and not self.cover else 0.4)
        cheapest = budget.cheapest.production
        spare = self._spare_stock(request, cheapest if is_first else request.last_plan)
        if is_first and not spare:
            return budget.spent_on(budget.cheapest)

        served = service(problem)
        goal = Goal(
            (*served, *spare, (self.change(request, cheapest),), COST),
            limits=(budget.limit,),
            starts=(budget.cheapest.plan, *request.starts, request.last_as_start),
            settled=len(served),
        )
        goal, steps = (goal, []) if spare else with_few_changes(request, goal)
        if self.min_change:
            decision = without_small_cuts(request, goal, self.min_change)
        else:
            decision = pursue(problem, goal, request.effort)
        return budget.spent_on(decision.after(*steps))

    def change(self, request: Request, cheapest: Floats) -> Deviation:
        """What the policy minimises."""
        problem, anchors = request.problem, self._anchors(request)
        weight = problem.weight[:, None] / np.arange(1, problem.shape[1] + 1) ** self.taper
        # With no earlier plan, stay close to F1's, so that replanning after a release changes
        # nothing.
        return Deviation.around(cheapest[None] if np.isnan(anchors).all() else anchors, weight)

    def _anchors(self, request: Request) -> Floats:
        return request.earlier if self.anchor == "all" else request.earlier[-1:]

    def _spare_stock(self, request: Request, held: Floats) -> tuple[Objective, ...]:
        """Ask for spare stock from each lot that is about to be made until the next lot.

        Once a lot is made it can't be raised, so any rise in demand would need a new setup. Later
        lots, and lots that another follows at once, can be adjusted in the next cycle instead.
        """
        problem, interval = request.problem, request.interval
        lots_so_far = np.cumsum(held > 0, axis=1)
        about_to_be_made = lots_so_far[:, :interval].max(axis=1, keepdims=True)
        supplied_by_it = (lots_so_far == about_to_be_made) & (lots_so_far > 0) & (held == 0)
        supplied_by_it[:, :interval] = False
        margin = as_arrived(problem, self.cover * request.mean_demand * supplied_by_it)
        floor = np.where(margin > 0, rounded(problem.stock_floor + margin), 0.0)
        return ((BelowStock(floor),),) if floor.any() else ()
