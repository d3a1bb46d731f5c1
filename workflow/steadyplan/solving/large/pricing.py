"""Put prices on capacity and ceilings, and the items fall apart: each has a best plan of its own.

What those plans are charged, less the worth of what was priced, bounds the stage from below.
"""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from steadyplan.model.problem import Floats, Ints
from steadyplan.solving.effort import Effort
from steadyplan.solving.large.beam import Beam
from steadyplan.solving.large.relaxation import Relaxation
from steadyplan.solving.large.scope import Scope
from steadyplan.solving.large.stage import Stage
from steadyplan.solving.large.tariff import Tariff

BLOCK = 2_000_000  # states held at once, which bounds the memory and the wait for Ctrl-C


class Prices(NamedTuple):
    capacity: Floats  # (resources, periods)
    ceilings: Floats

    @classmethod
    def none(cls, stage: Stage) -> Self:
        return cls(np.zeros(stage.scope.problem.capacity.shape), np.zeros(len(stage.ceilings)))

    @classmethod
    def flat(cls, stage: Stage, dearness: float) -> Self:
        """One price on all limited capacity. At 1, a usual load is worth all that is at stake."""
        scope, limited = stage.scope, np.isfinite(stage.scope.problem.capacity)
        price = scope.size(stage.aim) / (scope.usual_load[limited].sum() or 1.0)
        return cls(dearness * price * limited, np.zeros(len(stage.ceilings)))

    def towards(self, other: "Prices", share: float) -> "Prices":
        return Prices(
            self.capacity + share * (other.capacity - self.capacity),
            self.ceilings + share * (other.ceilings - self.ceilings),
        )

    def tariff(self, stage: Stage) -> Tariff:
        problem = stage.scope.problem
        tariff = stage.aim.plus(zip(self.ceilings, (c.tariff for c in stage.ceilings), strict=True))
        return tariff.dearer(problem.unit_time @ self.capacity, problem.setup_time @ self.capacity)

    def credit(self, stage: Stage, tariff: Tariff) -> float:
        """The worth of the capacity, of overtime that is cheaper than it, and of the ceilings."""
        problem = stage.scope.problem
        capacity = np.where(self.capacity > 0, problem.capacity, 0.0)
        gain = np.maximum(self.capacity - tariff.overtime * problem.overtime_cost, 0.0)
        overtime = np.where(gain > 0, problem.overtime, 0.0)
        ceilings = self.ceilings @ [ceiling.most for ceiling in stage.ceilings]
        return float(np.sum(self.capacity * capacity + gain * overtime) + ceilings)


@dataclass(frozen=True, eq=False)
class Bids:
    """Each item's best plan under a tariff."""

    production: Floats
    least: Floats  # no plan of the item is charged less


class Pricing:
    def __init__(self, scope: Scope) -> None:
        items, periods = scope.need.shape
        per_block = max(BLOCK // (periods**2 * len(scope.marks.levels)), 1)
        self.blocks = np.array_split(np.arange(items), -(-items // per_block))
        self.relaxations = [
            Relaxation(scope.for_items(block) if len(block) < items else scope)
            for block in self.blocks
        ]

    def bids(self, tariff: Tariff, effort: Effort, *, obey_rules: bool = True) -> Bids | None:
        """The bids, or nothing if time runs out. Relaxed plans serve where a bound is all."""
        plans, leasts = [], []
        for block, relaxation in zip(self.blocks, self.relaxations, strict=True):
            if not effort.seconds_left:
                return None
            own = tariff.for_items(block) if len(self.blocks) > 1 else tariff
            production, least = relaxation.cheapest(own)
            if obey_rules and (inexact := _inexact(relaxation.scope, own, production)).size:
                scope, ahead = relaxation.scope.for_items(inexact), _ahead(production[inexact])
                production[inexact] = Beam(scope, own.for_items(inexact), ahead).cheapest()
            plans.append(production)
            leasts.append(least)
        return Bids(np.vstack(plans), np.concatenate(leasts))


def lower_bound(stage: Stage, prices: Prices, effort: Effort) -> float:
    tariff = prices.tariff(stage)
    bids = Pricing(stage.scope).bids(tariff, effort, obey_rules=False)
    return float(bids.least.sum()) - prices.credit(stage, tariff) if bids else -np.inf


def _inexact(scope: Scope, tariff: Tariff, production: Floats) -> Ints:
    """The items for which the relaxation left out something that matters."""
    uneven = tariff.stray.any(axis=(0, 2)) | tariff.step.any(axis=1)
    return np.flatnonzero(uneven | ~scope.allows(production))


def _ahead(production: Floats) -> int:
    """How many periods a lot may have to cover, judged by the relaxed plans."""
    lots_each = max(np.count_nonzero(production) / len(production), 1)
    return int(np.clip(2 * production.shape[1] / lots_each + 2, 6, 16))
