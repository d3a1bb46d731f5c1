"""Put given quantities on routes and into sequences, greedily and with no solver."""

from collections import defaultdict
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from steadyplan.model.arrays import Floats
from steadyplan.model.capacity import load
from steadyplan.model.lines.lots import adding_up_to, least_run, to_be_routed
from steadyplan.model.lines.runs import Runs, by_item
from steadyplan.model.lines.sequences import run_quantities, without_idle_places
from steadyplan.model.plan import Plan
from steadyplan.model.problem import RESOLUTION, Problem


def assigned(problem: Problem, production: Floats, like: Runs | None = None) -> Plan:
    """A plan with exactly these quantities, which may overload a line or break a route's rules.

    A lot that `like` has too keeps its routes' shares and its places. Any other takes the cheapest
    route that has room, or is split if none has.
    """
    if not problem.routing:
        return Plan.of(production)
    lines, totals = problem.lines, to_be_routed(problem, production)
    floor = _ShopFloor(problem, Plan.of(production, _kept(problem, totals, like)))
    left, choices = totals - by_item(np.add, lines.item, floor.lots), np.bincount(lines.item)
    for period in range(problem.shape[1]):
        floor.open(period)
        items = np.flatnonzero(left[:, period] > RESOLUTION / 2)
        for item in items[np.lexsort((-left[items, period], choices[items]))].tolist():
            floor.place(item, left[item, period])
    lots = adding_up_to(problem, floor.lots, totals)
    if like:  # a lot that has not changed stays as it is, even if it is off its multiple
        is_kept = by_item(np.logical_and, lines.item, floor.lots == like.lots)
        lots = np.where(is_kept[lines.item], floor.lots, lots)
    runs = Runs.of(lines.item, lots, floor.sequences)
    return Plan.of(production, without_idle_places(lines, runs))


def _kept(problem: Problem, totals: Floats, like: Runs | None) -> Runs:
    """The lots whose routes are settled, with those of their places that `like` has."""
    lines = problem.lines
    item, like = lines.item, like or Runs.of(lines.item, 0 * lines.firm)
    is_only = np.bincount(item)[item, None] == 1
    had, named = np.nan_to_num(like.totals)[item], by_item(np.add, item, lines.firm)[item]
    lots = np.nan_to_num(like.lots) * (totals[item] / np.where(had > 0, had, np.inf))
    is_unchanged = np.abs(totals[item] - had) < RESOLUTION / 2
    lots = np.where(is_only, totals[item], np.where(is_unchanged, np.nan_to_num(like.lots), lots))
    is_elsewhere = by_item(np.logical_or, item, lots < lines.firm - RESOLUTION)[item]
    firm = lines.firm * np.minimum(totals[item] / np.where(named > 0, named, np.inf), 1.0)
    lots = np.where(is_elsewhere & ~is_only, firm, lots)

    # A changeover that ends a period stays for as long as the run that it serves does.
    at, like = (like.route, like.period), replace(like, lots=np.nan_to_num(like.lots))
    stays, is_empty = lots[at] > 0, run_quantities(lines, like, least_run(problem)) == 0
    goes_on = (like.route == np.roll(like.route, -1)) & (
        like.resource == np.roll(like.resource, -1)
    )
    stays = np.where(is_empty & goes_on, np.roll(stays, -1), stays | (like.lots[at] == 0))
    return replace(like.keeping(stays), lots=lots)


class _Option(NamedTuple):
    """What it takes to add a lot on one route."""

    route: int
    room: float
    cost: float
    setup_times: dict[int, float]  # by resource
    positions: dict[int, int]  # by line


class _ShopFloor:
    """The lots, sequences and spare capacity of a plan that is filled in period by period."""

    def __init__(self, problem: Problem, settled: Plan) -> None:
        self.routes, self.lines, self.states = problem.routes, problem.lines, problem.lines.states
        self.lots, self.sequences = (
            settled.routed.lots.copy(),
            defaultdict(list, settled.routed.sequences),
        )
        self.spare = problem.available - load(problem, settled)
        self.opening, self.period = self.states.opening.copy(), 0
        self.first_route = np.searchsorted(
            self.lines.item, np.arange(problem.shape[0] + 1)
        ).tolist()

    def open(self, period: int) -> None:
        """Move on to this period, and give a place to each of its settled lots that lacks one."""
        self.period = period
        for line in self.states.by_line:
            if earlier := self.sequences[line, period - 1]:
                self.opening[line] = self.states.number[earlier[-1], line]
        for route in np.flatnonzero((self.lots[:, period] > 0) & self.lines.has_line).tolist():
            self._add(self._option(route, 0.0), 0.0)

    def place(self, item: int, quantity: float) -> None:
        options = [self._option(x, quantity) for x in range(*self.first_route[item : item + 2])]
        whole = quantity - RESOLUTION / 2
        options.sort(key=lambda x: (-min(x.room, whole), x.cost))
        for k, first in enumerate(options):
            option = (
                self._option(first.route, quantity) if k else first
            )  # routes may share a resource
            if (part := min(quantity, option.room)) >= min(
                self.lines.min_lot[option.route], whole
            ) and part:
                self._add(option, part)
                if (quantity := quantity - part) < RESOLUTION:
                    return
        fullest = max(options, key=lambda x: self.lots[x.route, self.period])
        self._add(self._option(fullest.route, quantity), quantity)

    def _option(self, route: int, quantity: float) -> _Option:
        routes, period, is_new = self.routes, self.period, not self.lots[route, self.period]
        cost = (
            is_new * routes.setup_cost[route, period]
            + quantity * routes.production_cost[route, period]
        )
        room, times, positions = routes.max_lot[route] - self.lots[route, period], {}, {}
        for resource in self.lines.uses[route].nonzero()[0].tolist():
            times[resource] = is_new * routes.setup_time[route, resource]
            if self.lines.carries_over[resource] and route not in self.sequences[resource, period]:
                more, times[resource], positions[resource] = self._best_position(route, resource)
                cost += more
            spare, per_unit = (
                self.spare[resource, period] - times[resource],
                routes.unit_time[route, resource],
            )
            room = min(room, spare / per_unit if per_unit else np.inf) if spare >= 0 else 0.0
        if (multiple := routes.lot_multiple[route]) and room < np.inf:
            room = multiple * ((room + RESOLUTION / 2) // multiple)
        return _Option(route, max(room, 0.0), cost, times, positions)

    def _best_position(self, route: int, line: int) -> tuple[float, float, int]:
        """Its cost, its time and its place. Of equals the last is taken, so that a run goes on."""
        own, *others = self.states.number[
            [route, *self.sequences[line, self.period]], line
        ].tolist()
        before, count = [int(self.opening[line]), *others], len(others)
        pairs = np.array(
            [[*before, *[own] * count, *before[:-1]], [*[own] * (count + 1), *others, *others]]
        )
        each = np.array(self.states.changeover(pairs[0], pairs[1], self.period))
        each[:, :count] += each[:, count + 1 : 2 * count + 1] - each[:, 2 * count + 1 :]
        time, cost = each[:, : count + 1].tolist()
        best = min(reversed(range(count + 1)), key=lambda k: (cost[k], time[k]))
        return cost[best], time[best], best

    def _add(self, option: _Option, quantity: float) -> None:
        for line, position in option.positions.items():
            self.sequences[line, self.period].insert(position, option.route)
        for resource, time in option.setup_times.items():
            self.spare[resource, self.period] -= (
                time + quantity * self.routes.unit_time[option.route, resource]
            )
        self.lots[option.route, self.period] += quantity
