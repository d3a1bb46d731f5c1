"""The items take turns: each gets its best plan in the capacity that the others leave.

A resource's price rises with its load at once, so that items don't all crowd into one cheap
period, and a lasting overload raises it for good. That is the method of multipliers.
"""

from collections.abc import Iterator, Sequence
from copy import deepcopy
from dataclasses import replace
from itertools import islice
from typing import Self

import numpy as np

from steadyplan.model.lots import lot_at_least
from steadyplan.model.plan import load, load_tolerance
from steadyplan.model.problem import RESOLUTION, Flags, Floats, Ints, rounded
from steadyplan.solving.effort import Effort
from steadyplan.solving.large.decomposition.item_programs import Hinge, ItemPrograms
from steadyplan.solving.large.decomposition.pricing import Prices
from steadyplan.solving.large.decomposition.tariff import Tariff
from steadyplan.solving.large.formulation.cost_rates import CostRates
from steadyplan.solving.large.formulation.lexicographic import Lexicographic
from steadyplan.solving.large.formulation.search_space import SearchSpace

BATCH = 1000  # items, after which the lasting prices move
CORRIDOR = 4  # periods by which a turn can move a lot
MEMORY = 0.8  # of the mean prices and setups, from one batch to the next
FIT_STIFFNESS, FIT_STEP = 0.04, 0.3
STIFFENING, STIFFEST = 1.07, 0.16  # in each sweep of fitting, and at most
# In usual prices. With a higher fine, items fill every gap with setups that waste the capacity.
FIRST_FINE, MOST_FINE, PROHIBITIVE = 0.05, 1.0, 1e4
# In one item's usual load: what an overload adds to its own margin, and to its resource's.
OWN_MARGIN, SHARED_MARGIN = 0.2, 0.05
FIRST_STRIDE = 0.01  # of a ceiling's price


class Turns:
    def __init__(self, model: Lexicographic, production: Floats) -> None:
        self.model, self.production = model, production.copy()
        ceilings = Prices.per_excess(model).ceilings * Prices.usual_excess(model).ceilings
        self.prices = self.mean_prices = Prices.none(model)._replace(ceilings=ceilings)
        self.mean_setups = (production > 0).astype(float)
        self._per_sweep = -(-len(production) // BATCH)
        self._random = np.random.default_rng(0)
        self._strides = np.zeros(len(self.prices.capacity) + len(ceilings))

    def fork(self) -> Self:
        """A copy that goes on from the mean prices."""
        twin = deepcopy(self, {id(self.model): self.model})
        twin.prices = twin.mean_prices
        return twin

    def settle(self, batches: int, stiffness: float, effort: Effort) -> None:
        """Stiffer prices find their level sooner, and keep more of the items from their best."""
        for items in islice(self._batches(effort), batches):
            tariff = self._tariff(stiffness)
            self._take_turns(items, tariff)
            lasting = tariff.lasting(share := len(items) / len(self.production))
            of_resources, of_ceilings = np.split(self._stride(), [len(lasting)])
            self.prices = Prices(
                lasting * 2 ** (share * of_resources[:, None]),
                self.prices.ceilings * 2**of_ceilings,
            )
            self.mean_prices = self.prices.towards(self.mean_prices, MEMORY)
            self.mean_setups = MEMORY * self.mean_setups + (1 - MEMORY) * (self.production > 0)

    def fit(self, sweeps: int, growth: float, effort: Effort) -> None:
        """Fine overloads, and aim ever further below the capacity, until all limits are kept."""
        fine, stiffness, stride = FIRST_FINE, FIT_STIFFNESS, FIRST_STRIDE
        margin = np.zeros(self.prices.capacity.shape)
        for items in islice(self._batches(effort), sweeps * self._per_sweep):
            if not (at_fault := self._at_fault()).any():
                return
            share = len(items) / len(self.production)
            fine = min(fine * growth**share, MOST_FINE)
            stiffness = min(stiffness * STIFFENING**share, STIFFEST)
            tariff = self._tariff(stiffness, fine, margin)
            self._take_turns(items[at_fault[items]], tariff)
            overloaded, overspent = self._overloaded(), self._overspent()
            margin += share * OWN_MARGIN * overloaded
            margin += share * SHARED_MARGIN * overloaded.any(axis=1, keepdims=True)
            ceilings = self.prices.ceilings * (1 + share * stride * overspent)
            self.prices = Prices(tariff.lasting(share * FIT_STEP), ceilings)
            stride *= growth ** (share * overspent.any())

    def fill(self, share: float, effort: Effort) -> None:
        """Offer the capacity that is left at this share of its price, and allow no overload."""
        self.prices = self.prices._replace(capacity=share * self.mean_prices.capacity)
        for items in islice(self._batches(effort), self._per_sweep):
            self._take_turns(items, self._tariff(0.0, PROHIBITIVE))

    def _stride(self) -> Floats:
        """In doublings of each resource's prices and each ceiling's. It grows while it keeps on.

        Where a resource is full for many periods, only a rise in all its prices frees any time.
        """
        overload, overspent = self.prices.excess(self.model, self.production)
        excess = np.append(np.sum(self.prices.capacity * overload, axis=1), overspent)
        way = np.where(excess > 0, 1.0, -1.0)
        longer = np.where(way * self._strides < 0, 0.5, 1.2)
        self._strides = way * np.minimum(longer * np.abs(self._strides) + 0.006, 1.0)
        return np.asarray(self._strides)

    def _batches(self, effort: Effort) -> Iterator[Ints]:
        count = len(self.production)
        while True:
            for items in np.array_split(self._random.permutation(count), self._per_sweep):
                if not effort.seconds_left:
                    return
                yield items

    def _at_fault(self) -> Flags:
        """The items that have a part in a broken limit."""
        problem = self.model.space.problem
        on_overload = (problem.unit_time + problem.setup_time) @ self._overloaded()
        return np.asarray((on_overload * self.production).any(axis=1) | self._overspent().any())

    def _overloaded(self) -> Flags:
        problem = self.model.space.problem
        return load(problem, self.production) > problem.available + load_tolerance(problem)

    def _overspent(self) -> Flags:
        model = self.model
        return np.array([model.value(c.rates, self.production) > c.most for c in model.ceilings])

    def _rates(self) -> CostRates:
        """With the prices of the ceilings, but not those of capacity."""
        return self.prices._replace(capacity=0 * self.prices.capacity).rates(self.model)

    def _tariff(self, stiffness: float, fine: float = 0.0, margin: Floats | float = 0.0) -> Tariff:
        space, prices = self.model.space, self.prices.capacity
        return Tariff(space, self._rates(), self.production, prices, stiffness, fine, margin)

    def _take_turns(self, items: Ints, tariff: Tariff) -> None:
        if items.size:
            space, rates = self.model.space.for_items(items), self._rates().for_items(items)
            self._replan(items, space, rates, tariff)

    def _replan(
        self,
        items: Ints,
        space: SearchSpace,
        rates: CostRates,
        tariff: Tariff,
        fines: Sequence[Hinge] = (),
    ) -> None:
        """The space, rates and fines are those of these items alone."""
        lots = self.production[items]
        programs = ItemPrograms.of(_corridor(space.reachable(), lots), rates, fines)
        self.production[items] = rounded(tariff.take_turns(items, programs, lots))


def _corridor(space: SearchSpace, production: Floats) -> SearchSpace:
    """The totals near this plan's. There are far fewer of them, and the next turn can go on."""
    totals, periods = np.cumsum(production, axis=1), np.arange(production.shape[1])
    earlier, later = (periods - CORRIDOR).clip(0), (periods + CORRIDOR).clip(0, periods[-1])
    lowest = np.minimum(totals, space.wanted)[:, earlier] * (periods >= CORRIDOR)
    highest = np.maximum(totals, space.wanted)[:, later]
    one_more = lot_at_least(space.problem, space.wished.max(axis=1, keepdims=True) + RESOLUTION)
    most = np.minimum(space.most, highest + one_more)
    return replace(space, need=np.maximum(space.need, lowest), most=most)
