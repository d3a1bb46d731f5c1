"""Turns down the levels: each item gets its best plan for what its parents now draw.

A parent pays for its components what one more unit of them would cost with their setups as they
are. Where a component can't follow its parents, a dispute makes them follow it.
"""

from dataclasses import replace

import numpy as np

from steadyplan.model.plan import (
    at_arrival,
    drawn,
    exploded,
    per_unit_started,
    summed_by,
    to_the_end,
)
from steadyplan.model.problem import Flags, Floats, Ints, Problem, rounded
from steadyplan.model.stock_limits import most_started
from steadyplan.solving.large.decomposition.item_programs import Hinge
from steadyplan.solving.large.decomposition.tariff import Tariff
from steadyplan.solving.large.decomposition.turns import Turns
from steadyplan.solving.large.formulation.cost_rates import CostRates
from steadyplan.solving.large.formulation.lexicographic import Lexicographic
from steadyplan.solving.large.formulation.search_space import SearchSpace
from steadyplan.solving.large.levels.disputes import Disputes


class LevelTurns(Turns):
    def __init__(
        self, model: Lexicographic, production: Floats, guide: Floats | None = None
    ) -> None:
        """`guide` is other prices for components, which count for half."""
        super().__init__(model, production)
        self._guide = guide
        self._disputes = Disputes(model, production)

    @property
    def _problem(self) -> Problem:
        return self.model.space.problem

    def _at_fault(self) -> Flags:
        return super()._at_fault() | self._disputes.parties

    def _take_turns(self, items: Ints, tariff: Tariff) -> None:
        """These items', and those of the components of any whose lots change."""
        problem, rates = self._problem, self._on_one_level(tariff)
        is_due = np.isin(np.arange(len(self.production)), items) | self._disputes.parties
        for stage in problem.stages:
            before = self.production.copy()
            if (due := stage[is_due[stage]]).size:
                space, fines = self._with_draws_as_demand(due)
                fines += self._disputes.on_parents(due, self.production)
                self._replan(due, space, rates.for_items(due), tariff, fines)
            has_changed = (self.production != before).any(axis=1)
            is_due[problem.component[has_changed[problem.parent]]] = True
        self._disputes.escalate(self.production)

    def _on_one_level(self, tariff: Tariff) -> CostRates:
        """The rates, with a component's stock as its own and with each lot's components paid."""
        problem, rates = self._problem, self._rates()
        with_load = self.prices._replace(capacity=self.prices.capacity + tariff.fines)
        draw_prices = self._marginal_costs(with_load.rates(self.model))
        if self._guide is not None:
            draw_prices = (draw_prices + self._guide) / 2
        return replace(
            rates,
            unit=rates.unit + self._paid(draw_prices),
            holding=rates.holding + per_unit_started(problem, rates.component_holding),
            short=rates.short + [per_unit_started(problem, x) for x in rates.component_short],
        )

    def _marginal_costs(self, rates: CostRates) -> Floats:
        """Of a unit drawn in each period: from an earlier lot, or from a new one of usual size."""
        space, problem = self.model.space, self._problem
        kept, made = to_the_end(rates.component_holding), self.production > 0
        new_setup = space.per_usual_unit(rates.setup)
        extra = np.where(made, 0.0, np.where(space.largest > 0, new_setup, np.inf))
        own = rates.unit + per_unit_started(problem, kept)
        has_arrived = at_arrival(problem, np.cumsum(made, axis=1, dtype=float)) > 0
        prices = np.zeros(problem.shape)
        for _ in problem.stages[1:]:
            unit = own + self._paid(prices)
            # What is drawn from stock on hand is made good by the first lot.
            first = np.take_along_axis(unit, made.argmax(axis=1)[:, None], axis=1)
            cheapest = at_arrival(problem, np.minimum.accumulate(unit + extra, axis=1))
            prices = (
                np.where(has_arrived & np.isfinite(cheapest), cheapest, first)
                / problem.yield_[:, None]
                - kept
            )
        return prices

    def _paid(self, draw_prices: Floats) -> Floats:
        problem = self._problem
        return summed_by(problem.parent, problem.draw * draw_prices[problem.component], problem)

    def _with_draws_as_demand(self, items: Ints) -> tuple[SearchSpace, list[Hinge]]:
        """These items' plans on one level, and their fines for limits that may have to give way."""
        space, draws = self.model.space.for_items(items), drawn(self._problem, self.production)
        components, taken = space.components, np.cumsum(draws[items], axis=1)
        own = [components.started_for(floor, taken) for floor in components.floors]
        levels = np.where(components.where, rounded(own), space.breaks.levels)
        need = components.started_for(components.least, taken) * components.where
        need = rounded(np.maximum.accumulate(np.maximum(space.need, need), axis=1))
        too_little, too_much = self._disputes.own_fines(items)
        gives_way, fines = self._disputes.may_give_way[items, None], []
        if gives_way.any():
            fines.append(Hinge(need, too_little * gives_way, 0 * need))
        if (space.problem.has_stock_limits & space.problem.is_component).any():
            room = most_started(exploded(self._problem, self.production).for_items(items))
            limited = np.isfinite(room) & components.where
            fines.append(Hinge(np.where(limited, room, 0.0), 0 * need, too_much * limited))
        breaks = replace(space.breaks, levels=levels, components=None)
        return replace(space, breaks=breaks, need=np.where(gives_way, space.need, need)), fines
