"""First plans on one level: from each item's own best plan, and from column generation."""

import math
from collections.abc import Iterator

from steadyplan.model.plan import Plan
from steadyplan.solving.bounds.lagrangian import bound_each_objective
from steadyplan.solving.dual.column_generation import ColumnGeneration
from steadyplan.solving.dual.core import search_cores
from steadyplan.solving.dual.dive import dive, hold_back_for_rounding
from steadyplan.solving.dual.multipliers import DualSolution, Multipliers
from steadyplan.solving.formulation.lexicographic import Lexicographic
from steadyplan.solving.incumbent import Incumbent
from steadyplan.solving.repair.offer import offer_best_quantities, offer_repaired
from steadyplan.solving.search_state import SearchState
from steadyplan.solving.subproblem.pricing import Pricing


def plan_items_alone(state: SearchState) -> None:
    """Try each item's best plan while capacity is free. Together those give a first bound."""
    incumbent, model = state.incumbent, state.tightest
    pricing = Pricing(model.space, state.parameters.pricing)
    if not (plans := pricing.best_plans(model.weighted().objective, incumbent.effort)):
        return
    if len(model.objectives) == 1:
        incumbent.add_bound(model.fixed, float(plans.least.sum()))
    else:
        bound_each_objective(incumbent, model, Multipliers.none(model))
    offer_repaired(incumbent, model, plans.production)
    state.keep_own_lots(plans.production)


def plan_by_columns(state: SearchState) -> None:
    """Offer the master's solution rounded up, and then the better plans that take longer."""
    incumbent = state.incumbent
    if incumbent.goal.settled:
        # The start was made for another goal, so new quantities for its setups are a sure gain.
        offer_best_quantities(incumbent, incumbent.plan, state.loosest.weighted())
    model, columns = _generate_columns(state)
    master = columns.master
    if math.isinf(master.value):
        return
    state.keep_dual(DualSolution(master.multipliers, master.mean(master.setups)))
    incumbent.report("capacity priced")
    # If a candidate's setups can't keep to the tighter model, the loosest one is tried.
    fallbacks = [each.weighted() for each in dict.fromkeys((model, state.loosest))]
    for candidate in _candidates(incumbent, columns, _precision(model, columns)):
        offer_repaired(incumbent, model, candidate.production)
        offer_best_quantities(incumbent, candidate, *fallbacks)
        if incumbent.is_finished:
            return


def _candidates(
    incumbent: Incumbent, columns: ColumnGeneration, precision: float
) -> Iterator[Plan]:
    master, parameters = columns.master, incumbent.effort.parameters
    yield master.mean_plan()
    with incumbent.time_share(parameters.core.time_share) as effort:
        yield from search_cores(master, effort)
    hold_back_for_rounding(master, incumbent.effort)
    yield master.mean_plan()
    with incumbent.time_share(parameters.dive.time_share) as effort:
        columns.go_on_with(effort)
        deepest = dive(columns, precision)
    yield deepest


def _generate_columns(state: SearchState) -> tuple[Lexicographic, ColumnGeneration]:
    """Under the tightest restriction that capacity allows."""
    incumbent, parameters = state.incumbent, state.parameters.columns
    for model in reversed(state.restrictions):
        with incumbent.time_share(parameters.time_share) as effort:
            columns = ColumnGeneration(model.weighted(), incumbent.plan, effort)
            columns.converge(parameters.rounds, precision := _precision(model, columns))
            if len(model.objectives) == 1:
                for _ in range(
                    parameters.exact_rounds * (columns.fits and _has_few_steps(columns))
                ):
                    if not columns.price_every_step():
                        break
                    columns.converge(parameters.rounds, precision)
                incumbent.add_bound(model.fixed, columns.bound)
        if not effort.seconds_left or columns.fits:
            break
    bound_each_objective(incumbent, model, columns.multipliers)
    return model, columns


def _has_few_steps(columns: ColumnGeneration) -> bool:
    """Few enough to search each item, but too many to prove the whole at once."""
    (items, periods), parameters = columns.model.problem.shape, columns.parameters
    is_small = items * periods**3 <= parameters.most_exact_work
    is_long = periods >= parameters.exact_from_periods
    return columns.model.objective.prices_steps and is_small and is_long


def _precision(model: Lexicographic, columns: ColumnGeneration) -> float:
    """Between what the whole weighted sum calls for and what its last objective would."""
    sizes = map(model.space.typical_value, (columns.model.objective, model.objectives[-1]))
    return columns.parameters.precision * math.sqrt(math.prod(sizes))
