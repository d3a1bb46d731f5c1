"""Each item's best plan by itself at any cost rates: Wagner and Whitin's pass, for all at once.

It is exact for a plain item. It leaves out the rest (smallest and largest lots, steps, and how
far a kept lot strays), so that what it charges is always a lower bound.
"""

import numpy as np

from steadyplan.model.problem import RESOLUTION, Floats, rounded
from steadyplan.solving.large.formulation.cost_rates import CostRates
from steadyplan.solving.large.formulation.search_space import SearchSpace


class Relaxation:
    def __init__(self, space: SearchSpace) -> None:
        self.space = space
        levels = np.maximum(space.breaks.levels, space.need)
        self.totals = _distinct(np.hstack([np.zeros_like(space.usual_lot), space.need, *levels]))

    def cheapest(self, rates: CostRates) -> tuple[Floats, Floats]:
        """Each item's plan, and a lower bound on what any plan of that item is charged."""
        space, breaks = self.space, self.space.breaks
        unit = rates.unit + np.sum(rates.deviation * (breaks.high == 0), axis=0)
        cancelled = np.sum(rates.deviation * breaks.low, axis=0)
        with_lot = np.where(space.largest > 0, rates.setup, np.inf)
        without_lot = np.where(space.set_up, np.inf, cancelled)

        items, periods = unit.shape
        totals = self.totals
        so_far = np.empty((periods + 1, *totals.shape))
        so_far[0] = np.where(totals > 0, np.inf, 0.0)
        for t in range(periods):
            priced = unit[:, t] * totals
            made = np.minimum.accumulate(so_far[t] - priced, axis=0) + priced + with_lot[:, t]
            np.minimum(so_far[t] + without_lot[:, t], made, out=so_far[t + 1])
            so_far[t + 1] += stock_charge(space, rates, t, totals)

        item, production = np.arange(items), np.zeros((items, periods))
        total = totals[so_far[-1].argmin(axis=0), item]
        idle = np.minimum(with_lot, without_lot)
        for t in reversed(range(periods)):
            lots = total - totals
            charge = np.where(lots > 0, unit[:, t] * lots + with_lot[:, t], idle[:, t])
            earlier = totals[np.where(lots < 0, np.inf, so_far[t] + charge).argmin(axis=0), item]
            production[:, t], total = total - earlier, earlier
        return rounded(production), so_far[-1].min(axis=0) + rates.constant[:, 0]


def stock_charge(space: SearchSpace, rates: CostRates, period: int, totals: Floats) -> Floats:
    """What a period charges for totals whose last axis is the item: infinite below the need."""
    levels, need = space.breaks.levels[:, :, period], space.need[:, period]
    charge: Floats = rates.holding[:, period] * np.maximum(totals - levels[0], 0.0)
    for level, price in zip(levels, rates.short[:, :, period], strict=True):
        if (price * (level > need)).any():
            charge += price * np.maximum(level - totals, 0.0)
    charge[totals < need - RESOLUTION / 2] = np.inf
    return charge


def _distinct(totals: Floats) -> Floats:
    """(levels, items): each item's totals in rising order, padded with its highest."""
    totals = np.sort(totals, axis=1)
    repeated = np.diff(totals, axis=1, prepend=-1.0) == 0
    count = totals.shape[1] - repeated.sum(axis=1).min()
    return np.sort(np.where(repeated, totals[:, -1:], totals), axis=1)[:, :count].T.copy()
