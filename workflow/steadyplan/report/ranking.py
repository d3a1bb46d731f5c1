"""Policies compared with a baseline, in one run or over the draws of a study's cell."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from steadyplan.simulation.efficiency import beaten_by
from steadyplan.simulation.estimate import Estimate


@dataclass(frozen=True)
class Standing:
    """One policy's results.

    Cost is the realised cost if stock is carried, or else a plan's mean. Changed lots are those
    of a whole run.
    """

    label: str
    cost: Estimate
    changed_lots: Estimate
    na: Estimate
    changed_share: float
    near_changed_share: float
    fill_rate: float
    # Ratios to the baseline:
    cost_ratio: Estimate
    changed_lots_ratio: Estimate
    na_ratio: Estimate
    nf_ratio: Estimate
    fill_rate_gain: Estimate | None = None  # the difference from the baseline; only in a study


@dataclass(frozen=True, eq=False)
class Ranking:
    """Stability is judged by the number of changed lots, as a planner judges it.

    If stock is not carried it is judged by NA, as in the paper. Every plan then starts from the
    same stock, whatever the plan before it made, so no lot could be kept for long.
    """

    standings: dict[str, Standing]
    baseline: Standing
    carry_stock: bool

    def changes(self, standing: Standing) -> Estimate:
        return standing.changed_lots if self.carry_stock else standing.na

    def changes_ratio(self, standing: Standing) -> Estimate:
        return standing.changed_lots_ratio if self.carry_stock else standing.na_ratio

    @property
    def changes_name(self) -> str:
        return "changed lots" if self.carry_stock else "nervousness"

    @property
    def rivals(self) -> list[Standing]:
        """All policies but the baseline: the most stable first, and of equals the cheapest."""
        others = [standing for standing in self.standings.values() if standing is not self.baseline]
        return sorted(others, key=lambda s: (np.nan_to_num(self.changes(s).value), s.cost.value))

    @property
    def in_order(self) -> list[Standing]:
        return [self.baseline, *self.rivals]

    @property
    def cost_name(self) -> str:
        return "realised cost" if self.carry_stock else "planned cost"

    @cached_property
    def beaten_by(self) -> dict[str, list[str]]:
        return beaten_by(
            {
                s.label: (s.cost.value, self.changes(s).value, s.fill_rate)
                for s in self.standings.values()
            }
        )
