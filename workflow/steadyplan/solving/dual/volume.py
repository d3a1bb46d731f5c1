"""A bound from prices on components' stock as well as on capacity.

At such prices each item has a best plan of its own for its echelon need, as in Tempelmeier and
Derstroff (1996). A master program would need a row for each component and period, so the prices
follow the mean excess of the plans so far: the volume algorithm of Barahona and Anbil (2000).
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from steadyplan.model.bom import BILL
from steadyplan.model.lots import lot_at_least, total_at_least
from steadyplan.model.plan import Plan
from steadyplan.model.problem import RESOLUTION, Floats
from steadyplan.model.stock import to_the_end
from steadyplan.solving.dual.multipliers import Multipliers
from steadyplan.solving.effort import Effort
from steadyplan.solving.formulation.lexicographic import Lexicographic
from steadyplan.solving.parameters import PricingParameters
from steadyplan.solving.search_state import SearchState
from steadyplan.solving.subproblem.pricing import Pricing


def price_components(state: SearchState) -> None:
    incumbent, model = state.incumbent, state.after_service
    assert model
    with incumbent.time_share(state.parameters.volume.time_share) as effort:
        found = volume_algorithm(model.first(), effort)
    if found:
        incumbent.add_bound(model.fixed, found.bound)
        incumbent.report("capacity and components priced")
        if len(model.objectives) == 1:
            state.keep_component_prices(found.draw_prices)


class EchelonBound(NamedTuple):
    bound: float
    draw_prices: Floats  # of a unit of each component, in each period


def volume_algorithm(model: Lexicographic, effort: Effort) -> EchelonBound | None:
    """The best bound found, or nothing if time runs out before the first."""
    dual, parameters = _Dual(model, effort.parameters.pricing), effort.parameters.volume
    tried = [(found, start) for start in dual.starts() if (found := dual.at(start, effort))]
    if not tried:
        return None
    (bound, direction), best = max(tried, key=lambda each: each[0][0])
    target, length, stalled = 1.2 * abs(bound), 0.1, 0
    for done in range(parameters.rounds):
        uphill = dual.steepness * np.where(best > 0, direction, direction.clip(0))
        if not (slope := uphill @ direction):
            break
        target = max(target, bound + parameters.target * abs(bound))
        trial = (best + length * (target - bound) / slope * uphill).clip(0)
        if not (found := dual.at(trial, effort)):
            break
        reached, excess = found
        direction = direction + 0.15 / (1 + done / 100) * (excess - direction)
        if reached > bound:
            best, bound, stalled = trial, reached, 0
            length = min(1.1 * length, 2.0) if uphill @ excess >= 0 else length
        elif (stalled := stalled + 1) == parameters.patience:
            length, stalled = 0.66 * length, 0
    return EchelonBound(bound, -to_the_end(dual.split(best)[1]))


class _Dual:
    """Its variables are multipliers: on capacity, on limits, and off components' holding costs."""

    def __init__(self, model: Lexicographic, parameters: PricingParameters) -> None:
        self.model, space = model, model.space
        problem, breaks, self.components = space.problem, space.breaks, space.components
        # At some multipliers more is always better, so totals stop at the most that can be of use.
        smallest = lot_at_least(problem, np.full(space.enough.shape, RESOLUTION))
        # This bound relaxes components' stock limits, so no surplus is of use.
        useful = space.enough + smallest + lot_at_least(problem, space.wished).sum(axis=1)[:, None]
        top = np.minimum(
            total_at_least(problem, np.maximum(useful, space.need[:, -1:])), space.most
        )
        self.pricing = Pricing(
            replace(space, breaks=replace(breaks, components=None), most=top), parameters
        )

        usual = np.where(space.usual_lot > 0, space.usual_lot, np.inf)
        charges = (
            np.abs(model.objective.setup).mean(axis=1, keepdims=True)
            + 0.01 * space.typical_value(model.objective) / space.need.size
        )
        shared = Multipliers.per_excess(model)
        self.steepness = np.concatenate(
            [
                10 * shared.capacity.ravel(),
                shared.limits,
                (self.components.where * charges / usual**2).ravel(),
            ]
        )

    def starts(self) -> list[Floats]:
        """Echelon holding costs; and free components, for where lateness leaves no echelon need."""
        nothing, holding = np.zeros(len(self.steepness)), self.model.objective.component_holding
        return [nothing, np.append(nothing[: -holding.size], holding)]

    def split(self, duals: Floats) -> tuple[Multipliers, Floats]:
        """The other multipliers, and what a unit of a component's closing stock is charged."""
        problem = self.components.problem
        capacity, limits, off = np.split(
            duals, np.cumsum([problem.capacity.size, len(self.model.limits)])
        )
        prices = Multipliers(capacity.reshape(problem.capacity.shape), limits)
        return prices, prices.rates(self.model).component_holding - off.reshape(problem.shape)

    def at(self, duals: Floats, effort: Effort) -> tuple[float, Floats] | None:
        """The bound, and each constraint's excess."""
        model, components, problem = self.model, self.components, self.components.problem
        prices, slope = self.split(duals)
        rates = prices.rates(model)
        alone = rates.plus_on_lots(BILL.rates(problem, -slope))
        # A setup that gains by what it draws is credited with that, even if nothing is made.
        gains = alone.setup.clip(max=0) * problem.has_lot_draw[:, None]
        alone = replace(alone, setup=alone.setup - gains)
        if not (plans := self.pricing.best_plans(alone, effort, for_bound=True)):
            return None

        # Each stock is free of the lots now, and settles where its own charge is least.
        stocks = np.maximum([components.least, *components.floors], components.least)
        lacking = np.maximum(components.floors[:, None] - stocks, 0.0)
        charges = rates.component_holding * stocks.clip(0) - slope * (stocks - components.idle)
        charges += np.sum(rates.component_short[:, None] * lacking, axis=0)
        stock = np.take_along_axis(stocks, charges.argmin(axis=0)[None], axis=0)[0]
        bound = plans.least.sum() + charges.min(axis=0).sum() - prices.credit(model)
        bound += np.sum(gains * (model.space.largest > 0))

        overload, overspent = prices.excess(model, plan := Plan.of(plans.production))
        overdrawn = (stock - components.stock(plan)) * components.where
        excess = np.concatenate([overload.ravel(), overspent, overdrawn.ravel()])
        return float(bound), excess
