"""Stock is used in the order in which it expires, and what outlasts its life is written off.

A batch is written off at the end of its last period of use, so it is not in that closing stock.
"""

from dataclasses import dataclass
from functools import lru_cache
from typing import Self

import numpy as np

from steadyplan.model.problem import RESOLUTION, Flags, Floats, Ints, Problem, rounded


@dataclass(frozen=True, eq=False)
class Shelf:
    """The batches of the items that can expire, as (items, batches), in their order of use.

    Of two batches that expire together, the one that the plan did not make is used first.
    """

    items: Ints
    arrival: Ints
    last_use: Floats  # infinite for a batch that keeps
    is_made: Flags  # it is the lot that arrives in that period, and its `given` quantity is 0
    given: Floats
    owed: Floats  # (items, periods): a backlog at the opening, or a receipt below 0

    @classmethod
    @lru_cache(maxsize=4)
    def of(cls, problem: Problem) -> Self:
        items, periods = np.flatnonzero(problem.writes_off), problem.shape[1]
        undated = problem.receipts.copy()
        undated[:, 0] += problem.opening_stock
        if problem.batches:
            undated = rounded(undated - problem.batches.totals(problem.shape))
        undated, arrival = undated[items], np.tile(np.arange(periods), (len(items), 1))
        last_use = arrival + problem.shelf_life[items, None] - 1
        parts = [
            (arrival, last_use, np.zeros(arrival.shape, dtype=bool), undated.clip(0)),
            (arrival, last_use, np.ones(arrival.shape, dtype=bool), 0 * undated),
            _dated(problem, items),
        ]
        arrival, last_use, is_made, given = map(np.hstack, zip(*parts, strict=True))
        order = np.lexsort((arrival, is_made, last_use), axis=1)
        in_order = (np.take_along_axis(x, order, 1) for x in (arrival, last_use, is_made, given))
        return cls(items, *in_order, -undated.clip(max=0))  # type: ignore[call-arg, arg-type]

    def left(self, arriving: Floats, used: Floats, *, waits: Flags | None = None) -> Floats:
        """What is never used of each batch, given what lots add and what is taken in each period.

        What can't be taken in its period waits for a later batch. With `waits`, it does so only
        in those items and periods, and is otherwise taken to be supplied from elsewhere.
        """
        left = self.given + self.is_made * np.take_along_axis(arriving[self.items], self.arrival, 1)
        unmet = np.zeros((len(self.items), 1))
        for period, taken in enumerate((used[self.items] + self.owed).T):
            usable = left * ((self.arrival <= period) & (self.last_use >= period))
            wanted, so_far = taken[:, None] + unmet, np.cumsum(usable, axis=1)
            left -= (wanted - (so_far - usable)).clip(0, usable)
            unmet = (wanted - so_far[:, -1:]).clip(0)
            unmet *= True if waits is None else waits[self.items, period, None]
        return left

    def written_off(self, problem: Problem, left: Floats) -> Floats:
        """(items, periods): what is left of the batches whose life ends inside the window."""
        noise = (2 * RESOLUTION + problem.stock_noise)[self.items]
        row, batch = np.nonzero((self.last_use < problem.shape[1]) & (left > noise))
        period = np.maximum(self.last_use, self.arrival)[row, batch].astype(np.int64)
        totals = np.zeros(problem.shape)
        np.add.at(totals, (self.items[row], period), left[row, batch])
        return rounded(totals)


def _dated(problem: Problem, items: Ints) -> tuple[Ints, Floats, Flags, Floats]:
    """The problem's `batches`, filled up with empty ones so that each item has as many."""
    batches = problem.batches and problem.batches.where(problem.writes_off[problem.batches.item])
    counts = np.bincount(batches.item, minlength=problem.shape[0])[items] if batches else 0 * items
    is_there = np.arange(counts.max(initial=0)) < counts[:, None]
    arrival = np.zeros(is_there.shape, dtype=np.int64)
    last_use, quantity = np.zeros((2, *is_there.shape))
    if batches:
        by_item = np.argsort(batches.item, kind="stable")
        arrival[is_there], last_use[is_there] = batches.period[by_item], batches.last_use[by_item]
        quantity[is_there] = batches.quantity[by_item]
    return arrival, last_use, np.zeros(is_there.shape, dtype=bool), quantity
