"""A bound from prices on components' stock as well as on capacity.

At such prices each item has a best plan of its own for its echelon need, as in Tempelmeier and
Derstroff (1996). A master program would need a row for each component and period, so the prices
follow the mean excess of the plans so far: the volume algorithm of Barahona and Anbil (2000).
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from steadyplan.model.lots import lot_at_least, total_at_least
from steadyplan.model.plan import per_unit_started, summed_by, to_the_end
from steadyplan.model.problem import RESOLUTION, Floats
from steadyplan.solving.effort import Effort
from steadyplan.solving.large.decomposition.pricing import Prices, Pricing
from steadyplan.solving.large.formulation.lexicographic import Lexicographic

ROUNDS = 150
PATIENCE = 5  # rounds with no gain, after which steps get shorter
HOPE = 0.05  # steps aim this far above the best bound


class Echelons(NamedTuple):
    bound: float
    draw_prices: Floats  # of a unit of each component, in each period


def price_components(model: Lexicographic, effort: Effort) -> Echelons | None:
    """The best bound found, or nothing if time runs out before the first."""
    dual = _Dual(model)
    tried = [(found, start) for start in dual.starts() if (found := dual.at(start, effort))]
    if not tried:
        return None
    (bound, direction), best = max(tried, key=lambda each: each[0][0])
    hope, length, stalled = 1.2 * abs(bound), 0.1, 0
    for done in range(ROUNDS):
        uphill = dual.steepness * np.where(best > 0, direction, direction.clip(0))
        if not (slope := uphill @ direction):
            break
        hope = max(hope, bound + HOPE * abs(bound))
        trial = (best + length * (hope - bound) / slope * uphill).clip(0)
        if not (found := dual.at(trial, effort)):
            break
        reached, excess = found
        direction = direction + 0.15 / (1 + done / 100) * (excess - direction)
        if reached > bound:
            best, bound, stalled = trial, reached, 0
            length = min(1.1 * length, 2.0) if uphill @ excess >= 0 else length
        elif (stalled := stalled + 1) == PATIENCE:
            length, stalled = 0.66 * length, 0
    return Echelons(bound, -to_the_end(dual.split(best)[1]))


class _Dual:
    """Its variables are in one row: on capacity, on ceilings, and off components' holding costs."""

    def __init__(self, model: Lexicographic) -> None:
        self.model, space = model, model.space
        problem, breaks, self.components = space.problem, space.breaks, space.components
        # Prices may make more always better, so totals stop at the most that can be of use.
        smallest = lot_at_least(problem, np.full(space.enough.shape, RESOLUTION))
        useful = space.enough + smallest + space.wished.sum(axis=1, keepdims=True)
        top = np.minimum(
            total_at_least(problem, np.maximum(useful, space.need[:, -1:])), space.most
        )
        self.pricing = Pricing(replace(space, breaks=replace(breaks, components=None), most=top))

        usual = np.where(space.usual_lot > 0, space.usual_lot, np.inf)
        stakes = (
            np.abs(model.aim.setup).mean(axis=1, keepdims=True)
            + 0.01 * space.size(model.aim) / space.need.size
        )
        shared = Prices.per_excess(model)
        self.steepness = np.concatenate(
            [
                10 * shared.capacity.ravel(),
                shared.ceilings,
                (self.components.where * stakes / usual**2).ravel(),
            ]
        )

    def starts(self) -> list[Floats]:
        """Echelon holding costs; and free components, for where lateness leaves no echelon need."""
        nothing, holding = np.zeros(len(self.steepness)), self.model.aim.component_holding
        return [nothing, np.append(nothing[: -holding.size], holding)]

    def split(self, duals: Floats) -> tuple[Prices, Floats]:
        """The prices, and what a unit of a component's closing stock is charged."""
        problem = self.components.problem
        capacity, ceilings, off = np.split(
            duals, np.cumsum([problem.capacity.size, len(self.model.ceilings)])
        )
        prices = Prices(capacity.reshape(problem.capacity.shape), ceilings)
        return prices, prices.rates(self.model).component_holding - off.reshape(problem.shape)

    def at(self, duals: Floats, effort: Effort) -> tuple[float, Floats] | None:
        """The bound, and each constraint's excess."""
        model, components, problem = self.model, self.components, self.components.problem
        prices, slope = self.split(duals)
        rates = prices.rates(model)
        kept = to_the_end(slope)
        taken = summed_by(problem.parent, problem.draw * kept[problem.component], problem)
        unit = rates.unit + per_unit_started(problem, kept) - taken
        alone = replace(rates, unit=unit)
        if not (plans := self.pricing.best_plans(alone, effort, for_bound=True)):
            return None

        # Each stock is free of the lots now, and settles where its own charge is least.
        stocks = np.maximum([components.least, *components.floors], components.least)
        lacking = np.maximum(components.floors[:, None] - stocks, 0.0)
        charges = rates.component_holding * stocks.clip(0) - slope * (stocks - components.idle)
        charges += np.sum(rates.component_short[:, None] * lacking, axis=0)
        stock = np.take_along_axis(stocks, charges.argmin(axis=0)[None], axis=0)[0]
        bound = plans.least.sum() + charges.min(axis=0).sum() - prices.credit(model, rates)

        overload, overspent = prices.excess(model, plans.production)
        overdrawn = (stock - components.stock(plans.production)) * components.where
        excess = np.concatenate([overload.ravel(), overspent, overdrawn.ravel()])
        return float(bound), excess
