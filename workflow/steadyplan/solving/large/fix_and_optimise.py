"""Fix and optimise: solve a patch of the plan exactly while the rest stays, again and again."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import takewhile

import numpy as np

from steadyplan.model.problem import Floats
from steadyplan.solving.effort import Effort
from steadyplan.solving.large.formulation.compact import Compact, Outcome, quantities
from steadyplan.solving.large.formulation.lexicographic import Ceiling, Lexicographic
from steadyplan.solving.large.incumbent import Incumbent
from steadyplan.solving.large.neighbourhoods import Neighbourhoods, Patch
from steadyplan.solving.workers import Workers

PATIENCE = 12  # patches in a row that leave service as it is
LARGE = 2_000  # choices from which patches seldom meet, so that more can be under way at once


def fix_and_optimise(
    incumbent: Incumbent,
    model: Lexicographic,
    neighbourhoods: Neighbourhoods,
    goes_on: Callable[[], bool] = lambda: True,
) -> None:
    """Go on until patches have grown to half of the problem, which is then better solved whole."""
    with Workers[tuple[Patch, Outcome]](incumbent.effort) as workers:
        while not incumbent.is_finished and goes_on():
            left = model.holding(*incumbent.values[: incumbent.closed])
            choices = int(left.space.undecided.sum())
            # Set by the problem and not by the cores, so that the cores can't change the result.
            under_way = 8 if choices > LARGE else 3
            while len(workers) < under_way and 2 * neighbourhoods.size < choices:
                patch = neighbourhoods.draw(left, incumbent.production)
                part = _model_for(left, patch, incumbent.production)
                workers.ask(partial(_attempt, part, patch, neighbourhoods.most_nodes))
            if not len(workers):
                return
            patch, outcome = workers.take()
            neighbourhoods.learn(
                outcome.nodes, _adopt(incumbent, left, patch, outcome.production), choices
            )


def serve_by_patches(
    incumbent: Incumbent, model: Lexicographic, neighbourhoods: Neighbourhoods
) -> None:
    """A shortage that a few items' rules cause is mended sooner here than in the whole plant."""
    count = len(list(takewhile(lambda objective: objective.is_service, model.objectives)))
    history: list[tuple[float, ...]] = []

    def goes_on() -> bool:
        history.append(tuple(np.round(incumbent.values[:count], 3)))
        return incumbent.closed < count and history.count(history[-1]) <= PATIENCE

    fix_and_optimise(incumbent, model, neighbourhoods, goes_on)


def _model_for(model: Lexicographic, patch: Patch, production: Floats) -> Lexicographic:
    """The patch's items, giving up nothing on the first objective that they can still improve."""
    part, own = model.part(patch.items, production), production[patch.items]
    if patch.pinned is not None:
        part = replace(part, space=part.space.with_lots(patch.pinned, own)).served_like(own)
    while len(part.objectives) > 1:
        first = part.objectives[0]
        reached = part.value(first, own)
        if not part.is_least(reached):
            no_worse = Ceiling(first, reached, reached=True)
            return replace(part.blended(), ceilings=(*part.ceilings, no_worse))
        part = part.holding(reached)
    return part.blended()


def _attempt(
    model: Lexicographic, patch: Patch, nodes: int, effort: Effort
) -> tuple[Patch, Outcome]:
    if not effort.seconds_left:
        return patch, Outcome()
    space = model.space.with_choices(~patch.opened, patch.before).with_needs_passed_down()
    program = Compact(replace(model, space=space).eased(patch.before))
    return patch, program.search(effort, patch.before, nodes)


def _adopt(incumbent: Incumbent, model: Lexicographic, patch: Patch, after: Floats | None) -> bool:
    """Carry a patch's changes over to the best plan, which may have moved on since."""
    if after is None or np.allclose(after, patch.before, rtol=1e-9):
        return False
    items, production = patch.items, incumbent.production.copy()
    part = _model_for(model, patch, production)
    counted = part.space.problem.lot_multiple[:, None] > 0
    changed = np.where(counted, after != patch.before, (after > 0) != (patch.before > 0))
    exact = quantities(part, np.where(changed, after, production[items]), incumbent.effort)
    if exact is None:
        return False
    production[items] = exact
    return incumbent.offer(production)
