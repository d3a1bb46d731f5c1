"""The things that a policy can minimise or limit, each as arithmetic on a plan.

`expressions.py` states the same terms in PuLP. A policy only combines them, so every way of
solving serves every policy.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from steadyplan.model import plan
from steadyplan.model.problem import Flags, Floats, Ints, Problem


class Term(ABC):
    """A non-negative function of a plan."""

    @abstractmethod
    def by_item(self, problem: Problem, production: Floats) -> Floats: ...

    def total(self, problem: Problem, production: Floats) -> float:
        return float(self.by_item(problem, production).sum())

    def for_items(self, items: Ints) -> Self:
        """The term for `problem.for_items(items)`. A term's arrays end in (items, periods)."""
        arrays = {
            name: value[..., items, :]
            for name, value in vars(self).items()
            if isinstance(value, np.ndarray)
        }
        return replace(self, **arrays)  # type: ignore[type-var]


@dataclass(frozen=True)
class Cost(Term):
    """(6), with priced backlog and overtime. Overtime belongs to no item."""

    def by_item(self, problem: Problem, production: Floats) -> Floats:
        return plan.item_costs(problem, production)

    def total(self, problem: Problem, production: Floats) -> float:
        return plan.cost(problem, production)


@dataclass(frozen=True)
class Holding(Term):
    def by_item(self, problem: Problem, production: Floats) -> Floats:
        return plan.cost_parts(problem, production)["holding"]


@dataclass(frozen=True)
class Lateness(Term):
    """Unit-periods of unpriced backlog, and any backlog at the window's end."""

    @staticmethod
    def counts(problem: Problem) -> Flags:
        periods = problem.shape[1]
        return ~problem.lateness_priced[:, None] | (np.arange(periods) == periods - 1)

    def by_item(self, problem: Problem, production: Floats) -> Floats:
        backlog = np.maximum(-plan.inventory(problem, production), 0.0)
        return np.sum(backlog * self.counts(problem), axis=1)


@dataclass(frozen=True, eq=False)
class BelowStock(Term):
    """Unit-periods by which closing stock falls below a floor, where the floor is above 0."""

    floor: Floats

    def by_item(self, problem: Problem, production: Floats) -> Floats:
        missing = np.maximum(self.floor - plan.inventory(problem, production), 0.0)
        return np.sum(missing * (self.floor > 0), axis=1)


@dataclass(frozen=True)
class Unevenness(Term):
    """price · weight_i · Σ_t |x_{t+1} − x_t| over covered periods: F2's penalty, with price λ."""

    price: float = 1.0

    def by_item(self, problem: Problem, production: Floats) -> Floats:
        steps = np.abs(np.diff(production, axis=1)) * problem.covered[:, 1:]
        return self.price * problem.weight * np.sum(steps, axis=1)


@dataclass(frozen=True, eq=False)
class Deviation(Term):
    """The priced distance of each quantity from one or more ranges.

    All three arrays have the shape (ranges, items, periods). A price of 0 leaves a period free.
    """

    low: Floats
    high: Floats
    price: Floats

    @classmethod
    def around(cls, plans: Floats, price: Floats, leeway: Floats | float = 0.0) -> Self:
        """Distance beyond a leeway from plans that hold NaN where they say nothing."""
        free = np.isnan(plans + leeway)
        return cls(
            low=np.where(free, 0.0, np.maximum(plans - leeway, 0.0)),
            high=np.where(free, 0.0, plans + leeway),
            price=np.where(free, 0.0, price),
        )

    def by_item(self, problem: Problem, production: Floats) -> Floats:
        distance = np.maximum(np.maximum(self.low - production, production - self.high), 0.0)
        return np.sum(self.price * distance, axis=(0, 2))


@dataclass(frozen=True, eq=False)
class SetupChange(Term):
    """A price on having a setup, and one on having none, by item and period."""

    with_setup: Floats
    without_setup: Floats

    def by_item(self, problem: Problem, production: Floats) -> Floats:
        return np.sum(np.where(production > 0, self.with_setup, self.without_setup), axis=1)
