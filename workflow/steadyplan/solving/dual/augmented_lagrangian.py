"""The augmented Lagrangian, by coordinate descent: one item at a time gets its best plan.

A resource's price rises with its load at once, so that items don't all crowd into one cheap
period. An overload that lasts raises the multiplier too.
"""

from collections.abc import Iterator, Sequence
from copy import deepcopy
from dataclasses import replace
from itertools import islice
from typing import Self

import numpy as np

from steadyplan.model.capacity import CAPACITY
from steadyplan.model.lots import lot_at_least
from steadyplan.model.plan import Plan
from steadyplan.model.problem import RESOLUTION, Flags, Floats, Ints, rounded
from steadyplan.solving.dual.capacity_prices import CapacityPrices
from steadyplan.solving.dual.multipliers import Multipliers
from steadyplan.solving.effort import Effort
from steadyplan.solving.formulation.cost_rates import CostRates
from steadyplan.solving.formulation.lexicographic import Lexicographic
from steadyplan.solving.formulation.search_space import SearchSpace
from steadyplan.solving.parameters import LagrangianParameters
from steadyplan.solving.subproblem.item_programs import Hinge, ItemPrograms


class AugmentedLagrangian:
    def __init__(
        self, model: Lexicographic, production: Floats, parameters: LagrangianParameters
    ) -> None:
        self.model, self.problem, self.parameters = model, model.problem, parameters
        self.production = production.copy()
        limits = Multipliers.per_excess(model).limits * Multipliers.usual_excess(model).limits
        self.multipliers = self.mean_multipliers = Multipliers.none(model)._replace(limits=limits)
        self.mean_setups = self.plan.setups.astype(float)
        self._per_sweep = -(-len(production) // parameters.batch)
        self._random = np.random.default_rng(0)
        self._steps = np.zeros(len(self.multipliers.capacity) + len(limits))

    @property
    def plan(self) -> Plan:
        return Plan.of(self.production.copy())

    def fork(self) -> Self:
        """A copy that goes on from the mean multipliers."""
        twin = deepcopy(self, {id(shared): shared for shared in (self.model, self.problem)})
        twin.multipliers = twin.mean_multipliers
        return twin

    def settle(self, batches: int, stiffness: float, effort: Effort) -> None:
        """Stiffer prices find their level sooner, and keep more of the items from their best."""
        memory = self.parameters.memory
        for items in islice(self._batches(effort), batches):
            prices = self._capacity_prices(stiffness)
            self._descend(items, prices)
            moved = prices.multipliers(share := len(items) / len(self.production))
            self._adapt_steps()
            of_resources, of_limits = np.split(self._steps, [len(moved)])
            self.multipliers = Multipliers(
                moved * 2 ** (share * of_resources[:, None]), self.multipliers.limits * 2**of_limits
            )
            self.mean_multipliers = self.multipliers.towards(self.mean_multipliers, memory)
            self.mean_setups = memory * self.mean_setups + (1 - memory) * self.plan.setups

    def fit(self, sweeps: int, growth: float, effort: Effort) -> None:
        """Penalise overloads, and hold ever more capacity back, until all limits are kept."""
        tuned = self.parameters
        penalty, stiffness, step = tuned.first_penalty, tuned.fit_stiffness, tuned.first_limit_step
        reserve = np.zeros(self.multipliers.capacity.shape)
        for items in islice(self._batches(effort), sweeps * self._per_sweep):
            if not (at_fault := self._at_fault()).any():
                return
            share = len(items) / len(self.production)
            penalty = min(penalty * growth**share, tuned.most_penalty)
            stiffness = min(stiffness * tuned.stiffening**share, tuned.most_stiffness)
            prices = self._capacity_prices(stiffness, penalty, reserve)
            self._descend(items[at_fault[items]], prices)
            overloaded, overspent = self._broken_rows()
            reserve += share * tuned.own_reserve * overloaded
            reserve += share * tuned.shared_reserve * overloaded.any(axis=1, keepdims=True)
            limits = self.multipliers.limits * (1 + share * step * overspent)
            self.multipliers = Multipliers(prices.multipliers(share * tuned.fit_step), limits)
            step *= growth ** (share * overspent.any())

    def fill(self, share: float, effort: Effort) -> None:
        """Offer the capacity that is left at this share of its price, and allow no overload."""
        capacity = share * self.mean_multipliers.capacity
        self.multipliers = self.multipliers._replace(capacity=capacity)
        for items in islice(self._batches(effort), self._per_sweep):
            self._descend(items, self._capacity_prices(0.0, self.parameters.prohibitive_penalty))

    def replanned(self, production: Floats, items: Ints) -> Plan:
        """These lots, with the items planned again in the capacity that the others leave."""
        self.production = production.copy()
        self._descend(items, self._capacity_prices(0.0, self.parameters.prohibitive_penalty))
        return self.plan

    def _adapt_steps(self) -> None:
        """A step is in doublings of a row's multipliers. It grows while it keeps its direction.

        Where a resource is full for many periods, only a rise in all of them frees any time.
        """
        overload, overspent = self.multipliers.excess(self.model, self.plan)
        excess = np.append(np.sum(self.multipliers.capacity * overload, axis=1), overspent)
        way = np.where(excess > 0, 1.0, -1.0)
        longer = np.where(way * self._steps < 0, 0.5, 1.2)
        self._steps = way * np.minimum(longer * np.abs(self._steps) + 0.006, 1.0)

    def _batches(self, effort: Effort) -> Iterator[Ints]:
        count = len(self.production)
        while True:
            for items in np.array_split(self._random.permutation(count), self._per_sweep):
                if not effort.seconds_left:
                    return
                yield items

    def _at_fault(self) -> Flags:
        """The items that have a part in a broken row."""
        overloaded, overspent = self._broken_rows()
        on_overload = CAPACITY.users(self.problem) @ overloaded
        return np.asarray((on_overload & self.plan.setups).any(axis=1) | overspent.any())

    def _broken_rows(self) -> tuple[Flags, Flags]:
        """Those of capacity, and those of the limits."""
        return CAPACITY.is_broken(self.problem, self.plan), self.model.excess(self.plan) > 0

    def _rates(self) -> CostRates:
        """With the multipliers of the limits, but not those of capacity."""
        return self.multipliers._replace(capacity=0 * self.multipliers.capacity).rates(self.model)

    def _capacity_prices(
        self, stiffness: float, penalty: float = 0.0, reserve: Floats | float = 0.0
    ) -> CapacityPrices:
        # Among few items, a price must move further to move as large a share of the load.
        users, usual = CAPACITY.users(self.problem).sum(axis=0), self.parameters.usual_users
        by_resource = stiffness * np.sqrt(usual / users.clip(1, usual))[:, None]
        space, capacity = self.model.space, self.multipliers.capacity
        return CapacityPrices(
            space, self._rates(), self.plan, capacity, by_resource, penalty, reserve
        )

    def _descend(self, items: Ints, prices: CapacityPrices) -> None:
        if items.size:
            space, rates = self.model.space.for_items(items), self._rates().for_items(items)
            self._replan(items, space, rates, prices)

    def _replan(
        self,
        items: Ints,
        space: SearchSpace,
        rates: CostRates,
        prices: CapacityPrices,
        penalties: Sequence[Hinge] = (),
    ) -> None:
        """The space, rates and penalties are those of these items alone."""
        lots = self.production[items]
        near = _corridor(space.reachable(), lots, self.parameters.corridor)
        programs = ItemPrograms.of(near, rates, penalties)
        self.production[items] = rounded(prices.replan_each(items, programs, lots))


def _corridor(space: SearchSpace, production: Floats, width: int) -> SearchSpace:
    """The totals near this plan's. There are far fewer of them, and the next sweep can go on."""
    totals, periods = np.cumsum(production, axis=1), np.arange(production.shape[1])
    earlier, later = (periods - width).clip(0), (periods + width).clip(0, periods[-1])
    lowest = np.minimum(totals, space.wanted)[:, earlier] * (periods >= width)
    highest = np.maximum(totals, space.wanted)[:, later]
    one_more = lot_at_least(space.problem, space.wished.max(axis=1, keepdims=True) + RESOLUTION)
    most = np.minimum(space.most, highest + one_more)
    return replace(space, need=np.maximum(space.need, lowest), most=most)
