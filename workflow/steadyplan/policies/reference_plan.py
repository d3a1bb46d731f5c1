"""Plan a stable total for each period, and then the items within it, after Thomas et al. (2008)."""

from dataclasses import dataclass, replace

import numpy as np

from steadyplan.model.capacity import load
from steadyplan.model.firm import around_firm_lots, firm_lots
from steadyplan.model.goal import Goal, service
from steadyplan.model.lines.relaxation import relaxed
from steadyplan.model.lines.routed import usual_setup_cost
from steadyplan.model.lots import lot_at_least
from steadyplan.model.plan import Plan
from steadyplan.model.problem import Floats, Problem, rounded
from steadyplan.model.requirements import running_need
from steadyplan.model.terms import Cost, Deviation, Unevenness
from steadyplan.policies.base import Decision, Policy, Request, pursue, require_non_negative
from steadyplan.policies.f1 import F1

_MEAN_TOTAL = 1000.0  # sets the family's unit, so that no currency or item's unit matters
_DISCOUNT = 0.99  # on each later period's holding cost, to break ties between totals


@dataclass(frozen=True)
class ReferencePlan(Policy):
    name = "reference-plan"
    uses_earlier_plans = True

    # Penalties, as multiples of the cost of holding a unit for one period:
    change: float = 2.0  # for each unit more or less than last planned, in a total or a lot
    step: float = 4.0  # for each unit between one period's total and the next
    # For a unit above the total, as a multiple of its share of a setup plus holding in all periods.
    excess: float = 2.0

    def __post_init__(self) -> None:
        require_non_negative(change=self.change, step=self.step, excess=self.excess)

    def decide(self, request: Request) -> Decision:
        problem, last = request.problem, request.last_plan
        running = running_need(around_firm_lots(problem), problem.stock_floor)
        need = np.diff(running, axis=1, prepend=0.0) + firm_lots(problem)
        need[problem.is_component] = 0.0  # the family is that of the finished items
        weight = problem.weight * ~problem.is_component
        if not (weighed := weight @ need.mean(axis=1)):
            return F1().decide(request)
        size = weight * _MEAN_TOTAL / weighed  # of each item's unit, in the family's

        totals = self._stable_totals(request, need, size)
        under = self._under(problem, totals.production, need, size)
        changed = Deviation.around(last[None], self.change * problem.holding_cost)
        goal = Goal((*service(problem), (Cost(), changed)), starts=(request.last_as_start,))
        return pursue(under, goal, request.effort).after(totals)

    def _stable_totals(self, request: Request, need: Floats, size: Floats) -> Decision:
        """Plan all items as one family, with the last plan's totals for a reference."""
        problem, last = relaxed(request.problem).problem, request.last_plan
        is_open = np.asarray(problem.may_start[size > 0].any(axis=0))
        total_need = rounded(size @ need)
        family = Problem.of(
            total_need,
            resources=len(problem.capacity),
            holding_cost=_DISCOUNT ** np.arange(problem.shape[1]),
            firm=np.where(is_open, np.nan, rounded(size @ firm_lots(problem))),
            unit_time=load(problem, Plan.of(need)).sum(axis=1) / total_need.sum(),
            capacity=problem.available,
        )
        reference = size @ np.where(np.isnan(last), need, last)
        reference[np.isnan(last).all(axis=0)] = np.nan
        steady = (
            Cost(),
            Deviation.around(reference[None, None], self.change * family.holding_cost),
            Unevenness(self.step, counted=(is_open[1:] & is_open[:-1])[None]),
        )
        return pursue(family, Goal((*service(family), steady)), request.effort.share(0.2))

    def _under(self, problem: Problem, totals: Floats, need: Floats, size: Floats) -> Problem:
        """Add the totals as a resource, with enough expensive overtime to meet any demand."""
        held_throughout = problem.holding_cost.sum(axis=1, keepdims=True) * need
        setups_and_holding = np.sum(usual_setup_cost(problem) * (need > 0) + held_throughout)
        price = self.excess * setups_and_holding / np.sum(size @ need)
        enough = size @ lot_at_least(problem, need.sum(axis=1, keepdims=True))
        return replace(
            problem,
            routing=problem.routing and problem.routing.with_resource(size[problem.routing.item]),
            unit_time=np.column_stack([problem.unit_time, size]),
            setup_time=np.column_stack([problem.setup_time, 0 * size]),
            space=np.column_stack([problem.space, 0 * size]),
            capacity=np.vstack([problem.capacity, totals]),
            overtime=np.vstack([problem.overtime, np.full(totals.shape, enough)]),
            overtime_cost=np.vstack([problem.overtime_cost, np.full(totals.shape, price)]),
        )
