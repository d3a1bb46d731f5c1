"""Branch and price. Where the master splits a few large lots, its bound is weak without it.

It pays where the objective is change. For cost, the solver's own cuts do better.
"""

import heapq
import math
from itertools import count, islice
from typing import NamedTuple

import numpy as np

from steadyplan.solving.dual.column_generation import ColumnGeneration
from steadyplan.solving.dual.core import search_cores
from steadyplan.solving.dual.master import is_fractional
from steadyplan.solving.effort import Effort
from steadyplan.solving.formulation.lexicographic import Lexicographic
from steadyplan.solving.formulation.search_space import SearchSpace
from steadyplan.solving.incumbent import Incumbent
from steadyplan.solving.repair.offer import offer_best_quantities
from steadyplan.solving.search_state import SearchState


class Node(NamedTuple):
    bound: float
    order: int  # of equals, the latest comes first
    space: SearchSpace


def branch_and_price(state: SearchState) -> None:
    with state.incumbent.time_share(state.parameters.branch_and_price.time_share) as effort:
        _branch(state.incumbent, state.unsolved, effort)


def _branch(incumbent: Incumbent, model: Lexicographic, effort: Effort) -> None:
    """Follow the likelier branch to its end, and then go on from the lowest bound."""
    rank, parameters = len(model.fixed), effort.parameters.branch_and_price
    columns = ColumnGeneration(model.first().eased(incumbent.plan), incumbent.plan, effort)
    order, lowest_leaf, weighted = count(0, -1), math.inf, model.weighted()
    node, waiting = Node(incumbent.bounds[rank], next(order), model.space), list[Node]()
    for visited in range(parameters.nodes):
        enough = (reached := incumbent.values[rank]) * (1 - incumbent.allowed_gap)
        columns.move_to(node.space)
        if not columns.converge(parameters.rounds, parameters.precision * reached, enough):
            break
        bound = max(node.bound, columns.bound)
        branches = _branches(columns) if bound < enough else []
        if not branches:
            lowest_leaf = min(lowest_leaf, bound)
            if bound < enough:
                offer_best_quantities(incumbent, columns.master.mean_plan(), weighted)
        elif visited in parameters.with_a_core:
            for plan in islice(search_cores(columns.master, effort), 1):
                offer_best_quantities(incumbent, plan, weighted)

        children = [Node(bound, next(order), space) for space in branches if not space.is_empty]
        still_open = [each.bound for each in (*children, *waiting[:1])]
        incumbent.add_bound(model.fixed, min(incumbent.values[rank], lowest_leaf, *still_open))
        if not still_open or incumbent.closed > rank:
            break
        for child in children[1:]:
            heapq.heappush(waiting, child)
        node = children[0] if children else heapq.heappop(waiting)


def _branches(columns: ColumnGeneration) -> list[SearchSpace]:
    """With and without the fractional setup that matters most, the likelier first."""
    master, space = columns.master, columns.space
    setups = master.mean(master.setups)
    fractional = is_fractional(setups) & space.undecided & ~space.set_up
    if not fractional.any():
        return []
    charges = space.typical_charges(master.multipliers.rates(columns.model))
    cell = np.where(fractional, np.minimum(setups, 1 - setups) * charges, -1.0).argmax()
    split, likely = np.zeros(setups.shape, dtype=bool), setups > 0.5
    split.flat[cell] = True
    return [space.with_setups(split, made) for made in (likely, ~likely)]
