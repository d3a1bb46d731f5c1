"""Lagrangian bounds: what the items' best plans cost at given multipliers."""

import math
from dataclasses import replace

import numpy as np

from steadyplan.solving.dual.multipliers import Multipliers
from steadyplan.solving.effort import Effort
from steadyplan.solving.formulation.lexicographic import Lexicographic
from steadyplan.solving.incumbent import Incumbent
from steadyplan.solving.subproblem.pricing import Pricing


def lagrangian_bound(model: Lexicographic, multipliers: Multipliers, effort: Effort) -> float:
    pricing = Pricing(model.space, effort.parameters.pricing)
    plans = pricing.best_plans(multipliers.rates(model), effort, for_bound=True)
    return float(plans.least.sum()) - multipliers.credit(model) if plans else -np.inf


def bound_each_objective(incumbent: Incumbent, model: Lexicographic, found: Multipliers) -> None:
    """From the multipliers of a weighted sum, in which earlier objectives are priced too.

    Any multipliers give a bound. These are far too high unless the plan in hand is as good on the
    earlier objectives as the relaxation, so they are also tried a tenth as high, again and again.
    """
    weights, free = np.array(model.weights()), Multipliers.none(model)
    sizes = weights * [model.space.typical_value(objective) for objective in model.objectives]
    for rank, objective in enumerate(model.objectives):
        tries = round(math.log10(sizes[0] / sizes[rank])) + 2 if rank else 1
        for share in 10.0 ** -np.arange(tries) / weights[rank]:
            slopes = (share * weights[:rank]).tolist()
            with_earlier = objective.plus(zip(slopes, model.objectives, strict=False))
            single = replace(model, objectives=(with_earlier,))
            bound = lagrangian_bound(single, free.towards(found, share), incumbent.effort)
            incumbent.add_bound(model.fixed, bound, slopes)


def cannot_fit(model: Lexicographic, multipliers: Multipliers, effort: Effort) -> bool:
    """Whether the items need more than there is, by worth at these multipliers (Farkas's lemma)."""
    costless = replace(model, objectives=(model.objective.plus([(-1.0, model.objective)]),))
    worth = multipliers.credit(costless)
    return lagrangian_bound(costless, multipliers, effort) > 1e-9 * abs(worth)
