"""One item's stock, batch by batch, by the rules of `model/expiry.py`.

That module works out all items at once. This one also says which batch is used when, and is quick
enough to try thousands of changes to the supply of single items.
"""

from collections import defaultdict
from dataclasses import replace
from heapq import heappop, heappush
from typing import NamedTuple

import numpy as np

from steadyplan.model.expiry import Shelf
from steadyplan.model.problem import Floats, Problem
from steadyplan.model.stock import drawn, yielded


class Batch(NamedTuple):
    """Batches sort in their order of use."""

    last_use: float  # infinite if it keeps
    is_made: bool  # it is a lot of the plan
    arrival: int


Supply = dict[Batch, float]


class Usage(NamedTuple):
    stock: Floats  # closing stock, net of backlog
    taken: list[tuple[Batch, float]]  # in turn, and at last what is left at the end
    expired: Supply


class Stockroom:
    """What customers and parents take is as in the plan."""

    def __init__(self, problem: Problem, production: Floats) -> None:
        self._life = np.where(problem.writes_off, problem.shelf_life, np.inf)
        every = np.ones_like(problem.writes_off)
        self._shelf = shelf = Shelf.of(replace(problem, writes_off=every, shelf_life=self._life))
        made = np.take_along_axis(yielded(problem, production), shelf.arrival, axis=1)
        self._quantity = shelf.given + shelf.is_made * made
        self._used = problem.demand + drawn(problem, production) + shelf.owed
        self._expires = problem.writes_off

    def supply(self, item: int) -> Supply:
        """The stock, the receipts and the lots that arrive inside the window."""
        shelf, there = self._shelf, self._quantity[item] > 0
        columns = shelf.last_use, shelf.is_made, shelf.arrival, self._quantity
        supply: Supply = defaultdict(float)
        for *batch, units in zip(*(x[item, there].tolist() for x in columns), strict=True):
            supply[Batch(*batch)] += units
        return dict(supply)

    def undated(self, item: int, arrival: int, is_made: bool = False) -> Batch:
        return Batch(arrival + float(self._life[item]) - 1, is_made, arrival)

    def closing(self, item: int, supply: Supply) -> tuple[Floats, float]:
        """The closing stock of each period, and the total that is written off."""
        if self._expires[item]:
            usage = self.usage(item, supply)
            return usage.stock, sum(usage.expired.values())
        arriving = [0.0] * (self._used.shape[1] + 1)
        for batch, units in supply.items():
            arriving[min(batch.arrival, len(arriving) - 1)] += units
        return np.cumsum(arriving[:-1] - self._used[item]), 0.0

    def usage(self, item: int, supply: Supply) -> Usage:
        to_come = sorted(supply, key=lambda batch: -batch.arrival)
        left, usage = dict(supply), Usage(np.empty(self._used.shape[1]), [], {})
        shelf: list[Batch] = []
        unmet = on_hand = 0.0
        for period, used in enumerate(self._used[item].tolist()):
            while to_come and to_come[-1].arrival == period:
                if (batch := to_come.pop()).last_use < period:
                    usage.expired[batch] = left[batch]
                else:
                    heappush(shelf, batch)
                    on_hand += left[batch]
            unmet += used
            while shelf and unmet > 0:
                units = min(unmet, left[batch := shelf[0]])
                usage.taken.append((batch, units))
                unmet, on_hand, left[batch] = unmet - units, on_hand - units, left[batch] - units
                if left[batch] <= 0:
                    heappop(shelf)
            while shelf and shelf[0].last_use <= period:
                batch = heappop(shelf)
                usage.expired[batch], on_hand = left[batch], on_hand - left[batch]
            usage.stock[period] = on_hand - unmet
        usage.taken.extend((batch, left[batch]) for batch in sorted(shelf))
        return usage
