"""The steps for a large problem, cheapest first. Each ends the search if it closes the gap."""

from dataclasses import replace

import numpy as np

from steadyplan.model.goal import Goal
from steadyplan.model.problem import Floats, Problem
from steadyplan.model.requirements import highest_floor
from steadyplan.solving.effort import Effort, Solution
from steadyplan.solving.large.bounds import bound_linearly
from steadyplan.solving.large.branch_and_bound import ANY_NODES, prove_apart, prove_together
from steadyplan.solving.large.decomposition.branch_and_price import branch_and_price
from steadyplan.solving.large.decomposition.construct import plan_by_mixtures, plan_items_apart
from steadyplan.solving.large.decomposition.rounds import plan_in_turns
from steadyplan.solving.large.fix_and_optimise import fix_and_optimise
from steadyplan.solving.large.formulation.lexicographic import Lexicographic
from steadyplan.solving.large.incumbent import Incumbent
from steadyplan.solving.large.levels.along_links import AlongLinks
from steadyplan.solving.large.levels.construct import plan_all_levels
from steadyplan.solving.large.neighbourhoods import AroundDoubts, Neighbourhoods
from steadyplan.solving.large.restrictions import restrictions
from steadyplan.solving.repair import repaired_to
from steadyplan.solving.workers import Workers

FEW_ITEMS = 150  # up to which the linear program of column generation is quick
MOST_MIXED = 60_000  # items × limits on capacity, up to which that program ends at all
WIDE = 0.1  # a gap that shows that the turns found no good plan to fit
FIRST_NODES = 3_000  # of branch and bound, in the first attempt at a proof


def solve_large(problem: Problem, goal: Goal, effort: Effort, alone: Solution | None) -> Solution:
    """`alone` is the best plan with no end to capacity, if that is known already."""
    incumbent = Incumbent(problem, goal, effort, first_plan(problem, goal))
    if alone:
        incumbent.take(alone, relaxed=True)
    if not incumbent.is_finished:
        model = Lexicographic.of(problem, goal)
        if problem.is_linked:
            _refine(incumbent, plan_all_levels(incumbent, model), AlongLinks(problem))
        else:
            _refine(incumbent, model, AroundDoubts(_construct(incumbent, model)))
    return incumbent.solution()


def first_plan(problem: Problem, goal: Goal) -> Floats:
    """The best of the starts, the last one repaired for today's need, and making just the need."""
    floor = highest_floor(problem, goal)
    wishes = list(goal.starts[-1:])
    if not goal.settled:  # otherwise a start serves demand as well as any plan can
        wishes.append(np.zeros(problem.shape))
    return goal.best_of(problem, [*goal.starts, *(repaired_to(problem, w, floor) for w in wishes)])


def _construct(incumbent: Incumbent, model: Lexicographic) -> Floats:
    """Find first plans and bounds, and return each setup's share in the best mixture of plans."""
    problem, ladder, priced = incumbent.problem, restrictions(incumbent, model), None
    if incumbent.is_finished:
        return (incumbent.production > 0).astype(float)

    def has_a_penalty() -> bool:
        """A shortage, or a change, that is not yet proved to be needed."""
        return incumbent.closed < len(ladder[-1].held)

    def may_be_short() -> bool:
        return has_a_penalty() and model.objectives[incumbent.closed].is_service

    apart = plan_items_apart(incumbent, ladder[-1])
    # Turns can't price steps. Mixtures give the best bound, but their program grows fast.
    has_steps = any(objective.step.any() for objective in model.objectives)
    mixes_first = has_steps or len(apart) <= FEW_ITEMS
    if mixes_first and not incumbent.is_finished:
        priced = plan_by_mixtures(incumbent, ladder)
    if not has_steps and not incumbent.is_finished and (not priced or may_be_short()):
        by_turns = plan_in_turns(incumbent, ladder, apart)
        priced = priced or by_turns
    if mixes_first and not has_steps and not incumbent.is_finished:
        branch_and_price(incumbent, model)
    is_left_to_mix = not (mixes_first or incumbent.is_finished) and _can_mix(problem)
    if is_left_to_mix and (has_a_penalty() or incumbent.open_gap > WIDE):
        priced = plan_by_mixtures(incumbent, ladder) or priced
    if incumbent.is_finished or not priced:
        return (incumbent.production > 0).astype(float)

    nothing_binds = not any(map(np.any, priced.prices))
    if nothing_binds and not incumbent.is_finished:
        prove_apart(incumbent)
    if not incumbent.is_finished:
        bound_linearly(incumbent, model)
    return priced.setups


def _can_mix(problem: Problem) -> bool:
    return bool(problem.shape[0] * np.isfinite(problem.capacity).sum() <= MOST_MIXED)


def _refine(incumbent: Incumbent, model: Lexicographic, neighbourhoods: Neighbourhoods) -> None:
    """Patches find better plans, and the whole program proves them if it is given enough nodes."""
    if not incumbent.is_finished:
        incumbent.report("improving the plan")
        fix_and_optimise(incumbent, model, neighbourhoods)
    nodes = FIRST_NODES
    while not incumbent.is_finished:
        incumbent.report("proving the plan")
        if _prove_beside_patches(incumbent, model, neighbourhoods, nodes):
            return
        nodes = min(4 * nodes, ANY_NODES)


def _prove_beside_patches(
    incumbent: Incumbent, model: Lexicographic, neighbourhoods: Neighbourhoods, nodes: int
) -> bool:
    """Neither hears from the other, so it makes no difference whether they run at once."""
    spare_cores, before_proof = incumbent.effort.cores - 1, incumbent.copy_for(incumbent.effort)

    def patches(effort: Effort) -> Floats:
        own = before_proof.copy_for(effort)
        neighbourhoods.start_small()
        fix_and_optimise(own, model, neighbourhoods)
        return own.production

    with Workers[Floats](replace(incumbent.effort, cores=max(spare_cores, 1))) as workers:
        if spare_cores:
            workers.ask(patches)
        if prove_together(incumbent, model, nodes) and incumbent.has_time(incumbent.effort):
            return True
        if not spare_cores:
            workers.ask(patches)
        incumbent.offer(workers.take())
    return False
