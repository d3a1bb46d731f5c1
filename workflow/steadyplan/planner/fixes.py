"""The larger lots that would remove a shortage, where a freeze or fence rules them out."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from itertools import product

import numpy as np

from steadyplan.model.capacity import CAPACITY, room_for, uncapacitated
from steadyplan.model.lots import lot_at_least, lot_at_most
from steadyplan.model.problem import Floats, Problem
from steadyplan.model.stock import (
    QUANTITY_TOLERANCE,
    at_start,
    backlog,
    exploded,
    inventory,
    least_ahead,
    to_the_end,
)
from steadyplan.model.stock_limits import usable_stock
from steadyplan.model.window import Window
from steadyplan.planning.shortages import Shortage
from steadyplan.policies.base import Decision
from steadyplan.wording import listed, quantity

_Lots = dict[tuple[int, int], float]  # by item and period


@dataclass(frozen=True)
class LargerLot:
    item: str
    period: str
    planned: float
    needed: float
    overloads: tuple[str, ...] = ()  # the resources that have no room for it

    def __str__(self) -> str:
        was, now = quantity(self.planned), quantity(self.needed)
        room = f", and make room for it on {listed(self.overloads)}" * bool(self.overloads)
        return f"raise {self.item} in period {self.period} from {was} to {now}{room}"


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
            if any(lot > highest[cell] + QUANTITY_TOLERANCE for cell, lot in lots.items()):
                found[shortage] = lots
                break
    spare = CAPACITY.slack(window.problem, decision.plan) + CAPACITY.tolerance(window.problem)
    return {each: _named(window, decision.production, spare, lots) for each, lots in found.items()}


def _named(window: Window, production: Floats, spare: Floats, lots: _Lots) -> list[LargerLot]:
    left, named = spare.copy(), []
    for (i, t), lot in lots.items():
        was = float(production[i, t])
        added = CAPACITY.usage_of_lots(window.problem, i, lot - was, was == 0)
        left[:, t] -= added
        full = [window.resources[r] for r in np.flatnonzero((added > 0) & (left[:, t] < 0))]
        named.append(LargerLot(window.items[i], window.periods[t], was, lot, tuple(full)))
    return named


class _Trial:
    """A copy of the plan in which lots are raised one by one, with its stock and spare capacity."""

    def __init__(self, problem: Problem, decision: Decision, highest: Floats) -> None:
        production = decision.production
        flat = exploded(problem, production)
        self._problem, self._production = problem, production
        self._alone = cache(lambda item: flat.for_items(np.array([item])))
        self._links_from = cache(lambda item: np.flatnonzero(problem.parent == item))
        self._stock_limit = np.minimum(problem.max_stock, usable_stock(flat))
        self._may_fall = np.isnan(highest) & problem.may_start & (production > 0)
        self._as_planned = inventory(problem, production), CAPACITY.slack(problem, decision.plan)
        self._lots = production.copy()
        self._stock, self._spare = (each.copy() for each in self._as_planned)
        self._raised: _Lots = {}

    def lots_for(self, item: int, period: int, units: float, latest_first: bool) -> _Lots:
        """The new lots that add these units by then. Empty if none fit."""
        is_supplied = self._supply(item, period, units, latest_first)
        raised, self._raised = self._raised, {}
        stock, spare = self._as_planned
        for i, t in raised:
            rows = [i, *self._problem.component[self._links_from(i)]]
            self._lots[i, t], self._spare[:, t] = self._production[i, t], spare[:, t]
            self._stock[rows] = stock[rows]
        return raised if is_supplied else {}

    def _supply(self, item: int, period: int, units: float, latest_first: bool) -> bool:
        problem = self._problem
        while units > QUANTITY_TOLERANCE:
            lots = self._largest_useful(item, period, units)
            more = lots - self._lots[item]
            if not (starts := np.flatnonzero(more > QUANTITY_TOLERANCE)).size:
                return False
            added, start = more * problem.yield_[item], starts[-1]
            if not latest_first:
                held = at_start(self._alone(item), to_the_end(problem.holding_cost[[item]]))[0]
                cost = problem.production_cost[item] * more + held * added
                cost += problem.setup_cost[item] * (self._lots[item] == 0)
                left = (units - QUANTITY_TOLERANCE - added).clip(0)
                start = starts[np.lexsort((cost[starts], left[starts]))[0]]
            if not self._raise(item, int(start), float(lots[start]), latest_first):
                return False
            units -= added[start]
        return True

    def _largest_useful(self, item: int, period: int, units: float) -> Floats:
        """For each start that is in time, the lot that adds these units, or as many as fit."""
        alone, lots = self._alone(item), self._lots[item]
        starts, lead_time = np.arange(len(lots)), int(alone.lead_time[0])
        own_load = CAPACITY.usage_of_lots(alone, 0, lots, lots > 0).T
        room = self._stock_limit[item] - self._stock[item]
        # A later lot outside the fence makes up the shortage now, and would be lowered to match.
        later = np.flatnonzero(self._may_fall[item] & (starts > period - lead_time))
        room[later.min(initial=len(lots)) + lead_time :] = np.inf
        most = np.minimum(
            room_for(alone, self._spare + own_load),
            lots + at_start(alone, least_ahead(room[None])) / alone.yield_,
        )
        enough = lot_at_least(alone, lots[None] + units / alone.yield_)
        in_time = self._problem.may_start[item] & (starts <= period - lead_time)
        largest = lot_at_most(alone, np.minimum(enough, most))[0]
        return np.asarray(np.where(in_time, largest, lots))

    def _raise(self, item: int, start: int, lot: float, latest_first: bool) -> bool:
        """Make the change, and supply the components that it then lacks."""
        problem, was = self._problem, self._lots[item, start]
        self._lots[item, start] = self._raised[item, start] = lot
        self._spare[:, start] -= CAPACITY.usage_of_lots(problem, item, lot - was, was == 0)
        self._stock[item, start + problem.lead_time[item] :] += problem.yield_[item] * (lot - was)
        for link in self._links_from(item):
            component = int(problem.component[link])
            before = self._stock[component].clip(max=0)
            self._stock[component, start:] -= problem.draw[link, start] * (lot - was)
            lacking = before - self._stock[component]
            first = int((lacking > QUANTITY_TOLERANCE).argmax())
            if not self._supply(component, first, lacking.max(), latest_first):
                return False
        return True
