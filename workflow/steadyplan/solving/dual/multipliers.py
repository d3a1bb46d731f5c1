"""Lagrange multipliers on capacity and on the limits.

At any multipliers each item has a best plan of its own. What those plans are charged, less the
worth of what was priced, is a lower bound.
"""

from typing import NamedTuple, Self

import numpy as np

from steadyplan.model.capacity import CAPACITY, load
from steadyplan.model.plan import Plan
from steadyplan.model.problem import Floats
from steadyplan.solving.formulation.cost_rates import CostRates
from steadyplan.solving.formulation.lexicographic import Lexicographic


class Multipliers(NamedTuple):
    """One number for each row. The same form holds a row's excess, or its scale."""

    capacity: Floats  # (resources, periods)
    limits: Floats

    @classmethod
    def none(cls, model: Lexicographic) -> Self:
        return cls(np.zeros(model.problem.capacity.shape), np.zeros(len(model.limits)))

    @classmethod
    def usual_excess(cls, model: Lexicographic) -> Self:
        """The scale of an excess over each row."""
        sizes = [model.space.typical_value(limit.rates) for limit in model.limits]
        return cls(model.space.usual_load, np.array(sizes))

    @classmethod
    def per_excess(cls, model: Lexicographic) -> Self:
        """A rise for each unit of excess, such that a usual excess costs a typical charge."""
        space, problem, usual = model.space, model.problem, cls.usual_excess(model)
        charges = space.typical_charges(model.objective).mean(axis=1, keepdims=True)
        of_users = CAPACITY.users(problem).T @ charges / 2
        limited = np.isfinite(problem.capacity) & (usual.capacity > 0)
        on_capacity = np.where(limited, of_users / np.where(limited, usual.capacity, 1) ** 2, 0.0)
        return cls(on_capacity, space.typical_value(model.objective) / usual.limits**2)

    def excess(self, model: Lexicographic, plan: Plan) -> "Multipliers":
        """How far a plan passes each limit, and capacity with the overtime that now pays."""
        problem = model.problem
        pays = self.capacity > self._overtime_prices(model)
        room = problem.capacity + problem.overtime * pays
        overload = np.where(np.isfinite(room), load(problem, plan) - room, 0.0)
        return Multipliers(overload, model.excess(plan))

    def towards(self, other: "Multipliers", share: float) -> "Multipliers":
        return Multipliers(
            self.capacity + share * (other.capacity - self.capacity),
            self.limits + share * (other.limits - self.limits),
        )

    def rates(self, model: Lexicographic) -> CostRates:
        """The model's objective, with every row priced."""
        on_limits = zip(self.limits, (limit.rates for limit in model.limits), strict=True)
        on_capacity = CAPACITY.rates(model.problem, self.capacity)
        return model.objective.plus(on_limits).plus_on_lots(on_capacity)

    def credit(self, model: Lexicographic) -> float:
        """The worth of the capacity, of overtime that is cheaper than it, and of the limits."""
        problem = model.problem
        capacity = np.where(self.capacity > 0, problem.capacity, 0.0)
        gain = np.maximum(self.capacity - self._overtime_prices(model), 0.0)
        overtime = np.where(gain > 0, problem.overtime, 0.0)
        limits = self.limits @ [limit.most for limit in model.limits]
        return float(np.sum(self.capacity * capacity + gain * overtime) + limits)

    def _overtime_prices(self, model: Lexicographic) -> Floats:
        in_limits = self.limits @ [limit.rates.overtime for limit in model.limits]
        return np.asarray((model.objective.overtime + in_limits) * model.problem.overtime_cost)


class DualSolution(NamedTuple):
    """What a search for multipliers leaves for the later stages."""

    multipliers: Multipliers
    setups: Floats  # the fraction of each setup that the items' plans have on average
