"""Each item's best plan with every step charged, by a small search of its own.

The dynamic program takes a step from one lot to the next as free. This takes a thousand times as
long, so it is used only at multipliers that have settled.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from steadyplan.model.capacity import uncapacitated
from steadyplan.model.plan import Plan
from steadyplan.model.problem import Ints
from steadyplan.solving.backends.highs import Answer
from steadyplan.solving.effort import Effort
from steadyplan.solving.formulation.cost_rates import CostRates
from steadyplan.solving.formulation.lexicographic import Lexicographic
from steadyplan.solving.formulation.search_space import SearchSpace
from steadyplan.solving.mip.compact import Compact
from steadyplan.solving.subproblem.pricing import ItemPlans
from steadyplan.solving.workers import Workers


def with_every_step(
    space: SearchSpace, rates: CostRates, rough: ItemPlans, effort: Effort
) -> ItemPlans:
    """Improve the plans and the bounds that pricing gave."""
    space, rates = replace(space, problem=uncapacitated(space.problem)), replace(rates, overtime=0)

    def search(item: Ints, effort: Effort) -> Answer:
        alone = Lexicographic(space.for_items(item), (rates.for_items(item),))
        start = Plan.of(rough.production[item])
        return Compact(alone, effort).search(start, effort.parameters.pricing.nodes)

    with Workers[Answer](effort) as workers:
        for item in np.arange(len(rough.least))[:, None]:
            workers.ask(partial(search, item))
        found = [workers.take() for _ in rough.least]
    plans = [
        each.plan.production[0] if each.plan else start
        for start, each in zip(rough.production, found, strict=True)
    ]
    return ItemPlans(np.array(plans), np.maximum([each.bound for each in found], rough.least))
