"""A first plan where the objective is change: the earlier plan, with new quantities."""

from dataclasses import replace

import numpy as np

from steadyplan.model.plan import Plan
from steadyplan.solving.formulation.lexicographic import Lexicographic
from steadyplan.solving.mip.compact import best_quantities
from steadyplan.solving.repair.offer import offer_with_more_setups
from steadyplan.solving.search_state import SearchState


def keep_to_earlier_plan(state: SearchState) -> None:
    """A budget is one row across all items, and makes a program ten times slower. It comes last."""
    incumbent, model = state.incumbent, state.after_service
    assert model
    free = replace(model, limits=tuple(limit for limit in model.limits if limit.reached))
    if offer_with_more_setups(incumbent, free.weighted(), _earlier_plan(model, incumbent.plan)):
        return
    with incumbent.time_share(state.parameters.repair.time_share) as effort:
        found = best_quantities(model.weighted(), incumbent.plan, effort)
    if found:
        incumbent.offer(found)


def _earlier_plan(model: Lexicographic, in_hand: Plan) -> Plan:
    """The plan in hand, moved into the newest range that has a price."""
    breaks, lots, prices = model.space.breaks, in_hand.production, model.objectives[0].deviation
    for low, high, price in zip(breaks.low, breaks.high, prices, strict=True):
        lots = np.where(price > 0, in_hand.production.clip(low, high), lots)
    return Plan.of(lots)
