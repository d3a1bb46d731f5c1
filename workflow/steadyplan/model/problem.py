"""The data of one planning window."""

from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from steadyplan.model.arrays import Flags as Flags
from steadyplan.model.arrays import Floats as Floats
from steadyplan.model.arrays import Ints as Ints
from steadyplan.model.lead_times import arrival_periods, last_starts
from steadyplan.model.level_codes import low_level_codes
from steadyplan.model.lines.routing import Routing
from steadyplan.model.listed import Batches, Orders
from steadyplan.model.scale import (
    MOST_MULTIPLES,
    drawn_noise,
    float_noise,
    item_magnitudes,
    item_units,
    time_units,
)

# Quantities are kept to this many decimals, in plans and in the tables that they come from.
DECIMALS = 6
RESOLUTION = 10.0**-DECIMALS

# Each field's axes (item, period, resource, link), and its value where the user gives none.
AXES_AND_DEFAULTS = {
    "demand": ("it", 0.0),
    "firm_draws": ("it", 0.0),
    "receipts": ("it", 0.0),
    "written_off": ("it", 0.0),
    "opening_stock": ("i", 0.0),
    "production_cost": ("it", 0.0),
    "holding_cost": ("it", 0.0),
    "setup_cost": ("it", 0.0),
    "backlog_cost": ("i", np.nan),
    "may_end_late": ("i", False),
    "safety_stock": ("i", 0.0),
    "stock_target": ("it", np.nan),
    "max_stock": ("it", np.inf),
    "shelf_life": ("i", np.inf),
    "writes_off": ("i", False),
    "firm": ("it", np.nan),
    "yield_": ("i", 1.0),
    "whole": ("i", False),
    "min_lot": ("i", 0.0),
    "max_lot": ("i", np.inf),
    "lot_multiple": ("i", 0.0),
    "lead_time": ("i", 0),
    "paused": ("it", False),
    "weight": ("i", 1.0),
    "unit_time": ("ir", 0.0),
    "setup_time": ("ir", 0.0),
    "space": ("ir", 0.0),
    "capacity": ("rt", np.inf),
    "overtime": ("rt", 0.0),
    "overtime_cost": ("rt", 0.0),
    "parent": ("l", -1),
    "component": ("l", -1),
    "draw": ("lt", 1.0),
    "lot_draw": ("lt", 0.0),
    "level": ("i", 0),
    "phantom": ("i", False),
}
# The fields that are counted in an item's unit, and those that are prices of one.
QUANTITIES = (
    *("demand", "firm_draws", "receipts", "opening_stock", "safety_stock", "stock_target"),
    *("written_off", "max_stock", "firm", "min_lot", "max_lot", "lot_multiple"),
)
_OF_LINKS = ("parent", "component", "draw", "lot_draw")
PRICES_OF_A_UNIT = ("production_cost", "holding_cost", "backlog_cost", "weight")


def rounded(quantities: ArrayLike) -> Floats:
    """A number too large to have a sixth decimal stays as it is, since numpy would change it."""
    given = np.asarray(quantities, dtype=np.float64)
    nearest, is_too_large = given.round(DECIMALS) + 0.0, np.abs(given) >= 2.0**32
    return np.where(is_too_large, given, nearest) if np.count_nonzero(is_too_large) else nearest


@dataclass(frozen=True, eq=False)
class Problem:
    """What a window asks for and allows, with the symbols of Herrera and Thomas (2009)."""

    demand: Floats  # d
    firm_draws: Floats  # the part of the demand that firm lots draw, once they are taken out
    receipts: Floats  # firm supply, lots already under way included
    written_off: Floats  # what has been taken from the receipts, once it is known to expire
    opening_stock: Floats  # s_0; negative is a backlog
    production_cost: Floats  # p̄
    holding_cost: Floats  # h
    setup_cost: Floats  # q
    backlog_cost: Floats  # NaN where lateness is not planned
    may_end_late: Flags  # with a backlog cost, that price is all that it pays at the window's end
    safety_stock: Floats
    stock_target: Floats  # the safety stock of one period; NaN where the item's own holds
    max_stock: Floats
    shelf_life: Floats  # the periods in which a lot can be used, its arrival included
    writes_off: Flags  # its stock can expire. Otherwise a shelf life is a limit on stock
    firm: Floats  # lots that are settled, and 0 in a closed period; NaN where the plan decides
    yield_: Floats  # the share of a started lot that arrives
    whole: Flags  # its lots are whole numbers to the last decimal
    min_lot: Floats
    max_lot: Floats
    lot_multiple: Floats  # 0 where any quantity will do
    lead_time: Ints
    paused: Flags  # closed periods that its lead time does not count. `firm` is not NaN in them
    weight: Floats  # of a unit of change, or of unevenness
    unit_time: Floats  # α
    setup_time: Floats  # β
    space: Floats  # for a unit of closing stock. It counts only in a problem with a routing
    capacity: Floats  # L; infinite where there is no limit
    overtime: Floats
    overtime_cost: Floats
    parent: Ints  # of each link in the bill of materials
    component: Ints
    draw: Floats  # units of the component, for each unit of the parent that starts
    lot_draw: Floats  # and for each period in which the parent starts a lot
    level: Ints  # 0 at the top. A component's is below that of all its parents
    phantom: Flags  # it has no lots, and its parents draw its components directly
    # With a routing, an item's times, costs and lot rules are the least that any route asks for.
    routing: Routing | None = None
    batches: Batches | None = None  # other supply keeps for the shelf life from its arrival
    orders: Orders | None = None

    @classmethod
    def of(cls, demand: ArrayLike, *, resources: int = 0, **given: Any) -> Self:
        """Build a problem from the fields that matter, each broadcast to its axes."""
        given["demand"] = np.atleast_2d(demand)
        links = np.size(given.get("parent", ()))
        sizes = dict(zip("itrl", (*np.shape(given["demand"]), resources, links), strict=True))
        if links and "level" not in given:
            ends = (np.asarray(given[end]).tolist() for end in ("parent", "component"))
            codes = low_level_codes(zip(*ends, strict=True))
            given["level"] = [codes.get(item, 0) for item in range(sizes["i"])]
        arrays = {
            name: np.broadcast_to(
                np.asarray(given.pop(name, default), dtype=type(default)),
                [sizes[axis] for axis in axes],
            ).copy()
            for name, (axes, default) in AXES_AND_DEFAULTS.items()
        }
        return cls(**arrays, **given)  # type: ignore[arg-type]

    @property
    def shape(self) -> tuple[int, int]:
        """(items, periods)"""
        return self.demand.shape[0], self.demand.shape[1]

    @property
    def lines(self) -> Routing:
        """The routing of a problem that has one."""
        assert self.routing
        return self.routing

    @cached_property
    def is_on_a_line(self) -> Flags:
        """The items that have a route on a resource that carries its setup over."""
        if not self.routing:
            return np.zeros(self.shape[0], dtype=bool)
        return np.isin(np.arange(self.shape[0]), self.routing.item[self.routing.has_line])

    @cached_property
    def without_routing(self) -> Self:
        """A relaxation, whose plans need no runs."""
        return replace(self, routing=None) if self.routing else self

    @cached_property
    def routes(self) -> Self:
        """A problem with a row for each route, and the setups and lot rules that hold by period."""
        lines = self.lines
        plain = replace(self.without_links(), routing=None, batches=None, orders=None)
        return replace(
            plain.for_items(lines.item),
            unit_time=lines.unit_time,
            setup_time=lines.setup_time * ~lines.carries_over,
            production_cost=lines.production_cost,
            setup_cost=lines.setup_cost * ~lines.has_line[:, None],
            min_lot=lines.min_lot * ~lines.has_line,
            max_lot=lines.max_lot,
        )

    def without_links(self) -> Self:
        return replace(self, **{name: getattr(self, name)[:0] for name in _OF_LINKS})

    @cached_property
    def has_pauses(self) -> bool:
        """Whether the time that a lot takes depends on when it starts."""
        return bool(self.paused[self.lead_time > 0].any())

    @cached_property
    def arrival(self) -> Ints:
        """The period in which a lot that starts in each period arrives, maybe after the window.

        A lot that starts in a pause arrives with that of the next open period.
        """
        return arrival_periods(self.lead_time, self.paused)

    @cached_property
    def last_start(self) -> Ints:
        """The last period whose lot has arrived by each period. It is -1 where none has."""
        return last_starts(self.arrival)

    @cached_property
    def covered(self) -> Flags:
        """The periods in which a lot can start and still arrive inside the window."""
        return (self.arrival < self.shape[1]) & ~self.phantom[:, None]

    @cached_property
    def may_start(self) -> Flags:
        """Where the plan decides on a lot."""
        return self.covered & np.isnan(self.firm)

    @cached_property
    def stock_floor(self) -> Floats:
        """Each period's safety stock."""
        return np.where(np.isnan(self.stock_target), self.safety_stock[:, None], self.stock_target)

    @cached_property
    def has_fine_multiple(self) -> Flags:
        """The items that need more lot multiples than a solver can count."""
        return (self.lot_multiple > 0) & (self.magnitude > MOST_MULTIPLES * self.lot_multiple)

    @cached_property
    def may_round(self) -> Flags:
        """The items whose lot multiple may be met by rounding: a fine one, or whole units."""
        return np.asarray(self.has_fine_multiple | (self.whole & (self.lot_multiple == 1)))

    @cached_property
    def has_stock_limits(self) -> Flags:
        return np.isfinite(self.shelf_life) | np.isfinite(self.max_stock).any(axis=1)

    @cached_property
    def available(self) -> Floats:
        """Capacity with all of its overtime."""
        return self.capacity + self.overtime

    @cached_property
    def lateness_priced(self) -> Flags:
        return ~np.isnan(self.backlog_cost)

    @cached_property
    def backlog_price(self) -> Floats:
        """The backlog cost, and 0 where lateness is not planned."""
        return np.where(self.lateness_priced, self.backlog_cost, 0.0)

    @cached_property
    def positive_weight(self) -> Floats:
        """(items, 1): for a limit on change, which holds even for an item of no weight."""
        return np.where(self.weight > 0, self.weight, 1.0)[:, None]

    @cached_property
    def idle_stock(self) -> Floats:
        """Closing stock if nothing were made, and nothing more expired."""
        change = np.cumsum(self.receipts - self.demand, axis=1)
        stock = self.as_stock(self.opening_stock[:, None] + change)
        if not self.whole.any():
            return stock
        # Three times 66.666667 is a need of 200 whole units, not of 201.
        whole = rounded(np.round(stock / self.yield_[:, None]) * self.yield_[:, None])
        is_near = rounded(np.abs(stock - whole)) <= RESOLUTION
        return np.where(self.whole[:, None] & is_near, whole, stock)

    def as_stock(self, balance: Floats, moved: Floats | float = 0.0) -> Floats:
        """The balance, rounded. What is no further from 0 than rounding can explain is 0."""
        stock = rounded(balance)
        if self._inexact.any():
            stock[self._inexact[:, None] & (np.abs(stock) <= RESOLUTION)] = 0.0
        if self.has_stock_noise:
            stock[np.abs(stock) <= self.noise_by_period(moved)] = 0.0
        return stock

    @cached_property
    def _inexact(self) -> Flags:
        return (self.yield_ < 1) | self.whole

    @cached_property
    def net_need(self) -> Floats:
        """What must be started to meet every target, and end the window with safety stock."""
        for_targets = np.fmax.reduce(self.stock_target - self.idle_stock, axis=1, initial=0.0)
        lacking = np.maximum(self.stock_floor[:, -1] - self.idle_stock[:, -1], for_targets)
        return np.asarray(lacking / self.yield_)

    @property
    def is_linked(self) -> bool:
        return self.parent.size > 0

    @cached_property
    def has_lot_draws(self) -> bool:
        return bool(self.lot_draw.any())

    @cached_property
    def has_lot_draw(self) -> Flags:
        """The parents whose lots draw something whatever their size."""
        return np.bincount(self.parent, self.lot_draw.any(axis=1), self.shape[0]) > 0

    @cached_property
    def in_force(self) -> Flags:
        """(links, periods): where a lot of the parent draws any of the component."""
        return (self.draw > 0) | (self.lot_draw > 0)

    def draws(self, production: Floats) -> Floats:
        """(links, periods): what these lots take of each link's component."""
        lots = production[self.parent]
        for_units = self.draw * lots
        return for_units + self.lot_draw * (lots > 0) if self.has_lot_draws else for_units

    @cached_property
    def is_parent(self) -> Flags:
        return np.bincount(self.parent, minlength=self.shape[0]) > 0

    @cached_property
    def is_component(self) -> Flags:
        """An item stays a component in a part of the problem that leaves its parents out."""
        return self.level > 0

    @cached_property
    def levels(self) -> list[Ints]:
        """The items of each level, from the top."""
        return [np.flatnonzero(self.level == level) for level in np.unique(self.level)]

    @cached_property
    def owed(self) -> Floats:
        """All outside demand so far, with the opening backlog."""
        return np.cumsum(self.demand, axis=1) - np.minimum(self.opening_stock, 0.0)[:, None]

    @cached_property
    def magnitude(self) -> Floats:
        """The order of each item's quantities over the window."""
        return item_magnitudes(self)

    @cached_property
    def unit(self) -> Floats:
        """(items, 1): 1, or a power of ten that brings a very large item to an ordinary size."""
        return item_units(self)[:, None]

    @cached_property
    def time_unit(self) -> Floats:
        """(resources, 1): likewise for a resource whose load is very large or very small."""
        return time_units(self)[:, None]

    @cached_property
    def lot_noise(self) -> Floats:
        """(items, 1): how far a very large item's totals may be off. It is 0 for any other."""
        return np.where(self.unit > 1, 4 * RESOLUTION * self.unit, 0.0)

    @cached_property
    def stock_noise(self) -> Floats:
        """(items, 1): how far rounding its own lots and its parents' can move an item's stock."""
        return drawn_noise(self, RESOLUTION, self.lot_noise) + self.lot_noise

    def noise_by_period(self, moved: Floats | float) -> Floats:
        """The part of that noise that can have arisen by each period, once lots have moved so much.

        A small demand is thus not lost in the rounding of a very large one that comes later.
        """
        if not self.has_large_items:
            return self.stock_noise
        in_decimals = drawn_noise(self, RESOLUTION, 0 * self.lot_noise)
        return np.asarray(np.minimum(self.stock_noise, in_decimals + float_noise(self, moved)))

    @cached_property
    def has_large_items(self) -> bool:
        return bool((self.unit > 1).any())

    @cached_property
    def has_stock_noise(self) -> bool:
        return bool(self.stock_noise.any())

    def for_items(self, items: Ints) -> Self:
        """Those items, and the links between them. A line's sequence can't be cut in this way."""
        assert not self.routing
        cut = {
            name: getattr(self, name)[items]
            for name, (axes, _) in AXES_AND_DEFAULTS.items()
            if axes.startswith("i")
        }
        place = np.full(self.shape[0], -1)
        place[items] = np.arange(len(cut["level"]))
        for name, entries in {"batches": self.batches, "orders": self.orders}.items():
            cut[name] = entries and entries.for_items(place)
        if self.is_linked:
            parent, component = place[self.parent], place[self.component]
            kept = (parent >= 0) & (component >= 0)
            cut |= {name: getattr(self, name)[kept] for name in _OF_LINKS}
            cut |= {"parent": parent[kept], "component": component[kept]}
        return replace(self, **cut)


@dataclass(frozen=True, eq=False)
class ByItem:
    """Data about a problem, whose arrays all end in (items, periods)."""

    def for_items(self, items: Ints) -> Self:
        cut: dict[str, Any] = {}
        for field in fields(self):
            whole = getattr(self, field.name)
            if isinstance(whole, np.ndarray):
                cut[field.name] = whole[..., items, :]
            elif isinstance(whole, ByItem | Problem):
                cut[field.name] = whole.for_items(items)
        return replace(self, **cut)
