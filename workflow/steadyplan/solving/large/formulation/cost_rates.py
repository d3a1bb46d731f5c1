"""Any objective as one table of cost rates, so that each method here serves every goal.

Periods are those in which lots start. An item's `total` is all that it has started so far.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any, Self

import numpy as np

from steadyplan.model.goal import Objective
from steadyplan.model.plan import QUANTITY_TOLERANCE, at_start
from steadyplan.model.problem import Flags, Floats, Ints, Problem
from steadyplan.model.terms import (
    BelowStock,
    Cost,
    Deviation,
    Holding,
    Lateness,
    SetupChange,
    Term,
    Unevenness,
    distance,
)


@dataclass(frozen=True, eq=False)
class ByItem:
    """Data whose arrays all end in (items, periods)."""

    def for_items(self, items: Ints) -> Self:
        cut: dict[str, Any] = {}
        for field in fields(self):
            whole = getattr(self, field.name)
            if isinstance(whole, np.ndarray):
                cut[field.name] = whole[..., items, :]
            elif isinstance(whole, ByItem | Problem):
                cut[field.name] = whole.for_items(items)
        return replace(self, **cut)


@dataclass(frozen=True, eq=False)
class Breakpoints(ByItem):
    """The quantities at which a goal's prices change."""

    # (levels, items, periods): the totals that put stock at 0, and then on each floor.
    levels: Floats
    # (ranges, items, periods): the lots that count as unchanged.
    low: Floats
    high: Floats


@dataclass(frozen=True, eq=False)
class CostRates(ByItem):
    constant: Floats  # (items, 1)
    unit: Floats
    setup: Floats
    holding: Floats  # a unit of total above the first level
    short: Floats  # a unit of total below each level
    deviation: Floats  # a unit of lot outside each range
    step: Floats  # a unit of difference from the lot before
    overtime: float  # times the problem's overtime cost

    def plus(self, others: Iterable[tuple[float, "CostRates"]]) -> Self:
        """These rates and a weighted sum of others."""
        sums = dict(vars(self))
        for weight, other in others:
            if weight:
                sums = {name: sums[name] + weight * price for name, price in vars(other).items()}
        return replace(self, **sums)

    def dearer(self, unit: Floats, setup: Floats) -> Self:
        return replace(self, unit=self.unit + unit, setup=self.setup + setup)

    @property
    def only_penalises(self) -> bool:
        """Whether it is constant wherever levels are reached and lots are in range."""
        return not any(map(np.any, (self.unit, self.setup, self.holding, self.step)))

    @property
    def lowest_price(self) -> float:
        """Of a unit of stock or of change."""
        prices = np.concatenate([self.holding[None], self.step[None], self.short, self.deviation])
        return float(prices[prices > 0].min()) if prices.any() else 0.0

    def charges(
        self, breaks: Breakpoints, production: Floats, setups: Flags | None = None
    ) -> Floats:
        """What each item pays for a plan. Overtime belongs to no item."""
        cells = self.by_period(breaks, production, production > 0 if setups is None else setups)
        charged: Floats = self.constant[:, 0] + cells.sum(axis=1)
        return charged

    def by_period(self, breaks: Breakpoints, production: Floats, setups: Flags) -> Floats:
        priced = self._prices_and_units(breaks, production)
        return sum((price * units for price, units in priced), start=self.setup * setups)

    def rounding_error(self, breaks: Breakpoints, production: Floats) -> float:
        """How much of a plan's charges may be owed to rounding its quantities."""
        priced = self._prices_and_units(breaks, production)
        return float(
            sum(np.sum(price * units.clip(0, QUANTITY_TOLERANCE)) for price, units in priced)
        )

    def _prices_and_units(
        self, breaks: Breakpoints, production: Floats
    ) -> Iterator[tuple[Floats, Floats]]:
        totals = np.cumsum(production, axis=1)
        yield self.unit, production
        yield self.holding, np.maximum(totals - breaks.levels[0], 0.0)
        yield from zip(self.short, np.maximum(breaks.levels - totals, 0.0), strict=True)
        if self.deviation.any():
            outside = distance(production, breaks.low, breaks.high)
            yield from zip(self.deviation, outside, strict=True)
        if self.step.any():
            yield self.step, np.abs(np.diff(production, axis=1, prepend=0.0))


def cost_rates_of(
    problem: Problem, objectives: Sequence[Objective]
) -> tuple[Breakpoints, list[CostRates]]:
    """Each objective's rates, all against the same breakpoints."""
    terms = [term for objective in objectives for term in objective]
    floors = [np.zeros(problem.shape), *(t.floor for t in terms if isinstance(t, BelowStock))]
    ranges = [term for term in terms if isinstance(term, Deviation)]
    no_ranges = np.zeros((0, *problem.shape))
    breaks = Breakpoints(
        np.array([at_start(problem, floor - problem.idle_stock) for floor in floors]),
        np.concatenate([no_ranges, *(term.low for term in ranges)]),
        np.concatenate([no_ranges, *(term.high for term in ranges)]),
    )
    writer = _Writer(problem, breaks)
    return breaks, [writer.rates(objective) for objective in objectives]


class _Writer:
    """Writes terms into cost rates, in the order in which the breakpoints list them."""

    def __init__(self, problem: Problem, breaks: Breakpoints) -> None:
        self.problem, self.breaks = problem, breaks
        self.next_level, self.next_range = 1, 0

    def rates(self, objective: Objective) -> CostRates:
        problem, breaks = self.problem, self.breaks
        idle = np.zeros(problem.shape)
        rates = CostRates(
            constant=np.zeros((problem.shape[0], 1)),
            unit=idle.copy(),
            setup=idle.copy(),
            holding=idle.copy(),
            short=np.zeros_like(breaks.levels),
            deviation=np.zeros_like(breaks.low),
            step=idle.copy(),
            overtime=float(objective.count(Cost())),
        )
        for term in objective:
            self._write(term, rates)
        # What no lot can change, such as stock inside the lead time, is the same in every plan.
        charged = np.sum([term.by_item(problem, idle) for term in objective], axis=0)
        rates.constant[:, 0] = charged - rates.charges(breaks, idle)
        return rates

    def _write(self, term: Term, rates: CostRates) -> None:
        problem = self.problem
        match term:
            case Cost():
                rates.unit[:] += problem.production_cost
                rates.setup[:] += problem.setup_cost
                rates.short[0] += problem.backlog_price[:, None] * problem.covered
                self._write(Holding(), rates)
            case Holding():
                rates.holding[:] += at_start(problem, problem.holding_cost)
            case Lateness():
                rates.short[0] += at_start(problem, term.counts(problem).astype(float))
            case BelowStock():
                rates.short[self.next_level] = at_start(problem, (term.floor > 0).astype(float))
                self.next_level += 1
            case Deviation():
                first, self.next_range = self.next_range, self.next_range + len(term.price)
                rates.deviation[first : self.next_range] = term.price
            case Unevenness():
                rates.step[:, 1:] += term.price * problem.weight[:, None] * problem.covered[:, 1:]
            case SetupChange():
                rates.setup[:] += term.with_setup - term.without_setup
            case _:
                raise NotImplementedError(f"{type(term).__name__} has no cost rates")
