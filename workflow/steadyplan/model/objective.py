"""An objective is a sum of terms."""

import operator
from functools import reduce

from steadyplan.model import charges
from steadyplan.model.plan import Plan
from steadyplan.model.problem import RESOLUTION, Problem
from steadyplan.model.rates import Rates
from steadyplan.model.terms import Cost, Lateness, Term, WrittenOff

Objective = tuple[Term, ...]

COST: Objective = (Cost(),)
LATENESS: Objective = (Lateness(),)
WRITTEN_OFF: Objective = (WrittenOff(),)


def value(objective: Objective, problem: Problem, plan: Plan) -> float:
    return sum(term.value(problem, plan) for term in objective)


def rates_of(objective: Objective, problem: Problem) -> Rates:
    return reduce(operator.add, (term.rates(problem) for term in objective))


def name_of(objective: Objective) -> str:
    return " plus ".join(dict.fromkeys(term.name for term in objective))


def rounding_error(objective: Objective, problem: Problem, plan: Plan) -> float:
    """How much of the value may come from rounding the plan's quantities."""
    at_rates = charges.rounding_error(rates_of(objective, problem), problem, plan)
    return at_rates + sum(term.rounding_error(problem, plan) for term in objective)


def tolerance(size: float, rounding: float = 5 * RESOLUTION) -> float:
    """Two values of about this size that differ by less are taken as equal."""
    return rounding + 1e-9 * abs(size)
