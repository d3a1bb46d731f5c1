"""A limit on an objective, such as the budget. Any other linking constraint is a set of limits."""

from dataclasses import dataclass

import numpy as np

from steadyplan.model.linking import LinkingConstraint
from steadyplan.model.objective import Objective, rates_of, rounding_error, tolerance, value
from steadyplan.model.plan import Plan
from steadyplan.model.problem import Floats, Problem
from steadyplan.model.rates import Rates
from steadyplan.model.terms import Term


@dataclass(frozen=True)
class Limit(LinkingConstraint):
    """A constraint of one row: the objective's value may not exceed `most`."""

    name = "limit"
    objective: Objective
    most: float

    def limit(self, problem: Problem) -> Floats:
        return np.array([self.most])

    def usage(self, problem: Problem, plan: Plan) -> Floats:
        return np.array([value(self.objective, problem, plan)])

    def rates(self, problem: Problem, multipliers: Floats) -> Rates:
        return float(multipliers[0]) * rates_of(self.objective, problem)

    def tolerance(self, problem: Problem, plan: Plan) -> float:
        return tolerance(self.most, rounding_error(self.objective, problem, plan))


@dataclass(frozen=True, eq=False)
class RowUsage(Term):
    """The usage of one row of a linking constraint."""

    name = "usage"
    constraint: LinkingConstraint
    row: tuple[int, ...]

    def value(self, problem: Problem, plan: Plan) -> float:
        return float(self.constraint.usage(problem, plan)[self.row])

    def rates(self, problem: Problem) -> Rates:
        multipliers = np.zeros(self.constraint.limit(problem).shape)
        multipliers[self.row] = 1.0
        return self.constraint.rates(problem, multipliers)


def limits_of(constraint: LinkingConstraint, problem: Problem) -> tuple[Limit, ...]:
    """The constraint as limits for a goal, one for each row. Every method prices and keeps them."""
    most = constraint.limit(problem)
    rows = map(tuple, np.argwhere(np.isfinite(most)).tolist())
    return tuple(Limit((RowUsage(constraint, row),), float(most[row])) for row in rows)
