"""Whether the pick still beat f1 in the later half, which did not influence the pick."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from steadyplan.report.scenario.comparison import FEWEST_CYCLES, Bootstrap
from steadyplan.simulation.advice import SAME_CHANGES, SAME_COST, Advice, Stretch
from steadyplan.simulation.estimate import Estimate
from steadyplan.wording import counted, fixed, percent

Kind = Literal["better", "trade-off", "f1-as-good", "too-short"]

_NOISE = 1e-6  # in a sum of money


@dataclass(frozen=True, eq=False)
class Verdict:
    advice: Advice
    horizon: int

    @property
    def policy(self) -> str:
        return self.advice.choices[self.advice.pick]

    def ratio(self, stretch: Stretch, label: str, column: str) -> Estimate:
        """That policy's sum divided by f1's."""
        if not stretch.periods:
            return Estimate()
        sums = (stretch.by_cycle(each, column) for each in (label, self.advice.baseline))
        return Bootstrap.over(len(stretch.periods), self.horizon).ratio_of_sums(*sums)

    def held_out(self, column: str) -> Estimate:
        return self.ratio(self.advice.later, self.advice.pick, column)

    @cached_property
    def kind(self) -> Kind:
        if len(self.advice.later.periods) < FEWEST_CYCLES:
            return "too-short"
        # For each measure on which the pick beat f1: whether the difference is statistically clear.
        leads = [
            ratio.high < 1
            for column, same in (("changed_lots", SAME_CHANGES), ("avoidable_cost", SAME_COST))
            if (ratio := self.held_out(column)).value < 1 - same
        ]
        if self._is_late(self.advice.baseline) and (filled := self.held_out("on_time")).value > 1:
            leads.append(filled.low > 1)
        if not leads:
            return "f1-as-good"
        if not any(leads):
            return "too-short"
        is_later_than_f1 = self._is_late(self.advice.pick) and self.held_out("on_time").value < 1
        return "trade-off" if is_later_than_f1 or self._drawbacks else "better"

    @property
    def headline(self) -> str:
        advice, policy = self.advice, self.policy
        if self.kind == "too-short":
            cycles = len(advice.earlier.periods) + len(advice.later.periods)
            why = (
                f"Its advantage over f1 in the later half of {cycles:,} cycles may be due to "
                "chance."
            )
            if len(advice.later.periods) < FEWEST_CYCLES:
                why = f"It is based on {counted(cycles, 'cycle')}, and a verdict needs "
                why += f"{2 * FEWEST_CYCLES}."
            return (
                "The history is too short to tell the candidates apart. "
                f"The best guess is {policy}. {why}"
            )
        if advice.pick == advice.baseline:
            return "Run f1. No other candidate did better."
        if self.kind == "f1-as-good":
            return (
                f"f1 is as good: {policy} did best in the earlier half, but did not beat f1 in the "
                "later half. You may as well use --policy f1."
            )
        if self.kind == "trade-off":
            return (
                f"Run {policy}, but note the trade-off. In the later half it beat f1 on some "
                "measures only."
            )
        return f"Run {policy}. It did best in the earlier half, and beat f1 in the later half too."

    @property
    def cautions(self) -> list[str]:
        advice, cautions = self.advice, []
        needed, best = advice.needed_fill_rate(advice.earlier), advice.earlier.totals["fill_rate"]
        if not any(half.rows["changed_lots"].any() for half in (advice.earlier, advice.later)):
            cautions.append(
                "No candidate ever changed its plan, so this history can't show what stability is "
                "worth. If your plans do change from week to week, use steady."
            )
        if best.max() < needed:
            cautions.append(
                f"No candidate reached a fill rate of {percent(needed, 2)} in the earlier half. "
                f"The pick came nearest, with {percent(best.max(), 2)}."
            )
        if advice.later.periods and self._is_late(advice.pick):
            filled = advice.later.totals["fill_rate"][advice.pick]
            cautions.append(
                f"In the later half the pick met {percent(filled, 2)} of demand on time, below the "
                f"required {percent(advice.needed_fill_rate(advice.later), 2)}."
            )
        return cautions + self._drawbacks

    @cached_property
    def _drawbacks(self) -> list[str]:
        advice, drawbacks = self.advice, []
        if not advice.later.periods:
            return []
        totals = advice.later.totals.to_dict("index")
        f1, pick = totals[advice.baseline], totals[advice.pick]
        extra = pick["realised_cost"] - f1["realised_cost"]
        if extra > advice.allowance(advice.later, advice.baseline) + _NOISE:
            drawbacks.append(f"cost {fixed(extra, 0)} more than f1, which exceeds the budget")
        if pick["changed_lots"] > (1 + SAME_CHANGES) * f1["changed_lots"]:
            drawbacks.append("changed more lots than f1")
        return [f"In the later half the pick {what}." for what in drawbacks]

    def _is_late(self, label: str) -> bool:
        later = self.advice.later
        return bool(later.totals["fill_rate"][label] < self.advice.needed_fill_rate(later))
