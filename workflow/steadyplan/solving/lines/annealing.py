"""Runs of simulated annealing on a plant with a routing, and the stages that make them.

A constraint may be broken at a penalty, which grows for as long as it stays broken.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from steadyplan.model.plan import Plan
from steadyplan.model.problem import Ints
from steadyplan.model.requirements import required_rates
from steadyplan.solving.clock import CLOCK
from steadyplan.solving.effort import Effort, Solution
from steadyplan.solving.formulation.lexicographic import Lexicographic
from steadyplan.solving.incumbent import Incumbent
from steadyplan.solving.lines.sweeps import Schedule, anneal
from steadyplan.solving.lines.tables import Shop
from steadyplan.solving.lines.weights import Weights
from steadyplan.solving.parameters import Cooling
from steadyplan.solving.repair.offer import offer_best_quantities
from steadyplan.solving.repair.runs import within_lines
from steadyplan.solving.search_state import SearchState
from steadyplan.solving.workers import Workers


def fit_to_the_lines(state: SearchState) -> None:
    """A cool run from the pooled lots, and a warmer one from them or from the goal's last start."""
    parameters, starts = state.parameters.line_annealing, state.incumbent.goal.starts
    pooled = state.pooled_plan or state.incumbent.plan
    keeps_lots = state.model.objectives[-1].keeps_lots
    warm = parameters.from_the_release if keeps_lots else parameters.first
    cool = replace(warm, first=parameters.cool)
    _run_from(state, [((pooled, *starts)[-1], warm), (pooled, cool)])


def improve_by_annealing(state: SearchState) -> None:
    """A warm run can find a plan of another kind, and a cooler one improves the plan in hand."""
    parameters, keeps_lots = state.parameters.line_annealing, state.model.objectives[-1].keeps_lots
    warm = parameters.near_the_release if keeps_lots else parameters.long
    plan = state.incumbent.plan
    _run_from(state, [(plan, warm), (plan, replace(warm, first=parameters.cooler * warm.first))])


def _run_from(state: SearchState, runs: list[tuple[Plan, Cooling]]) -> None:
    """No run sees what another finds, so it makes no difference whether they run at once."""
    incumbent = state.incumbent
    incumbent.report("sequencing the lines")
    before = incumbent.copy_for(incumbent.effort)
    deadline = incumbent.effort.share(runs[0][1].time_share).deadline

    def run(start: Plan, cooling: Cooling, seed: int, effort: Effort) -> Solution:
        own = before.copy_for(effort)
        if CLOCK.now() < deadline or not seed:
            Annealing(own, state.model, start, cooling, seed).cool_until(deadline)
        else:
            own.note_cut_short()
        return replace(own.solution(), bounds=())

    with Workers[Solution](incumbent.effort) as workers:
        for seed, (start, cooling) in enumerate(runs):
            workers.ask(partial(run, start, cooling, seed))
        while len(workers):
            incumbent.take(workers.take(), relaxed=False)


class Annealing:
    """One run, which offers its plans to an incumbent."""

    def __init__(
        self, incumbent: Incumbent, model: Lexicographic, start: Plan, cooling: Cooling, seed: int
    ) -> None:
        self._incumbent, self._model, self._cooling = incumbent, model, cooling
        self._parameters = incumbent.effort.parameters.line_annealing
        self._random = np.random.default_rng(seed)
        self._weights, space = Weights(incumbent, model, cooling.margin), model.space
        lots = max(int(np.count_nonzero(space.usual_lot)), 1) * model.problem.shape[1]
        self._usual_charge = space.typical_value(model.objectives[-1].without_floors()) / lots
        service = required_rates(model.problem, incumbent.goal)
        self._shop = Shop.of(space, start, self._weights.rates, service)
        self._shop.resources.time_price = self._usual_charge / self._shop.resources.usual_load
        share = min(self._shop.lots.size / cooling.full_size, 1.0)
        self._sweeps = max(int(share * cooling.moves) // self._parameters.sweep, 1)

    def cool_until(self, deadline: float) -> None:
        """If the moves would not fit in the time, the clock sets the temperature."""
        cooling, incumbent, parameters = self._cooling, self._incumbent, self._parameters
        longest = parameters.longest_batch // (parameters.sweep * self._shop.lots.size)
        batch = max(min(self._sweeps // parameters.batches, longest), 1)
        every = np.arange(self._shop.lots.size)
        self._anneal(0, 0.0, every)  # this waits for the compiler, before the time is measured
        began = CLOCK.now()
        for done in np.arange(0, self._sweeps, batch) / self._sweeps:
            spent = (CLOCK.now() - began) / max(deadline - began, 1e-9)
            spent = spent if incumbent.effort.seconds_left else 1.0
            if spent > min(done + parameters.clock_lead, 1.0):
                incumbent.note_cut_short()
            progress = max(done, spent) if incumbent.was_cut_short else done
            if progress >= 1 or incumbent.is_finished:
                break
            temperature = cooling.first * (cooling.last / cooling.first) ** progress
            is_feasible = self._anneal(batch, temperature, every)
            plan = self._reweighed(progress)
            if is_feasible:
                incumbent.offer(plan)
        self._finish()

    def _reweighed(self, progress: float) -> Plan:
        """The current plan, once the weights have followed it."""
        self._weights.follow(plan := self._shop.plan(self._model.problem), progress)
        self._shop.set_prices(self._model.problem, self._weights.rates)
        return plan

    def _finish(self) -> None:
        """Raise all penalties until nothing is broken, and find exact quantities for the runs."""
        incumbent, parameters, problem = self._incumbent, self._parameters, self._model.problem
        self._reweighed(1.0)
        for step in range(parameters.last_steps):
            if not len(focus := np.flatnonzero(self._shop.lots_in_trouble(problem))):
                break
            affordable = parameters.last_moves // (parameters.sweep * len(focus)) + 1
            sweeps = min(affordable, parameters.last_sweeps)
            self._anneal(sweeps, self._cooling.last, focus, parameters.last_growth**step)
        plan = self._shop.plan(problem)
        incumbent.offer(within_lines(problem, plan, incumbent.effort.parameters.repair))
        if np.count_nonzero(plan.setups) <= parameters.most_refitted_lots:
            models = reversed(self._model.restrictions())
            offer_best_quantities(incumbent, plan, *(each.weighted() for each in models))

    def _anneal(
        self, sweeps: int, temperature: float, focus: Ints, strictness: float = 1.0
    ) -> bool:
        parameters, usual = self._parameters, self._usual_charge
        # With few sweeps in all, each must move the penalties further.
        haste = max(parameters.usual_sweeps / self._sweeps, 1.0) ** 0.5
        schedule = Schedule(
            seed=int(self._random.integers(2**31)),
            sweeps=sweeps,
            moves=parameters.sweep * len(focus),
            temperature=float(temperature * usual),
            growth=min(parameters.growth**haste, 2.0),
            decay=parameters.decay ** min(haste, 2.0),
            least_penalty=parameters.least_penalty * usual * self._weights.rise * strictness,
            most_penalty=parameters.most_penalty * usual,
            most_urgency=parameters.most_urgency * usual,
        )
        return anneal(self._shop, schedule, focus)
