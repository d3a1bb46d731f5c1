"""Find λ_max in a few solves.

F2's optimal value is concave and piecewise linear in λ, each piece the line of one plan. Solving
where two known lines cross either shows a new piece or proves that the crossing is a breakpoint
(Eisner and Severance, 1976). λ_max lies at or just before the breakpoint that passes the budget.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

from steadyplan.model.goal import Limit, tolerance
from steadyplan.policies.levelling import Levelling, Trial


@dataclass(frozen=True)
class Choice:
    price: float
    trial: Trial
    saturated: bool = False


def search(levelling: Levelling, budget: Limit, step: float) -> Choice:
    """λ_max on the grid 0, step, 2·step, …, or anywhere if the step is 0."""

    def affordable(trial: Trial) -> bool:
        return trial.cost <= budget.most + tolerance(budget.most)

    levellest = levelling.most_level()
    if affordable(levellest):
        return _saturated(levelling, levellest, step)

    within, beyond, passes_budget = _breakpoint(levelling, levellest, affordable)
    if not step:
        # A plan first met at the breakpoint itself may be optimal nowhere else.
        inner = _last_before(levelling, passes_budget, affordable)
        if _is_below(within, inner, passes_budget):  # only where a limit cut the solves short
            inner = within
        return Choice((inner.price + passes_budget) / 2, inner)

    price = _on_grid(passes_budget, step, math.floor)
    if not _is_below(within, beyond, price):
        return Choice(price, levelling.most_level_at(price, (budget,)))
    # Optimal both below this λ and above it, a plan is the only kind that is optimal at it.
    inner = _last_before(levelling, price, affordable)
    if inner.price < price and not _is_below(within, inner, passes_budget):
        return Choice(price, inner)
    trial = levelling.most_level_at(price)
    return Choice(price, trial if affordable(trial) else within)


def _saturated(levelling: Levelling, levellest: Trial, step: float) -> Choice:
    """Even the most level plan is within budget: find the first λ that gives it."""
    if not _is_more_level(levellest, levelling.cheapest):
        return Choice(0.0, levelling.cheapest, saturated=True)
    _, levellest, first = _breakpoint(
        levelling, levellest, lambda trial: _is_more_level(levellest, trial)
    )
    # Off the grid, step just past the breakpoint, where this plan alone is optimal.
    price = _on_grid(first, step, math.ceil) if step else first * 1.001
    return Choice(price, levellest, saturated=True)


def _breakpoint(
    levelling: Levelling, right: Trial, is_left: Callable[[Trial], bool]
) -> tuple[Trial, Trial, float]:
    """The neighbouring plans between which `is_left` turns false, and the λ where they tie."""
    left = levelling.cheapest
    while _is_more_level(right, left):
        price = left.crossing(right)
        trial = levelling.at(price)
        if not _is_below(trial, left, price):
            return left, right, price
        left, right = (trial, right) if is_left(trial) else (left, trial)
    return left, right, left.price  # only where a limit cut the solves short


def _last_before(levelling: Levelling, price: float, affordable: Callable[[Trial], bool]) -> Trial:
    """The affordable plan that was tried at the highest λ below this one, or else F1's."""
    below = [t for t in levelling.trials if t.price < price * (1 - 1e-7) and affordable(t)]
    return max(below, key=lambda trial: trial.price, default=levelling.cheapest)


def _is_below(trial: Trial, other: Trial, price: float) -> bool:
    theirs = other.objective_at(price)
    return trial.objective_at(price) < theirs - tolerance(theirs)


def _is_more_level(trial: Trial, other: Trial) -> bool:
    return trial.unevenness < other.unevenness - tolerance(other.unevenness)


def _on_grid(price: float, step: float, rounding: Callable[[float], int]) -> float:
    return rounding(round(price / step, 7)) * step
