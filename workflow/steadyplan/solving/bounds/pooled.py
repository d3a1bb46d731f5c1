"""A plant with a routing, solved item by item with its alternative lines pooled."""

from dataclasses import replace

import numpy as np

from steadyplan.model.goal import Goal
from steadyplan.model.limits import Limit
from steadyplan.model.lines.assignment import assigned
from steadyplan.model.lines.relaxation import approximated, relaxed
from steadyplan.model.objective import Objective, name_of, rates_of
from steadyplan.model.plan import Plan
from steadyplan.model.problem import Problem
from steadyplan.model.rates import Rates
from steadyplan.model.terms import AtRates
from steadyplan.solving.effort import Solution, Solve
from steadyplan.solving.search_state import SearchState


def plan_on_pooled_lines(state: SearchState, solve: Solve) -> None:
    """The search for plants without a routing gives the bounds, and lots to start from."""
    incumbent, goal, problem = state.incumbent, state.incumbent.goal, state.problem
    pooled, excess_cost = relaxed(problem)

    def excess(objective: Objective) -> float:
        return rates_of(objective, problem).routing * excess_cost

    has_lines, stages = problem.lines.has_line.any(), state.parameters.stages
    limits = tuple(replace(x, most=x.most + excess(x.objective)) for x in goal.limits)
    share = stages.pooled_bound_share if has_lines else stages.pooled_share
    if not (found := _solved(state, solve, pooled, limits, share)):
        return
    bounds = [x - excess(each) for x, each in zip(found.bounds, goal.objectives, strict=True)]
    for rank, bound in enumerate(bounds):
        incumbent.add_bound(bounds[:rank], bound)
    if has_lines and not limits:  # the relaxation's lots are too small for real changeovers
        found = _solved(state, solve, approximated(problem), (), stages.pooled_share) or found
    like = goal.starts[-1].runs if goal.starts else None
    incumbent.offer(plan := assigned(problem, found.plan.production, like))
    state.keep_pooled_plan(plan)


def _solved(
    state: SearchState, solve: Solve, pooled: Problem, limits: tuple[Limit, ...], share: float
) -> Solution | None:
    incumbent, goal, problem = state.incumbent, state.incumbent.goal, state.problem

    def item_by_item(objective: Objective) -> Objective:
        rates = rates_of(objective, problem)
        setup = rates.setup + rates.routing * (pooled.setup_cost - problem.setup_cost)
        own = replace(rates, setup=setup, routing=0.0, released_runs=())
        return (AtRates(own, name_of(objective)),)

    limits = tuple(Limit(item_by_item(each.objective), each.most) for each in limits)
    starts = (0 * problem.demand, *(each.production for each in (incumbent.plan, *goal.starts)))
    own = Goal(tuple(map(item_by_item, goal.objectives)), limits, tuple(map(Plan.of, starts)))
    if not any(own.admits(pooled, start) for start in own.starts):
        return None  # a start has gone past a limit by rounding alone
    parameters = state.parameters
    stages = replace(parameters.stages, left_out=parameters.stages.left_out_when_pooled)
    with incumbent.time_share(share) as effort:
        gap, parameters = max(effort.gap, stages.pooled_gap), replace(parameters, stages=stages)
        effort = replace(effort, gap=gap, parameters=parameters, progress=lambda _: None)
        found, stores = solve(pooled, own, effort), _stores(state)
        if all(store.holds(pooled, found.plan) for store in stores):
            return found
        own = replace(own, limits=(*limits, *stores), starts=(found.plan, *own.starts))
        if not any(own.admits(pooled, start) for start in own.starts):
            return found
        within = solve(pooled, own, effort)
    # With too little time, lots that overfill a store are the better start.
    service = Goal(own.objectives[:-1] or own.objectives)
    return (
        found if within.timed_out and service.prefers(pooled, found.plan, within.plan) else within
    )


def _stores(state: SearchState) -> list[Limit]:
    """A limit for each store and period. Each has its own arrays, so there must not be too many."""
    problem = state.problem
    rows = np.argwhere(problem.space.T.any(axis=1, keepdims=True) & np.isfinite(problem.capacity))
    if len(rows) * problem.demand.size > state.parameters.stages.most_store_cells:
        return []
    periods = np.eye(problem.shape[1])
    return [
        Limit(
            (AtRates(Rates(holding=np.outer(problem.space[:, store], periods[t])), "space"),),
            float(problem.available[store, t]),
        )
        for store, t in rows
    ]
