"""How large a plant's numbers are, and the units in which they are of an ordinary size."""

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    from steadyplan.model.problem import Problem

# A float holds six decimals, and sums of them, only in totals up to this size.
LARGEST_ORDINARY = 1e8
MOST_MULTIPLES = 1e7  # that a solver can count
LARGEST_TOTAL = 1e100  # to which a bill may multiply demand, so that costs stay finite


def item_totals(problem: "Problem") -> NDArray[np.float64]:
    """About the most of each item that a plan's totals and stocks can come to."""
    moved = np.abs(problem.demand) + np.abs(problem.receipts) + np.fmax(problem.firm, 0.0)
    own = moved.sum(axis=1) + np.abs(problem.opening_stock) + problem.stock_floor.max(axis=1)
    one_lot = np.maximum(problem.min_lot, problem.lot_multiple)
    total, draw = own / problem.yield_ + one_lot, problem.draw.max(axis=1, initial=0.0)
    for _ in range(problem.level.max() if problem.is_linked else 0):
        drawn = np.bincount(problem.component, draw * total[problem.parent], len(total))
        total = np.minimum((own + drawn) / problem.yield_ + one_lot, 2 * LARGEST_TOTAL)
    return np.asarray(total)


def item_units(problem: "Problem") -> NDArray[np.float64]:
    return _power_of_ten(problem.total / LARGEST_ORDINARY).clip(1)


def time_units(problem: "Problem") -> NDArray[np.float64]:
    load = problem.total @ problem.unit_time + problem.setup_time.sum(axis=0)
    too_small = np.where((load > 0) & (load < 0.1), _power_of_ten(load / 10), 1.0)
    return np.asarray(too_small * _power_of_ten(load / LARGEST_ORDINARY / 100).clip(1))


def _power_of_ten(values: NDArray[np.float64]) -> NDArray[np.float64]:
    """The least that is no smaller than each value."""
    return np.asarray(10.0 ** np.ceil(np.log10(values.clip(1e-300))))
