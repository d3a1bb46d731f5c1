"""Which demand a plan leaves late, and the cause."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np

from steadyplan.model.firm import around_firm_lots, firm_lots
from steadyplan.model.lines.runs import by_item
from steadyplan.model.lots import lot_at_most
from steadyplan.model.problem import Flags, Floats, Ints, Problem
from steadyplan.model.stock import (
    QUANTITY_TOLERANCE,
    backlog,
    drawn,
    exploded,
    late_units,
    least_ahead,
    on_hand,
)
from steadyplan.model.stock_limits import most_started, without_expiry
from steadyplan.model.window import Window
from steadyplan.planning.room import Room
from steadyplan.planning.roots import Roots
from steadyplan.policies.base import Decision
from steadyplan.wording import listed, quantity

Cause = Literal[
    "lead time",
    "largest lot",
    "firm lot",
    "freeze",
    "resource",
    "store",
    "smallest run",
    "stock limit",
    "backlog cost",
    "search limit",
]

# Larger than any lot, but small enough to round accurately to a lot multiple.
_UNLIMITED = 1e15


@dataclass(frozen=True)
class Shortage:
    item: str
    period: str
    quantity: float
    cause: Cause
    resource: str | None = None
    component: str | None = None  # the component that the cause applies to, if not the item itself
    path: tuple[str, ...] = ()  # from that component up to the item
    resources: tuple[str, ...] = ()  # with a routing: that resource, and those of its other routes

    @property
    def reason(self) -> str:
        """Don't reword this or `__str__`: `audit` compares them with the notes in cycles.csv."""
        names = listed(self.resources) or self.resource
        full = f"resources {names} are" if len(self.resources) > 1 else f"resource {names} is"
        return {
            "lead time": "its lead time is too long",
            "largest lot": "its largest lot is too small",
            "firm lot": "a firm lot or a closed period allows no more",
            "freeze": "the freeze or fence allows no more",
            "resource": f"{full} full",
            "store": f"store {names} has no room for more stock",
            "smallest run": f"its smallest run does not fit on {names}",
            "backlog cost": "no way was found to make it for less than its backlog cost",
            "stock limit": "no further lot fits its largest stock or its shelf life",
            "search limit": "the search stopped before it found room",
        }[self.cause]

    def __str__(self) -> str:
        units = quantity(self.quantity)
        why = self.reason
        if self.component:
            why = f"component {self.component} is lacking, as {why} ({' > '.join(self.path)})"
        return f"{self.item} is {units} short in period {self.period}: {why}"


def shortages(window: Window, decision: Decision) -> list[Shortage]:
    """The shortages, earliest first, each with the limit that causes it."""
    late = late_units(window.problem, decision.production)
    if not late.any():
        return []
    causes, found = _Causes(window, decision, late), []
    for t, item in np.argwhere(late.T > 0).tolist():
        cause, resources, path = causes.of(item, t)
        names = tuple(window.resources[each] for each in resources)
        items = tuple(window.items[each] for each in path) if len(path) > 1 else ()
        what = window.items[item], window.periods[t], float(late[item, t])
        resource, component = next(iter(names), None), next(iter(items), None)
        every = names if window.problem.routing else ()
        found.append(Shortage(*what, cause, resource, component, items, every))
    return found


class _Blame(NamedTuple):
    cause: Cause
    resources: Sequence[int] = ()
    path: Sequence[int] = ()  # from the item that the cause applies to


class _Causes:
    def __init__(self, window: Window, decision: Decision, late: Floats) -> None:
        self.problem = problem = window.problem
        self.production = production = decision.production
        self.late, self.timed_out = late, decision.timed_out
        maxima = _maximum_lots(problem, decision)
        self.forced = {cause: _late_at(most, problem, production) for cause, most in maxima.items()}
        self.room = room = Room(problem, decision.plan)
        may_grow = production < np.min(list(maxima.values()), axis=0) - QUANTITY_TOLERANCE
        self.is_open = may_grow[room.item] & (room.to_largest_lot > QUANTITY_TOLERANCE)
        self.step = by_item(np.minimum, room.item, room.step)
        # A lot may outlast its life to meet demand, so that is no limit on its size.
        flat = replace(exploded(problem, production), shelf_life=without_expiry(problem).shelf_life)
        self.capped = _passes_stock_limits(self.step, flat, production) & may_grow
        rooms = _rooms(maxima, room.for_items, self.capped, production)
        self.roots, self.fits = Roots(problem, production, rooms), rooms["stock limit"]
        self.is_held_back = on_hand(problem, production) > 0

    def of(self, item: int, period: int) -> _Blame:
        problem, late = self.problem, self.late[item, period] - QUANTITY_TOLERANCE
        for cause, units in self.forced.items():
            if units[item, period] >= late:
                return _Blame(cause)
        # If stock is reserved for a parent's lot, any lot that arrives in time for it would help.
        period += int(self.is_held_back[item, period:].argmin())
        extra = self.roots.more(item, period) if problem.is_parent[item] else np.inf
        if not extra and len((root := self._traced(item, period)).path) > 1:
            return root
        starts = int(problem.last_start[item, period]) + 1
        is_choice = problem.may_end_late[item] and problem.lateness_priced[item]
        stores = self._in_stores(item, period, starts)
        storable = np.where(stores < self.step[item, :starts], 0.0, stores).min(0, initial=np.inf)
        fits = self.fits[item, :starts]
        if is_choice and min(np.minimum(fits, storable).sum(), extra) >= late:
            return _Blame("backlog cost")
        if (full := (stores < self.step[item, :starts]) & (fits > 0)).any():
            return _Blame("store", [_most_often_full(full)])
        if blame := self._on_resources(item, starts, late):
            return blame
        if self.capped[item, :starts].any():
            return _Blame("stock limit")
        if is_choice and extra:
            return _Blame("backlog cost")
        # Each level may have spare capacity by itself, while all the levels together do not.
        if not extra or (np.isfinite(extra) and not self.timed_out):
            return self._traced(item, period)
        return _Blame("search limit")

    def _in_stores(self, item: int, period: int, starts: int) -> Floats:
        """(resources, starts): how much more can be started, and kept until the next lot comes."""
        problem = self.problem
        if not (problem.routing and problem.space[item].any()):
            return np.zeros((0, starts))
        until = period + 1 + np.append(self.production[item, starts:] > 0, True).argmax()
        kept = least_ahead(self.room.in_stores(item)[:, :until])
        return np.asarray(kept[:, problem.arrival[item, :starts]] / problem.yield_[item])

    def _on_resources(self, item: int, starts: int, late: float) -> _Blame | None:
        """None unless there is a period in which no route has room."""
        routes = self.room.of(item)
        is_open = self.is_open[routes, :starts]
        full = self.room.is_full[routes, :, :starts] & is_open[:, None]
        full &= (full.any(axis=1) == is_open).all(axis=0)
        if not full.any():
            return None
        if self.problem.routing:
            would_fit = self.room.fits[routes, :, :starts].min(axis=1) >= late
            would_fit &= self.room.step[routes, :starts] > late + 2 * QUANTITY_TOLERANCE
            if (too_large := full & would_fit[:, None]).any():
                return _Blame("smallest run", _on_every_route(too_large))
        return _Blame("resource", _on_every_route(full))

    def _traced(self, item: int, period: int) -> _Blame:
        cause, path, starts = self.roots.trace(item, period)
        if cause != "resource":
            return _Blame(cause, (), path)
        routes = self.room.of(path[0])
        fits = self.room.fits[routes, :, :starts]
        tightest = (fits == fits.min(axis=1, keepdims=True)) & np.isfinite(fits)
        return _Blame(cause, _on_every_route(tightest & self.is_open[routes, None, :starts]), path)


def delivered(problem: Problem, production: Floats) -> Floats:
    """The cumulative quantity delivered to external demand, including any opening backlog."""
    return np.maximum.accumulate((problem.owed - backlog(problem, production)).clip(0), axis=1)


def _late_at(maximum: Floats, problem: Problem, production: Floats) -> Floats:
    """What would be late if each item made these maximum lots and its parents kept their lots."""
    late = np.zeros(problem.shape)
    # What expires of an unlimited lot would hide the demand in its rounding.
    enough = (problem.owed[:, -1] + drawn(problem, production).sum(axis=1)) / problem.yield_ + 1
    maximum = np.minimum(maximum, np.where(problem.writes_off, enough, np.inf)[:, None])
    for of_level in problem.levels:
        lots = production.copy()
        lots[of_level] = maximum[of_level]
        late[of_level] = late_units(problem, lots)[of_level]
    return late


def _rooms(
    maxima: dict[Cause, Floats], fits: Floats, capped: Flags, production: Floats
) -> dict[Cause, Floats]:
    """The extra that each item could start, under each limit together with all the earlier ones."""
    rooms = {
        cause: np.where(most > _UNLIMITED / 2, np.inf, most - production)
        for cause, most in maxima.items()
    }
    rooms["resource"] = np.min([*rooms.values(), fits], axis=0)
    rooms["stock limit"] = np.where(capped, 0.0, rooms["resource"])
    return rooms


def _maximum_lots(problem: Problem, decision: Decision) -> dict[Cause, Floats]:
    """Each item's maximum lots, under each of its own limits together with all the earlier ones."""
    unlimited = np.full(problem.shape, _UNLIMITED)
    largest = lot_at_most(problem, unlimited)
    if problem.routing:
        item = problem.lines.item
        largest = by_item(np.add, item, lot_at_most(problem.routes, unlimited[item]))
    maxima: dict[Cause, Floats] = {
        "lead time": unlimited,
        "largest lot": np.maximum(largest, decision.production),
    }
    maxima["firm lot"] = np.fmin(maxima["largest lot"], problem.firm)
    if decision.fence:
        fenced = lot_at_most(problem, np.fmin(maxima["firm lot"], decision.fence[1]))
        maxima["freeze"] = np.maximum(fenced, decision.production)
    return maxima


def _passes_stock_limits(more: Floats, problem: Problem, production: Floats) -> Flags:
    """Whether that much more in a period would be too much stock, then or later."""
    room = most_started(around_firm_lots(problem)) - np.cumsum(production - firm_lots(problem), 1)
    return more > least_ahead(room)


def _on_every_route(full: Flags) -> list[int]:
    """A few resources that include a full one of each route, given (routes, resources, periods).

    So a resource that all the routes need is named by itself.
    """
    found: list[int] = []
    while not found or full.any():
        found.append(_most_often_full(full.sum(axis=0)))
        full = full[~full[:, found[-1]].any(axis=1)]
    return sorted(found)


def _most_often_full(full: Flags | Ints) -> int:
    """On a tie, the resource that is full nearest to the shortage."""
    return max(range(len(full)), key=lambda r: (full[r].sum(), full[r, ::-1].tolist()))
