"""The largest stock and the shelf life, as one limit on the total that an item has started."""

import numpy as np

from steadyplan.model.lots import total_at_least
from steadyplan.model.plan import QUANTITY_TOLERANCE, least_ahead, started_for
from steadyplan.model.problem import Flags, Floats, Problem


def usable_stock(problem: Problem) -> Floats:
    """The closing stock that demand takes before it expires, oldest first."""
    periods = problem.shape[1]
    last_use = np.arange(periods) + problem.shelf_life[:, None] - 1
    demanded = np.cumsum(problem.demand, axis=1)
    by_then = np.take_along_axis(demanded, last_use.clip(0, periods - 1).astype(int), axis=1)
    return np.where(last_use < periods, by_then - demanded, np.inf)


def most_started(problem: Problem) -> Floats:
    """The total that may have started by each period.

    Supply that is already on its way may pass the limits. Only what demand needs is then added,
    in lots that can be made.
    """
    if not problem.has_stock_limits.any():
        return np.full(problem.shape, np.inf)
    cap = np.minimum(problem.max_stock, usable_stock(problem))
    room = np.where(problem.covered, started_for(problem, cap), np.inf)
    needed = np.maximum.accumulate(started_for(problem, 0.0).clip(0), axis=1)
    needed = np.where(room < needed, total_at_least(problem, needed), needed)
    most = np.maximum(room, np.where(problem.whole[:, None], np.ceil(needed), needed))
    return least_ahead(most)


def breaks_stock_limits(problem: Problem, production: Floats) -> Flags:
    too_much = np.cumsum(production, axis=1) > most_started(problem) + QUANTITY_TOLERANCE
    return (production > 0) & too_much
