"""Runs of simulated annealing, from a short one that serves demand to longer and cheaper ones.

Rounding a component's lots up can break a stock limit, or overdraw a lower level, in a way that
only other lots of a distant parent avoid. Multipliers can't say which. So each move is exploded
down the bill and judged by its result. A limit may be broken at a penalty, which grows for as long
as that limit stays broken.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from steadyplan.model.capacity import CAPACITY
from steadyplan.model.problem import Flags, Floats, rounded
from steadyplan.model.stock import as_arrived, at_start, summed_by
from steadyplan.solving.annealing.moves import Table, try_moves
from steadyplan.solving.annealing.tables import Tables, table
from steadyplan.solving.effort import Effort
from steadyplan.solving.formulation.cost_rates import CostRates
from steadyplan.solving.formulation.search_space import SearchSpace
from steadyplan.solving.parameters import AnnealingParameters
from steadyplan.solving.repair.offer import offer_repaired
from steadyplan.solving.search_state import SearchState
from steadyplan.solving.workers import Workers


def plan_by_annealing(state: SearchState) -> None:
    """Look for plans with no avoidable backlog, even where backlog has a price."""
    incumbent, model, parameters = state.incumbent, state.tightest, state.parameters.annealing
    rates = model.objectives[-1]
    space = model.space.without_penalty(replace(rates, deviation=0 * rates.deviation))
    lengths = (sweeps * space.need.size for sweeps in parameters.sweeps)
    with (
        incumbent.time_share(parameters.time_share) as effort,
        Workers[Floats | None](effort) as workers,
    ):
        for moves in lengths:
            if moves <= parameters.most_moves:
                workers.ask(partial(anneal, space, rates, moves))
        while len(workers) and not incumbent.is_finished:
            if (lots := workers.take()) is not None:
                offer_repaired(incumbent, model, lots)


def anneal(space: SearchSpace, rates: CostRates, moves: int, effort: Effort) -> Floats | None:
    """Return the cheapest lots in the space that a run of this length meets, if it meets any.

    Only the rates on units, setups, holding and overtime count.
    """
    parameters, by_level = effort.parameters.annealing, np.concatenate(space.problem.levels)
    run = _Run(space.for_items(by_level), rates.for_items(by_level), parameters, seed=moves)
    best, least, batches = None, np.inf, -(-moves // parameters.batch)
    for done in range(parameters.overrun * batches):
        if not effort.seconds_left or (done >= batches and best is not None):
            break
        run.step(parameters.first_temperature * parameters.cooling ** min(done / batches, 1.0))
        if run.cost < least:
            best, least = run.lots[np.argsort(by_level)], run.cost
    return best


class _Run:
    def __init__(
        self, space: SearchSpace, rates: CostRates, parameters: AnnealingParameters, seed: int
    ) -> None:
        self._problem, self._parameters = space.problem, parameters
        self._tables, self._random = Tables.of(space, rates), np.random.default_rng(seed)
        self._usual_charge = space.typical_value(rates) / space.need.size
        users, periods = CAPACITY.users(space.problem), np.arange(space.need.shape[1])
        self._share_of_resource = users / users.sum(axis=0).clip(1)
        self._nearness = parameters.to_next_period ** np.abs(periods[:, None] - periods)

    @property
    def lots(self) -> Floats:
        return rounded(at_start(self._problem, self._tables.plan.lot))

    @property
    def cost(self) -> float:
        """It leaves a constant out, and is infinite while any limit is broken."""
        if any(map(np.any, self._broken())):
            return np.inf
        overtime = self._tables.resources.overtime_cost * self._tables.resources.excess.clip(0)
        return float(self._tables.plan.charge.sum() + overtime.sum())

    def step(self, temperature: float) -> None:
        """Raise the penalties of broken limits, lower the others, and try a batch of moves."""
        tables, parameters, least = self._tables, self._parameters, self._usual_charge
        for rows, is_broken in zip((tables.cells, tables.resources), self._broken(), strict=True):
            penalty = rows.penalty * np.where(is_broken, parameters.growth, parameters.decay)
            rows.penalty = penalty.clip(least, parameters.most_penalty * least)
        try_moves(self._moves(temperature * self._usual_charge), *tables)

    def _broken(self) -> tuple[Flags, Flags]:
        resources = self._tables.resources
        return self._tables.plan.violation > 0, resources.excess > resources.overtime

    def _causes(self) -> Floats:
        """Weigh each lot by how near it is to a broken limit, in time and up the bill."""
        problem, (violated, overloaded) = self._problem, self._broken()
        causes = of_level = violated + as_arrived(problem, self._share_of_resource @ overloaded)
        while of_level.any():
            of_parents = summed_by(problem.parent, of_level[problem.component], problem)
            of_level = self._parameters.to_parent * as_arrived(problem, of_parents)
            causes = causes + of_level
        return np.asarray(causes @ self._nearness)

    def _moves(self, temperature: float) -> Table:
        random, parameters, count = self._random, self._parameters, self._parameters.batch
        is_open = self._tables.cells.largest > 0
        causes = is_open * self._causes()
        chance = parameters.focus * causes / (causes.sum() or 1.0)
        chance += (1 - parameters.focus) * is_open / (is_open.sum() or 1.0) + 1e-12
        cells = random.choice(chance.size, count, p=chance.ravel() / chance.sum())
        item, period = np.divmod(cells, chance.shape[1])
        has_extra = random.random(count) < parameters.with_extra
        extra = parameters.most_extra * parameters.least_extra ** random.random(count)
        return table(
            item=item,
            period=period,
            # The start of a cycle moves this far. With 0, one is added or removed.
            shift=(period + random.choice([-1, 0, 0, 1], count)).clip(0, len(chance.T) - 1)
            - period,
            # Above 0, the move sets or clears the lot's extra quantity instead.
            extra=has_extra * extra * self._tables.items.usual_lot[item],
            with_components=~has_extra & (random.random(count) < parameters.with_components),
            # The move is kept unless the charge rises by more. This is the Metropolis rule.
            threshold=temperature * random.exponential(size=count),
        )
