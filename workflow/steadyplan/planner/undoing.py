"""What would happen if some of one item's lots were put back as released, and all else stayed.

Only that item, its components and its resources can be affected, so each trial is one row of an
array, and many trials are worked out at once. With a routing, the lots return to their released
routes and places too.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, fields
from typing import Literal, NamedTuple

import numpy as np

from steadyplan.model.capacity import CAPACITY, load
from steadyplan.model.expiry import Shelf
from steadyplan.model.lines.lots import is_firm
from steadyplan.model.lines.runs import Runs
from steadyplan.model.lots import breaks_lot_rules
from steadyplan.model.plan import Plan
from steadyplan.model.problem import Flags, Floats, Ints, Problem, rounded
from steadyplan.model.stock import (
    QUANTITY_TOLERANCE,
    drawn,
    exploded,
    inventory,
    least_ahead,
    on_hand,
    write_offs,
    yielded,
)
from steadyplan.model.terms import Lateness
from steadyplan.planner.undoing_runs import UndoingRuns, with_every_route

Fault = Literal[
    "firm lot",
    "firm route",
    "lot rule",
    "smallest run",
    "shortage",
    "maximum stock",
    "shelf life",
    "safety stock",
    "capacity",
]

_TRIALS_AT_ONCE = 1000  # keeps the arrays small


class Trial(NamedTuple):
    item: int
    periods: tuple[int, ...]  # in which its lots are put back
    order: tuple[int, int] | None = None  # a line and a period whose order is put back


class Harm(NamedTuple):
    """Something that is worse than in the plan."""

    fault: Fault
    of: int  # the item, the resource for capacity, or with a routing the route for a rule of lots
    period: int  # the first. For safety stock it is that of the lowest share of it
    # The lot that breaks a rule, the further units short, or the further units written off, or the
    # distance from the stock's limit or the resource's capacity.
    amount: float


@dataclass
class Outcome:
    """The harms are in the order of `Fault`."""

    harms: list[Harm] = field(default_factory=list)
    to_components: list[Harm] = field(default_factory=list)
    extra_cost: float = 0.0  # of the whole plant
    serves_better: bool = False  # the item would have less backlog or more of its safety stock
    # Of the periods in which the item would have more stock, the one where the plan has the least.
    tightest: int | None = None
    backlog: Floats | None = None  # the item's own, if it would be short


class _OfLots(NamedTuple):
    """What the trials' lots do to rules, cost and load, apart from what their stock does."""

    harms: list[tuple[int, Harm]]
    cost: Floats
    cells: tuple[Ints, ...]  # the trials and periods in which load differs
    planned: Floats | float  # (resources, cells): the load that goes
    undone: Floats  # and the load that takes its place


class Undoing:
    def __init__(
        self, problem: Problem, plan: Plan, released: Floats, runs: Runs | None = None
    ) -> None:
        """`runs` are those of the release, if it has any."""
        production, self.on_lines = plan.production, None
        self.problem, self.production, self.released = problem, production, np.nan_to_num(released)
        if problem.routing:
            runs = with_every_route(problem, plan, released, runs)
            self.on_lines = UndoingRuns(problem, plan.routed, runs)
        self.stock = inventory(problem, production)
        self.noise = 2 * (QUANTITY_TOLERANCE + problem.stock_noise)
        self._flat = exploded(problem, production).without_routing
        self._arriving, self._expired = (
            yielded(problem, production),
            write_offs(problem, production),
        )
        self._load = load(problem, Plan.of(production, plan.runs))
        self._lateness_counts = Lateness.counts(problem)
        self._owed = problem.owed + np.cumsum(drawn(problem, np.nan_to_num(problem.firm)), axis=1)
        self._on_hand = on_hand(problem, production)
        self._stock_cost = self._cost_of_stock(np.arange(problem.shape[0]), self.stock)

    def outcomes(self, trials: Sequence[Trial]) -> Iterator[Outcome]:
        for first in range(0, len(trials), _TRIALS_AT_ONCE):
            yield from self._outcomes(trials[first : first + _TRIALS_AT_ONCE])

    def _outcomes(self, trials: Sequence[Trial]) -> list[Outcome]:
        problem, found = self.problem, [Outcome() for _ in trials]
        items = np.array([trial.item for trial in trials])
        undone = np.zeros((len(trials), problem.shape[1]), dtype=bool)
        for row, trial in enumerate(trials):
            undone[row, list(trial.periods)] = True
        own, planned = self._flat.for_items(items), self.production[items]
        lots = np.where(undone, self.released[items], planned)
        more = lots - planned
        stock, expired = self._stock_with(items, yielded(own, more), 0 * more)

        trial_of, links = np.nonzero(items[:, None] == problem.parent)
        components, draws = problem.component[links], problem.draw[links] * more[trial_of]
        draws += problem.lot_draw[links] * ((lots > 0).astype(float) - (planned > 0))[trial_of]
        their_stock, their_expired = self._stock_with(components, 0 * draws, draws)

        if self.on_lines:
            space = self._further_space(np.arange(len(items)), items, stock, len(items))
            space += self._further_space(trial_of, components, their_stock, len(items))
            of_lots = self._on_routes(self.on_lines, trials, undone, space)
        else:
            of_lots = self._of_lots(items, own, undone, lots)
        overloads, overtime_cost = self._on_resources(of_lots, len(items))
        # A firm lot that only changes its route keeps its quantity.
        off_firm = ~np.isnan(own.firm) & ((np.abs(more) > QUANTITY_TOLERANCE) | (not self.on_lines))
        for row, harm in (
            *_first("firm lot", items, undone & off_firm, lots),
            *of_lots.harms,
            *self._on_stock(items, stock, expired),
            *overloads,
        ):
            found[row].harms.append(harm)
            if harm.fault == "shortage":
                found[row].backlog = self._late(items[[row]], stock[[row]])[0]
        for row, harm in self._on_stock(components, their_stock, their_expired):
            found[trial_of[row]].to_components.append(harm)

        of_components = self._cost_of_stock(components, their_stock) - self._stock_cost[components]
        extra_cost = (
            of_lots.cost
            + (self._cost_of_stock(items, stock) - self._stock_cost[items])
            + np.bincount(trial_of, of_components, len(trials))
            + overtime_cost
        )
        spare = self.stock[items] - own.stock_floor
        spare[stock <= self.stock[items] + self.noise[items]] = np.inf
        for outcome, cost, least, period, noise in zip(
            found, extra_cost, spare.min(1), spare.argmin(1), self.noise[items, 0], strict=True
        ):
            outcome.extra_cost, outcome.serves_better = float(cost), bool(least < -noise)
            outcome.tightest = int(period) if least < np.inf else None
        return found

    def _stock_with(self, items: Ints, arriving: Floats, taken: Floats) -> tuple[Floats, Floats]:
        """Each row's closing stock and its further write-offs, if so much more comes and goes."""
        problem, expired = self.problem, np.zeros(arriving.shape)
        if (rows := np.flatnonzero(problem.writes_off[items])).size:
            own, shelf = items[rows], Shelf.of(problem)
            at = shelf.items.searchsorted(own)
            parts = (getattr(shelf, each.name)[at] for each in fields(shelf)[1:])
            shelf = Shelf(np.arange(len(own)), *parts)
            used = self._flat.demand[own] + taken[rows]
            left = shelf.left(self._arriving[own] + arriving[rows], used)
            expired[rows] = shelf.written_off(self._flat.for_items(own), left) - self._expired[own]
        stock = self.stock[items] + np.cumsum(arriving - taken - expired, axis=1)
        return rounded(stock), expired

    def _of_lots(self, items: Ints, own: Problem, undone: Flags, lots: Floats) -> _OfLots:
        planned = self.production[items]
        setups, cells = (lots > 0).astype(float) - (planned > 0), np.nonzero(lots != planned)
        was, now = (
            CAPACITY.usage_of_lots(self.problem, items[cells[0]], each, each > 0).T
            for each in (planned[cells], lots[cells])
        )
        harms = list(_first("lot rule", items, undone & breaks_lot_rules(own, lots), lots))
        cost = (own.production_cost * (lots - planned) + own.setup_cost * setups).sum(axis=1)
        return _OfLots(harms, cost, cells, was, now)

    def _on_routes(
        self, on_lines: UndoingRuns, trials: Sequence[Trial], undone: Flags, space: Floats
    ) -> _OfLots:
        items = np.array([trial.item for trial in trials])
        orders = {k: trial.order for k, trial in enumerate(trials) if trial.order}
        more, cost, short_runs = on_lines.effects(items, undone, orders)
        lines, lots = self.problem.lines, on_lines.released.lots
        trial_of, routes = np.nonzero(items[:, None] == lines.item)
        faults: dict[Fault, Flags] = {
            "firm route": lots < lines.firm - QUANTITY_TOLERANCE,
            "lot rule": breaks_lot_rules(self.problem.routes, lots) & ~is_firm(self.problem),
        }
        harms = [
            (int(trial_of[row]), harm)
            for fault, where in faults.items()
            for row, harm in _first(fault, routes, undone[trial_of] & where[routes], lots[routes])
        ]
        harms += [(run.trial, Harm("smallest run", *run[1:])) for run in short_runs]
        rows, periods = cells = np.nonzero((more := more + space).any(axis=1))
        return _OfLots(harms, cost, cells, 0.0, more[rows, :, periods].T)

    def _further_space(self, rows: Ints, items: Ints, stock: Floats, trials: int) -> Floats:
        """(trials, resources, periods), if these items have this stock in these trials."""
        space = np.zeros((trials, *self.problem.capacity.shape))
        more = stock + self._late(items, stock) - self._on_hand[items]
        row, store = np.nonzero(self.problem.space[items])
        np.add.at(
            space, (rows[row], store), self.problem.space[items[row], store, None] * more[row]
        )
        return space

    def _on_stock(self, items: Ints, stock: Floats, expired: Floats) -> Iterator[tuple[int, Harm]]:
        """`stock` is each row's closing stock, and `expired` is what more it writes off."""
        problem, planned, noise = self.problem, self.stock[items], self.noise[items]
        short = planned.clip(max=0) - stock
        # Lateness at a price is only a cost, but a parent's lot can't wait.
        counts = self._lateness_counts[items] | (stock + problem.owed[items] < -noise)
        yield from _first("shortage", items, counts & (short > noise), short)

        excess, was = stock - problem.max_stock[items], planned - problem.max_stock[items]
        yield from _first("maximum stock", items, excess > was.clip(0) + noise, excess)
        total = expired.sum(axis=1, keepdims=True) + 0 * expired
        yield from _first("shelf life", items, (expired > noise) & (total > noise), total)

        floor = problem.stock_floor[items]
        dips = (floor > 0) & (stock < np.minimum(planned, floor) - noise)
        share = np.divide(stock, floor, out=np.full(stock.shape, np.inf), where=dips)
        deepest = dips & (share == share.min(axis=1, keepdims=True))
        yield from _first("safety stock", items, deepest, floor - stock)

    def _on_resources(self, of_lots: _OfLots, trials: int) -> tuple[list[tuple[int, Harm]], Floats]:
        """Each row's first overload, and its added cost of overtime."""
        problem, (rows, periods) = self.problem, of_lots.cells
        was, now = of_lots.planned, of_lots.undone
        before = (self._load - problem.capacity)[:, periods]
        after, overtime = before + now - was, problem.overtime[:, periods]
        added = after.clip(0, overtime) - before.clip(0, overtime)
        cost = (problem.overtime_cost[:, periods] * added).sum(axis=0)
        excess = after - overtime
        overloads: dict[int, Harm] = {}
        for cell, r in np.argwhere(((now > was) & (excess > CAPACITY.tolerance(problem))).T):
            harm = Harm("capacity", int(r), int(periods[cell]), float(excess[r, cell]))
            overloads.setdefault(int(rows[cell]), harm)
        return list(overloads.items()), np.bincount(rows, cost, trials).astype(float)

    def _cost_of_stock(self, items: Ints, stock: Floats) -> Floats:
        problem, late = self.problem, self._late(items, stock)
        holding = (problem.holding_cost[items] * (stock + late)).sum(axis=1)
        return np.asarray(holding + problem.backlog_price[items] * late.sum(axis=1))

    def _late(self, items: Ints, stock: Floats) -> Floats:
        """The backlog, with stock held back for parents as in `stock_and_backlog`."""
        late = (-stock).clip(0)
        rows = self.problem.is_component[items] & late.any(axis=1)
        owed = self._owed[items[rows]]
        late[rows] = np.maximum(late[rows], owed - least_ahead(stock[rows] + owed).clip(0))
        return late


def _first(fault: Fault, items: Ints, where: Flags, amounts: Floats) -> Iterator[tuple[int, Harm]]:
    """For each row that has a flagged period, the harm in the first."""
    rows = np.flatnonzero(where.any(axis=1))
    periods = where[rows].argmax(axis=1)
    columns = (rows, items[rows], periods, amounts[rows, periods])
    for row, item, period, amount in zip(*(each.tolist() for each in columns), strict=True):
        yield row, Harm(fault, item, period, amount)
