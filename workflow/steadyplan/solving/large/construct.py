"""First plans and bounds, from prices on capacity."""

import math
from dataclasses import dataclass, replace

import numpy as np

from steadyplan.model.problem import Floats
from steadyplan.solving.large.columns import Columns
from steadyplan.solving.large.compact import Compact, quantities
from steadyplan.solving.large.dive import dive, mixture
from steadyplan.solving.large.pricing import Prices, Pricing, lower_bound
from steadyplan.solving.large.record import Record
from steadyplan.solving.large.repair import repaired
from steadyplan.solving.large.stage import Statement

ROUNDS = 80  # of column generation
PRECISION = 1e-5  # of what is at stake


@dataclass(frozen=True, eq=False)
class Hope:
    """What is left to do, if the first objectives can be held to these values."""

    held: tuple[float, ...]
    statement: Statement


def hopes(record: Record, statement: Statement) -> list[Hope]:
    """From the soberest to the boldest: each next one rules out another penalty altogether."""
    held = record.values[: min(record.goal.settled, len(record.values) - 1)]
    found = [Hope(held, statement.holding(*held))]
    while True:
        held, left = found[-1].held, found[-1].statement
        record.prove(held, left.least)
        if len(left.objectives) == 1 or not left.objectives[0].only_penalises:
            return found
        if (bolder := left.holding(left.least)).scope.is_empty:
            return found
        found.append(Hope((*held, left.least), bolder))


def plan_items_apart(record: Record, hope: Hope) -> None:
    """Try each item's own best plan. Where those fit together, little is left to do."""
    stage = hope.statement.blended()
    if bids := Pricing(stage.scope).bids(stage.aim, record.effort):
        _prove_at(record, hope, Prices.none(stage))
        record.offer(repaired(record.problem, bids.production, stage.scope.need))


def mix(record: Record, ladder: list[Hope]) -> tuple[Hope, Columns] | None:
    """Generate columns under the boldest hope that capacity allows."""
    for hope in reversed(ladder):
        columns = Columns(hope.statement.blended())
        columns.seed(record.production)
        effort = record.effort.share(0.6)
        columns.converge(effort, ROUNDS, _precision(record, hope))
        cut_short = not record.has_time(effort)
        if not math.isfinite(columns.master.value):
            return None
        if len(hope.statement.objectives) == 1:
            record.prove(hope.held, columns.bound)
        if columns.fits or cut_short or hope is ladder[0]:
            break
    if len(hope.statement.objectives) > 1:
        _prove_at(record, hope, columns.prices)
    _offer_like(record, hope, ladder[0], mixture(columns.master))
    return hope, columns


def settle(record: Record, hope: Hope, soberest: Hope, columns: Columns) -> None:
    effort = record.effort.share(0.6)
    production = dive(columns, effort, _precision(record, hope))
    record.has_time(effort)
    _offer_like(record, hope, soberest, production)


def bound_linearly(record: Record, statement: Statement) -> None:
    """Prices say little about change and unevenness, so bound those by the linear program."""
    held = record.values[: record.closed]
    stage = statement.holding(*held).first()
    if stage.aim.stray.any() or stage.aim.step.any():
        effort = record.effort.share(0.4)
        record.prove(held, Compact(stage.eased(record.production)).relax(effort).bound)
        record.has_time(effort)


def _offer_like(record: Record, hope: Hope, soberest: Hope, production: Floats) -> None:
    """Offer the best plan with these setups, giving up the hope if they can't keep it."""
    for statement in dict.fromkeys((hope.statement, soberest.statement)):
        if (exact := quantities(statement.blended(), production, record.effort)) is not None:
            record.offer(exact)
            return
    record.offer(repaired(record.problem, production, hope.statement.scope.need))


def _prove_at(record: Record, hope: Hope, prices: Prices) -> None:
    """Bound each objective of a blend, with the weights of those before it as their prices.

    Any prices give a bound. The blend's are far too steep unless the plan in hand is as good as a
    mixture on the earlier objectives, so gentler ones are tried too.
    """
    statement, weights = hope.statement, np.array(hope.statement.weights())
    first, free = statement.first(), Prices.none(statement.first())
    for rank, objective in enumerate(statement.objectives):
        steepest = math.ceil(
            math.log10(
                weights[0]
                * statement.scope.size(first.aim)
                / (weights[rank] * statement.scope.size(objective))
            )
        )
        for share in 10.0 ** -np.arange(steepest + 2 if rank else 1) / weights[rank]:
            slopes = (share * weights[:rank]).tolist()
            aim = objective.plus(zip(slopes, statement.objectives, strict=False))
            bound = lower_bound(replace(first, aim=aim), free.towards(prices, share), record.effort)
            record.prove(hope.held, bound, slopes)


def _precision(record: Record, hope: Hope) -> float:
    statement = hope.statement
    sizes = [statement.scope.size(t) for t in (statement.blended().aim, statement.objectives[-1])]
    return PRECISION * math.sqrt(math.prod(sizes))
