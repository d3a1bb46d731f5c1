"""First plans for all levels at once: serve demand, take turns, and bound the cost."""

from contextlib import closing
from dataclasses import replace
from functools import partial

from steadyplan.model.goal import Goal
from steadyplan.model.problem import Floats
from steadyplan.solving.effort import Effort, Solution
from steadyplan.solving.large.decomposition.rounds import ROUNDS, Round, in_rounds
from steadyplan.solving.large.fix_and_optimise import serve_by_patches
from steadyplan.solving.large.formulation.compact import Compact, Outcome
from steadyplan.solving.large.formulation.lexicographic import Lexicographic
from steadyplan.solving.large.incumbent import Incumbent
from steadyplan.solving.large.levels.along_links import AlongLinks
from steadyplan.solving.large.levels.earlier_plan import keep_to_earlier_plan
from steadyplan.solving.large.levels.echelon import price_components
from steadyplan.solving.large.levels.fitting import offer_fitted, offer_repaired
from steadyplan.solving.large.levels.level_turns import LevelTurns
from steadyplan.solving.large.restrictions import restrictions
from steadyplan.solving.workers import Workers

FEW_CHOICES = 100  # up to which branch and bound needs no help
FEW_CELLS = 5_000  # items × periods
CELLS, MOST_MORE = 15_000, 12  # a plant that is so many times smaller gets that many more rounds
# In those, a long fit would add setups that a linear program can do without.
LOOSE = Round(16, 0.015, 1.5, sweeps=4)
LONG_COVERS = 10  # periods
MOST_RELAXED = 50_000  # items × periods, up to which a linear program can end in minutes


def plan_all_levels(incumbent: Incumbent, model: Lexicographic) -> Lexicographic:
    """Returns the model, without the shortages that the best service is proved never to have."""
    tightest = restrictions(incumbent, model)[-1]
    has_a_start = incumbent.goal.settled and incumbent.closed >= len(tightest.held)
    if not has_a_start and tightest.space.undecided.sum() > FEW_CHOICES:
        _in_turns(incumbent, tightest, ROUNDS[:1], share=0.8)
        if incumbent.closed < len(tightest.held):
            _in_turns(incumbent, tightest, ROUNDS[1:2])
        serve_by_patches(incumbent, model, AlongLinks(incumbent.problem))
    model, served = _serve(incumbent, model)
    if incumbent.is_finished or served == len(model.objectives):
        return model
    left = model.holding(*incumbent.values[:served])
    if left.space.undecided.sum() <= FEW_CHOICES:
        return model
    with Workers[Outcome](incumbent.effort.share(0.2)) as workers:
        workers.ask(partial(_root_of_the_search, left.first(), incumbent.production))
        if left.objectives[0].deviation.any():
            keep_to_earlier_plan(incumbent, left)
        _price_components(incumbent, left)
        more = min(CELLS // incumbent.production.size, MOST_MORE)
        _in_turns(incumbent, left.served_like(incumbent.production), ROUNDS + more * (LOOSE,))
        root = workers.take()
    incumbent.add_bound(left.held, root.bound)
    incumbent.timed_out |= root.cut_short
    return model


def _root_of_the_search(model: Lexicographic, production: Floats, effort: Effort) -> Outcome:
    """A bound from the linear program in echelon stock, and the solver's own cuts."""
    if production.size > MOST_RELAXED:
        return Outcome()
    program = Compact(model.eased(production), cover_span=LONG_COVERS)
    bound = program.relax(effort).bound
    if program.cover_span:
        bound = max(bound, program.search(effort, production, nodes=1).bound)
    return Outcome(bound=bound, cut_short=not effort.seconds_left)


def _price_components(incumbent: Incumbent, model: Lexicographic) -> None:
    """The prices give a bound, and draw parents' lots to where their components are made."""
    effort = incumbent.effort.share(0.5)
    echelons = price_components(model.first(), effort)
    incumbent.has_time(effort)
    if not echelons:
        return
    incumbent.add_bound(model.held, echelons.bound)
    incumbent.report("capacity and components priced")
    if len(model.objectives) == 1:
        served = model.served_like(incumbent.production)
        _in_turns(incumbent, served, ROUNDS[:2], guide=echelons.draw_prices)


def _in_turns(
    incumbent: Incumbent,
    model: Lexicographic,
    rounds: tuple[Round, ...],
    *,
    guide: Floats | None = None,
    share: float = 0.4,
) -> None:
    """In a small plant, a linear program then finds each round's best quantities."""
    if incumbent.is_finished:
        return
    blend, effort = model.blended(), incumbent.effort.share(share)
    turns = LevelTurns(blend, incumbent.production, guide)
    with closing(in_rounds(turns, rounds, effort)) as forks:
        for fork in forks:
            offer_repaired(incumbent, fork.production)
            if incumbent.production.size <= FEW_CELLS:
                offer_fitted(incumbent, blend, fork.production > 0)
            if incumbent.is_finished or not incumbent.has_time(effort):
                return


def _serve(incumbent: Incumbent, model: Lexicographic) -> tuple[Lexicographic, int]:
    """Take the objectives before cost or change by linear programs, and say how many they are."""
    rank = 0
    while rank < len(model.objectives) and not incumbent.is_finished:
        if incumbent.closed <= rank:
            left = model.holding(*incumbent.values[:rank]).first()
            if not left.aim.is_service:
                break
            effort = incumbent.effort.share(0.5)
            program = Compact(left.eased(incumbent.production), cover_span=0)
            relaxed = program.relax(effort)
            incumbent.has_time(effort)
            incumbent.add_bound(left.held, relaxed.bound)
            if relaxed.production is not None:
                offer_fitted(incumbent, left, relaxed.production > 0)
                proof = Solution(incumbent.production, (*incumbent.bounds[:rank], relaxed.bound))
                so_far = Goal(incumbent.goal.objectives[: rank + 1])
                if not any(proof.gaps(incumbent.problem, so_far)):
                    model = replace(model, space=model.space.without_penalty(program.never_paid()))
        rank += 1
    return model, rank
