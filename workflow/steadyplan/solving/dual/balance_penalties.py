"""Component-balance penalties, for a component whose stock is too low or too high.

For as long as that lasts, its parents pay a rising penalty for leaving it so, until they move their
lots. A parent that is itself a component passes the imbalance up once that costs it less.
"""

import numpy as np

from steadyplan.model.plan import Plan
from steadyplan.model.problem import Flags, Floats, Ints, Problem
from steadyplan.model.stock import QUANTITY_TOLERANCE, at_start, least_ahead, summed_by
from steadyplan.model.stock_limits import stock_over_limits
from steadyplan.solving.formulation.lexicographic import Lexicographic
from steadyplan.solving.parameters import BalanceParameters
from steadyplan.solving.subproblem.item_programs import Hinge

TOO_LOW, TOO_HIGH = range(2)


class BalancePenalties:
    def __init__(self, model: Lexicographic, plan: Plan, parameters: BalanceParameters) -> None:
        self._model, self._parameters, space = model, parameters, model.space
        charges = space.per_usual_unit(
            space.typical_charges(model.objective).mean(axis=1, keepdims=True)
        )
        # An item that costs nothing must pay a penalty too.
        self._unit_charges = np.where(charges > 0, charges, charges.mean() or 1.0)
        self._random = np.random.default_rng(0)
        self._open = self._found_in(plan)
        self._penalties = np.zeros(self._open.shape)

    @property
    def _problem(self) -> Problem:
        return self._model.space.problem

    @property
    def involved(self) -> Flags:
        """The components whose stock is still out of balance, and their parents."""
        return self._with_parents(self._open)

    @property
    def may_give_way(self) -> Flags:
        """The components that may leave their parents short, to keep another limit."""
        return self._with_parents(self._penalties > 0) & self._problem.is_component

    def look_at(self, plan: Plan) -> None:
        """Go on from another plan, with the penalties as they are."""
        self._open = self._found_in(plan)

    def raise_for(self, plan: Plan) -> None:
        """Past the highest penalty, a component's other penalties fall instead."""
        first, growth = self._parameters.first, self._parameters.growth
        self.look_at(plan)
        self._penalties[self._open] = growth * self._penalties[self._open] + first
        self._penalties /= (self._penalties.max(axis=(0, 2))[:, None] / self._parameters.most).clip(
            1
        )

    def on_own_stock(self, items: Ints) -> tuple[Floats, Floats]:
        """For a total below the item's need, and for one above its room."""
        too_low = at_start(self._problem, self._penalties[TOO_LOW], np.maximum)[items]
        too_high = self._penalties[TOO_HIGH, items].max(axis=1, keepdims=True)
        charges, own = self._unit_charges[items], self._parameters.own
        return (own + too_low) * charges, (own + too_high) * charges

    def on_parents(self, items: Ints, plan: Plan) -> list[Hinge]:
        """Penalties on these items' totals, for drawing too much of a component, or too little."""
        problem = self._problem
        is_penalised = np.any(self._penalties[:, problem.component], axis=(0, 2))
        links = np.flatnonzero(is_penalised & np.isin(problem.parent, items))
        if not links.size:
            return []
        links = self._random.permutation(links)
        component = problem.component[links]
        # Parents are planned at once. They share what is spare, and one uses up any surplus.
        spare = self._spare(plan)[:, component]
        spare = np.where(spare > 0, spare / np.bincount(component)[component, None], spare)
        others = np.delete(np.arange(len(links)), np.unique(component, return_index=True)[1])
        spare[TOO_HIGH, others] = spare[TOO_HIGH, others].clip(0)

        totals, penalties = np.cumsum(plan.production[items], axis=1), self._penalties[:, component]
        more, above = self._strictest(items, links, spare[TOO_LOW], penalties[TOO_LOW])
        less, below = self._strictest(items, links, spare[TOO_HIGH], penalties[TOO_HIGH])
        return [Hinge(totals + more, 0 * above, above), Hinge(totals - less, below, 0 * below)]

    def on_setups(self) -> Floats:
        """For a lot that draws a component whatever its size, before that component runs out."""
        problem, ahead = self._problem, -least_ahead(-self._penalties[TOO_LOW])
        by_link = (problem.lot_draw > 0) * ahead[problem.component]
        of_a_lot = self._unit_charges * self._model.space.usual_lot
        return np.asarray(summed_by(problem.parent, by_link, problem) * of_a_lot)

    def _strictest(
        self, items: Ints, links: Ints, spare: Floats, penalties: Floats
    ) -> tuple[Floats, Floats]:
        """Over each item's links: the least leeway in its total, and the highest penalty."""
        problem = self._problem
        draw = np.maximum.accumulate(problem.draw[links], axis=1)
        binds = (penalties > 0) & (draw > 0) & np.isfinite(spare)
        units = np.divide(spare, draw, out=np.full(spare.shape, np.inf), where=binds)
        leeway, penalty = np.full(problem.shape, np.inf), np.zeros(problem.shape)
        np.minimum.at(leeway, problem.parent[links], units)
        np.maximum.at(penalty, problem.parent[links], penalties * binds)
        return np.where(penalty > 0, leeway, 0.0)[items], (penalty * self._unit_charges)[items]

    def _spare(self, plan: Plan) -> Floats:
        """How much more of each component may have been drawn by each period, and how much less."""
        components = self._model.space.components
        over = stock_over_limits(self._problem, plan.production)
        return np.array([components.stock(plan) - components.least, -over])

    def _found_in(self, plan: Plan) -> Flags:
        noise = QUANTITY_TOLERANCE + self._problem.stock_noise
        return (self._spare(plan) < -noise) & self._problem.is_component[:, None]

    def _with_parents(self, where: Flags) -> Flags:
        items = np.array(where.any(axis=(0, 2)))
        items[self._problem.parent[items[self._problem.component]]] = True
        return items
