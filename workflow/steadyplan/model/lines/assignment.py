"""Put given quantities on routes and into sequences, greedily and with no solver."""

from collections import defaultdict
from dataclasses import replace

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
    left = totals - floor.plan_so_far.totals
    choices = np.bincount(lines.item)
    for period in range(problem.shape[1]):
        floor.open(period)
        items = np.flatnonzero(left[:, period] > RESOLUTION / 2)
        for item in items[np.lexsort((-left[items, period], choices[items]))].tolist():
            floor.place(item, left[item, period])
    runs = Runs.of(lines.item, adding_up_to(problem, floor.lots, totals), floor.sequences)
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


class _ShopFloor:
    """The lots, sequences and spare capacity of a plan that is filled in period by period."""

    def __init__(self, problem: Problem, settled: Plan) -> None:
        assert settled.runs
        self.problem, self.lines, self.states = problem, problem.lines, problem.lines.states
        self.plan_so_far, self.lots = settled.runs, settled.runs.lots.copy()
        self.sequences = defaultdict(list, settled.runs.sequences)
        self.spare = problem.available - load(problem, settled)
        self.opening, self.period = self.states.opening.copy(), 0
        self.first_route = np.searchsorted(self.lines.item, np.arange(problem.shape[0] + 1))

    def open(self, period: int) -> None:
        """Move on to this period, and give a place to each of its settled lots that lacks one."""
        self.period = period
        for resource in self.states.by_line:
            if earlier := self.sequences[resource, period - 1]:
                self.opening[resource] = self.states.number[earlier[-1], resource]
        for route in np.flatnonzero((self.lots[:, period] > 0) & self.lines.has_line).tolist():
            self._add(route, 0.0)

    def place(self, item: int, quantity: float) -> None:
        routes = range(self.first_route[item], self.first_route[item + 1])
        cost, room = np.transpose([self._cost_and_room(route, quantity) for route in routes])
        fits = room >= quantity - RESOLUTION / 2
        for best in np.lexsort((cost, np.where(fits, -np.inf, -room))):
            if (part := min(quantity, room[best])) >= max(
                self.lines.min_lot[routes[best]], RESOLUTION
            ):
                self._add(routes[best], part)
                if (quantity := quantity - part) < RESOLUTION:
                    return
        made = self.lots[routes, self.period]
        self._add(routes[np.lexsort((cost, ~fits, -made))[0]], quantity)

    def _cost_and_room(self, route: int, quantity: float) -> tuple[float, float]:
        routes, period = self.problem.routes, self.period
        time, cost, _ = self._setting_up(route)
        uses, per_unit = self.lines.uses[route], routes.unit_time[route]
        spare = self.spare[:, period] - time
        room = np.min(spare[per_unit > 0] / per_unit[per_unit > 0], initial=np.inf)
        room = min(room, routes.max_lot[route] - self.lots[route, period])
        if (spare[uses] < 0).any():
            room = 0.0
        if multiple := routes.lot_multiple[route]:
            room = multiple * np.floor((room + RESOLUTION / 2) / multiple)
        return cost + quantity * routes.production_cost[route, period], max(room, 0.0)

    def _setting_up(self, route: int) -> tuple[Floats, float, dict[int, int]]:
        """The further time on each resource, the cost, and the best position on each line."""
        routes, states, period = self.problem.routes, self.states, self.period
        is_new, positions = not self.lots[route, period], {}
        time, cost = is_new * routes.setup_time[route], is_new * routes.setup_cost[route, period]
        for resource in np.flatnonzero(self.lines.on_line[route]).tolist():
            if route in (sequence := self.sequences[resource, period]):
                continue
            others = states.number[sequence, resource]
            before, own = np.append(self.opening[resource], others), states.number[route, resource]
            more = np.array(states.changeover(before, own, period))
            more[:, :-1] += states.changeover(own, others, period)
            more[:, :-1] -= states.changeover(before[:-1], others, period)
            # Of equal positions the last is taken, so that a run which goes on stays first.
            best = np.lexsort((-np.arange(len(before)), *more))[0]
            positions[resource], cost = int(best), cost + more[1, best]
            time[resource] += more[0, best]
        return time, float(cost), positions

    def _add(self, route: int, quantity: float) -> None:
        time, _, positions = self._setting_up(route)
        for resource, position in positions.items():
            self.sequences[resource, self.period].insert(position, route)
        self.spare[:, self.period] -= time + quantity * self.lines.unit_time[route]
        self.lots[route, self.period] += quantity
