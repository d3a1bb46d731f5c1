"""From lots that were planned level by level to lots whose components are there."""

from functools import partial

import numpy as np

from steadyplan.model.bom import BILL, units_from
from steadyplan.model.capacity import CAPACITY, load, room_for
from steadyplan.model.check import is_feasible
from steadyplan.model.firm import around_firm_lots, firm_lots
from steadyplan.model.lots import lot_at_least, lot_at_most
from steadyplan.model.plan import Plan
from steadyplan.model.problem import RESOLUTION, Flags, Floats, Ints, Problem
from steadyplan.model.requirements import running_need
from steadyplan.model.stock import arrivals, exploded, least_ahead, still_needed, tidy
from steadyplan.model.stock_limits import breaks_stock_limits, most_started
from steadyplan.solving.parameters import RepairParameters


def within_supply(problem: Problem, wished: Floats, parameters: RepairParameters) -> Floats:
    """Feasible lots. What a lot can't be given waits for its components and for capacity.

    Firm lots have the first claim on components.
    """
    rest, firm = around_firm_lots(problem), firm_lots(problem)
    lots, claimed = np.where(problem.may_start, wished, 0.0), np.cumsum(rest.firm_draws, axis=1)
    is_supplied = BILL.slack(rest, plan := Plan.of(lots)) >= claimed - BILL.tolerance(rest, plan)
    if is_supplied.all() and is_feasible(problem, Plan.of(wished)):
        return wished
    to_come = np.cumsum(arrivals(rest, lots), axis=1)
    reserved = np.maximum(to_come - least_ahead(to_come - claimed), claimed)
    lots = _as_supplied(Stores(rest, reserved), lots, may_wait=True)
    # Parents that are cut may leave too much of a component, whose lots are then cut in turn.
    passes_left = parameters.most_work // lots.size
    while (too_much := breaks_stock_limits(rest, lots)).any():
        if (passes_left := passes_left - 1) > 0:
            lots = _with_first_cut(rest, lots, too_much)
        else:
            lots[too_much.any(axis=1)] = 0.0
        lots = _as_supplied(Stores(rest, reserved), lots, may_wait=False)
    return lots + firm


def _with_first_cut(problem: Problem, lots: Floats, too_much: Flags) -> Floats:
    """A lot that would lose next to nothing is dropped, so that the cuts come to an end."""
    room = most_started(exploded(problem, lots)) - (np.cumsum(lots, axis=1) - lots)
    first = too_much & (np.cumsum(too_much, axis=1) == 1)
    cut = lot_at_most(problem, room.clip(0, lots))
    return np.where(first, np.where(cut < 0.99 * lots, cut, 0.0), lots)


def _as_supplied(stores: "Stores", wished: Floats, *, may_wait: bool) -> Floats:
    """Period by period, from the bottom up. What is due at once is served before the rest."""
    problem, totals = stores.problem, np.cumsum(wished, axis=1)
    due = running_need(exploded(problem, wished), 0.0)
    most = most_started(problem)
    for period in range(problem.shape[1]):
        now = slice(period, period + 1)
        made = stores.production[:, :period].sum(axis=1, keepdims=True)
        behind = still_needed(totals[:, now], made) if may_wait else wished[:, now]
        behind[behind <= 2 * RESOLUTION] = 0.0
        largest = lot_at_most(
            problem, np.minimum(lot_at_least(problem, behind), most[:, now] - made)
        )
        asked = (largest.clip(0) * problem.may_start[:, now])[:, 0]
        urgent = np.minimum(lot_at_least(problem, due[:, now] - made)[:, 0], asked)
        stores.open(period)
        for items in reversed(problem.levels):
            rivals = stores.start_uncontested(items, asked)
            for lots in (urgent, asked):
                for item in rivals[lots[rivals] > 0]:
                    stores.raise_lot(item, lots[item])
    return tidy(stores.production)


class Stores:
    """The components and the capacity that are left in one period, as lots take them."""

    def __init__(self, problem: Problem, reserved: Floats) -> None:
        """`reserved` is what firm lots have drawn by each period, or must have kept for them."""
        self.problem, self.production = problem, np.zeros(problem.shape)
        self.stock, self.reserved = problem.opening_stock.clip(0), np.diff(reserved, prepend=0.0)
        self.period, self.spare = 0, problem.available[:, 0]
        order = np.argsort(problem.parent, kind="stable")
        self.links = np.split(
            order, np.searchsorted(problem.parent[order], range(1, len(reserved)))
        )
        self._alone: dict[int, Problem] = {}

    def open(self, period: int) -> None:
        problem, self.period = self.problem, period
        started = np.arange(len(self.stock)), problem.last_start[:, period]
        lots = self.production[started] * (problem.arrival[started] == period)
        arriving = problem.receipts[:, period] + problem.yield_ * lots
        self.stock = self.stock + arriving - self.reserved[:, period]
        self.spare = problem.available[:, period].copy()

    def start_uncontested(self, items: Ints, asked: Floats) -> Ints:
        """Start the lots that use nothing of which there is too little, and return the others."""
        problem, lots = self.problem, np.zeros(len(asked))
        lots[items] = asked[items]
        left, spare = self._after(lots)
        lacks = left < np.minimum(self.stock, -0.8 * problem.stock_noise[:, 0])
        overloaded = spare < -CAPACITY.tolerance(problem)[:, 0] / 2
        contested = CAPACITY.users(problem) @ overloaded
        contested[problem.parent[lacks[problem.component]]] = True
        lots[contested] = 0.0
        left, self.spare = self._after(lots)
        self.stock = left + lots * problem.yield_ * (problem.lead_time == 0)
        self.production[items, self.period] = lots[items]
        return items[contested[items]]

    def _after(self, lots: Floats) -> tuple[Floats, Floats]:
        """The stock and the capacity that these lots would leave."""
        problem = self.problem
        of_parents, now = lots[problem.parent], np.s_[:, self.period]
        draws = problem.draw[now] * of_parents + problem.lot_draw[now] * (of_parents > 0)
        left = self.stock - np.bincount(problem.component, draws, len(lots))
        return left, self.spare - load(problem, Plan.of(lots[:, None]))[:, 0]

    def raise_lot(self, item: int, asked: float) -> None:
        problem, before = self.problem, self.production[item, self.period]
        if asked - before <= RESOLUTION:
            return
        links = self.links[item][problem.in_force[self.links[item], self.period]]
        components, draw = problem.component[links], problem.draw[links, self.period]
        lot_draw = problem.lot_draw[links, self.period] * (before == 0)
        added = partial(CAPACITY.usage_of_lots, problem, item, with_setup=before == 0)
        more = min(
            asked - before, units_from(self.stock[components], draw, lot_draw).min(initial=np.inf)
        )
        if more <= RESOLUTION:
            return
        if more < asked - before or (added(more) > self.spare).any():
            if item not in self._alone:
                self._alone[item] = problem.for_items(np.array([item]))
            alone = self._alone[item]
            spare = (self.spare + load(alone, Plan.of(np.array([before]))))[:, None]
            room = np.minimum(room_for(alone, spare), before + more)
            more = max(float(lot_at_most(alone, room.clip(0))[0, 0]) - before, 0.0)
        if more > 0:
            self.production[item, self.period] += more
            self.stock[components] -= draw * more + lot_draw
            self.stock[item] += more * problem.yield_[item] * (problem.lead_time[item] == 0)
            self.spare -= added(more)
