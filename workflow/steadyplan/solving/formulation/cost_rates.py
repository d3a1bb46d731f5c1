"""An objective's rates, restated on the lots and their running totals, as the search needs them.

Periods are those in which lots start. An item's `total` is all that it has started so far.
Before a pause, one total decides the stock of several periods, and each has its own levels.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Self

import numpy as np

from steadyplan.model.charges import is_changed, item_charges
from steadyplan.model.lines.runs import Runs
from steadyplan.model.plan import Plan
from steadyplan.model.problem import ByItem, Floats, Problem, rounded
from steadyplan.model.rates import Price, Rates, ReleasedRuns, distance, steps
from steadyplan.model.stock import (
    QUANTITY_TOLERANCE,
    at_start,
    lacking,
    per_unit_started,
    since_arrival,
    to_the_end,
)
from steadyplan.solving.formulation.components import Components

# A rate for each unit of something, or one that is charged only when a target is missed.
_PER_UNIT, _PENALTY = {"per unit": True}, {"per unit": True, "penalty": True}


@dataclass(frozen=True, eq=False)
class Breakpoints(ByItem):
    """The quantities at which a goal's prices change."""

    # (levels, items, periods): the totals that put stock at 0, and then on each floor.
    levels: Floats
    floors: int  # how many those are. As many follow for each period that a pause adds
    # (ranges, items, periods): the lots that count as unchanged.
    low: Floats
    high: Floats
    released: Floats  # the quantities that it costs something to change at all, and otherwise NaN
    components: Components | None = None  # where there are any
    runs: Runs | None = None  # the released ones, where it costs something to move them


@dataclass(frozen=True, eq=False)
class CostRates(ByItem):
    constant: Floats  # (items, 1)
    unit: Floats
    setup: Floats
    not_kept: Floats  # for making anything but the released quantity
    overtime: float  # times the problem's overtime cost
    routing: float  # times its routing cost
    moved: Floats | float  # for a released lot on other routes, or later in its sequence
    holding: Floats = field(metadata=_PER_UNIT)  # a unit of total above the first level
    step: Floats = field(metadata=_PER_UNIT)  # a unit of difference from the lot before
    short: Floats = field(metadata=_PENALTY)  # a unit of total below each level
    deviation: Floats = field(metadata=_PENALTY)  # a unit of lot outside each range
    # A component's stock has these in place of `holding` and `short`. With none, they are empty.
    component_holding: Floats = field(metadata=_PER_UNIT)
    component_short: Floats = field(metadata=_PENALTY)

    def plus(self, others: Iterable[tuple[float, "CostRates"]]) -> Self:
        """These rates and a weighted sum of others."""
        sums = dict(vars(self))
        for weight, other in others:
            if weight:
                sums = {name: sums[name] + weight * price for name, price in vars(other).items()}
        return replace(self, **sums)

    def without_floors(self) -> Self:
        floors = len(self.component_short)
        is_backlog = (np.arange(len(self.short)) % floors == 0)[:, None, None]
        of_components = self.component_short * is_backlog[:floors]
        return replace(self, short=self.short * is_backlog, component_short=of_components)

    def plus_on_lots(self, rates: Rates) -> Self:
        """With further prices on units and setups, such as a linking constraint's."""
        assert rates.has_only("unit", "setup")
        return replace(self, unit=self.unit + rates.unit, setup=self.setup + rates.setup)

    @property
    def only_penalises(self) -> bool:
        """Whether it is constant wherever levels are reached and lots are in range."""
        others = (each.name for each in fields(self) if "penalty" not in each.metadata)
        return not any(np.any(vars(self)[name]) for name in others if name != "constant")

    @property
    def prices_change(self) -> bool:
        """Whether it draws the lots towards those of an earlier plan."""
        return bool(self.deviation.any())

    @property
    def keeps_lots(self) -> bool:
        """Whether it charges for a changed lot, whatever the size of the change."""
        return bool(self.not_kept.any())

    @property
    def prices_steps(self) -> bool:
        return bool(self.step.any())

    @property
    def is_service(self) -> bool:
        return self.only_penalises and not self.prices_change

    @property
    def per_unit(self) -> list[Floats]:
        """Every price of a unit of stock or of change, each as (items, periods)."""
        prices = (vars(self)[each.name] for each in fields(self) if "per unit" in each.metadata)
        return [
            layer for each in prices if each.size for layer in each.reshape(-1, *each.shape[-2:])
        ]

    @property
    def lowest_price(self) -> float:
        prices = np.array(self.per_unit)
        return float(prices[prices > 0].min()) if prices.any() else 0.0

    def charges(self, breaks: Breakpoints, plan: Plan) -> Floats:
        """What each item pays for a plan."""
        return np.asarray(self.constant[:, 0] + self.by_period(breaks, plan).sum(axis=1))

    def of_the_plant(self, breaks: Breakpoints) -> Rates:
        """The rates that belong to no item."""
        moved = (ReleasedRuns(breaks.runs, self.moved),) if breaks.runs else ()
        return Rates(overtime=self.overtime, routing=self.routing, released_runs=moved)

    def by_period(self, breaks: Breakpoints, plan: Plan) -> Floats:
        priced = self._prices_and_units(breaks, plan)
        fixed = self.setup * plan.setups
        if self.keeps_lots:
            fixed = fixed + self.not_kept * is_changed(plan, breaks.released)
        return sum((price * units for price, units in priced), start=fixed)

    def rounding_error(self, breaks: Breakpoints, plan: Plan) -> float:
        """How much of a plan's charges may come from rounding its quantities."""
        noise = breaks.components.problem.stock_noise if breaks.components else 0.0
        priced = self._prices_and_units(breaks, plan)
        most = QUANTITY_TOLERANCE + noise
        return float(sum(np.sum(price * units.clip(0, most)) for price, units in priced))

    def _prices_and_units(self, breaks: Breakpoints, plan: Plan) -> Iterator[tuple[Floats, Floats]]:
        totals = np.cumsum(plan.production, axis=1)
        yield self.unit, plan.production
        yield self.holding, np.maximum(totals - breaks.levels[0], 0.0)
        yield from zip(self.short, np.maximum(breaks.levels - totals, 0.0), strict=True)
        if self.prices_change:
            outside = distance(plan.production, breaks.low, breaks.high)
            yield from zip(self.deviation, outside, strict=True)
        if self.prices_steps:
            yield self.step, steps(plan)
        if breaks.components and (self.component_holding.any() or self.component_short.any()):
            on_hand, lacking = breaks.components.units(plan)
            yield self.component_holding, on_hand
            yield from zip(self.component_short, lacking, strict=True)


def cost_rates_of(problem: Problem, given: Sequence[Rates]) -> tuple[Breakpoints, list[CostRates]]:
    """Several objectives' rates, all against the same breakpoints."""
    floors = [np.zeros(problem.shape), *(each.level for rates in given for each in rates.floors)]
    ranges = [each for rates in given for each in rates.ranges]
    breaks = Breakpoints(
        _by_level(problem, [lacking(problem, floor) for floor in floors]),
        len(floors),
        _layers(problem, [each.low for each in ranges]),
        _layers(problem, [each.high for each in ranges]),
        _released(problem, given),
        Components.of(problem, np.array(floors)) if problem.is_linked else None,
        next((runs for rates in given for runs, _ in rates.released_runs), None),
    )
    restated = []
    for own in given:
        # The floors and ranges of the other objectives cost this one nothing.
        on_floors = [each.price * (rates is own) for rates in given for each in rates.floors]
        on_ranges = [each.price * (rates is own) for rates in given for each in rates.ranges]
        short, deviation = _layers(problem, [own.backlog, *on_floors]), _layers(problem, on_ranges)
        restated.append(_restated(problem, breaks, own, short, deviation))
    # A yield may put a level between two quantities that a plan can hold.
    return replace(breaks, levels=rounded(breaks.levels)), restated


def _released(problem: Problem, given: Sequence[Rates]) -> Floats:
    plans = [lot for rates in given for lot, _ in rates.released]
    first, *others = plans or [np.full(problem.shape, np.nan)]
    if not all(np.array_equal(first, other, equal_nan=True) for other in others):
        raise ValueError("A goal can charge for changes to one released plan only")
    return first


def _restated(
    problem: Problem, breaks: Breakpoints, rates: Rates, short: Floats, deviation: Floats
) -> CostRates:
    nothing, unit, setup, holding, step = _layers(
        problem, [0.0, rates.unit, rates.setup, rates.holding, rates.step]
    )
    is_component, periods = problem.is_component[:, None], slice(None if breaks.components else 0)
    held = holding * ~is_component
    on_totals = short * ~is_component
    if problem.has_pauses:
        # Holding has the first level only. In a later period it is paid on the whole total, and
        # what that takes off for a backlog is charged again.
        later = held * (since_arrival(problem) > 0)
        unit, held = unit + to_the_end(per_unit_started(problem, later)), held - later
        on_totals[0] += later
    restated = CostRates(
        constant=nothing[:, :1],
        unit=unit,
        setup=setup,
        not_kept=_layers(problem, [x.price for x in rates.released]).sum(0)
        * (breaks.released >= 0),
        overtime=rates.overtime,
        routing=rates.routing,
        moved=sum((nothing + price for _, price in rates.released_runs), start=0.0),
        holding=per_unit_started(problem, held),
        step=step,
        short=_by_level(problem, on_totals * problem.yield_[:, None]),
        deviation=deviation,
        component_holding=(holding * is_component)[..., periods],
        component_short=(short * is_component)[..., periods],
    )
    # What no lot can change, such as stock inside the lead time, is the same in every plan.
    idle = Plan.of(nothing)
    constant = item_charges(rates, problem, idle) - restated.charges(breaks, idle)
    return replace(restated, constant=constant[:, None])


def _by_level(problem: Problem, by_floor: Sequence[Floats] | Floats) -> Floats:
    """Values for each closing stock, arranged like the `levels` of the totals that decide it."""
    if not problem.has_pauses:
        return np.array([at_start(problem, each) for each in by_floor])
    since = since_arrival(problem)
    periods = (since == waited for waited in range(since.max() + 1))
    return np.array([at_start(problem, np.where(own, x, 0.0)) for own in periods for x in by_floor])


def _layers(problem: Problem, prices: Sequence[Price]) -> Floats:
    layers = np.zeros((len(prices), *problem.shape))
    for layer, price in zip(layers, prices, strict=True):
        layer += price
    return layers
