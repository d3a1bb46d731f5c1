"""The search for a large problem: one table of stages, which `docs/solving.md` describes.

The stages run in order. Each runs if its conditions hold, and the search ends as soon as the gap
is closed or the time is up.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from steadyplan.model.goal import Goal
from steadyplan.model.lots import has_lot_rules
from steadyplan.model.problem import Problem
from steadyplan.solving.annealing.runs import plan_by_annealing
from steadyplan.solving.bounds import linear, pooled
from steadyplan.solving.dual import master_plans, near_release, rounds, volume
from steadyplan.solving.dual.branch_and_price import branch_and_price
from steadyplan.solving.effort import Effort, Solution
from steadyplan.solving.incumbent import Incumbent
from steadyplan.solving.lines import annealing
from steadyplan.solving.mip import branch_and_bound, fix_and_optimise
from steadyplan.solving.repair import earlier_plan
from steadyplan.solving.repair.first_plan import first_plan
from steadyplan.solving.search_state import SearchState

Condition = Callable[[SearchState], bool]


class Stage(NamedTuple):
    name: str
    run: Callable[[SearchState], None]
    conditions: tuple[Condition, ...] = ()


def on_one_level(state: SearchState) -> bool:
    return not (state.problem.is_linked or on_lines(state))


def under_a_bill(state: SearchState) -> bool:
    return state.problem.is_linked and not on_lines(state)


def on_lines(state: SearchState) -> bool:
    return state.problem.routing is not None


def item_rules(state: SearchState) -> bool:
    """Without them, a component can make just what its parents draw, and multipliers do well."""
    problem = state.problem
    return bool(
        (has_lot_rules(problem) | problem.has_stock_limits | problem.has_lot_draw).any()
        or (problem.firm == 0).any()
    )


def no_steps_priced(state: SearchState) -> bool:
    """The augmented Lagrangian can't price the step from one lot to the next."""
    return not any(objective.prices_steps for objective in state.model.objectives)


def few_items_or_steps(state: SearchState) -> bool:
    """Column generation gives the best bound, but its master program grows fast."""
    return state.problem.shape[0] <= state.parameters.stages.few_items or not no_steps_priced(state)


def many_items_within_reach(state: SearchState) -> bool:
    size = state.problem.shape[0] * np.isfinite(state.problem.capacity).sum()
    return not few_items_or_steps(state) and size <= state.parameters.stages.largest_master


def no_multipliers_or_may_be_short(state: SearchState) -> bool:
    return state.dual is None or state.has_unproved_shortage


def has_multipliers(state: SearchState) -> bool:
    return state.dual is not None


def nothing_binds(state: SearchState) -> bool:
    return state.dual is not None and not any(map(np.any, state.dual.multipliers))


def change_is_next(state: SearchState) -> bool:
    return state.model.objectives[state.incumbent.closed].prices_change


def change_or_steps_are_next(state: SearchState) -> bool:
    return change_is_next(state) or state.model.objectives[state.incumbent.closed].prices_steps


def lots_are_kept(state: SearchState) -> bool:
    return state.model.objectives[-1].keeps_lots and not on_lines(state)


def no_lots_are_kept(state: SearchState) -> bool:
    return not lots_are_kept(state)


def wide_gap(state: SearchState) -> bool:
    return state.incumbent.open_gap > state.parameters.stages.wide_gap


def shortage_or_change_unproved(state: SearchState) -> bool:
    return state.has_unproved_penalty


def unproved_or_wide_gap(state: SearchState) -> bool:
    return shortage_or_change_unproved(state) or wide_gap(state)


def service_not_settled(state: SearchState) -> bool:
    is_settled = state.incumbent.goal.settled or lots_are_kept(state)
    return not is_settled or shortage_or_change_unproved(state)


def many_choices(state: SearchState) -> bool:
    """With fewer, branch and bound needs no help."""
    model = state.after_service or state.tightest
    return bool(model.space.undecided.sum() > state.parameters.stages.few_choices)


def service_fixed(state: SearchState) -> bool:
    return state.after_service is not None


def change_follows_service(state: SearchState) -> bool:
    return state.after_service is not None and state.after_service.objectives[0].prices_change


def components_priced(state: SearchState) -> bool:
    return state.component_prices is not None


def many_route_choices(state: SearchState) -> bool:
    return on_lines(state) and state.model.space.choices > state.parameters.stages.few_route_cells


def plan_on_pooled_lines(state: SearchState) -> None:
    pooled.plan_on_pooled_lines(state, solve_large)


STAGES = (
    Stage("extend the release", near_release.extend_the_release, (lots_are_kept,)),
    Stage("item by item", near_release.improve_item_by_item, (lots_are_kept,)),
    Stage("each item alone", master_plans.plan_items_alone, (on_one_level,)),
    Stage("column generation", master_plans.plan_by_columns, (on_one_level, few_items_or_steps)),
    Stage(
        "augmented Lagrangian",
        rounds.plan_on_one_level,
        (on_one_level, no_steps_priced, no_multipliers_or_may_be_short),
    ),
    Stage(
        "branch and price",
        branch_and_price,
        (on_one_level, no_steps_priced, few_items_or_steps, change_is_next),
    ),
    Stage(
        "column generation for many items",
        master_plans.plan_by_columns,
        (on_one_level, many_items_within_reach, unproved_or_wide_gap),
    ),
    Stage("a proof for each item", branch_and_bound.prove_each_item, (nothing_binds,)),
    Stage(
        "linear bound", linear.bound_linearly, (has_multipliers, wide_gap, change_or_steps_are_next)
    ),
    Stage(
        "simulated annealing",
        plan_by_annealing,
        (under_a_bill, item_rules, many_choices, service_not_settled),
    ),
    Stage(
        "first plan by levels",
        rounds.serve_hastily,
        (under_a_bill, many_choices, service_not_settled),
    ),
    Stage(
        "second plan by levels",
        rounds.serve_carefully,
        (under_a_bill, many_choices, shortage_or_change_unproved),
    ),
    Stage("subproblems for service", fix_and_optimise.serve, (under_a_bill, many_choices)),
    Stage("linear programs for service", linear.serve_linearly, (under_a_bill,)),
    Stage("echelon bound", linear.start_echelon_bound, (service_fixed, many_choices)),
    Stage(
        "released setups", earlier_plan.keep_to_earlier_plan, (many_choices, change_follows_service)
    ),
    Stage("volume algorithm", volume.price_components, (service_fixed, many_choices)),
    Stage(
        "plans at component prices",
        rounds.plan_at_component_prices,
        (components_priced, no_lots_are_kept),
    ),
    Stage(
        "plans by levels", rounds.plan_by_levels, (service_fixed, many_choices, no_lots_are_kept)
    ),
    Stage("wait for the echelon bound", SearchState.wait_for_bounds, (service_fixed, many_choices)),
    Stage("pooled lines", plan_on_pooled_lines, (many_route_choices,)),
    Stage("fit the lines", annealing.fit_to_the_lines, (many_route_choices,)),
    Stage("bound on routes", linear.start_bound_on_routes, (many_route_choices,)),
    Stage("annealing on lines", annealing.improve_by_annealing, (many_route_choices,)),
    Stage("wait for the bound on routes", SearchState.wait_for_bounds, (many_route_choices,)),
    Stage("fix and optimise", fix_and_optimise.improve),
    Stage("branch and bound", branch_and_bound.prove),
)


def solve_large(
    problem: Problem, goal: Goal, effort: Effort, alone: Solution | None = None
) -> Solution:
    """`alone` is the best plan with no limit on capacity, if that is known already."""
    stages = {stage.name: stage for stage in STAGES}
    for name in effort.parameters.stages.left_out:
        del stages[name]
    incumbent = Incumbent(problem, goal, effort, first_plan(problem, goal, effort))
    if alone:
        incumbent.take(alone, relaxed=True)
    if incumbent.is_finished:
        return incumbent.solution()
    with SearchState(incumbent) as state:
        for stage in stages.values():
            if not incumbent.is_finished and all(holds(state) for holds in stage.conditions):
                stage.run(state)
            if stage.name == effort.parameters.stages.last:
                break
    return incumbent.solution()
