"""Whether the forecast ran high or low against actual demand, and what that does to the budget."""

from dataclasses import dataclass
from typing import Self

import pandas as pd

from steadyplan.report.scenario.comparison import Comparison
from steadyplan.simulation.estimate import Estimate
from steadyplan.wording import amount, change, counted, fixed, percent, size_of_change

_WORTH_A_WARNING = 0.05  # of actual demand, over the whole run
_ITEM_IS_OFF = 0.1


@dataclass(frozen=True, eq=False)
class ForecastBias:
    demand: pd.DataFrame  # item, period, cycle, forecast, actual: the same under every policy
    ratio: Estimate  # forecast over actual

    @classmethod
    def of(cls, comparison: Comparison) -> Self | None:
        """None if actual demand always equalled the forecast."""
        realised = comparison.scenario.results.realised
        demand = realised[realised["policy"] == comparison.baseline.label]
        if (demand["forecast"] == demand["actual"]).all():
            return None
        sums = demand.groupby("cycle")[["forecast", "actual"]].sum().to_numpy(float)
        return cls(demand, comparison.bootstrap.ratio_of_sums(*sums.T))

    @property
    def is_clear(self) -> bool:
        """Large enough to matter, and not explained by chance."""
        return not (abs(self.ratio.value - 1) <= _WORTH_A_WARNING or self.ratio.allows(1))

    @property
    def runs_high(self) -> bool:
        return not self.ratio.value < 1

    def warning(self) -> str:
        if pd.isna(self.ratio.value):
            size = "there was no actual demand at all"
        elif self.ratio.value >= 2:
            size = f"it came to {fixed(self.ratio.value, 1)} times actual demand"
        else:
            side = "above" if self.runs_high else "below"
            size = f"it ran {size_of_change(self.ratio.value)} {side} actual demand"
        effect = "make stock that is not needed" if self.runs_high else "fall short of demand"
        return f"The forecast is biased: {size}. Plans that follow it {effect}."

    def corrected(self, plans: pd.DataFrame) -> "pd.Series[float]":
        """The corrected forecast that a learning policy planned for, for each row."""
        keys = ["cycle", "item", "period"]
        planned = self.demand[keys].merge(plans[[*keys, "demand"]], how="left")
        return planned["demand"].fillna(0.0).set_axis(self.demand.index)

    def correction_account(self, corrected: "pd.Series[float]") -> str:
        forecast, actual = self.demand["forecast"], self.demand["actual"]
        is_live = (forecast > 0) | (actual > 0)
        before, after = ((each - actual)[is_live].abs().mean() for each in (forecast, corrected))
        return (
            "After correction, using only what was known at the time, they add up to "
            f"{amount(corrected.sum())}. An item's forecast for a period was out by "
            f"{amount(before)} units on average, and the corrected one by {amount(after)}."
        )

    def account(self) -> str:
        by_item = self.demand.groupby("item")[["forecast", "actual"]].sum()
        by_item = by_item[by_item.any(axis=1)]  # a component may have no demand of its own
        forecast, actual = by_item["forecast"], by_item["actual"]
        high = int((forecast > (1 + _ITEM_IS_OFF) * actual).sum())
        low = int((forecast < (1 - _ITEM_IS_OFF) * actual).sum())
        interval = ""
        if self.ratio.has_interval:
            interval = (
                f": a ratio of {fixed(self.ratio.value)}, with a 95% interval of "
                f"{fixed(self.ratio.low)} to {fixed(self.ratio.high)}"
            )
        off = f"more than {percent(_ITEM_IS_OFF)}"
        items = f"No item's forecast was {off} out in total."
        if high or low:
            items = (
                f"Of {counted(len(by_item), 'item')}, the forecast was {off} too high for "
                f"{high:,}, and {off} too low for {low:,}."
            )
        return (
            f"The last forecasts before each period add up to {amount(forecast.sum())} units, and "
            f"actual demand to {amount(actual.sum())}{interval}. {items}"
        )


def budget_against_outcome(comparison: Comparison) -> str:
    """Empty unless a policy has a budget and was simulated against actual demand."""
    scenario, baseline = comparison.scenario, comparison.baseline.label
    budgets = {
        standing: settings
        for standing in comparison.standings.values()
        if "budget" in (settings := scenario.policies[standing.label]["settings"])
        and settings.get("lambda") is None
    }
    if not budgets or not scenario.carry_stock:
        return ""
    sentences = [
        "The budget limits each plan's cost on the forecast. It does not limit the realised cost, "
        "which depends on actual demand."
    ]
    if scenario.names[baseline] == "f1" and comparison.baseline.cost.value > 0:
        standing = max(budgets, key=lambda standing: standing.cost.value)
        settings = budgets[standing]
        sentences.append(
            f"Policy {standing.label} could spend {100 * settings['budget']:g}% of "
            f"{settings.get('budget_base', 'total')} cost on each plan, and its realised cost "
            f"came to {change(standing.cost_ratio.value)} against {baseline}."
        )
    return " ".join(sentences)
