"""Bounds from the linear relaxation of the compact model."""

from dataclasses import replace

from steadyplan.model.goal import Goal
from steadyplan.solving.backends.highs import Answer
from steadyplan.solving.effort import Effort, Solution
from steadyplan.solving.formulation.lexicographic import Lexicographic
from steadyplan.solving.mip.compact import Compact
from steadyplan.solving.repair.offer import offer_with_more_setups
from steadyplan.solving.search_state import SearchState


def bound_linearly(state: SearchState) -> None:
    """Multipliers say little about long runs of lots, or about change beside a shortage."""
    incumbent, parameters = state.incumbent, state.parameters.linear_bound
    with incumbent.time_share(parameters.time_share) as effort:
        if effort.seconds_left < parameters.usual_seconds * state.problem.demand.size**1.5:
            incumbent.note_cut_short()  # an unfinished program would prove nothing
            return
        model = state.unsolved.first().eased(incumbent.plan)
        incumbent.add_bound(model.fixed, Compact(model, effort).relax().bound)


def serve_linearly(state: SearchState) -> None:
    """Bound each objective of service by a linear program, and offer a plan near that bound."""
    incumbent, rank = state.incumbent, 0
    while rank < len(incumbent.values) and not incumbent.is_finished:
        if incumbent.closed <= rank:
            if not state.model.objectives[rank].is_service:
                break
            _serve(state, rank)
        rank += 1
    state.fix_service(rank)


def _serve(state: SearchState, rank: int) -> None:
    incumbent = state.incumbent
    model = state.model.fix_objectives(*incumbent.values[:rank]).first()
    with incumbent.time_share(state.parameters.linear_bound.time_share) as effort:
        program = Compact(model.eased(incumbent.plan), effort, cover_span=0)
        relaxed = program.relax()
    incumbent.add_bound(model.fixed, relaxed.bound)
    if not relaxed.plan:
        return
    offer_with_more_setups(incumbent, model, relaxed.plan)
    proof = Solution(incumbent.plan, (*incumbent.bounds[:rank], relaxed.bound))
    if not any(proof.gaps(state.problem, Goal(incumbent.goal.objectives[: rank + 1]))):
        state.rule_out(program.never_paid())


def start_echelon_bound(state: SearchState) -> None:
    assert state.after_service
    if state.problem.demand.size <= state.parameters.linear_bound.most_cells:
        _start_bound(state, state.after_service.first())


def start_bound_on_routes(state: SearchState) -> None:
    size = state.problem.lines.firm.size + state.problem.lines.changeover_count
    if size <= state.parameters.linear_bound.most_route_columns:
        _start_bound(state, state.unsolved.first())


def _start_bound(state: SearchState, model: Lexicographic) -> None:
    """From the linear program with long cover rows, and the cuts of the solver's first node.

    With sequences both take long and gain little, and the plain program gets more time.
    """
    parameters, plan = state.parameters.linear_bound, state.incumbent.plan
    has_lines = state.problem.routing and state.problem.lines.has_line.any()
    share = parameters.sequences_share if has_lines else parameters.echelon_share
    deadline = state.incumbent.effort.share(share).deadline

    def bound(effort: Effort) -> Answer:
        effort = replace(effort, deadline=deadline)
        program = Compact(model.eased(plan), effort, None if has_lines else parameters.cover_span)
        found = program.relax().bound
        if program.cover_span and not has_lines:
            found = max(found, program.search(plan, nodes=1).bound)
        return Answer(bound=found, timed_out=not effort.seconds_left)

    state.start_bound(model, bound)
