"""The cost budget: a plan may cost z(F1) + δ · base."""

from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np

from steadyplan.model.cost import cost
from steadyplan.model.goal import Goal, service
from steadyplan.model.limits import Limit
from steadyplan.model.objective import COST
from steadyplan.model.problem import Floats, Problem
from steadyplan.model.stock import exploded
from steadyplan.model.terms import Cost
from steadyplan.policies.base import Decision, Policy, Request, pursue, require_non_negative
from steadyplan.policies.f1 import F1
from steadyplan.solving.effort import OPTIMAL_GAP, Effort, gap_left

BudgetBase = Literal["total", "avoidable"]

_MOST_HELD_BACK = 0.1  # of the budget; a wider gap usually means a weak bound, not a poor plan
_AS_GOOD_AS_NONE = 1e6  # a larger budget is in effect unlimited, and would overflow a solver


@dataclass(frozen=True)
class Budget:
    problem: Problem
    cheapest: Decision
    cheapest_cost: float
    limit: Limit

    def spent_on(self, decision: Decision, details: dict[str, Any] | None = None) -> Decision:
        """The decision, with the details of its budget added."""
        account = {
            "f1_cost": self.cheapest_cost,
            "f1_proved": self.cheapest.gap <= OPTIMAL_GAP,
            "cost_limit": self.limit.most,
        }
        if Cost.name in decision.gaps:
            # The cheapest plan's lower bound also applies to this plan, and may be tighter.
            most = gap_left(COST, self.problem, decision.plan, self.cheapest.bound or 0.0)
            gaps = decision.gaps | {Cost.name: min(decision.gaps[Cost.name], most)}
            decision = replace(decision, gaps=gaps)
        return replace(
            decision.after(self.cheapest),
            bound=self.cheapest.bound,
            details={**(details or {}), **account},
        )


@dataclass(frozen=True)
class BudgetedPolicy(Policy):
    budget: float = 0.05  # δ
    budget_base: BudgetBase = "avoidable"

    def __post_init__(self) -> None:
        require_non_negative(budget=self.budget)

    def draw_up_budget(self, request: Request, time_share: float) -> Budget:
        effort = request.effort.share(time_share)
        cheapest = request.cheapest or _no_worse_than_released(
            request, F1().decide(replace(request, effort=effort.reporting("cheapest plan")))
        )
        spent = cost(request.problem, cheapest.plan)
        base = spent
        if self.budget_base == "avoidable":
            base = max(spent - unavoidable_cost(request.problem, cheapest.production), 0.0)
        share = min(self.budget, _AS_GOOD_AS_NONE)
        allowed = share * base
        if cheapest.gap > OPTIMAL_GAP:
            # A longer search could still lower z(F1), and the budget with it.
            in_doubt = (1 + share) * (spent - (cheapest.bound or 0.0))
            allowed -= min(in_doubt, _MOST_HELD_BACK * allowed)
        return Budget(request.problem, cheapest, spent, Limit(COST, spent + allowed))


def _no_worse_than_released(request: Request, found: Decision) -> Decision:
    """If F1's search stopped early, the repaired release may be better than the plan that it found.

    The search can't simply start from the release, because the release would then decide its ties.
    """
    problem, released = request.problem, request.last_plan
    if found.gap <= OPTIMAL_GAP or np.isnan(released).all():
        return found
    served = service(problem)
    goal = Goal((*served, COST), starts=(request.last_as_start,))
    kept = pursue(problem, goal, Effort().within(0))
    plan = kept.plan
    if not goal.prefers(problem, plan, found.plan):
        return found
    if any(Goal((each,)).prefers(problem, found.plan, plan) for each in served):
        return replace(kept, timed_out=found.timed_out)
    # Its service is at least as good on every objective, so the search's bounds apply to it too.
    gaps = {name: min(gap, found.gaps[name]) for name, gap in kept.gaps.items()}
    gaps[Cost.name] = gap_left(COST, problem, plan, found.bound or 0.0)
    return replace(found, plan=plan, gaps=gaps)


def unavoidable_cost(problem: Problem, cheapest: Floats) -> float:
    """Each item's net need at its lowest production cost in the window."""
    # Leave out requirements that can't be made. Counting them could reduce the budget to 0.
    made = np.minimum(exploded(problem, cheapest).net_need, cheapest.sum(axis=1))
    return float(made @ problem.production_cost.min(axis=1))
