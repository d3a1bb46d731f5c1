"""The things that a policy can minimise or limit.

A term is stated three times, each for its own reader. Its `value` judges and reports a plan, its
`rates` are all that the search knows of it, and `expressions.py` has it for the reference model.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Self

import numpy as np

from steadyplan.model.changed_lots import changed_lots
from steadyplan.model.charges import charged
from steadyplan.model.cost import cost
from steadyplan.model.lines.changes import charges_for_moving
from steadyplan.model.lines.runs import Runs
from steadyplan.model.plan import Plan
from steadyplan.model.problem import ByItem, Flags, Floats, Problem
from steadyplan.model.rates import Floor, Range, Rates, Released, ReleasedRuns, distance
from steadyplan.model.stock import backlog, drawn, inventory, on_hand


class Term(ByItem, ABC):
    """A non-negative function of a plan."""

    @property
    @abstractmethod
    def name(self) -> str:
        """In the planner's words."""

    @abstractmethod
    def value(self, problem: Problem, plan: Plan) -> float: ...

    @abstractmethod
    def rates(self, problem: Problem) -> Rates:
        """The prices at which every plan is charged its value."""


@dataclass(frozen=True)
class Cost(Term):
    """(6), with priced backlog and overtime."""

    name = "cost"

    def value(self, problem: Problem, plan: Plan) -> float:
        return cost(problem, plan)

    def rates(self, problem: Problem) -> Rates:
        return Rates(
            unit=problem.production_cost,
            setup=problem.setup_cost,
            holding=problem.holding_cost,
            backlog=problem.backlog_price[:, None],
            overtime=1.0,
            routing=float(bool(problem.routing)),
        )


@dataclass(frozen=True)
class Holding(Term):
    name = "holding cost"

    def value(self, problem: Problem, plan: Plan) -> float:
        return _total(problem.holding_cost * on_hand(problem, plan.production))

    def rates(self, problem: Problem) -> Rates:
        return Rates(holding=problem.holding_cost)


@dataclass(frozen=True, eq=False)
class StockPenalty(Term):
    """A further price on stock, where costs alone would reward making what nobody needs."""

    name = "end-of-horizon stock"
    price: Floats

    def value(self, problem: Problem, plan: Plan) -> float:
        return _total(self.price * on_hand(problem, plan.production))

    def rates(self, problem: Problem) -> Rates:
        return Rates(holding=self.price)


@dataclass(frozen=True)
class Lateness(Term):
    """Unit-periods of unpriced backlog, and any backlog at the window's end that may not stay."""

    name = "lateness"

    @staticmethod
    def counts(problem: Problem) -> Flags:
        is_last = np.arange(problem.shape[1]) == problem.shape[1] - 1
        must_be_met = is_last & ~problem.may_end_late[:, None]
        return np.asarray(~problem.lateness_priced[:, None] | must_be_met)

    def value(self, problem: Problem, plan: Plan) -> float:
        return _total(self.counts(problem) * backlog(problem, plan.production))

    def rates(self, problem: Problem) -> Rates:
        return Rates(backlog=self.counts(problem))


@dataclass(frozen=True, eq=False)
class BelowStock(Term):
    """Unit-periods by which closing stock falls below a floor, where the floor is above 0."""

    name = "missing stock"
    floor: Floats

    @property
    def binds(self) -> Flags:
        return self.floor > 0

    def value(self, problem: Problem, plan: Plan) -> float:
        return _total(self.binds * (self.floor - inventory(problem, plan.production)).clip(0))

    def rates(self, problem: Problem) -> Rates:
        return Rates(floors=(Floor(self.floor, self.binds),))


@dataclass(frozen=True, eq=False)
class MissingForFirmLots(BelowStock):
    """Unit-periods of components that firm lots lack, even with all outside demand left late."""

    name = "missing components"
    drawn: Flags

    @classmethod
    def of(cls, problem: Problem) -> Self:
        is_drawn = np.cumsum(drawn(problem, np.nan_to_num(problem.firm)), axis=1) > 0
        return cls(-problem.owed * is_drawn, is_drawn)

    @property
    def binds(self) -> Flags:
        return self.drawn


@dataclass(frozen=True, eq=False)
class Unevenness(Term):
    """price · weight_i · Σ_t |x_{t+1} − x_t| over covered periods: F2's penalty, with price λ."""

    name = "unevenness"
    price: float = 1.0
    counted: Flags | bool = True  # which steps

    def step_prices(self, problem: Problem) -> Floats:
        return self.price * problem.weight[:, None] * (problem.covered[:, 1:] & self.counted)

    def value(self, problem: Problem, plan: Plan) -> float:
        return _total(self.step_prices(problem) * np.abs(np.diff(plan.production, axis=1)))

    def rates(self, problem: Problem) -> Rates:
        step = np.zeros(problem.shape)
        step[:, 1:] = self.step_prices(problem)
        return Rates(step=step)


@dataclass(frozen=True, eq=False)
class Deviation(Term):
    """The priced distance of each quantity from one or more ranges.

    All three arrays have the shape (ranges, items, periods). A price of 0 leaves a period free.
    """

    name = "change"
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

    def value(self, problem: Problem, plan: Plan) -> float:
        return _total(self.price * distance(plan.production, self.low, self.high))

    def rates(self, problem: Problem) -> Rates:
        return Rates(ranges=tuple(map(Range, self.low, self.high, self.price)))


@dataclass(frozen=True, eq=False)
class SetupChange(Term):
    """A price on having a setup, and one on having none, by item and period."""

    name = "change"
    with_setup: Floats
    without_setup: Floats

    def value(self, problem: Problem, plan: Plan) -> float:
        return _total(np.where(plan.setups, self.with_setup, self.without_setup))

    def rates(self, problem: Problem) -> Rates:
        return Rates(fixed=self.without_setup, setup=self.with_setup - self.without_setup)


@dataclass(frozen=True, eq=False)
class ChangedLots(Term):
    """A fixed charge for each lot that differs from the released one, and for each new lot.

    With the released runs, a lot on other routes is charged too, and so is a reordered line.
    """

    name = "changed lots"
    released: Floats  # NaN where the release says nothing
    charge: Floats
    runs: Runs | None = None

    def value(self, problem: Problem, plan: Plan) -> float:
        total = _total(self.charge * changed_lots(plan.production, self.released))
        if self.runs:
            total += charges_for_moving(problem.lines, plan.routed, self.runs, self.charge)
        return total

    def rates(self, problem: Problem) -> Rates:
        return Rates(
            released=(Released(self.released, self.charge),),
            released_runs=(ReleasedRuns(self.runs, self.charge),) if self.runs else (),
        )


@dataclass(frozen=True, eq=False)
class AtRates(Term):
    """Whatever some rates charge. It stands for any objective once a problem has been restated."""

    given: Rates
    name: str = ""

    def value(self, problem: Problem, plan: Plan) -> float:
        return charged(self.given, problem, plan)

    def rates(self, problem: Problem) -> Rates:
        return self.given


def _total(charges: Floats) -> float:
    """Item by item, as cost is summed."""
    return float(charges.sum(axis=(*range(charges.ndim - 2), -1)).sum())
