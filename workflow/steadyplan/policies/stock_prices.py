"""The prices that `steady` puts on stock that is too low. `setup` is above 0 in all of them."""

import numpy as np

from steadyplan.model.bom import gross_demand, paid_for_a_lot, rolled_up
from steadyplan.model.goal import floors_above
from steadyplan.model.lots import lot_at_least
from steadyplan.model.problem import RESOLUTION, Flags, Floats, Problem
from steadyplan.model.rates import Floor, Rates
from steadyplan.model.stock import summed_by
from steadyplan.model.terms import Lateness

HOLDING_COSTS = 10.0  # the least price of a unit that is missing for one period
DEEP = 0.5  # the share of the safety stock below which a dip is deep
# What one period costs at least, in setups:
DOWN_TO_DEEP = 0.15
FROM_DEEP_TO_EMPTY = 1.6
UNMET_DEMAND = 2.0
PARENTS_FIRST = 2.0  # a parent's price, over that of the components that go into it
RESALE = 0.99  # of its cost, so that nothing is made just to be left over


def below_safety_stock(problem: Problem, setup: Floats) -> Rates:
    """A shallow dip costs little. For a deep one, a single period costs more than a setup."""
    floor = problem.stock_floor
    if not floor.any():
        return Rates()
    for_a_dip = DOWN_TO_DEEP * setup * _one_over((1 - DEEP) * floor)
    price = own = np.maximum(_least_price(problem, setup), for_a_dip) * (floor > 0)
    for _ in problem.levels[1:]:
        of_components = rolled_up(problem, price) - price / problem.yield_[:, None]
        price = np.maximum(own, PARENTS_FIRST * of_components) * (floor > 0)
    # A component's safety stock is there for its parents. Inside its lead time, only they could
    # keep it up, by making less.
    gives_way = floors_above(problem)[:, None] > 0
    price = price * ~(gives_way & (problem.last_start < 0))
    to_fix = setup + summed_by(problem.parent, setup[problem.component], problem)
    deep = FROM_DEEP_TO_EMPTY * to_fix * _one_over(DEEP * floor) * ~gives_way
    return Rates(floors=(Floor(floor, price), Floor(DEEP * floor, deep)))


def unmet_demand(problem: Problem, setup: Floats, where: Flags) -> Rates:
    """It is cheaper to set up for the item and for all its components than to be a period late."""
    per_unit = _one_over(_mean_demand(problem))
    for_lots = paid_for_a_lot(
        problem, rolled_up(problem, problem.production_cost + setup * per_unit)
    )
    for_setups = UNMET_DEMAND * rolled_up(problem, (setup + for_lots) * per_unit)
    price = _least_price(problem, setup) + for_setups
    # What is still late at the end would otherwise save the cost of making it.
    price[:, -1] += rolled_up(problem, problem.production_cost)[:, -1]
    return Rates(backlog=price * where * Lateness.counts(problem))


def closing_stock(problem: Problem) -> Rates:
    """The safety stock and one smallest lot are worth their cost when the last period ends.

    Otherwise a change could seem to pay just because it leaves less over at the end.
    """
    is_last = np.arange(problem.shape[1]) == problem.shape[1] - 1
    smallest = lot_at_least(problem, np.minimum(_mean_demand(problem), RESOLUTION)).round(5)
    level = (problem.stock_floor + smallest * problem.yield_[:, None]) * is_last
    cheapest = problem.production_cost.min(axis=1, keepdims=True) + np.zeros(problem.shape)
    price = RESALE * rolled_up(problem, cheapest) * (level > 0)
    return Rates(floors=(Floor(level, price),) if price.any() else ())


def _least_price(problem: Problem, setup: Floats) -> Floats:
    """Twice the cost of holding a unit for as long as an economic lot lasts, or more."""
    holding = problem.holding_cost
    for_a_cycle = np.sqrt(2 * setup * holding * _one_over(_mean_demand(problem)))
    return np.asarray(np.maximum(HOLDING_COSTS * holding, 2 * for_a_cycle))


def _mean_demand(problem: Problem) -> Floats:
    return np.asarray(gross_demand(problem).mean(axis=1, keepdims=True))


def _one_over(quantity: Floats) -> Floats:
    """It is 0 where there is no quantity."""
    return np.asarray(1 / np.where(quantity > 0, quantity, np.inf))
