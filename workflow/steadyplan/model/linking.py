"""A linking constraint ties items together: capacity, the bill of materials, or a budget."""

from abc import ABC, abstractmethod
from typing import ClassVar

import numpy as np

from steadyplan.model.plan import Plan
from steadyplan.model.problem import Flags, Floats, Problem
from steadyplan.model.rates import Rates


class LinkingConstraint(ABC):
    """Rows of the form usage ≤ limit, where the usage adds up over the items.

    Limits, usages and multipliers have one entry for each row, in a shape of the constraint's own.
    """

    name: ClassVar[str]

    @abstractmethod
    def limit(self, problem: Problem) -> Floats:
        """It is infinite in a row that has no limit."""

    @abstractmethod
    def usage(self, problem: Problem, plan: Plan) -> Floats: ...

    @abstractmethod
    def rates(self, problem: Problem, multipliers: Floats) -> Rates:
        """What the items pay if each unit of usage costs its row's multiplier."""

    def tolerance(self, problem: Problem, plan: Plan) -> Floats | float:
        """How far rounding the plan's quantities may have moved a usage."""
        return 0.0

    def slack(self, problem: Problem, plan: Plan) -> Floats:
        return self.limit(problem) - self.usage(problem, plan)

    def is_broken(self, problem: Problem, plan: Plan) -> Flags:
        """By row."""
        broken = np.asarray(self.slack(problem, plan) < 0)
        if not broken.any():  # the tolerance takes longer to work out
            return broken
        return np.asarray(self.slack(problem, plan) < -self.tolerance(problem, plan))

    def holds(self, problem: Problem, plan: Plan) -> bool:
        return not self.is_broken(problem, plan).any()
