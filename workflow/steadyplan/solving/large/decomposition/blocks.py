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
from steadyplan.solving.large.decomposition.construct import Priced, plan_by_prices
from steadyplan.solving.large.decomposition.pricing import Prices
from steadyplan.solving.large.formulation.lexicographic import Lexicographic
from steadyplan.solving.large.formulation.search_space import SearchSpace
from steadyplan.solving.large.incumbent import Incumbent
from steadyplan.solving.large.restrictions import restrictions
from steadyplan.solving.workers import Workers

BLOCK = 400  # items


def needs_blocks(problem: Problem) -> bool:
    return problem.shape[0] >= 2 * BLOCK


def plan_in_blocks(incumbent: Incumbent, ladder: list[Lexicographic]) -> Priced | None:
    space, random = ladder[0].space, np.random.default_rng(0)
    items = incumbent.problem.shape[0]
    blocks = np.array_split(random.permutation(items), items // BLOCK)
    found = _plan_side_by_side(incumbent, space, blocks, incumbent.effort.share(0.75))
    priced = _pooled(incumbent, ladder, blocks, found)

    # A block's share may have been too small. Its late items then join others that have room.
    while priced and incumbent.closed < priced.held and not incumbent.is_finished:
        rank = incumbent.closed
        before, objective = incumbent.values[rank], incumbent.goal.objectives[rank]
        by_term = [term.by_item(incumbent.problem, incumbent.production) for term in objective]
        block = np.lexsort((random.random(items), -np.sum(by_term, axis=0)))[:BLOCK]
        _plan_side_by_side(incumbent, space, [block], incumbent.effort.share(0.5))
        if incumbent.values[rank] > before / 2:
            break
    return priced


def _plan_side_by_side(
    incumbent: Incumbent, space: SearchSpace, blocks: list[Ints], effort: Effort
) -> list[Priced | None]:
    production, found = incumbent.production.copy(), []
    with Workers[tuple[Incumbent, Priced | None]](effort) as workers:
        for done, block in enumerate(blocks):
            time_share = min(effort.cores / (len(blocks) - done), 1)
            workers.ask(partial(_plan_block, incumbent, space, block, time_share))
        for done, block in enumerate(blocks, start=1):
            own, priced = workers.take()
            production[block] = own.production
            incumbent.timed_out |= own.timed_out
            found.append(priced)
            incumbent.effort.progress(f"planned block {done} of {len(blocks)}")
    incumbent.offer(production)
    return found


def _pooled(
    incumbent: Incumbent,
    ladder: list[Lexicographic],
    blocks: list[Ints],
    found: list[Priced | None],
) -> Priced | None:
    """The mean prices of the blocks that kept the tightest restriction, and their bound."""
    setups = (incumbent.production > 0).astype(float)
    for block, priced in zip(blocks, found, strict=True):
        if priced:
            setups[block] = priced.setups
    for restriction in reversed(ladder):
        kind = len(restriction.held), len(restriction.ceilings)
        if alike := [p.prices for p in found if p and (p.held, len(p.prices.ceilings)) == kind]:
            mean = Prices(*(np.mean(each, axis=0) for each in zip(*alike, strict=True)))
            bound_by_prices(incumbent, restriction, mean)
            return Priced(len(restriction.held), mean, setups)
    return None


def _plan_block(
    whole: Incumbent, space: SearchSpace, items: Ints, time_share: float, effort: Effort
) -> tuple[Incumbent, Priced | None]:
    """The block keeps what the plan in hand takes, and gets its share of what that leaves."""
    start, usual = whole.production[items], space.usual_load
    by_count = len(items) / len(whole.production)
    by_load = space.for_items(items).usual_load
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

    incumbent = Incumbent(problem, goal, effort.share(time_share), start)
    if incumbent.is_finished:
        return incumbent, None
    priced = plan_by_prices(incumbent, restrictions(incumbent, Lexicographic.of(problem, goal)))
    incumbent.has_time(incumbent.effort)
    return incumbent, priced
