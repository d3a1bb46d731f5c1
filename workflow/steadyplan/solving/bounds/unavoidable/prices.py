"""A bound from prices on each resource's capacity up to each period, in units short.

Serving all demand calls for a least total of each item by each period. A plan can save on that load
only by being short, and a unit saves no more than the price of all that goes into it. So at any
prices, a plan is short of the worth of the overload, less what its best omissions gain.
"""

from collections.abc import Iterator

import numpy as np

from steadyplan.model.capacity import CAPACITY, load
from steadyplan.model.plan import Plan
from steadyplan.model.problem import Flags, Floats, Ints
from steadyplan.model.stock import summed_by, to_the_end
from steadyplan.solving.bounds.unavoidable.supply import Supply
from steadyplan.solving.effort import Effort


def bounds_by_prices(supply: Supply, effort: Effort) -> Iterator[float]:
    """One for each round. Prices rise where the omissions leave an overload, and fall elsewhere."""
    omissions, parameters = _Omissions(supply), effort.parameters.shortage_bound
    full = omissions.full_load
    if not (tight := full > omissions.capacity).any():
        return
    # At first, all of the load is worth as much as all of the demand.
    prices = tight * omissions.omissible.sum() / full[tight].sum()
    usual = np.zeros(tight.shape)
    for step in np.geomspace(parameters.first_step, parameters.last_step, parameters.rounds):
        short, overload = omissions.best_at(prices)
        overload = np.where(tight, overload, 0.0)
        yield short + float(np.sum(prices * overload))
        if not effort.seconds_left:
            return
        usual = np.maximum(parameters.memory * usual, np.abs(overload))
        prices *= np.exp(step * overload / np.where(usual > 0, usual, 1.0))


class _Omissions:
    """It leaves out lot rules, stock limits, and every setup but a finished item's first.

    It also leaves out what a lot draws whatever its size.
    """

    def __init__(self, supply: Supply) -> None:
        self.problem = problem = supply.problem
        self.surely_short = supply.surely_short
        self.draw = problem.draw.min(axis=1, keepdims=True)
        self.capacity = np.cumsum(problem.available, axis=1)
        self.start, periods = problem.last_start.clip(0), problem.shape[1]
        self.arrival = problem.arrival.clip(max=periods)
        # The last period that no later lot can serve.
        self.until = np.pad(self.arrival[:, 1:], [(0, 0), (0, 1)], constant_values=periods) - 1

        lacking = np.cumsum(supply.due, axis=1) - supply.received
        self.need = self._exploded(lacking)
        uncovered = np.diff(np.maximum.accumulate(lacking.clip(0), axis=1), axis=1, prepend=0.0)
        self.omissible = np.where(problem.is_component[:, None], supply.due, uncovered)
        # Stock that covers all of an item's need leaves nothing of its load to save.
        self.is_made, self.is_finished = self.need[:, -1:] > 0, ~problem.is_component[:, None]

    @property
    def full_load(self) -> Floats:
        """By resource, up to each period, if nothing is omitted."""
        return self._load(self.need, self.need > 0)

    def best_at(self, prices: Floats) -> tuple[float, Floats]:
        """The shortage of the omissions that gain most at these prices, and the overload left."""
        rates = CAPACITY.rates(self.problem, to_the_end(prices))
        saving = self._unit_prices(np.where(self.is_made, rates.unit, 0.0))
        served = np.where(saving > 1, self.omissible, np.minimum(self.omissible, self.surely_short))
        waiting = self._net(self.omissible, saving) - self._net(served, saving)
        first = self._first_setups(np.where(self.is_finished, rates.setup, 0.0), waiting)
        omitted = np.where(self.start < first, self.omissible, served)
        started = self.need - self._exploded(np.cumsum(omitted, axis=1))
        is_set_up = np.arange(omitted.shape[1]) >= first
        overload = self._load(started, is_set_up) - self.capacity
        return float(np.maximum(omitted, self.surely_short).sum()), overload

    def _load(self, started: Floats, is_set_up: Flags) -> Floats:
        return load(self.problem, Plan(started * self.is_made, is_set_up & self.is_finished))

    def _net(self, omitted: Floats, saving: Floats) -> Floats:
        return np.asarray(np.maximum(omitted, self.surely_short) - saving * omitted)

    def _unit_prices(self, own: Floats) -> Floats:
        """Of a unit that arrives in each period, with its components."""
        problem, prices = self.problem, np.zeros(own.shape)
        for items in reversed(problem.levels):
            whole = own + summed_by(problem.parent, self.draw * prices[problem.component], problem)
            prices[items] = np.take_along_axis(whole[items], self.start[items], axis=1)
            prices[items] /= problem.yield_[items, None]
        return prices

    def _first_setups(self, setup: Floats, waiting: Floats) -> Ints:
        """(items, 1): the best period, or the window's end. A late need costs `waiting`."""
        waited = np.pad(np.cumsum(waiting, axis=1), [(0, 0), (1, 0)])
        each = setup + np.take_along_axis(waited, self.arrival, axis=1)
        return np.asarray(np.column_stack([each, waited[:, -1]]).argmin(axis=1, keepdims=True))

    def _exploded(self, lacking: Floats) -> Floats:
        """The totals to start, if stock lacks this much before any parent draws on it."""
        problem, started = self.problem, np.zeros(lacking.shape)
        for items in problem.levels:
            gross = lacking + summed_by(
                problem.component, self.draw * started[problem.parent], problem
            )
            highest = np.maximum.accumulate(gross[items].clip(0), axis=1)
            started[items] = np.take_along_axis(highest, self.until[items], axis=1)
            started[items] /= problem.yield_[items, None]
        return started
