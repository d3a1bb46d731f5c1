"""Close the gap by branch and bound: over all items at once, or over each if nothing ties them."""

from dataclasses import replace

import numpy as np

from steadyplan.model.goal import Goal
from steadyplan.model.plan import Plan
from steadyplan.model.problem import Problem
from steadyplan.solving.dual.master_plans import plan_items_alone
from steadyplan.solving.effort import OPTIMAL_GAP, Effort, Solution
from steadyplan.solving.formulation.lexicographic import Lexicographic
from steadyplan.solving.incumbent import Incumbent
from steadyplan.solving.mip.compact import Compact
from steadyplan.solving.mip.fix_and_optimise import fix_and_optimise
from steadyplan.solving.mip.reference import improve_in_order
from steadyplan.solving.repair.offer import offer_best_quantities
from steadyplan.solving.search_state import SearchState
from steadyplan.solving.subproblem.independent import search_items
from steadyplan.solving.workers import Workers

ANY_NODES = 2**31 - 1


def prove(state: SearchState) -> None:
    """Start again with more nodes until they are enough. Fix and optimise goes on beside that."""
    parameters = state.parameters.proof
    nodes = parameters.first_nodes
    while not state.incumbent.is_finished:
        state.incumbent.report("proving the plan")
        if _prove_beside_subproblems(state, nodes):
            return
        nodes = min(parameters.growth * nodes, ANY_NODES)


def _prove_beside_subproblems(state: SearchState, nodes: int) -> bool:
    """Neither sees what the other finds, so it makes no difference whether they run at once."""
    incumbent, neighbourhoods = state.incumbent, state.neighbourhoods
    spare_cores, before_proof = incumbent.effort.cores - 1, incumbent.copy_for(incumbent.effort)

    def improved(effort: Effort) -> Plan:
        own = before_proof.copy_for(effort)
        neighbourhoods.start_small()
        fix_and_optimise(own, state.model, neighbourhoods)
        return own.plan

    with Workers[Plan](replace(incumbent.effort, cores=max(spare_cores, 1))) as workers:
        if spare_cores:
            workers.ask(improved)
        if _prove_in_order(incumbent, state.model, nodes) and incumbent.effort.seconds_left:
            return True
        if not spare_cores:
            workers.ask(improved)
        incumbent.offer(workers.take())
    return False


def _prove_in_order(incumbent: Incumbent, model: Lexicographic, nodes: int = ANY_NODES) -> bool:
    """Take the objectives in turn. Says whether that many nodes were enough for each."""
    for rank in range(len(incumbent.values)):
        if incumbent.closed > rank or incumbent.is_finished:
            continue
        left = model.fix_objectives(*incumbent.values[:rank])
        with incumbent.time_share(incumbent.effort.parameters.proof.search_share) as effort:
            program = Compact(left.first().eased(incumbent.plan), effort)
            answer = program.search(incumbent.plan, nodes, effort.gap)
        incumbent.add_bound(left.fixed, answer.bound)
        if found := answer.plan:
            offer_best_quantities(incumbent, found, left.first())
            if len(left.objectives) > 1:  # these quantities keep the later objectives low too
                offer_best_quantities(incumbent, found, left.weighted())
        if answer.cut_short:
            return False

    if not incumbent.is_finished and max(incumbent.gaps) > max(incumbent.effort.gap, OPTIMAL_GAP):
        # HiGHS's tolerances let a lot through without its setup. The reference branches on that.
        known = incumbent.solution()
        proved = improve_in_order(incumbent.problem, incumbent.goal, incumbent.effort, known)
        incumbent.take(proved, relaxed=False)
    return True


def prove_each_item(state: SearchState) -> None:
    """Solve each item with no limit on capacity and no other. Together they bound the whole."""
    incumbent, items = state.incumbent, np.arange(state.problem.shape[0])
    effort = incumbent.effort.share(state.parameters.proof.items_alone_share)
    goal = replace(incumbent.goal, starts=(incumbent.plan,))
    known = Solution.unproved(incumbent.plan, goal)
    found = search_items(state.problem, goal, effort, known, items, _prove_item)
    incumbent.allow_gap(OPTIMAL_GAP)  # each item's proof went no further
    incumbent.take(found, relaxed=True)


def _prove_item(problem: Problem, goal: Goal, effort: Effort) -> Solution:
    [start] = goal.starts
    if not effort.seconds_left:
        return Solution.unproved(start, goal, timed_out=True)
    with SearchState(Incumbent(problem, goal, effort, start)) as state:
        plan_items_alone(state)
        _prove_in_order(state.incumbent, state.model)
    return state.incumbent.solution()
