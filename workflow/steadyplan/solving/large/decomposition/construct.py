"""First plans, from prices on capacity."""

import math
from dataclasses import dataclass

from steadyplan.model.problem import Floats
from steadyplan.solving.effort import Effort
from steadyplan.solving.large.bounds import bound_by_prices
from steadyplan.solving.large.decomposition.columns import Columns
from steadyplan.solving.large.decomposition.core import search_cores
from steadyplan.solving.large.decomposition.dive import dive, keep_room_to_round, mixture
from steadyplan.solving.large.decomposition.master import Master
from steadyplan.solving.large.decomposition.pricing import Prices, Pricing
from steadyplan.solving.large.formulation.compact import quantities
from steadyplan.solving.large.formulation.lexicographic import Lexicographic
from steadyplan.solving.large.incumbent import Incumbent
from steadyplan.solving.repair import repaired

ROUNDS = 80  # of column generation
EXACT_ROUNDS = 2  # of those, with every step charged
SHORT, MOST_EXACT = 10, 100_000  # periods, and items × periods³
PRECISION = 1e-5  # of what is at stake


@dataclass(frozen=True, eq=False)
class Priced:
    """What the search for prices leaves for the later steps."""

    prices: Prices
    setups: Floats  # each one's share in the best mixture of plans


def plan_items_apart(incumbent: Incumbent, restriction: Lexicographic) -> Floats:
    """Try each item's own best plan, and return those."""
    blend = restriction.blended()
    if not (plans := Pricing(restriction.space).best_plans(blend.aim, incumbent.effort)):
        return incumbent.production
    if len(restriction.objectives) == 1:
        incumbent.add_bound(restriction.held, float(plans.least.sum()))
    else:
        bound_by_prices(incumbent, restriction, Prices.none(restriction))
    incumbent.offer(repaired(incumbent.problem, plans.production, blend.space.need))
    return plans.production


def plan_by_mixtures(incumbent: Incumbent, ladder: list[Lexicographic]) -> Priced | None:
    """Offer the best mixture rounded up, and then the better plan that a dive takes longer for."""
    if incumbent.goal.settled:
        # The start was made for another goal, so new quantities for its setups are a sure gain.
        incumbent.offer(quantities(ladder[0].blended(), incumbent.production, incumbent.effort))
    restriction, columns = _mix(incumbent, ladder)
    master = columns.master
    if math.isinf(master.value):
        return None
    priced = Priced(master.prices, master.mixed(master.setups))
    incumbent.report("capacity priced")

    _offer_like(incumbent, restriction, ladder[0], mixture(master))
    if not incumbent.is_finished:
        _offer_cores(incumbent, restriction, ladder[0], master)
    if incumbent.is_finished:
        return priced
    keep_room_to_round(master, incumbent.effort)
    _offer_like(incumbent, restriction, ladder[0], mixture(master))
    if not incumbent.is_finished:
        effort = incumbent.effort.share(0.6)
        production = dive(columns, effort, _precision(restriction))
        incumbent.has_time(effort)
        _offer_like(incumbent, restriction, ladder[0], production)
    return priced


def _mix(incumbent: Incumbent, ladder: list[Lexicographic]) -> tuple[Lexicographic, Columns]:
    """Generate columns under the tightest restriction that capacity allows."""
    for restriction in reversed(ladder):
        columns, effort = Columns(restriction.blended()), incumbent.effort.share(0.6)
        columns.start(incumbent.production, effort)
        columns.converge(effort, ROUNDS, _precision(restriction))
        if len(restriction.objectives) == 1:
            if columns.fits and _has_few_steps(restriction):
                _charge_every_step(columns, effort)
            incumbent.add_bound(restriction.held, columns.bound)
        if not incumbent.has_time(effort) or columns.fits:
            break
    bound_by_prices(incumbent, restriction, columns.prices)
    return restriction, columns


def _charge_every_step(columns: Columns, effort: Effort) -> None:
    for _ in range(EXACT_ROUNDS):
        if not columns.price_exactly(effort):
            return
        columns.converge(effort, ROUNDS, _precision(columns.model))


def _has_few_steps(model: Lexicographic) -> bool:
    """Few enough to search each item, but too many to prove the whole at once."""
    items, periods = model.space.problem.shape
    return bool(model.aim.step.any() and periods > SHORT and items * periods**3 <= MOST_EXACT)


def _offer_cores(
    incumbent: Incumbent, restriction: Lexicographic, loosest: Lexicographic, master: Master
) -> None:
    effort = incumbent.effort.share(0.4)
    for production in search_cores(master, effort):
        _offer_like(incumbent, restriction, loosest, production)
        if incumbent.is_finished:
            break
    incumbent.has_time(effort)


def _offer_like(
    incumbent: Incumbent, restriction: Lexicographic, loosest: Lexicographic, production: Floats
) -> None:
    """Offer the best plan with these setups, giving up the restriction if they can't keep it."""
    incumbent.offer(repaired(incumbent.problem, production, restriction.space.need))
    for model in dict.fromkeys((restriction, loosest)):
        if (exact := quantities(model.blended(), production, incumbent.effort)) is not None:
            incumbent.offer(exact)
            return


def _precision(model: Lexicographic) -> float:
    """Between what the whole blend calls for and what its last objective would."""
    sizes = [model.space.size(t) for t in (model.blended().aim, model.objectives[-1])]
    return PRECISION * math.sqrt(math.prod(sizes))
