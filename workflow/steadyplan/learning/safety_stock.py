"""The safety stock needed for a fill rate, by the normal loss function."""

from statistics import NormalDist

import numpy as np

from steadyplan.learning.lessons import Lessons
from steadyplan.model.lines.routed import usual_setup_cost
from steadyplan.model.measures import ratio
from steadyplan.model.problem import Flags, Floats, Ints, Problem, rounded
from steadyplan.model.stock_limits import usable_stock

_NEARBY = 4  # periods
_NORMAL = NormalDist()
_SAFETY_FACTORS = np.linspace(6, 0, 601)
# The expected amount by which a standard normal variable exceeds each safety factor.
_LOSSES = [_NORMAL.pdf(z) - z * _NORMAL.cdf(-z) for z in _SAFETY_FACTORS.tolist()]


def safety_stock(
    problem: Problem, uncertain: Floats, lessons: Lessons, service: float, interval: int
) -> Floats:
    """The closing stock for each period that limits a lot's expected shortage to 1 − service of it.

    `uncertain` is the demand that has not been ordered yet. The stock must cover its errors until a
    lot from the next plan can arrive.
    """
    periods, usual = problem.shape[1], problem.demand.mean(axis=1)
    exposed = (_total_lead_time(problem) + interval)[:, None]
    size, variance = _size_of_demand(uncertain, lessons.surprises), np.zeros(problem.shape)
    for back in range(min(exposed.max(), periods)):
        # How far ahead the period `back` periods before each closing was, when the exposure began.
        ahead = np.minimum((exposed - 1 - back).clip(0), np.arange(periods - back))
        errors = np.take_along_axis(lessons.error, ahead, axis=1) * size[:, : periods - back]
        variance[:, back:] += (back < exposed) * errors**2
    life = _life_of_a_lot(problem, usual).clip(min(interval, periods), periods)
    deviation = np.sqrt(variance)
    allowed = (1 - service) * (life * usual)[:, None]
    factor = np.interp(np.nan_to_num(ratio(allowed, deviation)), _LOSSES, _SAFETY_FACTORS)
    room = np.minimum(problem.max_stock, usable_stock(problem))
    return rounded(np.minimum(factor * deviation, room))


def _size_of_demand(demand: Floats, surprises: Flags) -> Floats:
    """The demand that errors are relative to.

    It is smoothed, as errors don't dip with the forecast.
    """
    nearby = [demand[:, t : t + _NEARBY].mean(axis=1) for t in range(demand.shape[1])]
    return np.where(
        (demand > 0) | surprises[:, None], np.maximum(demand, np.transpose(nearby)), 0.0
    )


def _life_of_a_lot(problem: Problem, usual: Floats) -> Floats:
    """The periods that an economic lot lasts, within the item's lot rules and shelf life."""
    setup, holding = usual_setup_cost(problem).mean(axis=1), problem.holding_cost.mean(axis=1)
    economic = np.sqrt(2 * setup * usual / np.maximum(holding, 1e-12))
    lot = np.minimum(np.maximum(economic, problem.min_lot), problem.max_lot)
    return np.minimum(np.nan_to_num(ratio(lot, usual)), problem.shelf_life)


def _total_lead_time(problem: Problem) -> Ints:
    """An item's lead time plus its components', since an unplanned lot must wait for them too."""
    total = problem.lead_time
    for _ in problem.levels[1:]:
        slowest = np.zeros_like(total)
        np.maximum.at(
            slowest, problem.parent, total[problem.component] * problem.in_force.any(axis=1)
        )
        total = problem.lead_time + slowest
    return total
