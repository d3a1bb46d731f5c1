"""The things that a policy can minimise or limit.

A term is stated three times, each for its own reader. Its `value` judges and reports a plan, its
`rates` are all that the search knows of it, and `expressions.py` has it for the reference model.
No rates are exact for `LateOrders` and `WrittenOff`, so `solving/transforms/` restates those two.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np

from steadyplan.model.changed_lots import changed_lots
from steadyplan.model.charges import charged
from steadyplan.model.cost import cost
from steadyplan.model.firm import around_firm_lots, firm_lots
from steadyplan.model.lines.changes import charges_for_moving
from steadyplan.model.lines.runs import Runs
from steadyplan.model.plan import Plan
from steadyplan.model.problem import ByItem, Flags, Floats, Problem, rounded
from steadyplan.model.rates import Floor, Range, Rates, Released, ReleasedRuns, distance
from steadyplan.model.stock import (
    QUANTITY_TOLERANCE,
    backlog,
    before,
    drawn,
    inventory,
    left_on_shelf,
    on_hand,
    write_offs,
)


class Term(ByItem, ABC):
    """A non-negative function of a plan."""

    has_exact_rates: ClassVar[bool] = True  # otherwise its rates charge at most its value

    @property
    @abstractmethod
    def name(self) -> str:
        """In the planner's words."""

    @abstractmethod
    def value(self, problem: Problem, plan: Plan) -> float: ...

    @abstractmethod
    def rates(self, problem: Problem) -> Rates:
        """The prices at which every plan is charged its value."""

    def in_units(self, problem: Problem) -> "Term":
        """The same term, once each item is counted in its `unit`."""
        return AtRates(self.rates(problem).in_units(problem.unit), self.name)

    def rounding_error(self, problem: Problem, plan: Plan) -> float:
        """What rounding the quantities may add to the value, beyond what it adds at the rates."""
        return 0.0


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
class LateOrders(Term):
    """Unit-periods by which some orders are late. Each period serves them before other demand.

    No stock is held back from that other demand for an order that is due later.
    """

    name = "late orders"
    has_exact_rates = False
    other: Floats  # the other demand
    price: Floats  # 0 where it does not count

    def late(self, problem: Problem, production: Floats) -> Floats:
        late = backlog(problem, production)
        return self.price * (late - self.other_late(late))

    def value(self, problem: Problem, plan: Plan) -> float:
        return _total(self.late(problem, plan.production))

    def rates(self, problem: Problem) -> Rates:
        """No plan leaves more of the other demand late than the one that makes nothing."""
        most_late = np.where(problem.is_component[:, None], np.inf, -problem.idle_stock)
        most_late[problem.writes_off | (problem.firm > 0).any(axis=1)] = np.inf
        return Rates(floors=(Floor(self.level(most_late.clip(0)), self.price),))

    def in_units(self, problem: Problem) -> Self:
        return type(self)(self.other / problem.unit, self.price * problem.unit)

    def level(self, late: Floats) -> Floats:
        """The least stock, net of backlog, that serves these orders after this earlier backlog."""
        return rounded(-before(self.other_late(late)) - self.other)

    def rounding_error(self, problem: Problem, plan: Plan) -> float:
        noise = QUANTITY_TOLERANCE + problem.stock_noise
        return _total(np.minimum(self.late(problem, plan.production), 2 * noise))

    def other_late(self, late: Floats) -> Floats:
        """The other demand's part of a backlog. It grows by no more than that demand."""
        so_far = np.cumsum(self.other, axis=1)
        return np.minimum(so_far + np.minimum.accumulate((late - so_far).clip(max=0), 1), late)


@dataclass(frozen=True)
class WrittenOff(Term):
    """The weighted units that expire because of the plan's lots.

    For a component, those are units of its own lots. So no parent is made just to use up old stock.
    """

    name = "write-offs"
    has_exact_rates = False

    @staticmethod
    def units(problem: Problem, production: Floats) -> Floats:
        """By item. Firm lots count as supply."""
        problem, production = around_firm_lots(problem), production - firm_lots(problem)
        shelf, left = left_on_shelf(problem, production)
        counted = shelf.is_made | ~problem.is_component[shelf.items, None]
        expired = shelf.written_off(problem, left * counted).sum(axis=1)
        return rounded(expired - WrittenOff.in_any_plan(problem)).clip(0)

    @staticmethod
    def in_any_plan(problem: Problem) -> Floats:
        """By item: what is left out of the count."""
        return np.asarray(write_offs(problem, 0 * problem.demand).sum(1) * ~problem.is_component)

    def value(self, problem: Problem, plan: Plan) -> float:
        return float(self.units(problem, plan.production) @ problem.positive_weight[:, 0])

    def rates(self, problem: Problem) -> Rates:
        return Rates()

    def in_units(self, problem: Problem) -> Self:
        return self

    def rounding_error(self, problem: Problem, plan: Plan) -> float:
        noise = problem.shape[1] * (QUANTITY_TOLERANCE + problem.stock_noise[:, 0])
        units = np.minimum(self.units(problem, plan.production), noise)
        return float(units @ problem.positive_weight[:, 0])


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
