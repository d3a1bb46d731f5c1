"""Thousands of items, in blocks that each get a share of the capacity and of the budget.

The master program's time grows with the square of its items. Blocks drawn at random are much
alike, so little is lost by planning them apart, and their mean prices bound the whole plant.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from steadyplan.model.goal import Limit, value
from steadyplan.model.plan import load
from steadyplan.model.problem import Ints, Problem
from steadyplan.solving.effort import Effort
from steadyplan.solving.large.bounds import bound_by_prices
from steadyplan.solving.large.construct import Priced, plan_by_prices
from steadyplan.solving.large.hopes import Hope, hopes
from steadyplan.solving.large.pricing import Prices
from steadyplan.solving.large.record import Record
from steadyplan.solving.large.scope import Scope
from steadyplan.solving.large.stage import Statement
from steadyplan.solving.large.workers import Workers

BLOCK = 400  # items


def needs_blocks(problem: Problem) -> bool:
    return problem.shape[0] >= 2 * BLOCK


def plan_in_blocks(record: Record, ladder: list[Hope]) -> Priced | None:
    scope, random = ladder[0].statement.scope, np.random.default_rng(0)
    items = record.problem.shape[0]
    blocks = np.array_split(random.permutation(items), items // BLOCK)
    found = _plan_side_by_side(record, scope, blocks, record.effort.share(0.75))
    priced = _pooled(record, ladder, blocks, found)

    # A block's share may have been too small. Its late items then join others that have room.
    while priced and record.closed < priced.held and not record.is_finished:
        before, objective = record.values[record.closed], record.goal.objectives[record.closed]
        by_term = [term.by_item(record.problem, record.production) for term in objective]
        block = np.lexsort((random.random(items), -np.sum(by_term, axis=0)))[:BLOCK]
        _plan_side_by_side(record, scope, [block], record.effort.share(0.5))
        if value(objective, record.problem, record.production) > before / 2:
            break
    return priced


def _plan_side_by_side(
    record: Record, scope: Scope, blocks: list[Ints], effort: Effort
) -> list[Priced | None]:
    production, found = record.production.copy(), []
    with Workers[tuple[Record, Priced | None]](effort) as workers:
        for done, block in enumerate(blocks):
            time_share = min(effort.cores / (len(blocks) - done), 1)
            workers.ask(partial(_plan_block, record, scope, block, time_share))
        for done, block in enumerate(blocks, start=1):
            own, priced = workers.take()
            production[block] = own.production
            record.timed_out |= own.timed_out
            found.append(priced)
            record.effort.progress(f"planned block {done} of {len(blocks)}")
    record.offer(production)
    return found


def _pooled(
    record: Record, ladder: list[Hope], blocks: list[Ints], found: list[Priced | None]
) -> Priced | None:
    """The mean prices of the blocks that kept the boldest hope, and the bound that they give."""
    setups = (record.production > 0).astype(float)
    for block, priced in zip(blocks, found, strict=True):
        if priced:
            setups[block] = priced.setups
    for hope in reversed(ladder):
        kind = len(hope.held), len(hope.statement.ceilings)
        if alike := [p.prices for p in found if p and (p.held, len(p.prices.ceilings)) == kind]:
            mean = Prices(*(np.mean(each, axis=0) for each in zip(*alike, strict=True)))
            bound_by_prices(record, hope, mean)
            return Priced(len(hope.held), mean, setups)
    return None


def _plan_block(
    whole: Record, scope: Scope, items: Ints, time_share: float, effort: Effort
) -> tuple[Record, Priced | None]:
    """The block keeps what the plan in hand takes, and gets its share of what that leaves."""
    start, usual = whole.production[items], scope.usual_load
    by_count = len(items) / len(whole.production)
    by_load = scope.for_items(items).usual_load
    share = np.divide(by_load, usual, out=np.full(usual.shape, by_count), where=usual > 0)
    problem, goal = whole.problem.for_items(items), whole.goal.for_items(items)
    capacity, limited = problem.capacity.copy(), np.isfinite(problem.capacity)
    spare = (capacity - load(whole.problem, whole.production))[limited]
    capacity[limited] = load(problem, start)[limited] + share[limited] * spare
    problem = replace(problem, capacity=capacity, overtime=share * problem.overtime)
    limits = []
    for limit in whole.goal.limits:
        objective = tuple(term.for_items(items) for term in limit.objective)
        left = max(limit.most - value(limit.objective, whole.problem, whole.production), 0.0)
        own = value(objective, problem, start) + left * by_count
        limits.append(Limit(objective, own))
    goal = replace(goal, limits=tuple(limits), settled=whole.goal.settled)

    record = Record(problem, goal, effort.share(time_share), start)
    if record.is_finished:
        return record, None
    priced = plan_by_prices(record, hopes(record, Statement.of(problem, goal)))
    record.has_time(record.effort)
    return record, priced
