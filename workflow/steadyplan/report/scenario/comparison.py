"""One run's policies side by side, with intervals from a paired block bootstrap over cycles."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from steadyplan.model.measures import ratio
from steadyplan.model.problem import Floats
from steadyplan.report.content import ScenarioContent
from steadyplan.report.ranking import Ranking, Standing
from steadyplan.simulation.estimate import Estimate

RESAMPLES = 2000
FEWEST_CYCLES = 8  # with fewer cycles there are too few blocks for a meaningful interval
_SEED = 0


@dataclass(frozen=True, eq=False)
class Bootstrap:
    """Resample cycles in blocks, because neighbouring cycles share stock and earlier plans.

    Every sum uses the same resamples, so that policies are compared on the same demand.
    """

    block: int
    draws: np.ndarray  # (resamples, cycles); no resamples in a run that is too short

    @classmethod
    def over(cls, cycles: int, horizon: int) -> Self:
        block = max(min(horizon, cycles // 4), round(cycles ** (1 / 3)))
        resamples = RESAMPLES if cycles >= FEWEST_CYCLES else 0
        shape = (resamples, math.ceil(cycles / block), 1)
        starts = np.random.default_rng(_SEED).integers(cycles, size=shape)
        # Blocks wrap round the run's end, so that every cycle is as likely as any other.
        draws = (starts + np.arange(block)) % cycles
        return cls(block, draws.reshape(resamples, shape[1] * block)[:, :cycles])

    def ratio_of_sums(self, above: Floats, below: Floats) -> Estimate:
        """`above` and `below` each have a value for every cycle."""
        if below.sum() <= 0:
            return Estimate()
        value = float(above.sum() / below.sum())
        redrawn = ratio(above[self.draws].sum(axis=1), below[self.draws].sum(axis=1))
        # If many resamples have a denominator of 0, dropping them would bias the interval.
        if not len(redrawn) or np.isnan(redrawn).mean() > 0.025:
            return Estimate(value)
        return Estimate(value, *np.nanpercentile(redrawn, [2.5, 97.5]).tolist())


@dataclass(frozen=True, eq=False)
class Comparison(Ranking):
    scenario: ScenarioContent
    bootstrap: Bootstrap

    @classmethod
    def of(cls, scenario: ScenarioContent) -> Self:
        results, baseline = scenario.results, scenario.baseline
        paid = "realised_cost" if scenario.carry_stock else "cost"
        cost = results.cycles.groupby(["policy", "cycle"])[paid].sum()
        measured = results.metrics.groupby(["policy", "cycle"])
        na, nf, items = measured["na"].sum(), measured["nf"].sum(), measured["na"].count()
        changed = measured["changed_lots"].sum()
        summary = results.summary.set_index("policy").to_dict("index")
        cycles = len(cost[baseline])
        bootstrap = Bootstrap.over(cycles, scenario.horizon)

        def over(above: ArrayLike, below: ArrayLike) -> Estimate:
            return bootstrap.ratio_of_sums(np.asarray(above, float), np.asarray(below, float))

        # Dividing by weights that sum to 1 gives a total, and by a 1 for each cycle gives a mean.
        in_all = np.full(cycles, 1 / cycles)
        standings = {
            label: Standing(
                label,
                cost=over(cost[label], in_all if scenario.carry_stock else np.ones(cycles)),
                changed_lots=over(changed[label], in_all)._replace(value=changed[label].sum()),
                na=over(na[label], items[label]),
                changed_share=summary[label]["changed_share"],
                near_changed_share=summary[label]["near_changed_share"],
                fill_rate=summary[label]["fill_rate"],
                cost_ratio=over(cost[label], cost[baseline]),
                changed_lots_ratio=over(changed[label], changed[baseline]),
                na_ratio=over(na[label], na[baseline]),
                nf_ratio=over(nf[label], nf[baseline]),
            )
            for label in scenario.labels
        }
        return cls(standings, standings[baseline], scenario.carry_stock, scenario, bootstrap)
