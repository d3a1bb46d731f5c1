"""Stock that expires, in PuLP: how much of each batch is used in each period of its life."""

from collections import defaultdict
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
from pulp import LpAffineExpression, LpBinary, LpVariable, lpSum

from steadyplan.model.expiry import Shelf
from steadyplan.model.lots import lot_at_least
from steadyplan.model.problem import RESOLUTION, Problem
from steadyplan.model.stock import less_write_offs
from steadyplan.model.stock_limits import most_arrived, with_least_expiry

if TYPE_CHECKING:
    from steadyplan.model.formulation import Cell, Formulation


class ShelfFormulation:
    """It adds nothing to a model in which no stock can expire."""

    def __init__(self, model: "Formulation") -> None:
        self.model = model
        self.written_off: dict[Cell, LpAffineExpression] = {}
        self.counted: list[tuple[int, LpVariable]] = []  # by item, what `WrittenOff` counts
        if model.problem.writes_off.any():
            shelf = Shelf.of(model.problem)
            for row in range(len(shelf.items)):
                self._batches(shelf, row)

    def largest_stock(self) -> None:
        """A finished item may start as much more as it writes off."""
        model, problem = self.model, self.model.problem
        if not problem.writes_off.any():
            return
        least, yields = with_least_expiry(problem), problem.yield_[:, None]
        most = most_arrived(least) - np.cumsum(least.written_off, axis=1) / yields
        for item, period in np.argwhere(np.isfinite(most) & problem.writes_off[:, None]).tolist():
            expired = lpSum(self.written_off.get((item, t), 0) for t in range(period + 1))
            arrived = model.started(item, problem.last_start[item, period])
            if excess := arrived - expired / float(yields[item, 0]):
                model.lp += excess <= most[item, period]

    def _batches(self, shelf: Shelf, row: int) -> None:
        model, problem, item = self.model, self.model.problem, int(shelf.items[row])
        periods, most = problem.shape[1], model.most_supply(item)
        # Going backwards, these are the uses of the batches that come later in the order of use.
        uses: dict[int, list[LpVariable]] = defaultdict(list)
        for batch in reversed(range(shelf.given.shape[1])):
            arrival, last_use = int(shelf.arrival[row, batch]), shelf.last_use[row, batch]
            is_made, given = shelf.is_made[row, batch], float(shelf.given[row, batch])
            if not (quantity := model.arriving(item, arrival) if is_made else given):
                continue
            life = range(arrival, int(min(last_use + 1, periods)))
            own, left = {t: model.quantity("f", item) for t in life}, model.quantity("e", item)
            model.lp += lpSum(own.values()) + left == quantity
            if last_use < periods:
                cell = item, max(int(last_use), arrival)
                self.written_off[cell] = self.written_off.get(cell, LpAffineExpression()) + left
                if is_made or not problem.is_component[item]:
                    self.counted.append((item, left))
                # A batch is left over only if nothing that keeps longer was used in its place.
                if instead := lpSum(use for t in life for use in uses[t]):
                    is_left = model.variable("z", 1, LpBinary)
                    model.lp += left <= (given or most) * is_left
                    model.lp += instead <= most * (1 - is_left)
            for period, use in own.items():
                uses[period].append(use)
        self._taken(item, shelf.owed[row], uses)

    def _taken(self, item: int, owed: np.ndarray, uses: dict[int, list[LpVariable]]) -> None:
        """What is used is what customers get and what parents draw."""
        model, problem = self.model, self.model.problem
        # The model's own idle stock differs from the problem's in the last decimal.
        rounding = np.diff(problem.idle_stock[item] - model.idle_stock[item], prepend=0.0)
        for period, due in enumerate((problem.demand[item] + owed + rounding).tolist()):
            late, was_late = (model.backlog.get((item, t), 0) for t in (period, period - 1))
            if unused := lpSum(uses[period]) + late - was_late - model.drawn(item, period):
                model.lp += unused == due


def with_most_expiry(problem: Problem) -> Problem:
    """A problem without write-offs, whose largest useful lots are large enough for this one.

    All of the supply that can expire does so at once, and so does a smallest lot in each period.
    """
    if not problem.writes_off.any():
        return problem
    expires = problem.writes_off[:, None]
    smallest = problem.yield_[:, None] * lot_at_least(problem, np.full(problem.shape, RESOLUTION))
    is_limit = problem.is_component | ~problem.writes_off  # a parent may still use a lot up
    return replace(
        less_write_offs(problem, 0 * smallest),
        demand=problem.demand + expires * (smallest + problem.receipts.clip(0)),
        opening_stock=np.minimum(problem.opening_stock, np.where(expires[:, 0], 0.0, np.inf)),
        shelf_life=np.where(is_limit, problem.shelf_life, np.inf),
    )
