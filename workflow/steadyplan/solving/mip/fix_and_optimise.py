"""Fix and optimise: solve a part of the plan exactly while the rest stays, again and again."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import takewhile

import numpy as np

from steadyplan.model.charges import is_changed
from steadyplan.model.lines.sequences import with_sequences
from steadyplan.model.objective import tolerance
from steadyplan.model.plan import Plan
from steadyplan.solving.backends.highs import Answer
from steadyplan.solving.effort import Effort
from steadyplan.solving.formulation.lexicographic import Lexicographic, LimitRow
from steadyplan.solving.incumbent import Incumbent
from steadyplan.solving.mip.along_links import AlongLinks
from steadyplan.solving.mip.compact import Compact, best_quantities
from steadyplan.solving.mip.neighbourhoods import Neighbourhoods, Subproblem
from steadyplan.solving.search_state import SearchState
from steadyplan.solving.workers import Workers


def improve(state: SearchState) -> None:
    """A further changed lot must pay with a margin, since a subproblem sees only some choices."""
    model, plan = state.model, state.incumbent.plan
    state.incumbent.report("improving the plan")
    *earlier, last = model.objectives
    margin = state.parameters.near_release.margin
    factor = np.where(is_changed(plan, model.space.breaks.released), 1.0, margin)
    last = replace(last, not_kept=factor * last.not_kept, moved=factor * last.moved)
    model = replace(model, objectives=(*earlier, last))
    fix_and_optimise(state.incumbent, model, state.neighbourhoods)


def serve(state: SearchState) -> None:
    """A shortage that a few items' rules cause is removed sooner here than in the whole plant."""
    incumbent, parameters = state.incumbent, state.parameters.fix_and_optimise
    count = len(list(takewhile(lambda objective: objective.is_service, state.model.objectives)))
    history: list[tuple[float, ...]] = []

    def goes_on() -> bool:
        history.append(tuple(np.round(incumbent.values[:count], 3)))
        return incumbent.closed < count and history.count(history[-1]) <= parameters.patience

    fix_and_optimise(incumbent, state.model, AlongLinks(state.problem, parameters), goes_on)


def fix_and_optimise(
    incumbent: Incumbent,
    model: Lexicographic,
    neighbourhoods: Neighbourhoods,
    goes_on: Callable[[], bool] = lambda: True,
) -> None:
    """Go on until a subproblem is half of the problem, which is then better solved whole."""
    parameters = neighbourhoods.parameters
    with Workers[tuple[Subproblem, Answer]](incumbent.effort) as workers:
        while not incumbent.is_finished and goes_on():
            left = model.fix_objectives(*incumbent.values[: incumbent.closed])
            choices = left.space.choices
            # Set by the problem and not by the cores, so that the cores can't change the result.
            is_large = choices > parameters.many_choices
            under_way = parameters.at_once_if_large if is_large else parameters.at_once
            while len(workers) < under_way and 2 * neighbourhoods.size < choices:
                drawn = neighbourhoods.draw(left, incumbent.plan)
                part = _model_for(left, drawn, incumbent.plan)
                workers.ask(partial(_attempt, part, drawn, neighbourhoods.sizes.most_nodes))
            if not len(workers):
                return
            solved, answer = workers.take()
            improved = _adopt(incumbent, left, solved, answer.plan)
            neighbourhoods.learn(answer.nodes, improved, choices)


def _model_for(model: Lexicographic, subproblem: Subproblem, plan: Plan) -> Lexicographic:
    """For its items, giving up nothing on the first objective that they can still improve."""
    part, own = model.part(subproblem.items, plan), plan.for_items(subproblem.items)
    if subproblem.pinned is not None:
        space = part.space.with_lots(subproblem.pinned, own.production)
        part = replace(part, space=space).served_like(own)
    while len(part.objectives) > 1:
        first = part.objectives[0]
        reached = part.value(first, own)
        if not part.is_least(reached):
            no_worse = LimitRow(first, reached, reached=True)
            return replace(part.weighted(), limits=(*part.limits, no_worse))
        part = part.fix_objectives(reached)
    return part.weighted()


def _attempt(
    model: Lexicographic, subproblem: Subproblem, nodes: int, effort: Effort
) -> tuple[Subproblem, Answer]:
    if not effort.seconds_left:
        return subproblem, Answer()
    start = subproblem.before
    space = model.space.with_choices(~subproblem.opened, start, subproblem.routes)
    space = space.with_needs_passed_down()
    return subproblem, Compact(replace(model, space=space).eased(start), effort).search(
        start, nodes
    )


def _adopt(
    incumbent: Incumbent, model: Lexicographic, subproblem: Subproblem, found: Plan | None
) -> bool:
    """Carry a subproblem's changes over to the best plan, which may have moved on since."""
    items, before, plan = subproblem.items, subproblem.before, incumbent.plan
    if not found or not _differs(model, found, before):
        return False
    part, lots = _model_for(model, subproblem, plan), found.production
    counted = part.problem.lot_multiple[:, None] > 0
    changed = np.where(counted, lots != before.production, found.setups != before.setups)
    released = part.space.breaks.released
    changed |= is_changed(found, released) != is_changed(before, released)
    merged = Plan.of(np.where(changed, lots, plan.production[items]))
    if found.runs:
        merged = found if plan is before else _with_runs_merged(model, subproblem, found, plan)
    exact = best_quantities(part, merged, incumbent.effort)
    return exact is not None and incumbent.offer(plan.with_items(items, exact))


def _differs(model: Lexicographic, found: Plan, before: Plan) -> bool:
    if found.runs:  # many sequences tie, and only a gain is worth a further program
        weighted = model.weighted()
        now, was = (weighted.value(weighted.objective, plan) for plan in (found, before))
        return now < was - tolerance(was)
    return not np.allclose(found.production, before.production, rtol=1e-9)


def _with_runs_merged(
    model: Lexicographic, subproblem: Subproblem, found: Plan, plan: Plan
) -> Plan:
    """The plan, with the subproblem's lots and sequences wherever it had a choice."""
    assert subproblem.routes is not None
    runs = with_sequences(
        plan.routed, found.routed, model.problem.lines.on_line.T @ subproblem.routes
    )
    is_taken = subproblem.opened[runs.item]
    runs = runs.with_lots(np.where(is_taken, found.routed.lots, runs.lots))
    return Plan.of(np.where(subproblem.opened, found.production, plan.production), runs)
