"""Small plants with routes, lines and stores, and their optimum by trying every sequence."""

from dataclasses import replace
from itertools import pairwise, product

import numpy as np
from scipy.optimize import linprog

from steadyplan.model.lines.routed import with_routing
from steadyplan.model.lines.routing import Changeovers, Routing
from steadyplan.model.problem import Problem


def plant(demand, routes=None, *, resources=1, on_routes=None, **given):
    """`routes` gives each route's item. Unless told otherwise, all take 1 a unit of resource 0."""
    problem = Problem.of(demand, resources=resources, **({"capacity": 100.0} | given))
    item = np.arange(problem.shape[0]) if routes is None else np.array(routes)
    own = {
        x: getattr(problem, x)[item]
        for x in ("production_cost", "setup_cost", "min_lot", "max_lot")
    }
    fields = own | {"unit_time": np.arange(resources) == 0} | (on_routes or {})
    return with_routing(
        problem, Routing.of(item, resources=resources, periods=problem.shape[1], **fields)
    )


def matrix(cost=np.nan, time=np.nan):
    return Changeovers(*(each.astype(float) for each in np.broadcast_arrays(time, cost)))


def with_lines(problem, seed, lines=2, store=True):
    """The plant on new lines, with its own resources as a packer that every route needs.

    Changeovers are not symmetric, and break the triangle inequality.
    """
    rng, (items, periods) = np.random.default_rng([seed, 20]), problem.shape
    can = rng.random((items, lines)) < 0.6
    can[np.arange(items), rng.integers(0, lines, items)] = True
    item, line = np.nonzero(can)
    uses, routes = np.eye(lines, dtype=bool)[line], len(item)
    carries = rng.random(lines) < 0.75
    changeovers = {}
    for each in np.flatnonzero(carries & (rng.random(lines) < 0.8)).tolist():
        time, cost = rng.integers(0, 20, (items, items)), rng.choice([5, 30, 200], (items, items))
        changeovers[each] = matrix(
            *(np.where(rng.random(x.shape) < 0.8, x, np.nan) for x in (cost, time))
        )
    set_up = uses & carries & (item[:, None] == rng.integers(0, 2 * items, lines))

    def beside(of_lines, of_items, of_store=0):
        return np.column_stack([of_lines, of_items[item], np.full(routes, of_store)])

    usual = (problem.demand.mean() * items / lines + 15) * rng.uniform(0.9, 2.5, (lines, 1))
    room = problem.demand.mean() * items * rng.uniform(0.2, 1.5) if store and seed % 2 else np.inf
    nothing, old = np.zeros((items, lines)), len(problem.capacity)
    space = np.column_stack([nothing, np.zeros((items, old)), rng.choice([0, 1, 2], items)])

    def by_resource(of_lines, own, of_store):
        return np.vstack([of_lines + np.zeros((lines, periods)), own, np.full(periods, of_store)])

    wider = replace(
        problem,
        space=space,
        capacity=by_resource(usual.round(), problem.capacity, np.round(room)),
        overtime=by_resource(10.0 * (rng.random((lines, 1)) < 0.3), problem.overtime, 0.0),
        overtime_cost=by_resource(2.0, problem.overtime_cost, 0.0),
    )
    smallest = np.where(
        rng.random(routes) < 0.4, rng.integers(10, 50, routes), problem.min_lot[item]
    )
    routing = Routing.of(
        item,
        resources=lines + old + 1,
        periods=periods,
        changeovers=changeovers,
        unit_time=beside(uses * rng.choice([0.5, 1, 1.5], (routes, 1)), problem.unit_time),
        setup_time=beside(uses * rng.integers(0, 12, (routes, 1)), problem.setup_time),
        production_cost=problem.production_cost[item] + rng.choice([0, 0.7], (routes, 1)),
        setup_cost=problem.setup_cost[item] * rng.choice([1, 1.3], (routes, 1)),
        min_lot=smallest,
        max_lot=problem.max_lot[item],
        carries_over=np.append(carries, np.zeros(old + 1, dtype=bool)),
        group=item[:, None],
        set_up=beside(set_up, np.zeros((items, old))),
    )
    return with_routing(wider, routing)


def small_plant(seed):
    """Three items on one line, or two on two lines, over two periods."""
    rng = np.random.default_rng(seed)
    items, lines = (3, 1) if seed % 4 < 2 else (2, 2)
    problem = Problem.of(
        rng.integers(0, 60, (items, 2)) * (rng.random((items, 2)) < 0.8),
        holding_cost=rng.uniform(0.5, 3, (items, 1)).round(2),
        setup_cost=rng.integers(20, 120, (items, 2)),
        production_cost=rng.integers(0, 3, (items, 1)),
        backlog_cost=np.where(rng.random(items) < 0.3, 4.0, np.nan),
        may_end_late=seed % 3 == 0,
    )
    return with_lines(problem, seed, lines)


def by_brute_force(problem, longest=3):
    """The least (lateness, cost), with up to so many changeovers on a line in a period.

    Each route must use one of the plant's resources, beside any store. A linear program finds the
    quantity of each part of each run.
    """
    lines, periods = problem.lines, problem.shape[1]
    options = []
    for resource in np.flatnonzero(lines.uses.any(axis=0)):
        own = np.flatnonzero(lines.uses[:, resource]).tolist()
        orders = [x for k in range(min(longest, len(own)) + 1) for x in product(own, repeat=k)]
        if lines.carries_over[resource]:
            orders = [x for x in orders if all(a != b for a, b in pairwise(x))]
        else:
            orders = [x for x in orders if list(x) == sorted(set(x))]
        timelines = (_timeline(problem, resource, each) for each in product(orders, repeat=periods))
        options.append([each for each in timelines if each])
    found = [_with_best_quantities(problem, each) for each in product(*options)]
    return min((round(late, 4), cost) for late, cost in found)


def _timeline(problem, resource, orders):
    """The resource, its runs as (route, smallest lot, periods), the time lost, and the cost."""
    lines, runs, lost, cost = problem.lines, [], np.zeros(len(orders)), 0.0
    carries = lines.carries_over[resource]
    if lines.set_up[:, resource].any():
        runs.append((lines.set_up[:, resource].argmax(), 0.0, []))
    for period, order in enumerate(orders):
        if carries and runs:
            runs[-1][2].append(period)
        for route in order:
            time, price = lines.setup_time[route, resource], lines.setup_cost[route, period]
            if carries and runs and runs[-1][0] == route:
                return None  # the same as the order without it
            if runs and resource in lines.changeovers:
                pair = lines.group[runs[-1][0], resource], lines.group[route, resource]
                given = [each[pair] for each in lines.changeovers[resource]]
                time, price = np.where(np.isnan(given), [time, price], given)
            lost[period], cost = lost[period] + time, cost + price
            runs.append((route, lines.min_lot[route], [period]))
    return resource, runs, lost, cost


def _with_best_quantities(problem, timelines):
    lines, (items, periods), first = problem.lines, problem.shape, 1e5
    parts = [(r, run, t) for r, runs, _, _ in timelines for run in runs for t in run[2]]
    cells, lost = items * periods, np.zeros(problem.capacity.shape)
    size = len(parts) + 2 * cells + lost.size
    held, late, over = np.split(np.arange(len(parts), size), [cells, 2 * cells])
    balance, load = np.zeros((items, periods, size)), np.zeros((*lost.shape, size))
    price, lateness, smallest = np.zeros(size), np.zeros(size), {}
    for k, (resource, run, t) in enumerate(parts):
        balance[lines.item[run[0]], t:, k] = 1.0
        load[resource, t, k], price[k] = (
            lines.unit_time[run[0], resource],
            lines.production_cost[run[0], t],
        )
        smallest.setdefault(id(run), (np.zeros(size), -run[1]))[0][k] = -1.0
    for resource, _, own, _ in timelines:
        lost[resource] = own
    for k, (item, t) in enumerate(np.ndindex(items, periods)):
        balance[item, t, [held[k], late[k]]] = -1.0, 1.0
        load[:, t, held[k]], price[held[k]] = problem.space[item], problem.holding_cost[item, t]
        is_priced = not np.isnan(problem.backlog_cost[item])
        price[late[k]] = problem.backlog_cost[item] if is_priced else 0.0
        lateness[late[k]] = not is_priced or (t == periods - 1 and not problem.may_end_late[item])
    load, price[over] = load.reshape(-1, size), problem.overtime_cost.ravel()
    load[np.arange(lost.size), over] = -1.0
    most = np.full(size, np.inf)
    most[over] = problem.overtime.ravel()
    found = linprog(
        first * lateness + price,
        np.vstack([load, *(row for row, _ in smallest.values())]),
        [*(problem.capacity.clip(max=1e9) - lost).ravel(), *(x for _, x in smallest.values())],
        balance.reshape(cells, size),
        np.cumsum(problem.demand, axis=1).ravel(),
        np.column_stack([0 * price, most]),
    )
    if not found.success:
        return np.inf, np.inf
    return lateness @ found.x, price @ found.x + sum(each[3] for each in timelines)
