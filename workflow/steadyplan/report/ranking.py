"""Policies set against a baseline, in one run or over the draws of a study's cell."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from steadyplan.simulation.efficiency import beaten_by
from steadyplan.simulation.estimate import Estimate


@dataclass(frozen=True)
class Standing:
    """How one policy did. Cost is realised where stock is carried, and otherwise a plan's mean."""

    label: str
    cost: Estimate
    na: Estimate
    fill_rate: float
    # Over the baseline's:
    cost_ratio: Estimate
    na_ratio: Estimate
    nf_ratio: Estimate
    fill_rate_gain: Estimate | None = None  # less the baseline's, where there are draws to tell


@dataclass(frozen=True, eq=False)
class Ranking:
    standings: dict[str, Standing]
    baseline: Standing
    carry_stock: bool

    @property
    def rivals(self) -> list[Standing]:
        """All but the baseline, the steadiest first, and of equals the cheapest."""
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
