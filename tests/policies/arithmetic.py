"""The model in plain arithmetic that shares no code with the package, and brute force on it.

`made` is one plan, (items, periods), or a stack of plans.
"""

from functools import cache
from itertools import product

import numpy as np

from steadyplan.model.problem import Problem

LARGEST_LOT = 6  # in a tiny plant


def stock(problem, made):
    arriving = np.zeros(made.shape)
    for item, lead in enumerate(problem.lead_time):
        arriving[..., item, lead:] = made[..., item, : max(made.shape[-1] - lead, 0)]
    flow = arriving + problem.receipts - problem.demand
    return problem.opening_stock[:, None] + flow.cumsum(axis=-1)


def load(problem, made):
    return problem.unit_time.T @ made + problem.setup_time.T @ (made > 0)


def total(values):
    return values.sum(axis=(-2, -1))


def holding(problem, made):
    return total(problem.holding_cost * stock(problem, made).clip(0))


def cost(problem, made):
    backlog = (-stock(problem, made)).clip(0)
    overtime = (load(problem, made) - problem.capacity).clip(0)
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
    return [lateness(problem, made), below(problem.safety_stock[:, None], problem, made)]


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
    fits = load(problem, made) <= problem.capacity + problem.overtime + slack
    return ((made == 0) | lot_is_right).all(axis=(-2, -1)) & fits.all(axis=(-2, -1))


def least_in_order(columns):
    """The values of the row that is least by the first column, then by the second, and so on."""
    best = np.ones(len(columns[0]), dtype=bool)
    for column in columns:
        best &= column <= column[best].min() + 1e-9
    return [column[best][0] for column in columns]


@cache
def tiny_plant(seed, any_quantity=False):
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
    plans = _all_plans()
    return problem, plans[feasible(problem, plans)]


@cache
def _all_plans():
    return np.array(list(product(range(LARGEST_LOT + 1), repeat=6)), dtype=float).reshape(-1, 2, 3)
