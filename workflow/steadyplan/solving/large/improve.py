"""Fix and optimise: solve a patch of the plan exactly while the rest stays, again and again."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from steadyplan.model.problem import Floats
from steadyplan.solving.effort import Effort
from steadyplan.solving.large.compact import Compact, quantities
from steadyplan.solving.large.neighbourhoods import HARD, Neighbourhoods, Patch
from steadyplan.solving.large.record import Record
from steadyplan.solving.large.stage import Ceiling, Stage, Statement
from steadyplan.solving.large.workers import Workers

LARGE = 2_000  # choices from which patches seldom meet, so that more can be under way at once


@dataclass(frozen=True, eq=False)
class Attempt:
    patch: Patch
    before: Floats  # the patch's items only
    after: Floats | None
    nodes: int


def improve(record: Record, statement: Statement, neighbourhoods: Neighbourhoods) -> None:
    """Go on until patches have grown to half of the problem, which is then better solved whole."""
    with Workers[Attempt](record.effort) as workers:
        while not record.is_finished:
            left = statement.holding(*record.values[: record.closed])
            choices = int(left.scope.undecided.sum())
            # Set by the problem and not by the cores, so that the cores can't change the result.
            under_way = 8 if choices > LARGE else 3
            while len(workers) < under_way and 2 * neighbourhoods.size < choices:
                patch = neighbourhoods.draw(left, record.production)
                stage = _stage_for(left, patch, record.production)
                workers.ask(partial(_attempt, stage, patch, record.production[patch.items]))
            if not len(workers):
                return
            attempt = workers.take()
            neighbourhoods.learn(attempt.nodes, _adopt(record, left, attempt), choices)


def _stage_for(statement: Statement, patch: Patch, production: Floats) -> Stage:
    """The patch's items, giving up nothing on the first objective that they can still improve."""
    part, own = statement.part(patch.items, production), production[patch.items]
    while len(part.objectives) > 1:
        first = part.objectives[0]
        reached = part.value(first, own)
        if not part.is_least(reached):
            no_worse = Ceiling(first, reached, reached=True)
            return replace(part.blended(), ceilings=(*part.ceilings, no_worse))
        part = part.holding(reached)
    return part.blended()


def _attempt(stage: Stage, patch: Patch, before: Floats, effort: Effort) -> Attempt:
    if not effort.seconds_left:
        return Attempt(patch, before, None, 0)
    scope = stage.scope.with_choices(~patch.opened, before)
    outcome = Compact(replace(stage, scope=scope).eased(before)).search(effort, before, HARD)
    return Attempt(patch, before, outcome.production, outcome.nodes)


def _adopt(record: Record, statement: Statement, attempt: Attempt) -> bool:
    """Carry an attempt's changes over to the best plan, which may have moved on since."""
    if attempt.after is None or np.allclose(attempt.after, attempt.before, rtol=1e-9):
        return False
    items, production = attempt.patch.items, record.production.copy()
    stage = _stage_for(statement, attempt.patch, production)
    counted = stage.scope.problem.lot_multiple[:, None] > 0
    changed = np.where(
        counted, attempt.after != attempt.before, (attempt.after > 0) != (attempt.before > 0)
    )
    exact = quantities(stage, np.where(changed, attempt.after, production[items]), record.effort)
    if exact is None:
        return False
    production[items] = exact
    return record.offer(production)
