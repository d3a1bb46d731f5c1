"""Column generation: price the items, combine their plans in the master, and price them again."""

import math

import numpy as np

from steadyplan.model.plan import Plan
from steadyplan.model.problem import RESOLUTION, Ints
from steadyplan.solving.dual.master import Master
from steadyplan.solving.dual.multipliers import Multipliers
from steadyplan.solving.effort import Effort
from steadyplan.solving.formulation.lexicographic import Lexicographic
from steadyplan.solving.formulation.search_space import SearchSpace
from steadyplan.solving.subproblem.exact_steps import with_every_step
from steadyplan.solving.subproblem.pricing import Pricing

NO_EXCESS = 1e-7


class ColumnGeneration:
    def __init__(self, model: Lexicographic, start: Plan, effort: Effort) -> None:
        """It begins with a known plan, and with each item's best plan while capacity is free."""
        self.model, self.master, self.effort = model, Master(model), effort
        self.parameters = effort.parameters.columns
        self.multipliers = Multipliers.none(model)  # those that gave the best estimate
        self.narrow(space := model.space, np.arange(self.master.items))
        meets_need = (np.cumsum(start.production, axis=1) >= space.need - RESOLUTION).all(axis=1)
        items = np.flatnonzero(space.allows(start.production) & meets_need)
        self.master.add(items, start.for_items(items))
        self._price(self.multipliers)

    def go_on_with(self, effort: Effort) -> None:
        self.effort = effort

    def narrow(self, space: SearchSpace, items: Ints) -> None:
        """From now on, use only plans in this space, and seek new ones only for these items."""
        self.master.allow(space)
        self.space, self._items, self._own = space, items, space.for_items(items)
        self._pricing = Pricing(self._own, self.effort.parameters.pricing) if items.size else None
        self.bound = self._estimate = -math.inf  # in this space

    def move_to(self, space: SearchSpace) -> None:
        """Go on with all items in another part of the model's space."""
        self.narrow(space, np.arange(self.master.items))
        self._price(self.master.multipliers)

    @property
    def fits(self) -> bool:
        return self.master.excess < NO_EXCESS

    def converge(self, rounds: int, precision: float, enough: float = math.inf) -> bool:
        """Go on while there are gains and rounds left, and the bound is not high enough.

        Says whether the master has a solution.
        """
        master, parameters, inexact = self.master, self.parameters, False
        for _ in range(rounds):
            before = master.value
            if not master.solve(self.effort):
                return False
            if self.bound >= enough:
                return True
            if self.space is self.model.space:
                rows = master.items + len(master.linking_rows)
                master.forget_beyond(parameters.plans_per_row * rows)
            if self._estimate > master.value + precision:  # it came from plans that were not best
                self._estimate, inexact = -math.inf, True
            # Inexact pricing never shows that the end is reached, so slow progress has to.
            if inexact and self.fits and 0 <= before - master.value < parameters.tail * precision:
                return True
            # While there is excess its price is too low, and precision would be wasted.
            close = master.value - self._estimate <= max(precision, master.excess_cost / 5)
            smoothed = master.multipliers.towards(self.multipliers, parameters.smoothing)
            if close or not (self._price(smoothed) or self._price(master.multipliers)):
                if self.fits or master.excess_price >= parameters.highest_excess_price:
                    return True
                master.price_excess(parameters.excess_growth * master.excess_price)
        return master.solve(self.effort)

    def price_every_step(self) -> bool:
        return self._price(self.master.multipliers, every_step=True)

    def _price(self, multipliers: Multipliers, *, every_step: bool = False) -> bool:
        """Add the items' best plans at these multipliers, and say whether any helps the master."""
        model, master, own, items = self.model, self.master, self._own, self._items
        rates = multipliers.rates(model).for_items(items)
        if not self._pricing or not (found := self._pricing.best_plans(rates, self.effort)):
            return False
        if every_step:
            found = with_every_step(own, rates, found, self.effort)
        plans, credit = own.plan_of(found.production), multipliers.credit(model)
        if len(items) == master.items:
            estimate = rates.charges(own.breaks, plans).sum() - credit
            if estimate > self._estimate:
                self._estimate, self.multipliers = estimate, multipliers
            self.bound = max(self.bound, found.least.sum() - credit)
        else:
            self.multipliers = multipliers

        charges = master.multipliers.rates(model).for_items(items).charges(own.breaks, plans)
        helpful = np.flatnonzero(charges < master.item_prices[items] - 1e-5 * master.cost_unit)
        if helpful.size:
            master.add(items[helpful], plans.for_items(helpful))
        return bool(helpful.size)
