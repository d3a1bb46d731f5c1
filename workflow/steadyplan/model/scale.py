"""How large a plant's numbers are, the units that make them ordinary, and their noise."""

from typing import TYPE_CHECKING

import numpy as np

from steadyplan.model.arrays import Floats

if TYPE_CHECKING:
    from steadyplan.model.problem import Problem

# A float holds six decimals, and sums of them, only in totals up to this size.
LARGEST_ORDINARY = 1e8
PRECISION = 1e-14  # of a sum of floats that files keep to 15 digits
MOST_MULTIPLES = 1e7  # that a solver can count
LARGEST_TOTAL = 1e100  # to which a bill may multiply demand, so that costs stay finite


def item_magnitudes(problem: "Problem") -> Floats:
    """About the most of each item that a plan's totals and stocks can come to."""
    owed = np.abs(problem.demand).sum(axis=1) - problem.opening_stock.clip(max=0)
    own = owed + problem.stock_floor.max(axis=1)
    lots = np.maximum(problem.min_lot, problem.lot_multiple) + np.nansum(problem.firm, axis=1)
    made, draw = own / problem.yield_ + lots, problem.draw.max(axis=1, initial=0.0)
    for_lots = problem.lot_draw.sum(axis=1)
    for _ in range(problem.level.max() if problem.is_linked else 0):
        drawn = np.bincount(problem.component, draw * made[problem.parent] + for_lots, len(made))
        made = np.minimum((own + drawn) / problem.yield_ + lots, 2 * LARGEST_TOTAL)
    return np.asarray(made + problem.opening_stock.clip(0) + np.abs(problem.receipts).sum(axis=1))


def item_units(problem: "Problem") -> Floats:
    return _power_of_ten(problem.magnitude / LARGEST_ORDINARY).clip(1)


def time_units(problem: "Problem") -> Floats:
    load = problem.magnitude @ problem.unit_time + problem.setup_time.sum(axis=0)
    too_small = np.where((load > 0) & (load < 0.1), _power_of_ten(load / 10), 1.0)
    return np.asarray(too_small * _power_of_ten(load / LARGEST_ORDINARY / 100).clip(1))


def drawn_noise(problem: "Problem", resolution: float, more: Floats) -> Floats:
    """(items, 1): how far a component's stock is off, if each lot is off by this and `more`."""
    by_link = problem.draw.max(axis=1, initial=0.0) * (resolution + more[problem.parent, 0])
    drawn = np.bincount(problem.component, by_link, problem.shape[0])[:, None]
    is_drawn = np.bincount(problem.component, problem.in_force.any(axis=1), problem.shape[0]) > 0
    return np.where(is_drawn[:, None], resolution + drawn, 0.0)


def float_noise(problem: "Problem", moved: Floats | float) -> Floats:
    """How far floats may misstate each closing stock. Lots add or draw `moved` in each period."""
    flows = np.cumsum(np.abs(problem.demand) + np.abs(problem.receipts) + moved, axis=1)
    return np.asarray(PRECISION * (np.abs(problem.opening_stock)[:, None] + flows))


def _power_of_ten(values: Floats) -> Floats:
    """The least that is no smaller than each value."""
    return np.asarray(10.0 ** np.ceil(np.log10(values.clip(1e-300))))
