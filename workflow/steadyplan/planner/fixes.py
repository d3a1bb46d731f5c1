"""The larger lots that would remove a shortage, where a freeze or fence rules them out."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from itertools import compress, product

import numpy as np

from steadyplan.model.capacity import CAPACITY, uncapacitated
from steadyplan.model.lines.runs import by_item
from steadyplan.model.lots import lot_at_least, lot_at_most
from steadyplan.model.problem import Flags, Floats, Problem
from steadyplan.model.stock import (
    QUANTITY_TOLERANCE,
    at_start,
    backlog,
    exploded,
    inventory,
    least_ahead,
    on_one_level,
    to_the_end,
)
from steadyplan.model.window import Window
from steadyplan.planning.room import Room, units_in
from steadyplan.planning.run_lists import route_name
from steadyplan.planning.shortages import Shortage
from steadyplan.planning.write_offs import free_to_take
from steadyplan.policies.base import Decision
from steadyplan.wording import listed, quantity

_Lots = dict[tuple[int, int], float]  # by route and period. Without a routing, a route is an item


@dataclass(frozen=True)
class LargerLot:
    item: str
    period: str
    planned: float
    needed: float
    overloads: tuple[str, ...] = ()  # the resources that have no room for it
    route: str | None = None  # with a routing, `planned` and `needed` are this route's lot

    def __str__(self) -> str:
        was, now = quantity(self.planned), quantity(self.needed)
        room = f", and make room for it on {listed(self.overloads)}" * bool(self.overloads)
        on = f" on {self.route}" * bool(self.route)
        return f"raise {self.item}{on} in period {self.period} from {was} to {now}{room}"


def fixes(
    window: Window, decision: Decision, shortages: Sequence[Shortage]
) -> dict[Shortage, list[LargerLot]]:
    """For each shortage, larger lots that remove it, at least one of them beyond the fence's limit.

    Each list applies to the plan by itself. It keeps to lot rules and firm lots, and includes any
    components that it needs. It keeps to capacity too, except where a lot names its `overloads`.
    A shortage is left out if no such lots are found.
    """
    if not (decision.fence and shortages):
        return {}
    highest, late = decision.fence[1], backlog(window.problem, decision.production)
    fitting = _Trial(window.problem, decision, highest)
    on_any_load = _Trial(uncapacitated(window.problem), decision, highest)
    item_at, found = {item: i for i, item in enumerate(window.items)}, {}
    for shortage in shortages:
        item, period = item_at[shortage.item], window.periods.index(shortage.period)
        trials = [fitting, on_any_load] if shortage.cause == "freeze" else [fitting]
        # The cheapest lot may be too early for its components, so the latest is tried next.
        for trial, latest_first in product(trials, (False, True)):
            lots = trial.lots_for(item, period, late[item, period], latest_first)
            if trial.passes_the_fence(lots):
                found[shortage] = _named(window, fitting.room, lots, item, period)
                break
    return found


def _named(window: Window, room: Room, lots: _Lots, item: int, period: int) -> list[LargerLot]:
    """For the shortage of this item in this period."""
    problem, named = window.problem, []
    left, storable = room.spare + CAPACITY.tolerance(problem), room.in_stores(item)[:, : period + 1]
    for (x, t), lot in lots.items():
        i, was = room.item[x], float(room.lots[x, t])
        added = room.routes.unit_time[x] * (lot - was) + room.setup_time[x, :, t]
        left[:, t] -= added
        is_full = (added > 0) & (left[:, t] < 0)
        if i == item:
            kept = storable[:, problem.arrival[i, t] :]
            kept -= problem.yield_[i] * (lot - was)
            is_full |= (kept < -QUANTITY_TOLERANCE).any(axis=1)
        full = tuple(compress(window.resources, is_full))
        route = (route_name(window, x) or None) if problem.routing else None
        named.append(LargerLot(window.items[i], window.periods[t], was, lot, full, route))
    return named


class _Trial:
    """A copy of the plan in which lots are raised one by one, with its stock and spare capacity."""

    def __init__(self, problem: Problem, decision: Decision, highest: Floats) -> None:
        production, self.room = decision.production, Room(problem, decision.plan)
        flat, room = exploded(problem, production).without_routing, self.room
        self._problem, self._production, self._highest = problem, production, highest
        self._alone = cache(lambda item: flat.for_items(np.array([item])))
        self._routes = cache(lambda item: room.routes.for_items(np.flatnonzero(room.item == item)))
        self._in_stores = cache(lambda item: room.in_stores(item).min(axis=0, initial=np.inf))
        self._links_from = cache(lambda item: np.flatnonzero(problem.parent == item))
        self._life = np.where(problem.writes_off, problem.shelf_life, np.inf)
        self._may_fall = np.isnan(highest) & problem.may_start & (production > 0)
        self._planned_stock = inventory(problem, production)
        self._expiring = free_to_take(problem, production, problem.demand).clip(0)
        self._expiring -= least_ahead(self._planned_stock).clip(0, self._expiring)
        self._lots, self._stock = room.lots.copy(), self._planned_stock.copy()
        self._spare = room.spare.copy()
        self._raised: _Lots = {}

    def lots_for(self, item: int, period: int, units: float, latest_first: bool) -> _Lots:
        """The new lots that add these units by then. Empty if none fit."""
        is_supplied = self._supply(item, period, units, latest_first) and self._keeps(item, period)
        raised, self._raised, room = self._raised, {}, self.room
        for x, t in raised:
            rows = [room.item[x], *self._problem.component[self._links_from(room.item[x])]]
            self._lots[x, t], self._spare[:, t] = room.lots[x, t], room.spare[:, t]
            self._stock[rows] = self._planned_stock[rows]
        return raised if is_supplied else {}

    def passes_the_fence(self, lots: _Lots) -> bool:
        totals: _Lots = {}
        for (x, t), lot in lots.items():
            cell = int(self.room.item[x]), t
            totals[cell] = totals.get(cell, self._production[cell]) - self.room.lots[x, t] + lot
        return any(lot > self._highest[cell] + QUANTITY_TOLERANCE for cell, lot in totals.items())

    def _keeps(self, item: int, period: int) -> bool:
        """Whether the raised lots remove the shortage, and cause none, once stock has expired."""
        problem, raised = self._problem, self.room.item[[x for x, _ in self._raised]]
        rows = np.union1d(raised, problem.component[np.isin(problem.parent, raised)])
        if not problem.writes_off[rows].any():
            return True
        lots = by_item(np.add, self.room.item, self._lots)
        stock = inventory(on_one_level(problem, lots).without_routing.for_items(rows), lots[rows])
        least = self._planned_stock[rows].clip(max=0)
        least[rows == item, period] = 0.0
        return bool((stock >= least - QUANTITY_TOLERANCE - problem.stock_noise[rows]).all())

    def _supply(self, item: int, period: int, units: float, latest_first: bool) -> bool:
        problem, rows = self._problem, self.room.of(item)
        while units > QUANTITY_TOLERANCE:
            lots = self._largest_useful(item, period, units)
            more = lots - self._lots[rows]
            routes, starts = useful = np.nonzero(more > QUANTITY_TOLERANCE)
            if not starts.size:
                return False
            added = more * problem.yield_[item]
            held = at_start(self._alone(item), to_the_end(problem.holding_cost[[item]]), np.maximum)
            cost = self.room.routes.production_cost[rows] * more + held * added
            cost += self.room.setup_cost[rows] * self._is_as_planned(rows)
            left = (units - QUANTITY_TOLERANCE - added).clip(0)
            best = np.lexsort((cost[useful], left[useful], -starts * latest_first))[0]
            route, start = int(routes[best]), int(starts[best])
            if not self._raise(rows.start + route, start, float(lots[route, start]), latest_first):
                return False
            units -= added[route, start]
        return True

    def _is_as_planned(self, rows: slice) -> Flags:
        """Where a larger lot has still to pay for any setup or changeover that it needs."""
        return np.asarray(self._lots[rows] == self.room.lots[rows])

    def _largest_useful(self, item: int, period: int, units: float) -> Floats:
        """By route and start that is in time, the lot that adds these units, or as many as fit."""
        alone, routes, rows = self._alone(item), self._routes(item), self.room.of(item)
        lots, is_unpaid = self._lots[rows], self._is_as_planned(rows)
        arrival, periods = alone.arrival[0], lots.shape[1]
        stock_limit = self._planned_stock[item] + self._in_stores(item)
        room = np.minimum(alone.max_stock[0], stock_limit) - self._stock[item]
        # A later lot outside the fence makes up the shortage now, and would be lowered to match.
        later = np.flatnonzero(self._may_fall[item] & (arrival > period))
        room[arrival[later].min(initial=periods) :] = np.inf
        setup_time = self.room.setup_time[rows] * is_unpaid[:, None]
        fits = units_in(self._spare.clip(0) - setup_time, routes.unit_time).min(1, initial=np.inf)
        storable = least_ahead(room[None])[:, arrival.clip(max=periods - 1)]
        most = lots + np.minimum(fits, storable / alone.yield_)
        least = self.room.least_run[rows]
        enough = lot_at_least(routes, np.maximum(lots + units / alone.yield_, least))
        in_time = self._problem.may_start[item] & (arrival <= period)
        in_time &= arrival + self._life[item] > period
        largest = lot_at_most(routes, np.minimum(enough, most))
        return np.asarray(np.where(in_time & (largest >= least), largest, lots))

    def _raise(self, route: int, start: int, lot: float, latest_first: bool) -> bool:
        """Make the change, and supply the components that it then lacks."""
        problem, item, was = self._problem, self.room.item[route], self._lots[route, start]
        setup_time = self.room.setup_time[route, :, start] * ((route, start) not in self._raised)
        is_new = not self._lots[self.room.of(item), start].any()
        self._lots[route, start] = self._raised[route, start] = lot
        self._spare[:, start] -= self.room.routes.unit_time[route] * (lot - was) + setup_time
        self._stock[item, problem.arrival[item, start] :] += problem.yield_[item] * (lot - was)
        for link in self._links_from(item):
            component = int(problem.component[link])
            before = self._stock[component].clip(max=0)
            drawn = problem.draw[link, start] * (lot - was) + problem.lot_draw[link, start] * is_new
            self._stock[component, start:] -= max(drawn - self._expiring[component, start], 0.0)
            lacking = before - self._stock[component]
            first = int((lacking > QUANTITY_TOLERANCE).argmax())
            if not self._supply(component, first, lacking.max(), latest_first):
                return False
        return True
