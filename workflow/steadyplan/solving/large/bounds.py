"""Bounds that need no branching."""

import math
from dataclasses import replace

import numpy as np

from steadyplan.solving.large.compact import Compact
from steadyplan.solving.large.hopes import Hope
from steadyplan.solving.large.pricing import Prices, lower_bound
from steadyplan.solving.large.record import Record
from steadyplan.solving.large.stage import Statement

USUAL_SECONDS = 4e-6  # × (items × periods)^1.5, for the linear program of a whole plant


def bound_by_prices(record: Record, hope: Hope, prices: Prices) -> None:
    """Bound each objective of a blend, with the weights of those before it as their prices.

    Any prices give a bound. The blend's are far too steep unless the plan in hand is as good as a
    mixture on the earlier objectives, so they are also tried a tenth as high, again and again.
    """
    statement, weights = hope.statement, np.array(hope.statement.weights())
    first, free = statement.first(), Prices.none(statement.first())
    stakes = weights * [statement.scope.size(objective) for objective in statement.objectives]
    for rank, objective in enumerate(statement.objectives):
        tries = round(math.log10(stakes[0] / stakes[rank])) + 2 if rank else 1
        for share in 10.0 ** -np.arange(tries) / weights[rank]:
            slopes = (share * weights[:rank]).tolist()
            aim = objective.plus(zip(slopes, statement.objectives, strict=False))
            bound = lower_bound(replace(first, aim=aim), free.towards(prices, share), record.effort)
            record.prove(hope.held, bound, slopes)


def bound_linearly(record: Record, statement: Statement) -> None:
    """Prices say little about change and unevenness, so bound those by the linear program."""
    held = record.values[: record.closed]
    stage = statement.holding(*held).first()
    if not (stage.aim.stray.any() or stage.aim.step.any()):
        return
    effort = record.effort.share(0.5)
    if effort.seconds_left < USUAL_SECONDS * record.production.size**1.5:
        record.timed_out = (
            True  # an unfinished program proves nothing, so leave the time to patches
        )
        return
    record.prove(held, Compact(stage.eased(record.production)).relax(effort).bound)
    record.has_time(effort)
