"""First plans, from prices on capacity."""

import math
from dataclasses import dataclass

from steadyplan.model.problem import Floats
from steadyplan.solving.large.bounds import bound_by_prices
from steadyplan.solving.large.decomposition.columns import Columns
from steadyplan.solving.large.decomposition.dive import dive, keep_room_to_round, mixture
from steadyplan.solving.large.decomposition.pricing import Prices, Pricing
from steadyplan.solving.large.formulation.compact import quantities
from steadyplan.solving.large.incumbent import Incumbent
from steadyplan.solving.large.restrictions import Restriction
from steadyplan.solving.repair import repaired

DEARNESS = (0, 2, 4)  # flat prices to try
ROUNDS = 80  # of column generation
PRECISION = 1e-5  # of what is at stake


@dataclass(frozen=True, eq=False)
class Priced:
    """What column generation leaves for the later steps."""

    held: int  # how many objectives its restriction held
    prices: Prices
    setups: Floats  # each one's share in the best mixture of plans


def plan_items_apart(incumbent: Incumbent, restriction: Restriction) -> None:
    """Try each item's own best plan. If that falls short, dearer capacity saves setup time."""
    model = restriction.model.blended()
    pricing = Pricing(model.space)
    for dearness in DEARNESS:
        prices = Prices.flat(model, dearness)
        if not (plans := pricing.best_plans(prices.rates(model), incumbent.effort)):
            return
        if not dearness:
            bound_by_prices(incumbent, restriction, prices)
        incumbent.offer(repaired(incumbent.problem, plans.production, model.space.need))
        if incumbent.closed >= len(restriction.held):
            return


def plan_by_prices(incumbent: Incumbent, ladder: list[Restriction]) -> Priced | None:
    """Offer the best mixture rounded up, and then the better plan that a dive takes longer for."""
    restriction, columns = _mix(incumbent, ladder)
    master = columns.master
    if math.isinf(master.value):
        return None
    priced = Priced(len(restriction.held), master.prices, master.mixed(master.setups))
    incumbent.report("capacity priced")

    keep_room_to_round(master, incumbent.effort)
    _offer_like(incumbent, restriction, ladder[0], mixture(master))
    if not incumbent.is_finished:
        effort = incumbent.effort.share(0.6)
        production = dive(columns, effort, _precision(restriction))
        incumbent.has_time(effort)
        _offer_like(incumbent, restriction, ladder[0], production)
    return priced


def _mix(incumbent: Incumbent, ladder: list[Restriction]) -> tuple[Restriction, Columns]:
    """Generate columns under the tightest restriction that capacity allows."""
    for restriction in reversed(ladder):
        columns, effort = Columns(restriction.model.blended()), incumbent.effort.share(0.6)
        columns.start(incumbent.production, effort)
        columns.converge(effort, ROUNDS, _precision(restriction))
        if len(restriction.model.objectives) == 1:
            incumbent.add_bound(restriction.held, columns.bound)
        if not incumbent.has_time(effort) or columns.fits:
            break
    if len(restriction.model.objectives) > 1:
        bound_by_prices(incumbent, restriction, columns.prices)
    return restriction, columns


def _offer_like(
    incumbent: Incumbent, restriction: Restriction, loosest: Restriction, production: Floats
) -> None:
    """Offer the best plan with these setups, giving up the restriction if they can't keep it."""
    incumbent.offer(repaired(incumbent.problem, production, restriction.model.space.need))
    for model in dict.fromkeys((restriction.model, loosest.model)):
        if (exact := quantities(model.blended(), production, incumbent.effort)) is not None:
            incumbent.offer(exact)
            return


def _precision(restriction: Restriction) -> float:
    """Between what the whole blend calls for and what its last objective would."""
    model = restriction.model
    sizes = [model.space.size(t) for t in (model.blended().aim, model.objectives[-1])]
    return PRECISION * math.sqrt(math.prod(sizes))
