"""Small plants with orders or expiring stock, and a stockroom that is run unit by unit."""

from itertools import product
from typing import NamedTuple

import numpy as np

from steadyplan.model.listed import Batches, Orders
from steadyplan.model.problem import Problem


def batches(*rows):
    """Each row is (item, period, quantity, last use)."""
    item, period, quantity, last_use = np.array(rows).T
    return Batches(item.astype(int), period.astype(int), 1.0 * quantity, last_use.astype(int))


def orders(*rows):
    """Each row is (item, period, quantity, rank)."""
    item, period, quantity, rank = np.array(rows).T
    return Orders(item.astype(int), period.astype(int), 1.0 * quantity, rank.astype(int))


def perishable(demand, **given):
    return Problem.of(demand, **({"writes_off": True, "holding_cost": 1} | given))


class Outcome(NamedTuple):
    stock: np.ndarray  # net of backlog
    written_off: np.ndarray
    of_lots: np.ndarray
    late_by_rank: dict  # unit-periods. The forecast's rank is infinite
    lacks_components: bool


def run_stockroom(problem, lots):
    """For whole numbers and yields of 1. Each unit is a (last use, made) pair on a shelf."""
    stock, written_off, of_lots = np.zeros((3, *problem.shape))
    late, lacks = {}, False
    for item in range(problem.shape[0]):
        shelf, waiting = [], []
        for t in range(problem.shape[1]):
            shelf = sorted(shelf + _arriving(problem, lots, item, t))
            gone, shelf = [x for x in shelf if x[0] < t], [x for x in shelf if x[0] >= t]
            links = np.flatnonzero(problem.component == item)
            drawn = int(sum(problem.draw[k, t] * lots[problem.parent[k], t] for k in links))
            lacks |= drawn > len(shelf)
            waiting = sorted(waiting + _due(problem, item, t))
            served = min(len(shelf[drawn:]), len(waiting))
            shelf, waiting = shelf[drawn + served :], waiting[served:]
            gone, shelf = gone + [x for x in shelf if x[0] == t], [x for x in shelf if x[0] > t]
            stock[item, t], written_off[item, t] = len(shelf) - len(waiting), len(gone)
            of_lots[item, t] = sum(made for _, made in gone)
            for rank in waiting:
                late[rank] = late.get(rank, 0) + 1
    return Outcome(stock, written_off, of_lots, late, lacks)


def _listed(entries, item, t):
    rows = zip(*vars(entries).values(), strict=True) if entries else ()
    return [
        x for i, period, count, x in rows if (i, period) == (item, t) for _ in range(int(count))
    ]


def _arriving(problem, lots, item, t):
    dated, start = _listed(problem.batches, item, t), t - problem.lead_time[item]
    given = int(problem.receipts[item, t] + (t == 0) * problem.opening_stock[item]) - len(dated)
    made, last_use = int(lots[item, start]) * int(start >= 0), t + problem.shelf_life[item] - 1
    return [(x, 0) for x in dated] + [(last_use, 0)] * given + [(last_use, 1)] * made


def _due(problem, item, t):
    ranks = _listed(problem.orders, item, t)
    return ranks + [np.inf] * (int(problem.demand[item, t]) - len(ranks))


def score(problem, lots):
    """Late orders by rank, lateness, write-offs, missing stock and cost. None if not allowed."""
    seen = run_stockroom(problem, lots)
    if seen.lacks_components or (problem.unit_time.T @ lots > problem.capacity).any():
        return None
    ranks = [*sorted(set(problem.orders.rank) if problem.orders else ()), np.inf]
    late = [sum(n for own, n in seen.late_by_rank.items() if own <= rank) for rank in ranks]
    wasted = np.where(problem.is_component[:, None], seen.of_lots, seen.written_off).sum()
    floor = problem.stock_floor
    missing = ((floor - seen.stock).clip(0) * (floor > 0)).sum()
    cost = problem.holding_cost * seen.stock.clip(0) + problem.setup_cost * (lots > 0)
    return (*late, wasted, missing, round((cost + problem.production_cost * lots).sum(), 6))


def best_score(problem, sizes):
    """Over every plan whose lots have these sizes, by item."""
    cells = [
        [x for x in sizes[i] if x == 0 or (x >= problem.min_lot[i] and problem.may_start[i, t])]
        for i, t in np.ndindex(problem.shape)
    ]
    scores = (score(problem, np.reshape(lots, problem.shape)) for lots in product(*cells))
    return min(filter(None, scores))


def random_perishable(seed):
    """One item with lots of 0 to 5, dated supply, and at times a safety stock."""
    rng = np.random.default_rng(seed)
    receipts, stock = rng.integers(0, 5, 4) * (rng.random(4) < 0.3), rng.integers(0, 6)
    dated = [(0, t, n, t + rng.integers(-1, 4)) for t, n in enumerate(receipts) if n and t % 2]
    dated += [(0, 0, stock // 2, rng.integers(-1, 4))]
    return perishable(
        rng.integers(0, 4, 4),
        shelf_life=rng.choice([1, 2, 2, 3, np.inf]),
        opening_stock=stock,
        receipts=receipts,
        batches=batches(*dated),
        min_lot=rng.choice([0, 3, 4]),
        max_lot=5,
        lot_multiple=1,
        lead_time=int(rng.random() < 0.3),
        safety_stock=rng.choice([0, 0, 2]),
        setup_cost=rng.integers(0, 6),
        production_cost=1,
    )


def random_perishable_bill(seed):
    """A parent and its component, with lots of 0 to 4."""
    rng = np.random.default_rng(seed)
    return perishable(
        [rng.integers(0, 3, 3), [0, 0, 0]],
        parent=[0],
        component=[1],
        shelf_life=rng.integers(1, 3, 2),
        opening_stock=[rng.integers(0, 2), rng.integers(0, 5)],
        min_lot=[rng.choice([0, 2]), rng.choice([0, 3, 4])],
        max_lot=4,
        lot_multiple=1,
        setup_cost=rng.integers(0, 6, (2, 1)),
        production_cost=[[5], [1]],
    )


def random_order_book(seed):
    """Two items on a line that is too small, with lots of 0 to 3."""
    rng = np.random.default_rng(seed)
    demand = rng.integers(0, 4, (2, 3))
    ordered = rng.integers(0, demand + 1)
    rows = [(i, t, n, rng.integers(0, 3)) for (i, t), n in np.ndenumerate(ordered) if n]
    return Problem.of(
        demand,
        resources=1,
        orders=orders(*rows) if rows else None,
        opening_stock=rng.integers(0, 3, 2),
        unit_time=rng.integers(1, 3, (2, 1)),
        capacity=rng.integers(0, 5, 3),
        max_lot=3,
        lot_multiple=1,
        holding_cost=1,
        setup_cost=rng.integers(0, 4, (2, 1)),
    )
