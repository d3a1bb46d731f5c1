"""Where a component can't follow its parents, they come to follow it.

Its stock is then too low or too high. For as long as that lasts, the parents are fined ever more
for leaving it so, given the component's lots as they are. A parent that is itself a component
passes the dispute up once that costs it less.
"""

import numpy as np

from steadyplan.model.plan import QUANTITY_TOLERANCE, at_start
from steadyplan.model.problem import Flags, Floats, Ints, Problem
from steadyplan.model.stock_limits import stock_over_limits
from steadyplan.solving.large.decomposition.item_programs import Hinge
from steadyplan.solving.large.formulation.lexicographic import Lexicographic

# Fines are for a unit in a period, as multiples of what the fined item has at stake in one.
FIRST_FINE, GROWTH, MOST_FINE = 0.2, 4.0, 1e9
OWN_FINE = 1e3  # for an item's own stock, before any dispute over it
TOO_LOW, TOO_HIGH = range(2)


class Disputes:
    def __init__(self, model: Lexicographic, production: Floats) -> None:
        self._model, space = model, model.space
        stakes = space.per_usual_unit(space.stakes(model.aim).mean(axis=1, keepdims=True))
        # An item that costs nothing must feel a fine too.
        self._unit_stakes = np.where(stakes > 0, stakes, stakes.mean() or 1.0)
        self._random = np.random.default_rng(0)
        self._open = self._found_in(production)
        self._fines = np.zeros(self._open.shape)

    @property
    def _problem(self) -> Problem:
        return self._model.space.problem

    @property
    def parties(self) -> Flags:
        """The components whose stock is still in dispute, and their parents."""
        return self._with_parents(self._open)

    @property
    def may_give_way(self) -> Flags:
        """The components that may leave their parents short, to keep another limit."""
        return self._with_parents(self._fines > 0) & self._problem.is_component

    def escalate(self, production: Floats) -> None:
        """Past the highest fine, a component's other fines fall instead."""
        self._open = self._found_in(production)
        self._fines[self._open] = GROWTH * self._fines[self._open] + FIRST_FINE
        self._fines /= (self._fines.max(axis=(0, 2))[:, None] / MOST_FINE).clip(1)

    def own_fines(self, items: Ints) -> tuple[Floats, Floats]:
        """For a total below the item's need, and for one above its room."""
        too_low = at_start(self._problem, self._fines[TOO_LOW])[items]
        too_high = self._fines[TOO_HIGH, items].max(axis=1, keepdims=True)
        stakes = self._unit_stakes[items]
        return (OWN_FINE + too_low) * stakes, (OWN_FINE + too_high) * stakes

    def on_parents(self, items: Ints, production: Floats) -> list[Hinge]:
        """Fines on these items' totals, for drawing too much of any component, and too little."""
        problem = self._problem
        is_fined = np.any(self._fines[:, problem.component], axis=(0, 2))
        links = np.flatnonzero(is_fined & np.isin(problem.parent, items))
        if not links.size:
            return []
        links = self._random.permutation(links)
        component = problem.component[links]
        # Parents take their turns at once. They share what is spare, and one uses up what is over.
        spare = self._spare(production)[:, component]
        spare = np.where(spare > 0, spare / np.bincount(component)[component, None], spare)
        others = np.delete(np.arange(len(links)), np.unique(component, return_index=True)[1])
        spare[TOO_HIGH, others] = spare[TOO_HIGH, others].clip(0)

        totals, fines = np.cumsum(production[items], axis=1), self._fines[:, component]
        more, above = self._strictest(items, links, spare[TOO_LOW], fines[TOO_LOW])
        less, below = self._strictest(items, links, spare[TOO_HIGH], fines[TOO_HIGH])
        return [Hinge(totals + more, 0 * above, above), Hinge(totals - less, below, 0 * below)]

    def _strictest(
        self, items: Ints, links: Ints, spare: Floats, fines: Floats
    ) -> tuple[Floats, Floats]:
        """Of each item's links: the least leeway in its total, and the highest fine beyond it."""
        problem = self._problem
        draw = np.maximum.accumulate(problem.draw[links], axis=1)
        binds = (fines > 0) & (draw > 0) & np.isfinite(spare)
        units = np.divide(spare, draw, out=np.full(spare.shape, np.inf), where=binds)
        leeway, fine = np.full(problem.shape, np.inf), np.zeros(problem.shape)
        np.minimum.at(leeway, problem.parent[links], units)
        np.maximum.at(fine, problem.parent[links], fines * binds)
        return np.where(fine > 0, leeway, 0.0)[items], (fine * self._unit_stakes)[items]

    def _spare(self, production: Floats) -> Floats:
        """How much more of each component may have been drawn by each period, and how much less."""
        components = self._model.space.components
        over = stock_over_limits(self._problem, production)
        return np.array([components.stock(production) - components.least, -over])

    def _found_in(self, production: Floats) -> Flags:
        noise = QUANTITY_TOLERANCE + self._problem.stock_noise
        return (self._spare(production) < -noise) & self._problem.is_component[:, None]

    def _with_parents(self, disputed: Flags) -> Flags:
        items = np.array(disputed.any(axis=(0, 2)))
        items[self._problem.parent[items[self._problem.component]]] = True
        return items
