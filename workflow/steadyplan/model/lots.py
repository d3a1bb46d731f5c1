"""Lot rules as arithmetic. Quantities have the shape (items, periods)."""

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction

import numpy as np

from steadyplan.model.problem import DECIMALS, RESOLUTION, Flags, Floats, Problem, rounded
from steadyplan.model.stock import QUANTITY_TOLERANCE, tidy

_FINEST_PART = 1000  # of a unit, that a lot multiple may be a rounding of


def has_lot_rules(problem: Problem) -> Flags:
    return (problem.min_lot > 0) | np.isfinite(problem.max_lot) | (problem.lot_multiple > 0)


def lot_at_least(problem: Problem, quantity: Floats) -> Floats:
    """The smallest lot that holds the quantity, whatever the largest lot is."""
    size = np.maximum(quantity, problem.min_lot[:, None])
    return np.where(quantity > 0, _in_steps(problem, size, np.ceil, -RESOLUTION / 2), 0.0)


def lot_at_most(problem: Problem, quantity: Floats) -> Floats:
    """The largest lot that obeys every rule and is no more than the quantity."""
    size = np.minimum(quantity, problem.max_lot[:, None])
    lot = _in_steps(problem, size, np.floor, RESOLUTION / 2)
    return np.where(lot >= problem.min_lot[:, None], lot, 0.0)


def to_nearest_multiple(problem: Problem, lots: Floats) -> Floats:
    """A solver's lots, as quantities that a plan can hold."""
    multiple = problem.lot_multiple[:, None]
    return np.where(multiple > 0, lot_at_most(problem, lots + multiple / 2), tidy(lots))


def total_at_least(problem: Problem, quantity: Floats) -> Floats:
    """The smallest sum of lots that holds the quantity."""
    largest = lot_at_most(problem, lot_at_least(problem, quantity))
    enough = quantity - RESOLUTION / 2
    count = np.ceil(np.divide(enough, largest, out=np.zeros(quantity.shape), where=largest > 0))
    smallest = lot_at_least(problem, np.full(quantity.shape, RESOLUTION))
    return np.maximum(lot_at_least(problem, quantity), rounded(count * smallest))


def breaks_lot_rules(problem: Problem, production: Floats) -> Flags:
    multiple = problem.lot_multiple[:, None]
    tolerance = QUANTITY_TOLERANCE + problem.lot_noise
    off_multiple = np.abs(production - _in_steps(problem, production, np.round)) > tolerance
    off_multiple |= problem.whole[:, None] & (rounded(production) % 1 > 0)
    too_small = production < problem.min_lot[:, None] - tolerance
    too_large = production > problem.max_lot[:, None] + tolerance
    return (production > 0) & (too_small | too_large | (off_multiple & (multiple > 0)))


def in_whole_units(problem: Problem, items: Flags | bool = True) -> Problem:
    """With the least lot multiples that are whole numbers: 1 for none, and 5 for 2.5."""
    multiple = np.array([max(_as_fraction(each).numerator, 1.0) for each in problem.lot_multiple])
    return replace(
        problem,
        lot_multiple=np.where(items, multiple, problem.lot_multiple),
        whole=(multiple > 0) & items,
    )


def _as_fraction(multiple: float) -> Fraction:
    """0.333333 is read as a third. Otherwise the least whole multiple would be 333,333."""
    exact = Fraction(f"{multiple:.{DECIMALS}f}")
    simple = exact.limit_denominator(_FINEST_PART)
    return simple if abs(simple - exact) <= RESOLUTION / 2 else exact


def _in_steps(
    problem: Problem, size: Floats, to_whole: Callable[[Floats], Floats], leeway: float = 0.0
) -> Floats:
    """A whole number of multiples, or of the last decimal, unless a float can't count that many."""
    step = np.maximum(problem.lot_multiple, RESOLUTION)[:, None]
    count = (size + leeway) / step
    return rounded(np.where(count < 2.0**52, to_whole(count) * step, size))
