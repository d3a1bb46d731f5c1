"""Seeded small plants, and the paper-sized window whose answers are known."""

from dataclasses import replace

import numpy as np

from steadyplan.model.problem import Problem


def random_problem(seed, items=3, periods=5):
    """A plant in which each real-plant feature turns up in some items and some seeds.

    Quantities are whole numbers. Costs have fractions, so that few plans tie. Capacity runs from
    ample to too little, so some seeds have a shortage.
    """
    rng = np.random.default_rng(seed)
    resources = int(rng.integers(0, 3))
    cells = (items, periods)

    def sometimes(chance, values, otherwise=0.0):
        return np.where(rng.random(np.shape(values)) < chance, values, otherwise)

    demand = sometimes(0.85, rng.integers(5, 60, cells))
    holding_cost = rng.uniform(0.5, 3, (items, 1)) * rng.uniform(0.9, 1.1, cells)
    unit_time = sometimes(0.8, rng.uniform(0.5, 1.5, (items, resources)).round(2))
    setup_time = sometimes(0.6, rng.integers(2, 15, (items, resources))) * (unit_time > 0)
    usual_load = unit_time.T @ demand.mean(axis=1) + setup_time.sum(axis=0)
    capacity = usual_load[:, None] * rng.uniform(0.9, 2, (resources, 1))
    capacity = (capacity * rng.uniform(0.8, 1.2, (resources, periods))).round()
    return Problem.of(
        demand,
        resources=resources,
        receipts=sometimes(0.08, rng.integers(5, 40, cells)),
        opening_stock=sometimes(0.6, rng.integers(-15, 90, items)),
        production_cost=rng.uniform(0, 10, (items, 1)) * rng.uniform(0.95, 1.05, cells),
        holding_cost=holding_cost.round(3),
        setup_cost=rng.uniform(20, 200, cells).round(2),
        backlog_cost=sometimes(0.25, rng.uniform(1, 8, items).round(2), np.nan),
        safety_stock=sometimes(0.3, rng.integers(5, 25, items)),
        min_lot=sometimes(0.25, rng.integers(20, 50, items)),
        max_lot=sometimes(0.2, rng.integers(60, 120, items), np.inf),
        lot_multiple=sometimes(0.25, rng.choice([5, 10, 12], items)),
        lead_time=sometimes(0.25, rng.integers(1, 3, items), 0),
        weight=holding_cost.mean(axis=1).round(3),
        unit_time=unit_time,
        setup_time=setup_time,
        capacity=capacity,
        overtime=sometimes(0.4, np.ones((resources, 1))) * (0.2 * capacity).round(),
        overtime_cost=rng.uniform(0.5, 4, (resources, 1)).round(2),
    )


def with_stock_rules(problem, seed):
    """The same plant with firm lots, closed periods, targets, limits on stock and yields."""
    rng = np.random.default_rng([seed, 2])
    items, cells = problem.shape[0], problem.shape

    def sometimes(chance, values, otherwise):
        return np.where(rng.random(np.shape(values)) < chance, values, otherwise)

    closed = sometimes(0.12, np.zeros(cells[1]), np.nan)
    return replace(
        problem,
        firm=sometimes(0.1, rng.integers(0, 130, cells), closed),
        stock_target=sometimes(0.1, rng.integers(0, 50, cells), np.nan),
        max_stock=sometimes(0.35, rng.integers(15, 80, (items, 1)), np.inf) + np.zeros(cells),
        shelf_life=sometimes(0.3, rng.integers(1, 4, items), np.inf),
        yield_=sometimes(0.4, rng.uniform(0.6, 1, items).round(2), 1.0),
    )


def random_earlier(problem, seed, plans=2):
    """Plans for `Request.earlier`, oldest first, that need not obey lot rules or capacity."""
    rng = np.random.default_rng([seed, 1])
    shape = (plans, *problem.shape)
    lots = rng.integers(20, 110, shape) * (rng.random(shape) < 0.6)
    age = np.arange(plans, 0, -1)[:, None, None]
    reached = np.arange(problem.shape[1]) < problem.covered.sum(axis=1, keepdims=True) - age
    return np.where(reached, lots, np.nan)


def restated(problem, units, currency, hours=1.0):
    """The same plant, with each item's quantities, all money and all times multiplied."""

    def times(names, factor):
        return {name: (getattr(problem, name).T * factor).T for name in names.split()}

    units = units * np.ones(problem.shape[0])
    return replace(
        problem,
        **times("demand receipts opening_stock safety_stock min_lot max_lot lot_multiple", units),
        **times("stock_target max_stock firm", units),
        **times("production_cost holding_cost backlog_cost weight", currency / units),
        **times("setup_cost", currency),
        **times("overtime_cost", currency / hours),
        **times("unit_time", hours / units),
        **times("setup_time capacity overtime", hours),
        **times("draw", units[problem.component] / units[problem.parent]),
        **times("lot_draw", units[problem.component]),
    )


def paper_problem(seed, items=2, periods=8, **given):
    """A window drawn from the paper's Table 2."""
    rng = np.random.default_rng(seed)
    cells = (items, periods)
    drawn = {
        "demand": rng.uniform(100, 140, cells).round(2),
        "production_cost": rng.uniform(95, 105, cells),
        "holding_cost": rng.uniform(95, 105, cells),
        "setup_cost": rng.uniform(10_000, 20_000, cells),
        "unit_time": rng.uniform(0.01, 0.02, (items, 1)),
        "setup_time": rng.uniform(2, 3, (items, 1)),
        "capacity": 150,
    }
    return Problem.of(resources=1, **(drawn | given))


PAPER_WINDOW = Problem.of(
    [[131, 104, 126, 117, 138, 109, 122, 113], [102, 135, 119, 128, 106, 140, 111, 124]],
    resources=1,
    production_cost=[[101], [97]],
    holding_cost=[[98], [103]],
    setup_cost=[
        [12400, 18100, 15300, 10900, 19600, 13700, 16800, 14200],
        [17500, 11300, 19100, 14800, 12100, 18400, 10600, 16300],
    ],
    unit_time=[[0.012], [0.018]],
    setup_time=[[2.2], [2.8]],
    capacity=150,
)


def with_bill(problem, seed):
    """The same plant, where items go into those before them. Some lines start or end early."""
    rng = np.random.default_rng([seed, 3])
    items, periods = problem.shape
    pairs = [(rng.integers(0, item), item) for item in range(1, items) if rng.random() < 0.9]
    pairs += [sorted(rng.choice(items, 2, replace=False)) for _ in range(items // 2)]
    parent, component = np.unique(pairs, axis=0).T
    draw = rng.choice([1, 1, 2, 0.5, 1 / 3], (len(parent), 1)) * np.ones(periods)
    for link in np.flatnonzero(rng.random(len(parent)) < 0.25):
        in_force = (np.arange(periods) < rng.integers(1, periods)) ^ (rng.random() < 0.5)
        draw[link] *= in_force
    sold = ~np.isin(np.arange(items), component) | (rng.random(items) < 0.35)
    given = vars(replace(problem)) | {"parent": parent, "component": component, "draw": draw}
    given["demand"] = problem.demand * sold[:, None]
    given["opening_stock"] = np.where(sold, problem.opening_stock, 2 * abs(problem.opening_stock))
    given["capacity"] = (1.5 * problem.capacity).round()
    del given["level"], given["lot_draw"]
    return Problem.of(resources=len(problem.capacity), **given)
