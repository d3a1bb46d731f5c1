"""Policies compared with a baseline, in one run or over the draws of a study's cell."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from steadyplan.simulation.efficiency import beaten_by
from steadyplan.simulation.estimate import Estimate


@dataclass(frozen=True)
class Standing:
    """One policy's results.

    Cost is the realised cost if stock is carried, or else a plan's mean.
    """

    label: str
    cost: Estimate
    na: Estimate
    fill_rate: float
    # Ratios to the baseline:
    cost_ratio: Estimate
    na_ratio: Estimate
    nf_ratio: Estimate
    fill_rate_gain: Estimate | None = None  # the difference from the baseline; only in a study


@dataclass(frozen=True, eq=False)
class Ranking:
    standings: dict[str, Standing]
    baseline: Standing
    carry_stock: bool

    @property
    def rivals(self) -> list[Standing]:
        """All policies but the baseline, sorted by nervousness and then by cost."""
        others = [standing for standing in self.standings.values() if standing is not self.baseline]
        return sorted(others, key=lambda s: (np.nan_to_num(s.na.value), s.cost.value))

    @property
    def in_order(self) -> list[Standing]:
        return [self.baseline, *self.rivals]

    @property
    def cost_name(self) -> str:
        return "realised cost" if self.carry_stock else "planned cost"

    @cached_property
    def beaten_by(self) -> dict[str, list[str]]:
        standings = self.standings.values()
        return beaten_by({s.label: (s.cost.value, s.na.value, s.fill_rate) for s in standings})
