"""Which policy to run: picked on the earlier half of a backtest, and tested on the later half."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd

from steadyplan.config.choices import choose_policies
from steadyplan.config.paths import ScenarioFolder
from steadyplan.errors import InputError
from steadyplan.plant.plan_files import plans_in, read_plan
from steadyplan.policies.base import Policy
from steadyplan.policies.budget import BudgetBase
from steadyplan.policies.f1 import F1
from steadyplan.policies.steady import Steady
from steadyplan.simulation.cycle_files import read_cycle
from steadyplan.simulation.lot_counts import COUNTS, TOTALS, lot_counts, lot_totals
from steadyplan.simulation.realised import realised_costs
from steadyplan.simulation.result_files import read_results
from steadyplan.simulation.rolling import replay
from steadyplan.simulation.scoring import avoidable_cost

_LEARNERS = ("f1", "lot-for-lot", "steady", "anchored")
_OTHER_CHARGES = (Steady.charge / 4, Steady.charge * 4)
# The default fill rate to reach, or this much below f1's if that is lower.
_USUAL_FILL_RATE, _BELOW_F1 = 0.99, 0.005
# Differences below these shares of f1's changed lots and avoidable cost are ignored.
SAME_CHANGES, SAME_COST = 0.05, 0.01


def grid(fill_rate: float | None) -> list[str]:
    """The default candidates, simplest first. The last aims at a fifth as much shortage."""
    service = Policy.service if fill_rate is None else fill_rate
    learn = "learn=true" if fill_rate is None else f"learn=true:service={service!r}"
    safer = f"steady:learn=true:service={round(1 - (1 - service) / 5, 12)!r}"
    charges = (f"steady:charge={charge:g}" for charge in _OTHER_CHARGES)
    return ["f1", "steady", *charges, "anchored", *(f"{name}:{learn}" for name in _LEARNERS), safer]


def candidates(choices: Sequence[str]) -> dict[str, str]:
    """Each choice by its label, plain f1 first."""
    policies = choose_policies(choices, {}).values()
    plain = [choice for choice, policy in zip(choices, policies, strict=True) if policy == F1()]
    if len(plain) == len(choices):
        raise InputError("--policies names only f1. Add a policy to compare it with")
    baseline = plain[0] if plain else F1.name
    in_order = [baseline, *(choice for choice in choices if choice != baseline)]
    return dict(zip(choose_policies(in_order, {}), in_order, strict=True))


def outcomes(folder: ScenarioFolder) -> "Stretch":
    """The whole of a backtest."""
    results, keys = read_results(folder, carry_stock=True), ["policy", "cycle"]
    table = results.cycles.set_index(keys)[["period", "realised_cost", "status"]]
    table[["on_time", "actual"]] = results.realised.groupby(keys)[["on_time", "actual"]].sum()
    table[["na", "measured"]] = results.metrics.groupby(keys)["na"].agg(["sum", "count"])
    table[list(COUNTS)] = results.metrics.groupby(keys)[list(COUNTS)].sum()
    numbers = table.index.unique("cycle")
    cycles, half = [read_cycle(folder.window(n)) for n in numbers], _earlier_half(len(numbers))
    counts = []
    for label in table.index.unique("policy"):
        plans = plans_in(cycles, (read_plan(folder.plan(label, number)) for number in numbers))
        met = [cycle for cycle, _ in replay(cycles, plans)]
        lots = [p.production[c.window.problem.covered] for c, p in zip(met, plans, strict=True)]
        table.loc[label, "avoidable_cost"] = list(map(avoidable_cost, met, plans))
        table.loc[label, "planned"] = list(map(np.sum, lots))
        table.loc[label, "lots"] = list(map(len, lots))
        counts.append(lot_counts([c.window for c in met], plans).assign(policy=label))
        # Recompute these, because the run values stock at a mean cost that includes the later half.
        earlier = realised_costs(met[:half], plans[:half])
        table.loc[(label, numbers[:half]), "realised_cost"] = earlier
    return Stretch(table.reset_index(), pd.concat(counts, ignore_index=True))


def _earlier_half(cycles: int) -> int:
    return (cycles + 1) // 2


@dataclass(frozen=True, eq=False)
class Stretch:
    """Some cycles of a backtest. The first policy is plain f1."""

    rows: pd.DataFrame  # sums by policy and cycle
    lots: pd.DataFrame  # each policy's `lot_counts`

    def halves(self) -> tuple["Stretch", "Stretch"]:
        last, tables = _earlier_half(self.rows["cycle"].max()), (self.rows, self.lots)
        return (
            Stretch(*(table[table["cycle"] <= last] for table in tables)),
            Stretch(*(table[table["cycle"] > last] for table in tables)),
        )

    @property
    def periods(self) -> list[str]:
        """The period in which each of its cycles starts."""
        return list(self.rows["period"].unique())

    @cached_property
    def totals(self) -> pd.DataFrame:
        """By policy, as summary.csv has them."""
        sums = self.rows.groupby("policy", sort=False).sum(numeric_only=True)
        na = sums["na"] / sums["measured"]
        lots = [lot_totals(sums.loc[[label]]) for label in sums.index]
        return sums[["realised_cost", "avoidable_cost"]].assign(
            fill_rate=sums["on_time"] / sums["actual"],
            na=na,
            na_share=na * sums["lots"] / sums["planned"].where(sums["planned"] > 0),
            **{name: [each[name] for each in lots] for name in TOTALS},
        )

    def levels(self, label: str) -> list[dict[str, Any]]:
        """As levels.csv has them, for the levels on which any policy had a lot to compare."""
        in_use = self.lots.groupby("level")["compared_lots"].transform("any")
        own = self.lots[in_use & (self.lots["policy"] == label)]
        return [{"level": level, **lot_totals(rows)} for level, rows in own.groupby("level")]

    def by_cycle(self, label: str, column: str) -> np.ndarray:
        return self.rows.loc[self.rows["policy"] == label, column].to_numpy(float)


@dataclass(frozen=True, eq=False)
class Advice:
    choices: Mapping[str, str]  # by label, plain f1 first
    earlier: Stretch
    later: Stretch  # does not influence the pick
    asked_fill_rate: float | None
    budget: float
    budget_base: BudgetBase

    @classmethod
    def of(
        cls,
        choices: Mapping[str, str],
        whole: Stretch,
        fill_rate: float | None,
        budget: float,
        budget_base: BudgetBase,
    ) -> Self:
        return cls(choices, *whole.halves(), fill_rate, budget, budget_base)

    @property
    def baseline(self) -> str:
        return next(iter(self.choices))

    def needed_fill_rate(self, stretch: Stretch) -> float:
        if self.asked_fill_rate is not None:
            return self.asked_fill_rate
        of_f1 = stretch.totals["fill_rate"][self.baseline]
        return max(float(np.fmin(_USUAL_FILL_RATE, of_f1 - _BELOW_F1)), 0.0)

    @cached_property
    def punctual(self) -> list[str]:
        """Those that reach the fill rate, or else come nearest to it."""
        rates = self.earlier.totals["fill_rate"].fillna(1.0)
        return list(rates.index[rates >= min(self.needed_fill_rate(self.earlier), rates.max())])

    @cached_property
    def affordable(self) -> list[str]:
        """Those within the budget above f1, or above the cheapest punctual one if it costs more."""
        totals = self.earlier.totals
        costs = totals["realised_cost"][self.punctual]
        reference = max(self.baseline, str(costs.idxmin()), key=totals["realised_cost"].__getitem__)
        most = totals["realised_cost"][reference] + self.allowance(self.earlier, reference)
        return list(costs.index[costs <= most])

    @cached_property
    def most_stable(self) -> list[str]:
        """The affordable candidates that changed the fewest lots, or nearly as few."""
        changed = self.earlier.totals["changed_lots"]
        most = changed[self.affordable].min() + SAME_CHANGES * changed[self.baseline]
        return [label for label in self.affordable if changed[label] <= most]

    @cached_property
    def pick(self) -> str:
        """The cheapest of the most stable candidates. Of nearly equal ones, the first."""
        totals = self.earlier.totals
        costs = totals["realised_cost"][self.most_stable]
        most = costs.min() + SAME_COST * totals["avoidable_cost"][self.baseline]
        return str(costs.index[costs <= most][0])

    def outcome(self, label: str) -> str:
        """Why that candidate was rejected, or "picked". These values are stored in advice.json."""
        hurdles = {
            "too often late": self.punctual,
            "too dear": self.affordable,
            "less calm": self.most_stable,
            "no better": [self.pick],
        }
        return next((why for why, passed in hurdles.items() if label not in passed), "picked")

    def allowance(self, stretch: Stretch, label: str) -> float:
        """How much more than that policy the budget lets another cost."""
        base = "avoidable_cost" if self.budget_base == "avoidable" else "realised_cost"
        return self.budget * max(float(stretch.totals[base][label]), 0.0)
