"""A plan with runs, and the prices on it, as the tables that the compiled moves take.

A lot is indexed by the period in which it starts, and stock by the period that it closes. A field
whose name begins with `was` keeps a value from before the move that is being tried.
"""

from typing import Any, NamedTuple, Self

import numpy as np

from steadyplan.model.bom import draws_on
from steadyplan.model.capacity import CAPACITY, load
from steadyplan.model.lines.changes import REORDER_SHARE, ReleasedOrder
from steadyplan.model.lines.lots import is_firm, largest_on_routes, least_run, to_be_routed
from steadyplan.model.lines.runs import Runs
from steadyplan.model.lines.sequences import changeovers, line_states, without_idle_places
from steadyplan.model.lots import lot_at_least, lot_at_most
from steadyplan.model.plan import Plan
from steadyplan.model.problem import RESOLUTION, Flags, Floats, Ints, Problem, rounded
from steadyplan.model.rates import Rates
from steadyplan.model.stock import as_arrived, at_start, inventory
from steadyplan.model.stock_limits import component_limits, most_started
from steadyplan.solving.annealing.moves import Table
from steadyplan.solving.annealing.tables import table
from steadyplan.solving.formulation.search_space import SearchSpace

SPARE_PLACES = 4  # in a sequence, for routes that appear twice
LONGEST_MOVE = 200  # in lots that it sets


class Shop(NamedTuple):
    move: Table  # one record
    items: Table
    cells: Table  # by item and period
    floors: Table  # by item, period and floor
    ranges: Table  # by item, period and range
    links: Table  # by link and period, sorted by parent
    stores: Table  # by item, for each of its stores
    limits: Table  # on components' stock
    routes: Table
    lots: Table  # by route and period
    uses: Table  # by route, for each of its resources
    resources: Table
    periods: Table  # by resource and period
    places: Table  # by resource, period and position
    states: Table  # by state and period
    changeovers: Table
    journal: Table  # what the move has touched so far

    @classmethod
    def of(cls, space: SearchSpace, start: Plan, rates: Rates, service: Rates) -> Self:
        """The start may break any constraint. Its lots are first brought within their rules."""
        problem, lines = space.problem, space.problem.lines
        lots = _lots(space, start.routed)
        runs = start.routed.with_lots(lots.lot)
        was_made = start.routed.lots[runs.route, runs.period] > 0
        runs = runs.keeping(~was_made | (lots.lot[runs.route, runs.period] > 0))
        plan = Plan.of(rounded(runs.totals) * problem.may_start, runs)
        by_parent, (item, store) = (
            np.argsort(problem.parent, kind="stable"),
            problem.space.nonzero(),
        )
        levels = np.zeros((*problem.shape, 1))
        shop = cls(
            table(rise=np.zeros(1), routing=0.0, lots=0, periods=0, items=0),
            _items(space),
            _cells(problem, plan),
            table(level=levels.repeat(len(rates.floors), 2), price=0.0),
            table(low=levels.repeat(len(rates.ranges), 2), high=0.0, price=0.0),
            table(
                component=problem.component[:, None], draw=problem.draw, lot_draw=problem.lot_draw
            )[by_parent],
            table(resource=store, space=problem.space[item, store]),
            table(**component_limits(problem)._asdict()),
            _routes(problem),
            lots,
            _uses(problem),
            _resources(space, runs),
            _periods(problem, plan),
            _places(problem, runs),
            _states(problem),
            table(time=lines.states.times, cost=lines.states.costs),
            _journal(problem),
        )
        shop.cells.due = np.where(np.greater(service.backlog, 0), 0.0, shop.cells.due)
        for level, price in service.floors:
            shop.cells.due = np.where(price, np.maximum(shop.cells.due, level), shop.cells.due)
        shop.set_prices(problem, rates)
        return shop

    def set_prices(self, problem: Problem, rates: Rates) -> None:
        """The rates must have as many floors and ranges as those that the tables were made for."""
        cells, routes, item = self.cells, problem.routes, problem.lines.item
        self.move.routing = rates.routing
        cells.holding, cells.backlog, cells.step = rates.holding, rates.backlog, rates.step
        cells.unit = rates.unit - rates.routing * problem.production_cost
        cells.setup = rates.setup - rates.routing * problem.setup_cost
        self.lots.unit = rates.routing * routes.production_cost
        self.lots.setup = rates.routing * routes.setup_cost
        self.periods.overtime_cost = rates.overtime * problem.overtime_cost
        for k, (level, price) in enumerate(rates.floors):
            self.floors.level[..., k], self.floors.price[..., k] = level, price
        cells.level = np.max(self.floors.level, axis=2, initial=0.0)
        for k, own in enumerate(rates.ranges):
            for name, values in own._asdict().items():
                self.ranges[name][..., k] = values
            cells.wished = np.where(own.price, own.low, cells.wished)
        cells.not_kept = sum(price for _, price in rates.released)
        for lots, _ in rates.released:
            cells.released = cells.wished = lots
        cells.moved = sum(price for _, price in rates.released_runs)
        for runs, _ in rates.released_runs:
            order = ReleasedOrder(problem.lines, runs)
            self.lots.released, self.states.first, self.states.last = (
                runs.lots,
                order.first,
                order.last,
            )
            self.states.if_later = REORDER_SHARE * cells.moved[item[self.states.route[:, 0]]]

    def lots_in_trouble(self, problem: Problem) -> Flags:
        """(routes, periods): those near a broken constraint, or near stock that is late."""
        lines, cells, periods = problem.lines, self.cells, self.periods
        is_over = periods.excess - periods.overtime > self.resources.tolerance[:, None]
        is_broken = is_over | (periods.short > 0)
        is_late = cells.due - cells.stock > self.items.tolerance[:, None]
        of_items = is_late | cells.is_broken | ((problem.space > 0) @ is_broken)
        of_items |= draws_on(problem, of_items)
        of_items |= at_start(problem, of_items) > 0
        distance = np.abs(np.arange(problem.shape[1]) - np.arange(problem.shape[1])[:, None])
        return np.asarray(
            (of_items @ (distance <= 3))[lines.item] | (lines.uses @ is_broken @ (distance <= 1))
        )

    def plan(self, problem: Problem) -> Plan:
        is_taken = np.arange(self.places.shape[2]) < self.periods["count"][..., None]
        resource, period, _ = np.nonzero(is_taken)
        route = problem.lines.states.route[self.places.state[is_taken]]
        runs = Runs(problem.lines.item, rounded(self.lots.lot), resource, period, route)
        production = rounded(runs.totals) * problem.may_start
        return Plan.of(production, without_idle_places(problem.lines, runs))


def _span(name: str, owners: Ints, count: int) -> dict[str, Ints]:
    """The rows that belong to each owner, in a table that is sorted by owner."""
    ends = np.searchsorted(owners, np.arange(count + 1))
    return {f"first_{name}": ends[:-1], f"end_{name}": ends[1:]}


def _items(space: SearchSpace) -> Table:
    problem, count = space.problem, len(space.need)
    return table(
        yield_=problem.yield_,
        usual_lot=space.usual_lot[:, 0].clip(RESOLUTION),
        tolerance=(problem.stock_noise[:, 0] + 0.8 * RESOLUTION) / 2,  # any less is rounded away
        **_span("route", problem.lines.item, count),
        **_span("link", np.sort(problem.parent), count),
        **_span("store", problem.space.nonzero()[0], count),
        **_span("limit", component_limits(problem).item, count),
        touched_from=-1,  # the first period whose stock the move has changed
    )


def _cells(problem: Problem, plan: Plan) -> Table:
    stock, most = inventory(problem, plan.production), most_started(problem)
    highest = problem.idle_stock + problem.yield_[:, None] * as_arrived(problem, most)
    prices = ("unit", "setup", "step", "holding", "backlog", "not_kept", "moved")
    return table(
        total=to_be_routed(problem, plan.production),
        arrival=problem.arrival,
        last_start=problem.last_start,
        **dict.fromkeys(prices, 0.0),
        released=np.nan,
        wished=np.nan,  # the lot of an earlier plan
        stock=stock,
        was_stock=stock,
        level=0.0,  # the highest floor
        lowest=np.where(problem.is_component[:, None], -problem.owed, -np.inf),
        highest=np.where(problem.last_start >= 0, highest, np.inf),
        penalty=0.0,  # for a unit of stock outside those two, or over a limit
        is_broken=False,
        due=-1e300,  # the stock that service calls for
        urgency=0.0,  # a further price for a unit below that
    )


def _routes(problem: Problem) -> Table:
    lines, routes = problem.lines, problem.routes
    return table(
        item=lines.item,
        multiple=np.maximum(routes.lot_multiple, RESOLUTION),
        min_lot=lot_at_least(routes, routes.min_lot[:, None])[:, 0],
        least_run=least_run(problem),
        **_span("use", lines.uses.nonzero()[0], len(lines.item)),
    )


def _lots(space: SearchSpace, runs: Runs) -> Table:
    problem, firm = space.problem, is_firm(space.problem)
    largest: Floats = largest_on_routes(problem, space.largest)
    largest = np.where(firm, largest, lot_at_most(problem.routes, largest))
    lots = np.where(firm, runs.lots, np.minimum(lot_at_least(problem.routes, runs.lots), largest))
    return table(
        lot=lots,
        smallest=problem.lines.firm,
        largest=largest,
        is_firm=firm,
        unit=0.0,
        setup=0.0,
        released=np.nan,
    )


def _uses(problem: Problem) -> Table:
    """`in_turn` numbers the same rows in the order of the resources."""
    route, resource = at = problem.lines.uses.nonzero()
    per_unit, per_setup = CAPACITY.coefficients(problem.routes)
    return table(
        route=route,
        resource=resource,
        per_unit=per_unit[at],
        per_setup=per_setup[at],
        state=problem.lines.states.number[at],  # below 0 on a resource with no sequence
        in_turn=np.argsort(resource, kind="stable"),
    )


def _resources(space: SearchSpace, runs: Runs) -> Table:
    problem, lines, lot = space.problem, space.problem.lines, space.usual_lot
    of_routes = CAPACITY.usage_of_lots(
        problem.routes, np.arange(len(lines.item)), lot[lines.item, 0]
    )
    loads = np.vstack([of_routes, problem.space * lot])
    return table(
        **_span("use", np.sort(lines.uses.nonzero()[1]), len(problem.capacity)),
        opening=line_states(lines, runs)[:, 0],
        has_least_runs=lines.on_line.T @ (least_run(problem) > 0),
        tolerance=CAPACITY.tolerance(problem)[:, 0] / 2,
        usual_load=(loads.sum(axis=0) / (loads > 0).sum(axis=0).clip(1)).clip(
            RESOLUTION
        ),  # of a lot
        time_price=0.0,  # by which a position in a sequence is chosen
    )


def _periods(problem: Problem, plan: Plan) -> Table:
    runs = plan.routed
    time, count = np.zeros(problem.capacity.shape), np.zeros(problem.capacity.shape, dtype=np.int64)
    np.add.at(time, (runs.resource, runs.period), changeovers(problem.lines, runs).time)
    np.add.at(count, (runs.resource, runs.period), 1)
    now: dict[str, Any] = {
        "excess": (load(problem, plan) - problem.capacity).clip(-1e300),
        "time": time,
        "cost": 0.0,
        "count": count,
        "short": 0.0,  # the smallest lots that the runs which end here lack
        "owed": 0.0,  # by the run that goes on
    }
    return table(
        **now,  # the time and the cost are those of its changeovers, and the count is of its places
        **{f"was_{name}": values for name, values in now.items()},
        is_touched=False,
        overtime=problem.overtime,
        overtime_cost=0.0,
        penalty=0.0,  # for a unit of load beyond the overtime
        ends_runs=problem.lines.ends_runs | (np.arange(problem.shape[1]) == problem.shape[1] - 1),
        short_penalty=0.0,  # for lacking a whole smallest lot
    )


def _places(problem: Problem, runs: Runs) -> Table:
    at = runs.resource * problem.shape[1] + runs.period
    position = np.arange(len(at)) - np.searchsorted(at, at)
    most = (
        max(problem.lines.on_line.sum(axis=0).max(initial=0), position.max(initial=0))
        + SPARE_PLACES
    )
    state = np.zeros((*problem.capacity.shape, most), dtype=np.int32)
    state[runs.resource, runs.period, position] = problem.lines.states.number[
        runs.route, runs.resource
    ]
    return table(state=state, was_state=state)


def _states(problem: Problem) -> Table:
    states = problem.lines.states
    return table(
        **{name: getattr(states, name)[:, None] for name in ("route", "row", "column", "own_time")},
        own_cost=states.own_cost,
        first=np.nan,  # its positions in the released sequence
        last=np.nan,
        if_later=0.0,  # the charge for following a route that it came before
        left=0.0,  # of its lot, while the smallest runs are checked
    )


def _journal(problem: Problem) -> Table:
    """Three lists: the lots that were set, and the resources' periods and the items touched."""
    rows = np.zeros(max(LONGEST_MOVE, problem.capacity.size, problem.shape[0]), dtype=np.int64)
    return table(route=rows, start=0, was_lot=0.0, more=0.0, resource=0, period=0, item=0)
