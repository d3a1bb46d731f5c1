"""What `steady` charges for stock below the safety stock, and for demand after the window."""

import numpy as np

from steadyplan.model.bom import gross_demand, rolled_up
from steadyplan.model.goal import floors_above
from steadyplan.model.problem import Floats, Problem
from steadyplan.model.rates import Floor, Rates

HOLDING_COSTS = 10.0  # the least price of a missing unit for a period
SHALLOW = 0.5  # of the safety stock: a dip that goes further is deep
# In setup costs, for one period:
AT_SHALLOW = 0.15  # a dip to that level
AT_EMPTY = 4.0  # the further dip to no stock at all
UNMET = 2.0  # a period's demand after the window that is not met
PARENTS_FIRST = 2.0  # times the price of the components that a unit takes


def stock_prices(problem: Problem, setup: Floats, window_periods: int) -> Rates:
    """For a problem that goes on after the window. `setup` is above 0, by item and period."""
    floor, period = problem.stock_floor, np.arange(problem.shape[1])
    demand, holding = gross_demand(problem).mean(axis=1, keepdims=True), problem.holding_cost
    # A unit that is missing before a lot arrives need not be held since the lot before.
    saved = np.sqrt(2 * setup * holding * _per(demand))
    least = np.maximum(HOLDING_COSTS * holding, 2 * saved)

    shallow = own = np.maximum(least, AT_SHALLOW * setup * _per(SHALLOW * floor)) * (floor > 0)
    for _ in problem.levels[1:]:
        below = rolled_up(problem, shallow) - shallow
        shallow = np.maximum(own, PARENTS_FIRST * below) * (floor > 0)
    gives_way = floors_above(problem)[:, None] > 0
    # Inside its lead time, only its parents could keep a component's stock up.
    shallow = shallow * ~(gives_way & (period < problem.lead_time[:, None]))
    deep = AT_EMPTY * setup * _per((1 - SHALLOW) * floor) * ~gives_way

    unmet = least + UNMET * rolled_up(problem, setup * _per(demand))
    unmet *= (period >= window_periods) & ~problem.lateness_priced[:, None]
    # What is missing in the last period would otherwise save the cost of making it.
    to_make = rolled_up(problem, problem.production_cost) * (period == period[-1])
    floors = Floor(floor, shallow + to_make * (floor > 0)), Floor((1 - SHALLOW) * floor, deep)
    return Rates(backlog=unmet + to_make, floors=floors if floor.any() else ())


def _per(quantity: Floats) -> Floats:
    """One over a quantity, and 0 where there is none."""
    return np.asarray(1 / np.where(quantity > 0, quantity, np.inf))
