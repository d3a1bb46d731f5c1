"""Plants with draws for each lot and lead times that pause, and their optimum by brute force."""

from dataclasses import replace
from itertools import product

import numpy as np

from steadyplan.model.problem import Problem

MOST = 3  # in a lot of a `tiny_plant`


def closed(problem, periods, items=True):
    """The plant with these periods closed and paused for these items. It keeps its firm lots."""
    paused = np.isin(np.arange(problem.shape[1]), periods) & np.reshape(items, (-1, 1))
    paused = np.broadcast_to(paused, problem.shape)
    firm = np.where(paused, np.nan_to_num(problem.firm), problem.firm)
    return replace(problem, paused=paused, firm=firm)


def with_both_rules(problem, seed):
    """The same plant with a shutdown, and with some of its links drawn for each lot."""
    rng, (items, periods) = np.random.default_rng([seed, 4]), problem.shape
    kind = rng.integers(0, 3, (len(problem.parent), 1))  # by unit, by lot, or both
    problem = replace(
        problem,
        draw=problem.draw * (kind != 1),
        lot_draw=(problem.draw > 0) * (kind > 0) * rng.choice([1, 3, 7.5], kind.shape),
        lead_time=np.maximum(problem.lead_time, rng.random(items) < 0.5),
    )
    first = rng.integers(0, periods - 1)
    return closed(problem, range(first, first + rng.integers(1, 3)), rng.random(items) < 0.8)


def tiny_plant(seed):
    """A parent and a component, in whole units. No lot can pay by saving the cost of holding."""
    rng, periods = np.random.default_rng(seed), 6
    linked = rng.random() < 0.7
    demand = rng.integers(0, 3, (2, periods)) * (rng.random((2, periods)) < 0.6)
    demand[:, 0] = 0
    demand[1] *= not linked
    has_firm_lot = rng.random() < 0.25
    firm = np.full((2, periods), np.nan)
    firm[0, rng.integers(0, periods)] = 2 if has_firm_lot and not linked else np.nan
    firm[1, rng.integers(0, periods)] = 2 if has_firm_lot and linked else np.nan
    is_limited = (rng.random((2, 1)) < 0.3) & (not has_firm_lot)
    bill = {"parent": [0], "component": [1], "draw": rng.choice([0, 0, 1])}
    problem = Problem.of(
        demand,
        resources=1,
        opening_stock=rng.integers(0, 3, 2),
        production_cost=[[20], [1]],
        holding_cost=rng.uniform(0.2, 1, (2, periods)) * [[5], [1]],
        setup_cost=rng.uniform(15, 25, (2, periods)),
        backlog_cost=[rng.choice([np.nan, 6.0]), np.nan],
        safety_stock=[rng.choice([0, 0, 1]), 0],
        max_stock=np.where(is_limited, 2, np.inf),
        firm=firm,
        min_lot=rng.choice([0, 0, 2], 2),
        max_lot=MOST,
        lot_multiple=1,
        lead_time=[rng.integers(1, 3), rng.integers(0, 3)],
        unit_time=1,
        capacity=rng.integers(3, 6, periods),
        **(bill | {"lot_draw": rng.integers(1, 3)} if linked else {}),
    )
    return closed(problem, rng.choice(periods, rng.integers(1, 3)), [True, rng.random() < 0.6])


def arrives(problem, item, start):
    """It counts off the open periods one by one."""
    period, left = start, problem.lead_time[item]
    while left:
        left -= period >= problem.shape[1] or not problem.paused[item, period]
        period += 1
    return period


def stock_under(problem, lots):
    """`lots` is (plans, items, periods), and so is the closing stock."""
    change = np.zeros(lots.shape) + problem.receipts - problem.demand
    for item, start in np.ndindex(problem.shape):
        if (period := arrives(problem, item, start)) < problem.shape[1]:
            change[:, item, period] += problem.yield_[item] * lots[:, item, start]
    for link, (parent, component) in enumerate(zip(problem.parent, problem.component, strict=True)):
        change[:, component] -= problem.draw[link] * lots[:, parent]
        change[:, component] -= problem.lot_draw[link] * (lots[:, parent] > 0)
    return problem.opening_stock[:, None] + change.cumsum(axis=2)


def scores(problem, lots):
    """For each plan of a `tiny_plant` that is allowed: lateness, missing stock, cost, shortage."""
    stock = stock_under(problem, lots).round(5)
    allowed = (stock <= problem.max_stock).all(axis=(1, 2))
    allowed &= (stock[:, problem.component] >= 0).all(axis=(1, 2))
    allowed &= (lots.sum(axis=1) <= problem.capacity + 1e-5).all(axis=1)
    late, is_priced = (-stock).clip(0), ~np.isnan(problem.backlog_cost)[:, None]
    counts = ~is_priced | (np.arange(problem.shape[1]) == problem.shape[1] - 1)
    floor = problem.safety_stock[:, None]
    cost = problem.production_cost * lots + problem.setup_cost * (lots > 0)
    cost += (
        problem.holding_cost * stock.clip(0) + np.nan_to_num(problem.backlog_cost)[:, None] * late
    )
    short = np.where(is_priced, late * counts, np.minimum(late, problem.demand))
    parts = late * counts, (floor - stock).clip(0) * (floor > 0), cost, short
    return np.column_stack([part.sum(axis=(1, 2)) for part in parts])[allowed]


def every_score(problem):
    def sizes(item, t):
        if not np.isnan(problem.firm[item, t]):
            return [problem.firm[item, t]]
        is_in_time = arrives(problem, item, t) < problem.shape[1]
        return [0, *(x for x in range(1, MOST + 1) if is_in_time and x >= problem.min_lot[item])]

    own = [
        np.array(list(product(*(sizes(item, t) for t in range(problem.shape[1])))), dtype=float)
        for item in range(2)
    ]
    pairs = np.broadcast_arrays(own[0][:, None], own[1][None])
    return scores(problem, np.stack(pairs, axis=2).reshape(-1, *problem.shape))
