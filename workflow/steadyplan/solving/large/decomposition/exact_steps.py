"""Each item's best plan with every step charged, by a small search of its own.

The dynamic program takes a step from one lot to the next as free. This costs a thousand times as
much, so it is asked only at prices that have settled.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from steadyplan.model.problem import Floats
from steadyplan.solving.effort import Effort
from steadyplan.solving.large.formulation.compact import Compact, Outcome
from steadyplan.solving.large.formulation.cost_rates import CostRates
from steadyplan.solving.large.formulation.lexicographic import Lexicographic
from steadyplan.solving.large.formulation.search_space import SearchSpace
from steadyplan.solving.workers import Workers

NODES = 2_000  # for each item


def searched(
    space: SearchSpace, rates: CostRates, starts: Floats, effort: Effort
) -> tuple[Floats, Floats]:
    """Each item's plan, and a bound on its charge."""
    unlimited = replace(space.problem, capacity=space.problem.capacity + np.inf)
    space, rates = replace(space, problem=unlimited), replace(rates, overtime=0.0)

    def search(item: int, effort: Effort) -> Outcome:
        own = np.array([item])
        alone = Lexicographic(space.for_items(own), (rates.for_items(own),), ())
        return Compact(alone).search(effort, starts[own], NODES)

    with Workers[Outcome](effort) as workers:
        for item in range(len(starts)):
            workers.ask(partial(search, item))
        found = [workers.take() for _ in starts]
    plans = [
        start if each.production is None else each.production[0]
        for start, each in zip(starts, found, strict=True)
    ]
    return np.array(plans), np.array([each.bound for each in found])
