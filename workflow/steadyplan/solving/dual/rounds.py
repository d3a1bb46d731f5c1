"""Plans from the augmented Lagrangian, in rounds: a hasty one first, and ever more careful ones."""

import math
from collections.abc import Callable, Generator, Sequence
from contextlib import closing
from functools import partial
from itertools import zip_longest

from steadyplan.model.plan import Plan
from steadyplan.model.problem import Floats
from steadyplan.solving.bounds.lagrangian import bound_each_objective, cannot_fit
from steadyplan.solving.dual.augmented_lagrangian import AugmentedLagrangian
from steadyplan.solving.dual.multi_level import MultiLevel
from steadyplan.solving.dual.multipliers import DualSolution
from steadyplan.solving.effort import Effort
from steadyplan.solving.formulation.lexicographic import Lexicographic
from steadyplan.solving.incumbent import Incumbent
from steadyplan.solving.parameters import Round
from steadyplan.solving.repair.offer import (
    offer_best_quantities,
    offer_repaired,
    offer_with_more_setups,
)
from steadyplan.solving.search_state import SearchState
from steadyplan.solving.workers import Workers


def in_rounds(
    method: AugmentedLagrangian,
    rounds: Sequence[Round],
    effort: Effort,
    is_hopeless: Callable[[AugmentedLagrangian], bool] = lambda _: False,
) -> Generator[AugmentedLagrangian, None, None]:
    """After each round, a copy that was fitted to the limits while the next round settled."""
    longer = math.sqrt(max(len(method.production) / method.parameters.batch, 1))

    def settle(this: Round, effort: Effort) -> AugmentedLagrangian:
        method.settle(round(this.batches * longer), this.stiffness, effort)
        return method.fork()

    def fit(fork: AugmentedLagrangian, this: Round, effort: Effort) -> AugmentedLagrangian:
        fork.fit(this.sweeps, this.growth, effort)
        return fork

    with Workers[AugmentedLagrangian](effort) as workers:
        workers.ask(partial(settle, rounds[0]))
        for this, following in zip_longest(rounds, rounds[1:]):
            if is_hopeless(fork := workers.take()):
                return
            workers.ask(partial(fit, fork, this))
            if following:
                workers.ask(partial(settle, following))
            yield workers.take()


def plan_on_one_level(state: SearchState) -> None:
    """Under the tightest restriction that capacity allows."""
    for model in reversed(state.restrictions):
        method = AugmentedLagrangian(model.weighted(), state.own_lots, state.parameters.lagrangian)
        if _plan_under(state, model, method) or state.incumbent.is_finished:
            break
    state.keep_dual(state.dual or DualSolution(method.mean_multipliers, method.mean_setups))


def _plan_under(state: SearchState, model: Lexicographic, method: AugmentedLagrangian) -> bool:
    """Says whether any round gave a plan that fits."""
    incumbent, parameters, has_fitted = state.incumbent, state.parameters.rounds, False

    def is_hopeless(fork: AugmentedLagrangian) -> bool:
        may_fail = model is not state.loosest and not has_fitted
        return may_fail and cannot_fit(fork.model, fork.multipliers, incumbent.effort)

    usual = parameters.rounds
    rounds = usual + parameters.last_repeats * usual[-1:] * method.model.objective.prices_change
    with closing(in_rounds(method, rounds, incumbent.effort, is_hopeless)) as forks:
        for done, fork in enumerate(forks, start=1):
            if incumbent.goal.admits(state.problem, fork.plan):
                has_fitted = True
                _offer_filled(incumbent, fork)
            else:
                _offer_with_a_shortage(incumbent, state.loosest, fork.production)
            bound_each_objective(incumbent, model, fork.mean_multipliers)
            incumbent.report("capacity priced")
            is_narrow = done >= len(usual) and incumbent.open_gap < parameters.narrow_gap
            if incumbent.is_finished or is_narrow:
                break
    return has_fitted


def _offer_filled(incumbent: Incumbent, method: AugmentedLagrangian) -> None:
    """A plan that fits, and the plans that use the capacity which it leaves."""
    parameters = incumbent.effort.parameters.rounds
    incumbent.offer(method.plan)
    for share in parameters.fills:
        method.fill(share, incumbent.effort)
        incumbent.offer(method.plan)
    is_small = method.production.size <= parameters.most_refitted_cells
    if method.model.objective.prices_change and is_small:
        # Coordinate descent moves whole lots, where parts of several would be less of a change.
        offer_best_quantities(incumbent, method.plan, method.model)


def _offer_with_a_shortage(incumbent: Incumbent, loosest: Lexicographic, lots: Floats) -> None:
    method = AugmentedLagrangian(loosest.weighted(), lots, incumbent.effort.parameters.lagrangian)
    method.fill(0.0, incumbent.effort)
    offer_repaired(incumbent, loosest, method.production)


def serve_hastily(state: SearchState) -> None:
    """It ignores any plan from annealing, since it would stay near that and find nothing new."""
    parameters, start = state.parameters.rounds, state.first_plan
    _by_levels(state, state.tightest, parameters.rounds[:1], parameters.serving_share, start=start)


def serve_carefully(state: SearchState) -> None:
    parameters = state.parameters.rounds
    _by_levels(state, state.tightest, parameters.rounds[1:2], parameters.time_share)


def plan_at_component_prices(state: SearchState) -> None:
    """Those prices draw the parents' lots to the periods in which their components are made."""
    parameters, prices = state.parameters.rounds, state.component_prices
    _by_levels(state, _served(state), parameters.rounds[:2], parameters.time_share, prices)


def plan_by_levels(state: SearchState) -> None:
    parameters = state.parameters.rounds
    extra = min(parameters.extra_cells // state.problem.demand.size, parameters.most_extra)
    rounds = parameters.rounds + extra * (parameters.extra,)
    _by_levels(state, _served(state), rounds, parameters.time_share)


def _served(state: SearchState) -> Lexicographic:
    assert state.after_service
    return state.after_service.served_like(state.incumbent.plan)


def _by_levels(
    state: SearchState,
    model: Lexicographic,
    rounds: Sequence[Round],
    time_share: float,
    component_prices: Floats | None = None,
    start: Plan | None = None,
) -> None:
    """In a small plant, a linear program then finds each round's best quantities."""
    incumbent, weighted = state.incumbent, model.weighted()
    lots = (start or incumbent.plan).production
    method = MultiLevel(weighted, lots, state.parameters, component_prices)
    with (
        incumbent.time_share(time_share) as effort,
        closing(in_rounds(method, rounds, effort)) as forks,
    ):
        for fork in forks:
            offer_repaired(incumbent, model, fork.production)
            if fork.production.size <= state.parameters.rounds.most_fitted_cells:
                offer_with_more_setups(incumbent, weighted, fork.plan)
            if incumbent.is_finished or not effort.seconds_left:
                return
