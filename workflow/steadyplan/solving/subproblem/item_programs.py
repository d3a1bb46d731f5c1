"""A search space and its cost rates, as each item's dynamic program takes them."""

from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np

from steadyplan.model.problem import RESOLUTION, Floats, Ints, rounded
from steadyplan.solving.formulation.cost_rates import CostRates
from steadyplan.solving.formulation.search_space import SearchSpace
from steadyplan.solving.subproblem.dynamic_program import (
    LARGEST,
    MOST,
    REFUND,
    SETUP,
    SMALLEST,
    best_plan,
    best_plan_with_steps,
)

MOST_INCREMENTS = 1e15  # a float holds whole numbers exactly up to 9e15


class Hinge(NamedTuple):
    quantity: Floats
    below: Floats  # the price of a unit below it
    above: Floats


class ItemPrograms(NamedTuple):
    """Quantities are counted in increments: the lot multiple, or else the last decimal."""

    increment: Floats  # (items, 1)
    terms: Floats
    on_lot: Floats
    on_total: Floats
    steps: Floats

    @classmethod
    def of(cls, space: SearchSpace, rates: CostRates, penalties: Sequence[Hinge] = ()) -> Self:
        """`penalties` are further charges on totals."""
        problem, breaks = space.problem, space.breaks
        finest = 10 ** np.ceil(np.log10((space.reach[:, -1:] / MOST_INCREMENTS).clip(RESOLUTION)))
        increment = np.maximum(problem.lot_multiple[:, None], finest)

        def at_least(quantity: Floats) -> Floats:
            return np.asarray(np.ceil((quantity - RESOLUTION / 2) / increment).clip(0))

        def at_most(quantity: Floats) -> Floats:
            return np.asarray(np.floor((quantity + RESOLUTION / 2) / increment))

        def hinges(*each: tuple[Floats, Floats, Floats]) -> Floats:
            found = np.empty((*problem.shape, len(each), 3))
            for k, (quantity, below, above) in enumerate(each):
                whole = np.round(quantity / increment)
                is_whole = np.abs(quantity - whole * increment) < RESOLUTION / 2
                found[..., k, 0] = np.where(is_whole, whole, quantity / increment)
                found[..., k, 1], found[..., k, 2] = below * increment, above * increment
            return found

        nothing = np.zeros(problem.shape)
        cancelled = np.sum(rates.deviation * breaks.low, axis=0) + rates.not_kept * (
            breaks.released > 0
        )
        terms = (
            np.where(space.set_up, np.inf, cancelled),
            rates.setup + rates.not_kept,
            at_least(np.maximum(space.smallest, problem.min_lot[:, None])),
            np.where(space.largest > 0, at_most(space.largest), -1.0),
            at_least(space.need),
            at_most(space.reach),
            np.round(np.where(space.may_keep, breaks.released, 0.0) / increment),
            rates.not_kept * space.may_keep,
        )
        on_lot = [(nothing, -rates.unit, rates.unit)]
        for low, high, price in zip(breaks.low, breaks.high, rates.deviation, strict=True):
            if price.any():
                on_lot += [(low, price, nothing), (np.minimum(high, space.largest), nothing, price)]
        on_total = [(breaks.levels[0], rates.short[0], rates.holding)]
        on_total += [
            (level, price, nothing)
            for level, price in zip(breaks.levels[1:], rates.short[1:], strict=True)
            if price.any()
        ]
        on_total += penalties
        steps = rates.step * increment
        return cls(increment, np.stack(terms, axis=-1), hinges(*on_lot), hinges(*on_total), steps)

    def solved(self) -> tuple[Floats, Floats]:
        """Each item's plan and its charge, which is infinite where the program has no answer."""
        lots = np.zeros(self.terms.shape[:2])
        parts = [self.terms, self.on_lot, self.on_total]
        if self.steps.any():
            charges = np.array(list(map(best_plan_with_steps, *parts, self.steps, lots)))
        else:
            charges = np.array(list(map(best_plan, *parts, lots)))
        return rounded(lots * self.increment), charges

    def relaxed(self, items: Ints) -> "ItemPrograms":
        """Those items', with lots of any size and no price on changing them."""
        terms = self.terms[items]
        terms[..., SETUP] -= terms[..., REFUND]
        terms[..., SMALLEST] = terms[..., REFUND] = 0.0
        terms[..., LARGEST] = np.where(terms[..., LARGEST] < 0, -1.0, terms[..., -1:, MOST])
        on_lot = self.on_lot[items, :, :1].copy()
        return ItemPrograms(
            self.increment[items], terms, on_lot, self.on_total[items], 0 * self.steps[items]
        )
