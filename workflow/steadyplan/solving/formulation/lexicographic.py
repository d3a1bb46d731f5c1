"""A goal as a lexicographic model in cost rates, and the smaller models that are cut from it."""

from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from steadyplan.model.capacity import load
from steadyplan.model.charges import plant_charges
from steadyplan.model.goal import Goal
from steadyplan.model.objective import rates_of, tolerance
from steadyplan.model.plan import Plan
from steadyplan.model.problem import Floats, Ints, Problem
from steadyplan.model.stock import QUANTITY_TOLERANCE
from steadyplan.solving.formulation.cost_rates import CostRates, cost_rates_of
from steadyplan.solving.formulation.search_space import SearchSpace

# In a weighted sum, an objective outweighs the next by this much, in a range that HiGHS can take.
PRECEDENCE = 1e3
WIDEST_RANGE = 1e6


class LimitRow(NamedTuple):
    """A limit on what all items together are charged at some rates."""

    rates: CostRates
    most: float
    reached: bool = False  # it fixes an objective at a value that a plan has reached
    leeway: float = 0.0  # it gives way this far, but only if it must


@dataclass(frozen=True, eq=False)
class Lexicographic:
    """Minimise objectives in order, within capacity and under limits."""

    space: SearchSpace
    objectives: tuple[CostRates, ...]
    limits: tuple[LimitRow, ...] = ()
    fixed: tuple[float, ...] = ()  # the values at which the goal's earlier objectives are fixed

    @classmethod
    def of(cls, problem: Problem, goal: Goal) -> Self:
        given = [rates_of(objective, problem) for objective in goal.objectives]
        given += [limit.rates(problem, np.ones(1)) for limit in goal.limits]
        breaks, rates = cost_rates_of(problem, given)
        count = len(goal.objectives)
        limits = map(LimitRow, rates[count:], (limit.most for limit in goal.limits))
        return cls(SearchSpace.of(problem, goal, breaks), tuple(rates[:count]), tuple(limits))

    @property
    def problem(self) -> Problem:
        return self.space.problem

    @property
    def objective(self) -> CostRates:
        """The one objective of a model that `first` or `weighted` gave."""
        [only] = self.objectives
        return only

    @property
    def least(self) -> float:
        """A first lower bound on the first objective."""
        return self.space.least(self.objectives[0])

    def is_least(self, reached: float) -> bool:
        """Whether the first objective, at this value, is within rounding of its `least`."""
        rounding = QUANTITY_TOLERANCE * self.objectives[0].lowest_price
        return reached - self.least <= tolerance(reached, rounding)

    def value(self, rates: CostRates, plan: Plan) -> float:
        charged = float(rates.charges(self.space.breaks, plan).sum())
        return charged + plant_charges(rates.of_the_plant(self.space.breaks), self.problem, plan)

    def excess(self, plan: Plan) -> Floats:
        """How far the plan is above each limit. It is negative where there is room."""
        return np.array([self.value(limit.rates, plan) - limit.most for limit in self.limits])

    def fix_objectives(self, *mosts: float) -> Self:
        """What is left to minimise once the first objectives may not pass these values."""
        if not mosts:
            return self
        most, first, left = mosts[0], self.objectives[0], self.objectives[1:]
        model = replace(self, objectives=left, fixed=(*self.fixed, most))
        # Bounds on each item tighten a model far more than a row across all of them does.
        if first.only_penalises and self.is_least(most):
            model = replace(model, space=self.space.without_penalty(first))
        else:
            model = replace(model, limits=(*self.limits, LimitRow(first, most, reached=True)))
        return model.fix_objectives(*mosts[1:])

    def restrictions(self, *settled: float) -> list[Self]:
        """Ever tighter models, each of which rules out one more penalty, such as lateness.

        Most plants can serve all demand, and assuming so makes a model smaller.
        """
        found = [self.fix_objectives(*settled)]
        while len((left := found[-1]).objectives) > 1 and left.objectives[0].only_penalises:
            if (tighter := left.fix_objectives(left.least)).space.is_empty:
                break
            found.append(tighter)
        return found

    def served_like(self, plan: Plan) -> Self:
        """Where service is fixed at a shortage, no item may be shorter than it is in this plan.

        This leaves plans out, so it is for finding them and not for bounds.
        """
        space, limits = self.space, []
        for limit in self.limits:
            if limit.reached and limit.rates.is_service:
                space = space.served_like(limit.rates, plan)
            else:
                limits.append(limit)
        return replace(self, space=space, limits=tuple(limits))

    def weights(self) -> list[float]:
        """Weights under which a sum of the objectives nearly keeps their order."""
        steps = len(self.objectives) - 1
        if not steps:
            return [1.0]
        ratio = min(PRECEDENCE, WIDEST_RANGE ** (1 / steps))
        sizes = [self.space.typical_value(objective) for objective in self.objectives]
        return [ratio ** (steps - rank) * sizes[-1] / size for rank, size in enumerate(sizes)]

    def weighted(self) -> Self:
        """All objectives in one weighted sum. It is good for finding plans, but proves nothing."""
        *earlier, last = self.objectives
        return replace(self, objectives=(last.plus(zip(self.weights(), earlier, strict=False)),))

    def first(self) -> Self:
        return replace(self, objectives=self.objectives[:1])

    def eased(self, plan: Plan) -> Self:
        """For a search, which must not miss a plan that ties with this one but for rounding.

        A policy's own limit gives far less: it binds, and all that it gave would weaken the bound.
        """
        limits = (
            LimitRow(rates, most + (1 if reached else 0.02) * leeway, reached)
            for rates, most, reached, leeway in self.elastic(plan).limits
        )
        return replace(self, limits=tuple(limits))

    def elastic(self, plan: Plan) -> Self:
        """A limit taken from a rounded plan may lie just below what exact quantities reach."""
        limits = []
        for rates, most, reached, _ in self.limits:
            rounding = rates.rounding_error(self.space.breaks, plan)
            limits.append(LimitRow(rates, most, reached, leeway=0.9 * tolerance(most, rounding)))
        return replace(self, limits=tuple(limits))

    def part(self, items: Ints, plan: Plan) -> Self:
        """The model for some items, while the others keep to a plan."""
        if self.problem.routing:  # its subproblems hold all items
            return self
        space = self.space.for_items(items).near(plan.for_items(items))
        own_load = load(space.problem, plan.for_items(items))
        left = self.problem.capacity - (load(self.problem, plan) - own_load)
        # Rounding may have left the plan just over capacity, and it must stay a solution.
        left = np.maximum(left, own_load - self.problem.overtime)
        space = replace(space, problem=replace(space.problem, capacity=left))
        if components := self.space.breaks.components:
            breaks = replace(space.breaks, components=components.around(items, plan))
            space = replace(space, breaks=breaks)

        limits = []
        for rates, most, reached, _ in self.limits:
            others = np.delete(rates.charges(self.space.breaks, plan), items).sum()
            limits.append(LimitRow(rates.for_items(items), most - others, reached))
        objectives = tuple(objective.for_items(items) for objective in self.objectives)
        return replace(self, space=space, objectives=objectives, limits=tuple(limits))
