"""The ways in which a stage's candidate becomes a plan that is offered to the incumbent.

A candidate is repaired with no solver, or a linear program finds new quantities for its setups.
Either way the incumbent checks the result before it keeps it.
"""

from dataclasses import replace

import numpy as np

from steadyplan.model.capacity import uncapacitated
from steadyplan.model.check import is_feasible
from steadyplan.model.lots import breaks_lot_rules, lot_at_least
from steadyplan.model.plan import Plan
from steadyplan.model.problem import Flags, Floats
from steadyplan.model.rates import Rates
from steadyplan.model.requirements import required_floor
from steadyplan.solving.effort import Effort
from steadyplan.solving.formulation.lexicographic import Lexicographic
from steadyplan.solving.incumbent import Incumbent
from steadyplan.solving.mip.compact import Compact, best_quantities
from steadyplan.solving.repair.capacity import within_capacity
from steadyplan.solving.repair.first_plan import floor_reached, repaired
from steadyplan.solving.repair.rounding import holding_back


def offer_repaired(incumbent: Incumbent, model: Lexicographic, lots: Floats) -> bool:
    """Make the lots feasible and offer them. Says whether the goal admits the result.

    On one level, lots are also raised to what the model needs.
    """
    problem, goal = incumbent.problem, incumbent.goal
    parameters = incumbent.effort.parameters.repair
    if not problem.is_linked:
        lots = within_capacity(problem, lots, model.space.need, parameters)
    elif not is_feasible(problem, Plan.of(lots)):
        lots = repaired(problem, required_floor(problem, goal), lots, parameters)
    plan = Plan.of(lots)
    return incumbent.offer(plan) or goal.admits(problem, plan)


def offer_best_quantities(incumbent: Incumbent, plan: Plan, *models: Lexicographic) -> None:
    """Keep the plan's setups and multiples, in the first of the models that allows them."""
    for model in models:
        if found := best_quantities(model, plan, incumbent.effort):
            incumbent.offer(found)
            return


def offer_with_more_setups(incumbent: Incumbent, model: Lexicographic, plan: Plan) -> bool:
    """Keep the plan's setups, and add others where they pay or are needed.

    Says whether the goal admits any of the results.
    """
    problem, goal = incumbent.problem, incumbent.goal
    parameters = incumbent.effort.parameters.repair

    def in_multiples(narrowed: Lexicographic) -> Floats | None:
        lots = _with_more_setups(narrowed, plan.setups, incumbent.plan, incumbent.effort)
        if lots is None or not breaks_lot_rules(problem, lots).any():
            return lots
        return repaired(
            uncapacitated(problem), floor_reached(problem, goal, lots), lots, parameters
        )

    in_fractions = replace(problem, lot_multiple=0 * problem.lot_multiple)
    model = replace(model, space=replace(model.space, problem=in_fractions))
    tries = parameters.tries if problem.lot_multiple.any() else 1
    attempts = holding_back(model, in_multiples, tries)
    admitted = [offer_repaired(incumbent, model, lots) for lots in attempts if lots is not None]
    return any(admitted)


def _with_more_setups(
    model: Lexicographic, setups: Flags, like: Plan, effort: Effort
) -> Floats | None:
    """A lot with no setup pays a share of one at first, and the whole of one in the next round.

    Limits give way as far as the rounding of the plan `like` can explain.
    """
    space, rates, parameters, found = model.space, model.objective, effort.parameters.repair, None
    usual, for_a_lot = lot_at_least(space.problem, space.usual_lot), rates.setup.clip(0)
    if rates.prices_change:
        for_a_lot = parameters.reluctance * space.typical_charges(rates)
    surcharge = for_a_lot / np.where(usual > 0, usual, np.inf)
    for _ in range(parameters.setup_rounds):
        surcharged = rates.plus_on_lots(Rates(unit=surcharge * ~setups))
        program = replace(model, objectives=(surcharged,), space=space.with_setups(setups, setups))
        if not (plan := Compact(program.elastic(like), effort, cover_span=0).relax().plan):
            break
        found, added, setups = plan.production, plan.setups & ~setups, plan.setups
        if not added.any() or (not model.limits and is_feasible(space.problem, plan)):
            break
    return found
