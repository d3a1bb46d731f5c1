"""Each item's best plan by itself at any cost rates: Wagner and Whitin's pass, for all at once.

It is exact for a plain item. It leaves out the rest (smallest and largest lots, steps, and how
far a kept lot strays), so that what it charges is always a lower bound.
"""

from functools import partial

import numpy as np

from steadyplan.model.problem import RESOLUTION, Floats
from steadyplan.solving.large.formulation.cost_rates import CostRates
from steadyplan.solving.large.formulation.search_space import SearchSpace
from steadyplan.solving.wagner_whitin import cheapest_path, distinct_totals


class Relaxation:
    def __init__(self, space: SearchSpace) -> None:
        self.space = space
        levels = list(space.breaks.levels.clip(space.need, space.most))
        if np.isfinite(space.most).any():
            levels.append(np.minimum(space.most, space.wanted[:, -1:]))
        self.totals = distinct_totals(space.need, *levels)

    def cheapest(self, rates: CostRates) -> tuple[Floats, Floats]:
        """Each item's plan, and a lower bound on what any plan of that item is charged."""
        space, breaks = self.space, self.space.breaks
        unit = rates.unit + np.sum(rates.deviation * (breaks.high == 0), axis=0)
        cancelled = np.sum(rates.deviation * breaks.low, axis=0)
        with_lot = np.where(space.largest > 0, rates.setup, np.inf)
        without_lot = np.where(space.set_up, np.inf, cancelled)
        stock_cost = partial(stock_charge, space, rates)
        production, least = cheapest_path(self.totals, unit, with_lot, without_lot, stock_cost)
        return production, least + rates.constant[:, 0]


def stock_charge(space: SearchSpace, rates: CostRates, period: int, totals: Floats) -> Floats:
    """What a period charges for totals whose last axis is the item: infinite out of bounds."""
    levels, need = space.breaks.levels[:, :, period], space.need[:, period]
    charge: Floats = rates.holding[:, period] * np.maximum(totals - levels[0], 0.0)
    for level, price in zip(levels, rates.short[:, :, period], strict=True):
        if (price * (level > need)).any():
            charge += price * np.maximum(level - totals, 0.0)
    most = space.most[:, period]
    charge[(totals < need - RESOLUTION / 2) | (totals > most + RESOLUTION / 2)] = np.inf
    return charge
