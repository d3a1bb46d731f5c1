"""Plans near the release, for an objective that charges for each changed lot.

Multipliers only estimate what a change does to components and to overtime, and a plan that is
better as a whole may still hold changes that don't pay. So the first plan avoids every change that
it can, and then one item at a time is planned again, and judged by the objective itself.
"""

from contextlib import closing
from dataclasses import replace

import numpy as np

from steadyplan.model.bom import rolled_up
from steadyplan.model.problem import Floats
from steadyplan.model.stock import summed_by
from steadyplan.solving.dual.augmented_lagrangian import AugmentedLagrangian
from steadyplan.solving.dual.multi_level import MultiLevel
from steadyplan.solving.dual.rounds import in_rounds
from steadyplan.solving.effort import Effort
from steadyplan.solving.formulation.cost_rates import CostRates
from steadyplan.solving.formulation.lexicographic import Lexicographic
from steadyplan.solving.incumbent import Incumbent
from steadyplan.solving.parameters import Guess, Parameters
from steadyplan.solving.repair.offer import offer_repaired
from steadyplan.solving.search_state import SearchState


def extend_the_release(state: SearchState) -> None:
    """Plan the periods that the release lacks, and change what demand and the rules force."""
    incumbent, parameters, model = state.incumbent, state.parameters.near_release, state.tightest
    released = (incumbent.plan, *incumbent.goal.starts)[-1].production
    with incumbent.time_share(parameters.time_share) as effort:
        for guess in parameters.first_guesses:
            method = _method(model.weighted(), released, guess, state.parameters)
            with closing(in_rounds(method, state.parameters.rounds.rounds[:1], effort)) as forks:
                plan = next(forks).plan
            offer_repaired(incumbent, model, plan.production)
            if incumbent.goal.admits(state.problem, plan) or not effort.seconds_left:
                return


def improve_item_by_item(state: SearchState) -> None:
    incumbent, parameters = state.incumbent, state.parameters.near_release
    guesses = parameters.guesses if state.problem.is_linked else parameters.guesses[:1]
    with incumbent.time_share(parameters.time_share) as effort:
        for _ in range(parameters.sweeps):
            before = incumbent.plan
            for guess in guesses:
                if effort.seconds_left and not incumbent.is_finished:
                    _sweep(incumbent, state.unsolved.served_like(incumbent.plan), guess, effort)
            if incumbent.plan is before:
                return


def _sweep(incumbent: Incumbent, model: Lexicographic, guess: Guess, effort: Effort) -> None:
    """Each item that has a better plan at the guessed prices tries it, with its components."""
    lots, problem = incumbent.plan.production, incumbent.problem
    method = _method(model.weighted(), lots, guess, effort.parameters)
    if not problem.is_linked:  # the prices are exact, so every item gains
        method.fill(0.0, effort)
        incumbent.offer(method.plan)
        return
    everything = np.concatenate(problem.levels)
    wished = method.replanned(lots, everything).production
    movers = everything[(wished != lots).any(axis=1)[everything]]
    tries = min(len(movers), effort.parameters.near_release.most_tries)
    for items in np.array_split(movers, tries) if tries else ():
        if effort.seconds_left:
            incumbent.offer(method.replanned(incumbent.plan.production, items))


def _method(
    model: Lexicographic, lots: Floats, guess: Guess, parameters: Parameters
) -> AugmentedLagrangian:
    problem, rates = model.problem, model.objective
    charges = rates.not_kept
    if not problem.is_linked:
        rates = replace(rates, not_kept=guess.own_charge * charges)
        return AugmentedLagrangian(replace(model, objectives=(rates,)), lots, parameters.lagrangian)
    of_components = np.broadcast_to(charges.max(axis=1, keepdims=True), charges.shape)
    passed_up = summed_by(problem.parent, of_components[problem.component], problem) * (charges > 0)
    own = np.maximum(guess.own_charge, parameters.near_release.margin * problem.is_component)
    charges = own[:, None] * charges + guess.components_charge * passed_up
    model = replace(model, objectives=(replace(rates, not_kept=charges),))
    return (MultiLevel if guess.marginal_costs else _AtCost)(model, lots, parameters)


class _AtCost(MultiLevel):
    """A component costs the same whenever it is drawn, so no parent moves for the sake of it."""

    def _marginal_costs(self, rates: CostRates) -> Floats:
        cost = rolled_up(self.problem, self.model.objective.unit)
        return np.broadcast_to(cost.mean(axis=1, keepdims=True), cost.shape)
