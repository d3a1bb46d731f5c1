"""The model in plain arithmetic that shares no code with the package, and brute force on it.

`made` is one plan, (items, periods), or a stack of plans.
"""

from dataclasses import replace
from functools import cache
from itertools import product

import numpy as np

from steadyplan.model.problem import Problem

LARGEST_LOT = 6  # in a tiny plant


def stock(problem, made):
    arriving = np.zeros(made.shape)
    for item, lead in enumerate(problem.lead_time):
        arriving[..., item, lead:] = made[..., item, : max(made.shape[-1] - lead, 0)]
    flow = problem.yield_[:, None] * arriving + problem.receipts - problem.demand
    return problem.opening_stock[:, None] + flow.cumsum(axis=-1)


def load(problem, made):
    return problem.unit_time.T @ made + problem.setup_time.T @ (made > 0)


def total(values):
    return values.sum(axis=(-2, -1))


def holding(problem, made):
    return total(problem.holding_cost * stock(problem, made).clip(0))


def cost(problem, made):
    backlog = (-stock(problem, made)).clip(0)
    overtime = (load(problem, made) - problem.capacity).clip(0, problem.overtime)
    return (
        total(problem.production_cost * made + problem.setup_cost * (made > 0))
        + holding(problem, made)
        + total(np.nan_to_num(problem.backlog_cost)[:, None] * backlog)
        + total(problem.overtime_cost * overtime)
    )


def lateness(problem, made):
    backlog = (-stock(problem, made)).clip(0)
    backlog[..., ~np.isnan(problem.backlog_cost), :-1] = 0
    return total(backlog)


def below(floor, problem, made):
    return total((floor - stock(problem, made)).clip(0) * (floor > 0))


def service(problem, made):
    return [lateness(problem, made), below(safety_stock(problem), problem, made)]


def safety_stock(problem):
    target = problem.stock_target
    return np.where(np.isnan(target), problem.safety_stock[:, None], target)


def parents_first(problem):
    """The items with a safety stock, in groups by how many such items are above them."""
    has_floor = safety_stock(problem).any(axis=1)

    def above(item):
        parents = problem.parent[problem.component == item]
        return max((above(parent) + has_floor[parent] for parent in parents), default=0)

    ranks = {item: above(item) for item in np.flatnonzero(has_floor)}
    return [[item for item in ranks if ranks[item] == rank] for rank in sorted({*ranks.values()})]


def too_late_to_start(problem):
    return np.arange(problem.shape[1]) + problem.lead_time[:, None] >= problem.shape[1]


def unevenness(problem, made):
    steps = np.abs(np.diff(made)) * ~too_late_to_start(problem)[:, 1:]
    return total(problem.weight[:, None] * steps)


def change(prices, anchors, made):
    return sum(total(prices * np.nan_to_num(np.abs(made - anchor))) for anchor in anchors)


def feasible(problem, made, slack=1e-5):
    multiple = problem.lot_multiple[:, None]
    lots = made / np.where(multiple > 0, multiple, 1)
    lot_is_right = (
        (made >= problem.min_lot[:, None].clip(1e-4) - slack)  # a token lot is a fault too
        & (made <= problem.max_lot[:, None] + slack)
        & (multiple * np.abs(lots - lots.round()) <= slack)
        & ~too_late_to_start(problem)
    )
    is_firm = ~np.isnan(problem.firm)
    right = np.where(is_firm, made == problem.firm, (made == 0) | lot_is_right)
    right &= within_stock_limits(problem, made, slack)
    room = np.maximum(problem.capacity + problem.overtime, load(problem, firm_only(problem)))
    fits = load(problem, made) <= room + slack
    return right.all(axis=(-2, -1)) & fits.all(axis=(-2, -1))


def firm_only(problem):
    return np.nan_to_num(problem.firm)


def within_stock_limits(problem, made, slack):
    """Closing stock is within its limits, or else nothing has come but what demand needed."""
    limit = problem.max_stock.copy()
    for item, t in np.ndindex(limit.shape):
        if (expiry := t + problem.shelf_life[item]) <= problem.shape[1]:
            limit[item, t] = min(limit[item, t], problem.demand[item, t + 1 : int(expiry)].sum())
    closing, without = stock(problem, made), stock(problem, firm_only(problem))
    arrives = np.arange(problem.shape[1]) >= problem.lead_time[:, None]
    needed = np.maximum.accumulate((-without).clip(0) * arrives, axis=1)
    step = problem.yield_[:, None]
    for item, t in np.argwhere((without + needed > limit + 1e-9) & (needed > 0)):
        needed[item, t] = step[item, 0] * in_lots(problem, item, needed[item, t] / step[item, 0])
    needed = np.where(problem.whole[:, None], np.ceil(needed / step - 1e-9) * step, needed)
    return (closing <= limit + slack) | (closing - without <= needed + slack)


def in_lots(problem, item, quantity):
    """The least that some number of lots can add up to, if it is to hold the quantity."""
    step = problem.lot_multiple[item] or 1e-9
    smallest = np.ceil(problem.min_lot[item] / step - 1e-9) * step
    largest = np.floor(problem.max_lot[item] / step + 1e-9) * step
    count = max(np.ceil(quantity / largest - 1e-9), 1) if largest else 1
    return max(np.ceil(quantity / step - 1e-9) * step, count * smallest)


def least_in_order(columns):
    """The values of the row that is least by the first column, then by the second, and so on."""
    best = np.ones(len(columns[0]), dtype=bool)
    for column in columns:
        best &= column <= column[best].min() + 1e-9
    return [column[best][0] for column in columns]


@cache
def tiny_plant(seed, any_quantity=False, stock_rules=False):
    """A plant of two items and three periods, and all its feasible plans in whole numbers.

    With `any_quantity`, lots need not be whole. Given the setups, a plan is then a flow in a
    network, so an objective that takes each lot and each stock alone still has a whole optimum.
    """
    rng = np.random.default_rng(seed)
    problem = Problem.of(
        rng.integers(0, 4, (2, 3)),
        resources=1,
        receipts=rng.choice([0, 0, 0, 0, 0, 2], (2, 3)),
        opening_stock=rng.choice([-1, 0, 0, 2], 2),
        production_cost=rng.uniform(1, 3, (2, 3)),
        holding_cost=rng.uniform(0.5, 2, (2, 3)),
        setup_cost=rng.uniform(1, 9, (2, 3)),
        backlog_cost=rng.choice([np.nan, np.nan, 1.3], 2),
        safety_stock=rng.choice([0, 0, 1], 2),
        min_lot=rng.choice([0, 0, 0, 3], 2),
        max_lot=LARGEST_LOT,
        lot_multiple=0 if any_quantity else rng.choice([1, 1, 2], 2),
        lead_time=rng.choice([0, 0, 0, 1], 2),
        weight=rng.uniform(0.5, 2, 2),
        unit_time=1,
        setup_time=rng.integers(0, 2, (2, 1)),
        capacity=rng.choice([4, 6, 8, 20]) + rng.integers(0, 2, (1, 3)),
        overtime=rng.choice([0, 2]),
        overtime_cost=0.7,
    )
    if stock_rules:
        problem = replace(
            problem,
            firm=rng.choice([np.nan] * 8 + [0, 0, 1, 4, 6], (2, 3)),
            stock_target=rng.choice([np.nan] * 6 + [0, 3], (2, 3)),
            max_stock=rng.choice([np.inf, np.inf, 1, 2], (2, 1)) + rng.choice([0, 0, 1], (2, 3)),
            shelf_life=rng.choice([np.inf, np.inf, 1, 2], 2),
            yield_=rng.choice([1, 1, 0.5] if any_quantity else [1, 0.5, 0.8], 2),
        )
    plans = _all_plans()
    return problem, plans[feasible(problem, plans)]


@cache
def _all_plans():
    return np.array(list(product(range(LARGEST_LOT + 1), repeat=6)), dtype=float).reshape(-1, 2, 3)
