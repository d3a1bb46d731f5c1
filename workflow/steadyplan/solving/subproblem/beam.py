"""A beam search for an item that the dynamic program can't price exactly. It proves nothing.

It serves for steps between two lots, and for odd lot sizes. Each period keeps one plan for each
distance ahead: the best found that covers what is wanted until then.
"""

import numpy as np

from steadyplan.model.lots import lot_at_most
from steadyplan.model.problem import RESOLUTION, Floats, Ints
from steadyplan.model.rates import distance
from steadyplan.model.stock import tidy
from steadyplan.solving.formulation.cost_rates import CostRates
from steadyplan.solving.formulation.search_space import SearchSpace
from steadyplan.solving.parameters import PricingParameters

LAST_RESORT = 1e300


class Beam:
    """Arrays here end in the item. Before it come the target, and the plan kept so far."""

    def __init__(
        self, space: SearchSpace, rates: CostRates, ahead: int, parameters: PricingParameters
    ) -> None:
        self.space, self.rates, self.level_runs = space, rates, parameters.level_runs
        # What later lots can't make up must be made by now, so that no kept plan is a dead end.
        all_lots = np.cumsum(space.largest, axis=1)
        to_come = all_lots[:, -1:] - all_lots
        latest = np.maximum.accumulate((space.need + to_come)[:, ::-1], axis=1)[:, ::-1]
        self.need = latest - to_come
        behind = parameters.backlog_periods if (space.wanted > space.need).any() else 0
        self.offsets = np.arange(-behind, ahead)

    def cheapest(self) -> Floats:
        items, periods = self.space.need.shape
        item = np.arange(items)
        total, last, charged = np.zeros((3, 1, items))
        history: list[tuple[Ints, Floats]] = []
        for period in range(periods):
            targets = self._targets(period)[:, None]
            lots = self._lots(period, targets, total, last)
            totals = total + lots
            charges = charged + self._charge(period, lots, totals, last)
            scores = charges + self._prospect(period, lots, totals - targets[:, None])
            # A plan that reaches the next target competes there, and here only as a last resort.
            scores[totals >= _next_higher(targets)[:, None] - RESOLUTION] += LAST_RESORT
            scores[totals < targets[:, None] - RESOLUTION] = np.inf

            best = scores.reshape(len(targets), -1, items).argmin(axis=1)
            chosen = np.arange(len(targets))[:, None], *np.divmod(best, len(total)), item
            history.append((chosen[2], lots[chosen]))
            total, last, charged = totals[chosen], lots[chosen], charges[chosen]

        production, kept = np.zeros((items, periods)), charged.argmin(axis=0)
        for period, (came_from, lots) in reversed(list(enumerate(history))):
            production[:, period], kept = lots[kept, item], came_from[kept, item]
        return tidy(production)

    def _targets(self, period: int) -> Floats:
        wanted = self.space.wanted
        until = period + self.offsets
        until = until[(until >= 0) & (until < wanted.shape[1])]
        bare = self.space.breaks.levels[0, :, period]
        targets = [np.zeros_like(bare), bare] if self.offsets[0] < 0 else []
        return np.vstack([*targets, wanted[:, until].T]).clip(
            self.need[:, period], self.space.most[:, period]
        )

    def _lots(self, period: int, targets: Floats, total: Floats, last: Floats) -> Floats:
        """(targets, ways, plans, items): the lot that just reaches a target, and others to try."""
        space, rates = self.space, self.rates
        reaching = (targets - total)[:, None]
        ways = [reaching]
        lows, prices = space.breaks.low[..., period], rates.deviation[..., period]
        for low, price in zip(lows, prices, strict=True):
            if (price * low).any():
                ways.append(np.maximum(reaching, low))
        if rates.prices_steps:
            left = np.arange(1, space.need.shape[1] - period + 1)[:, None, None]
            even = (space.wanted[:, period:].T[:, None] - total) / left
            level = [even[:periods].max(axis=0) for periods in self.level_runs]
            ways += [np.maximum(reaching, lot) for lot in (last, *level)]
        lots = np.concatenate(ways, axis=1)

        problem = space.problem
        lots = np.where(lots > RESOLUTION / 2, np.maximum(lots, problem.min_lot), 0.0)
        if problem.lot_multiple.any():
            step = np.maximum(problem.lot_multiple, RESOLUTION)
            lots = np.ceil((lots - RESOLUTION / 2) / step) * step
        if problem.has_stock_limits.any():
            room = lot_at_most(problem, (space.most[:, period] - total).T.clip(0)).T
            lots = np.minimum(lots, room)
        return np.clip(lots, space.smallest[:, period], space.largest[:, period])

    def _charge(self, period: int, lots: Floats, totals: Floats, last: Floats) -> Floats:
        space, rates, breaks = self.space, self.rates, self.space.breaks
        charge = _stock_charge(space, rates, period, totals) + rates.unit[:, period] * lots
        charge += (rates.setup[:, period] * ~space.set_up[:, period]) * (lots > 0)
        ranges = breaks.low[..., period], breaks.high[..., period], rates.deviation[..., period]
        for low, high, price in zip(*ranges, strict=True):
            if price.any():
                charge += price * distance(lots, low, high)
        if rates.prices_steps:
            charge += rates.step[:, period] * np.abs(lots - last)
        return charge

    def _prospect(self, period: int, lots: Floats, beyond_target: Floats) -> Floats:
        """What sets plans with one target apart later: stock in hand, and a step still to take."""
        later = slice(period + 1, None)
        if period + 1 == self.space.need.shape[1]:
            return np.zeros_like(lots)
        worth = self.rates.unit[:, later].min(axis=1)
        prospect: Floats = -worth * np.minimum(beyond_target, self.space.usual_lot[:, 0])
        if self.rates.prices_steps:
            usual = self.space.usual_lot[:, 0]
            prospect += self.rates.step[:, period + 1] * np.abs(lots - usual)
        return prospect


def _next_higher(targets: Floats) -> Floats:
    higher = targets[None] > targets[:, None] + 2 * RESOLUTION
    following: Floats = np.where(higher, targets[None], np.inf).min(axis=1)
    return following


def _stock_charge(space: SearchSpace, rates: CostRates, period: int, totals: Floats) -> Floats:
    """What a period charges for totals whose last axis is the item: infinite out of bounds."""
    levels, need = space.breaks.levels[:, :, period], space.need[:, period]
    charge: Floats = rates.holding[:, period] * np.maximum(totals - levels[0], 0.0)
    for level, price in zip(levels, rates.short[:, :, period], strict=True):
        if (price * (level > need)).any():
            charge += price * np.maximum(level - totals, 0.0)
    most = space.most[:, period]
    charge[(totals < need - RESOLUTION / 2) | (totals > most + RESOLUTION / 2)] = np.inf
    return charge
