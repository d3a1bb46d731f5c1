"""The stock of components, which ties an item to its parents.

Any other item's stock follows from its own total, and is priced in the period in which a lot
starts. A component is drawn on before its first lot can arrive, so these arrays keep the
window's own periods, and are in units of stock.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from steadyplan.model.bom import BILL
from steadyplan.model.plan import Plan
from steadyplan.model.problem import RESOLUTION, ByItem, Flags, Floats, Ints, Problem
from steadyplan.model.stock import at_start, least_ahead, summed_by, yielded


class LeastDraws(NamedTuple):
    """By link: the least that a unit and a lot can have drawn, if they started by each period."""

    of_a_unit: Floats
    of_a_lot: Floats
    largest: Floats  # (items, 1): of a lot


@dataclass(frozen=True, eq=False)
class Components(ByItem):
    problem: Problem
    idle: Floats  # stock if none of this problem's lots were made
    floors: Floats  # (levels, items, periods): 0, and then each floor of the goal
    least: Floats  # the lowest stock allowed, net of backlog
    most_late: Floats

    @classmethod
    def of(cls, problem: Problem, floors: Floats) -> Self:
        return cls(problem, problem.idle_stock, floors, -problem.owed, problem.owed)

    @property
    def where(self) -> Flags:
        return np.broadcast_to(self.problem.is_component[:, None], self.idle.shape)

    def stock(self, plan: Plan) -> Floats:
        return self.idle - BILL.usage(self.problem, plan)

    def units(self, plan: Plan) -> tuple[Floats, Floats]:
        """What is on hand; and what is late, followed by what each further floor lacks."""
        stock, owed = self.stock(plan), self.problem.owed
        lacking = np.maximum(self.floors - stock, 0.0)
        lacking[0] = np.maximum(lacking[0], owed - least_ahead(stock + owed).clip(0))
        return stock + lacking[0], lacking

    def around(self, items: Ints, plan: Plan) -> Self:
        """Those of some items, with what the other items' lots draw."""
        own = self.for_items(items)
        stock = self.stock(plan)[items]
        # Rounding may have left the plan just short, and it must stay a solution.
        lacking = own.least - stock
        stock += np.where(lacking <= self.problem.stock_noise[items], lacking.clip(0), 0.0)
        return replace(own, idle=own.idle + stock - own.stock(plan.for_items(items)))

    def no_shorter(self, prices: Floats, lacking: Floats) -> Self:
        """The plans that lack no more than this of each floor that has a price."""
        most_late = np.where(prices[0] > 0, np.minimum(self.most_late, lacking[0]), self.most_late)
        least = np.max(self.floors - lacking, axis=0, where=prices > 0, initial=-np.inf)
        return replace(self, least=np.maximum(self.least, least), most_late=most_late)

    def started_for(self, stock: Floats, taken: Floats) -> Floats:
        """The total that keeps stock on this level from its arrival, once so much is drawn."""
        lacking = (stock + taken - self.idle) / self.problem.yield_[:, None]
        return at_start(self.problem, lacking, np.maximum)

    def least_draws(self, largest: Floats) -> LeastDraws:
        """Among the plans whose lots are no larger than these."""
        problem, possible = self.problem, largest[self.problem.parent] > 0

        def so_far(draw: Floats) -> Floats:
            least = np.minimum.accumulate(np.where(possible, draw, np.inf), axis=1)
            return np.nan_to_num(least, posinf=0.0)

        of_a_lot = so_far(problem.lot_draw) if problem.has_lot_draws else problem.lot_draw
        return LeastDraws(so_far(problem.draw), of_a_lot, largest.max(axis=1, keepdims=True))

    def least_taken(self, totals: Floats, least: LeastDraws) -> Floats:
        """What parents have drawn by each period at least, if they reach these totals."""
        problem = self.problem
        by_link = least.of_a_unit * np.diff(totals, axis=1, prepend=0.0)[problem.parent]
        taken = np.cumsum(summed_by(problem.component, by_link, problem), axis=1)
        if problem.has_lot_draws:
            surely = (totals - problem.stock_noise / problem.yield_[:, None] - RESOLUTION).clip(0)
            lots = np.ceil(surely / (least.largest + RESOLUTION))[problem.parent]
            taken += summed_by(problem.component, least.of_a_lot * lots, problem)
        return taken

    def supply(self, totals: Floats) -> Floats:
        """What parents can have drawn by each period, if components reach these totals."""
        lots = np.diff(totals, axis=1, prepend=0.0)
        return self.idle + np.cumsum(yielded(self.problem, lots), axis=1) - self.least

    def scarcest(self, by_link: Floats) -> Floats:
        """For each parent, the least of its links' values."""
        least = np.full(self.idle.shape, np.inf)
        np.minimum.at(least, self.problem.parent, by_link)
        return least
