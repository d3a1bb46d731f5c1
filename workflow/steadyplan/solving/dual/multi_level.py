"""The augmented Lagrangian under a bill: each item gets its best plan for what its parents draw.

A parent pays for its components what one more unit of them would cost with their setups as they
are. If a component's stock is out of balance, its parents also pay a penalty for that.
"""

from dataclasses import replace

import numpy as np

from steadyplan.model.bom import paid_for_a_lot, paid_for_components
from steadyplan.model.plan import Plan
from steadyplan.model.problem import Flags, Floats, Ints, rounded
from steadyplan.model.stock import (
    as_arrived,
    drawn,
    exploded,
    per_unit_started,
    to_the_end,
    upon_arrival,
)
from steadyplan.model.stock_limits import most_started
from steadyplan.solving.dual.augmented_lagrangian import AugmentedLagrangian
from steadyplan.solving.dual.balance_penalties import BalancePenalties
from steadyplan.solving.dual.capacity_prices import CapacityPrices
from steadyplan.solving.formulation.cost_rates import CostRates
from steadyplan.solving.formulation.lexicographic import Lexicographic
from steadyplan.solving.formulation.search_space import SearchSpace
from steadyplan.solving.parameters import Parameters
from steadyplan.solving.subproblem.item_programs import Hinge


class MultiLevel(AugmentedLagrangian):
    def __init__(
        self,
        model: Lexicographic,
        production: Floats,
        parameters: Parameters,
        component_prices: Floats | None = None,
    ) -> None:
        """If prices for components are given, they count for half."""
        super().__init__(model, production, parameters.lagrangian)
        self._component_prices = component_prices
        self._balance = BalancePenalties(model, self.plan, parameters.balance)

    def replanned(self, production: Floats, items: Ints) -> Plan:
        self._balance.look_at(Plan.of(production))
        return super().replanned(production, items)

    def _at_fault(self) -> Flags:
        return super()._at_fault() | self._balance.involved

    def _descend(self, items: Ints, prices: CapacityPrices) -> None:
        """Plan these items, and the components of any whose lots then change."""
        problem, rates = self.problem, self._on_one_level(prices)
        is_due = np.isin(np.arange(len(self.production)), items) | self._balance.involved
        for of_level in problem.levels:
            before = self.production.copy()
            if (due := of_level[is_due[of_level]]).size:
                space, penalties = self._with_draws_as_demand(due)
                penalties += self._balance.on_parents(due, self.plan)
                self._replan(due, space, rates.for_items(due), prices, penalties)
            has_changed = (self.production != before).any(axis=1)
            is_due[problem.component[has_changed[problem.parent]]] = True
        self._balance.raise_for(self.plan)

    def _on_one_level(self, prices: CapacityPrices) -> CostRates:
        """The rates, with a component's stock as its own and with each lot's components paid."""
        problem, rates = self.problem, self._rates()
        on_capacity = self.multipliers.capacity + prices.penalties_on(self.plan)
        with_load = self.multipliers._replace(capacity=on_capacity)
        draw_prices = self._marginal_costs(with_load.rates(self.model))
        if self._component_prices is not None:
            draw_prices = (draw_prices + self._component_prices) / 2
        short, setup = rates.short.copy(), rates.setup
        for level, price in enumerate(rates.component_short):
            short[level] += per_unit_started(problem, price)
        if problem.has_lot_draws:
            setup = (setup + paid_for_a_lot(problem, draw_prices)).clip(
                0
            ) + self._balance.on_setups()
        return replace(
            rates,
            setup=setup,
            unit=rates.unit + paid_for_components(problem, draw_prices),
            holding=rates.holding + per_unit_started(problem, rates.component_holding),
            short=short,
        )

    def _marginal_costs(self, rates: CostRates) -> Floats:
        """Of a unit drawn in each period: from an earlier lot, or from a new one of usual size."""
        space, problem = self.model.space, self.problem
        kept, made = to_the_end(rates.component_holding), self.plan.setups
        new_setup = space.per_usual_unit(rates.setup)
        extra = np.where(made, 0.0, np.where(space.largest > 0, new_setup, np.inf))
        own = rates.unit + upon_arrival(problem, kept * problem.yield_[:, None])
        has_arrived = as_arrived(problem, np.cumsum(made, axis=1, dtype=float)) > 0
        prices = np.zeros(problem.shape)
        for _ in problem.levels[1:]:
            unit = own + paid_for_components(problem, prices)
            # What is drawn from stock on hand is replaced by the first lot.
            first = np.take_along_axis(unit, made.argmax(axis=1)[:, None], axis=1)
            cheapest = as_arrived(problem, np.minimum.accumulate(unit + extra, axis=1))
            prices = (
                np.where(has_arrived & np.isfinite(cheapest), cheapest, first)
                / problem.yield_[:, None]
                - kept
            )
        return prices

    def _with_draws_as_demand(self, items: Ints) -> tuple[SearchSpace, list[Hinge]]:
        """These items' plans on one level, and penalties for limits that may have to give way."""
        space, draws = self.model.space.for_items(items), drawn(self.problem, self.production)
        components, taken = space.components, np.cumsum(draws[items], axis=1)
        own = [components.started_for(floor, taken) for floor in components.floors]
        levels = space.breaks.levels
        levels = np.where(components.where, np.resize(rounded(own), levels.shape), levels)
        need = components.started_for(components.least, taken) * components.where
        need = rounded(np.maximum.accumulate(np.maximum(space.need, need), axis=1))
        too_little, too_much = self._balance.on_own_stock(items)
        gives_way, penalties = self._balance.may_give_way[items, None], []
        if gives_way.any():
            penalties.append(Hinge(need, too_little * gives_way, 0 * need))
        if (space.problem.has_stock_limits & space.problem.is_component).any():
            room = most_started(exploded(self.problem, self.production).for_items(items))
            limited = np.isfinite(room) & components.where
            penalties.append(Hinge(np.where(limited, room, 0.0), 0 * need, too_much * limited))
        breaks = replace(space.breaks, levels=levels, components=None)
        return replace(space, breaks=breaks, need=np.where(gives_way, space.need, need)), penalties
