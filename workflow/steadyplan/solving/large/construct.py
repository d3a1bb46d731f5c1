"""First plans, from prices on capacity."""

import math
from dataclasses import dataclass

from steadyplan.model.problem import Floats
from steadyplan.solving.large.bounds import bound_by_prices
from steadyplan.solving.large.columns import Columns
from steadyplan.solving.large.compact import quantities
from steadyplan.solving.large.dive import dive, keep_room_to_round, mixture
from steadyplan.solving.large.hopes import Hope
from steadyplan.solving.large.pricing import Prices, Pricing
from steadyplan.solving.large.record import Record
from steadyplan.solving.large.repair import repaired

DEARNESS = (0, 2, 4)  # flat prices to try
ROUNDS = 80  # of column generation
PRECISION = 1e-5  # of what is at stake


@dataclass(frozen=True, eq=False)
class Priced:
    """What column generation leaves for the later steps."""

    held: int  # how many objectives its hope held
    prices: Prices
    setups: Floats  # each one's share in the best mixture of plans


def plan_items_apart(record: Record, hope: Hope) -> None:
    """Try each item's own best plan. If that falls short, dearer capacity saves setup time."""
    stage = hope.statement.blended()
    pricing = Pricing(stage.scope)
    for dearness in DEARNESS:
        prices = Prices.flat(stage, dearness)
        if not (bids := pricing.bids(prices.tariff(stage), record.effort)):
            return
        if not dearness:
            bound_by_prices(record, hope, prices)
        record.offer(repaired(record.problem, bids.production, stage.scope.need))
        if record.closed >= len(hope.held):
            return


def plan_by_prices(record: Record, ladder: list[Hope]) -> Priced | None:
    """Offer the best mixture rounded up, and then the better plan that a dive takes longer for."""
    hope, columns = _mix(record, ladder)
    master = columns.master
    if math.isinf(master.value):
        return None
    priced = Priced(len(hope.held), master.prices, master.mixed(master.setups))
    record.report("capacity priced")

    keep_room_to_round(master, record.effort)
    _offer_like(record, hope, ladder[0], mixture(master))
    if not record.is_finished:
        effort = record.effort.share(0.6)
        production = dive(columns, effort, _precision(hope))
        record.has_time(effort)
        _offer_like(record, hope, ladder[0], production)
    return priced


def _mix(record: Record, ladder: list[Hope]) -> tuple[Hope, Columns]:
    """Generate columns under the boldest hope that capacity allows."""
    for hope in reversed(ladder):
        columns, effort = Columns(hope.statement.blended()), record.effort.share(0.6)
        columns.start(record.production, effort)
        columns.converge(effort, ROUNDS, _precision(hope))
        if len(hope.statement.objectives) == 1:
            record.prove(hope.held, columns.bound)
        if not record.has_time(effort) or columns.fits:
            break
    if len(hope.statement.objectives) > 1:
        bound_by_prices(record, hope, columns.prices)
    return hope, columns


def _offer_like(record: Record, hope: Hope, soberest: Hope, production: Floats) -> None:
    """Offer the best plan with these setups, giving up the hope if they can't keep it."""
    record.offer(repaired(record.problem, production, hope.statement.scope.need))
    for statement in dict.fromkeys((hope.statement, soberest.statement)):
        if (exact := quantities(statement.blended(), production, record.effort)) is not None:
            record.offer(exact)
            return


def _precision(hope: Hope) -> float:
    """Between what the whole blend calls for and what its last objective would."""
    statement = hope.statement
    sizes = [statement.scope.size(t) for t in (statement.blended().aim, statement.objectives[-1])]
    return PRECISION * math.sqrt(math.prod(sizes))
