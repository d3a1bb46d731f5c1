"""Column generation: price the items, mix their plans, and price them again."""

import math

import numpy as np

from steadyplan.model.problem import RESOLUTION, Floats, Ints
from steadyplan.solving.effort import Effort
from steadyplan.solving.large.decomposition.master import Master
from steadyplan.solving.large.decomposition.pricing import ExactPricing, Prices, Pricing
from steadyplan.solving.large.formulation.lexicographic import Lexicographic
from steadyplan.solving.large.formulation.search_space import SearchSpace

SMOOTHING = 0.6  # how far prices stay with the best so far (Wentges, 1997)
DEAREST_EXCESS = 8.0**4
NO_EXCESS = 1e-7
TAIL = 20
PLANS_PER_ROW = 6  # beyond this many, the least promising plans are forgotten


class Columns:
    def __init__(self, model: Lexicographic) -> None:
        self.model, self.master = model, Master(model)
        self.prices = Prices.none(model)  # those that gave the best estimate
        self.narrow(model.space, np.arange(self.master.items))

    def narrow(self, space: SearchSpace, items: Ints) -> None:
        """From now on, mix only plans in this space, and look for new ones only for these items."""
        master = self.master
        master.item_prices[~master.allow(space)] = math.inf  # so that any plan helps them
        self.space, self.priced = space, items
        self._own = space.for_items(items)
        self._pricing = Pricing(self._own) if items.size else None
        self.bound = self._estimate = -math.inf  # in this space

    def move_to(self, space: SearchSpace, effort: Effort) -> None:
        """Go on with all items in another part of the model's space."""
        self.narrow(space, np.arange(self.master.items))
        self._price(self.master.prices, effort)

    @property
    def fits(self) -> bool:
        return self.master.excess < NO_EXCESS

    def start(self, production: Floats, effort: Effort) -> None:
        """Begin with a known plan, and with each item's best plan while capacity is free."""
        space = self.space
        meets_need = (np.cumsum(production, axis=1) >= space.need - RESOLUTION).all(axis=1)
        items = np.flatnonzero(space.allows(production) & meets_need)
        self.master.add(items, production[items], production[items] > 0)
        self._price(self.prices, effort)

    def converge(
        self, effort: Effort, rounds: int, precision: float, enough: float = math.inf
    ) -> bool:
        """Go on while there are gains and rounds left, and the bound is not high enough.

        Says whether the master has a solution.
        """
        master, rough = self.master, False
        for _ in range(rounds):
            before = master.value
            if not master.solve(effort):
                return False
            if self.bound >= enough:
                return True
            self._tidy()
            if self._estimate > master.value + precision:  # it came from plans that were not best
                self._estimate, rough = -math.inf, True
            # Rough pricing never shows that the end is reached, so slow progress has to.
            if rough and self.fits and 0 <= before - master.value < TAIL * precision:
                return True
            # While there is excess its price is too low, and precision would be wasted.
            close = master.value - self._estimate <= max(precision, master.excess_cost / 5)
            smoothed = master.prices.towards(self.prices, SMOOTHING)
            if close or not (self._price(smoothed, effort) or self._price(master.prices, effort)):
                if self.fits or master.excess_price >= DEAREST_EXCESS:
                    return True
                master.price_excess(8 * master.excess_price)
        return master.solve(effort)

    def price_exactly(self, effort: Effort) -> bool:
        return self._price(self.master.prices, effort, ExactPricing(self._own))

    def _price(self, prices: Prices, effort: Effort, pricing: Pricing | None = None) -> bool:
        """Add the items' best plans at these prices, and say whether any can help the master."""
        pricing = pricing or self._pricing
        model, master, own, items = self.model, self.master, self._own, self.priced
        rates = prices.rates(model)
        offered = rates.for_items(items)
        if not pricing or not (plans := pricing.best_plans(offered, effort)):
            return False
        lots, setups = plans.production, (plans.production > 0) | own.set_up
        credit = prices.credit(model, rates)
        if len(items) == master.items:
            estimate = offered.charges(own.breaks, lots, setups).sum() - credit
            if estimate > self._estimate:
                self._estimate, self.prices = estimate, prices
            self.bound = max(self.bound, plans.least.sum() - credit)
        else:
            self.prices = prices

        charges = master.prices.rates(model).for_items(items).charges(own.breaks, lots, setups)
        helps = charges < master.item_prices[items] - 1e-5 * master.cost_unit
        if helps.any():
            master.add(items[helps], lots[helps], setups[helps])
        return bool(helps.any())

    def _tidy(self) -> None:
        master = self.master
        kept = PLANS_PER_ROW * (master.items + len(master.shared))
        if len(master.owner) > kept and self.space is self.model.space:
            master.forget(master.reduced_costs > np.sort(master.reduced_costs)[kept // 2])
