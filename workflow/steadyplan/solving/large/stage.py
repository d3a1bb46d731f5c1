"""A goal as tariffs, and the single-objective problems that are cut from it."""

from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from steadyplan.model.goal import Goal, tolerance
from steadyplan.model.plan import QUANTITY_TOLERANCE, load, overtime_cost
from steadyplan.model.problem import Floats, Ints, Problem
from steadyplan.solving.large.scope import Scope
from steadyplan.solving.large.tariff import Tariff, tariffs_of

# In a blend, an objective outweighs the next by this much, within a range that HiGHS can take.
PRECEDENCE = 1e3
WIDEST_RANGE = 1e6


class Ceiling(NamedTuple):
    tariff: Tariff
    most: float
    reached: bool = False  # it holds an objective where a plan has brought it
    leeway: float = 0.0  # it gives way this far, but only if it must


@dataclass(frozen=True, eq=False)
class Stage:
    """Minimise one tariff, within capacity and under ceilings."""

    scope: Scope
    aim: Tariff
    ceilings: tuple[Ceiling, ...]

    def eased(self, production: Floats) -> Self:
        """For a search, which must not miss a plan that ties with this one but for rounding.

        A policy's own limit gives far less: it binds, and all that it gave would weaken the bound.
        """
        ceilings = (
            ceiling._replace(most=ceiling.most + (1 if ceiling.reached else 0.02) * ceiling.leeway)
            for ceiling in self.elastic(production).ceilings
        )
        return replace(self, ceilings=tuple(each._replace(leeway=0.0) for each in ceilings))

    def elastic(self, production: Floats) -> Self:
        """A ceiling taken from a rounded plan may lie a hair below what exact quantities reach."""
        ceilings = []
        for ceiling in self.ceilings:
            rounding = ceiling.tariff.rounding_error(self.scope.marks, production)
            ceilings.append(ceiling._replace(leeway=0.9 * tolerance(ceiling.most, rounding)))
        return replace(self, ceilings=tuple(ceilings))


@dataclass(frozen=True, eq=False)
class Statement:
    """Minimise tariffs in order, within capacity and under ceilings."""

    scope: Scope
    objectives: tuple[Tariff, ...]
    ceilings: tuple[Ceiling, ...]

    @classmethod
    def of(cls, problem: Problem, goal: Goal) -> Self:
        limited = [limit.objective for limit in goal.limits]
        marks, tariffs = tariffs_of(problem, [*goal.objectives, *limited])
        count = len(goal.objectives)
        ceilings = map(Ceiling, tariffs[count:], (limit.most for limit in goal.limits))
        return cls(Scope.of(problem, goal, marks), tuple(tariffs[:count]), tuple(ceilings))

    @property
    def least(self) -> float:
        """A first lower bound on the first objective."""
        return self.scope.least(self.objectives[0])

    def is_least(self, reached: float) -> bool:
        """Whether the first objective, at this value, is within rounding of its `least`."""
        rounding = QUANTITY_TOLERANCE * self.objectives[0].lowest_price
        return reached - self.least <= tolerance(reached, rounding)

    def value(self, tariff: Tariff, production: Floats) -> float:
        charged = float(tariff.charges(self.scope.marks, production).sum())
        return charged + tariff.overtime * overtime_cost(self.scope.problem, production)

    def holding(self, *mosts: float) -> Self:
        """What is left to minimise once the first objectives are held to these values."""
        statement = self
        for most in mosts:
            first, scope, ceilings = statement.objectives[0], statement.scope, statement.ceilings
            # Bounds on each item tighten a model far more than a row across all of them does.
            if first.only_penalises and statement.is_least(most):
                scope = scope.without_penalty(first)
            else:
                ceilings = (*ceilings, Ceiling(first, most, reached=True))
            statement = replace(
                self, scope=scope, objectives=statement.objectives[1:], ceilings=ceilings
            )
        return statement

    def weights(self) -> list[float]:
        """Weights under which a sum of the objectives nearly keeps their order."""
        steps = len(self.objectives) - 1
        if not steps:
            return [1.0]
        ratio = min(PRECEDENCE, WIDEST_RANGE ** (1 / steps))
        sizes = [self.scope.size(objective) for objective in self.objectives]
        return [ratio ** (steps - rank) * sizes[-1] / size for rank, size in enumerate(sizes)]

    def blended(self) -> Stage:
        """All objectives at once: good for finding plans, though it proves nothing."""
        *earlier, last = self.objectives
        aim = last.plus(zip(self.weights(), earlier, strict=False))
        return Stage(self.scope, aim, self.ceilings)

    def first(self) -> Stage:
        return Stage(self.scope, self.objectives[0], self.ceilings)

    def part(self, items: Ints, production: Floats) -> Self:
        """The statement for some items, while the others keep to a plan."""
        scope = self.scope.for_items(items)
        whole, own = self.scope.problem, production[items]
        own_load = load(scope.problem, own)
        left = whole.capacity - (load(whole, production) - own_load)
        # Rounding may have left the plan a hair over capacity, and it must stay a solution.
        left = np.maximum(left, own_load - whole.overtime)
        scope = replace(scope, problem=replace(scope.problem, capacity=left))

        ceilings = []
        for tariff, most, reached, _ in self.ceilings:
            others = np.delete(tariff.charges(self.scope.marks, production), items).sum()
            ceilings.append(Ceiling(tariff.for_items(items), most - others, reached))
        objectives = tuple(objective.for_items(items) for objective in self.objectives)
        return replace(self, scope=scope, objectives=objectives, ceilings=tuple(ceilings))
