"""Find λ_max in a few solves.

F2's optimal value is concave and piecewise linear in λ, and each piece belongs to one plan. Solving
where two known lines cross either finds a new piece or proves that the crossing is a breakpoint
(Eisner and Severance, 1976). λ_max is at or just before the breakpoint where the budget is first
exceeded.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

from steadyplan.model.limits import Limit
from steadyplan.policies.levelling import Levelling, Trial


@dataclass(frozen=True)
class Choice:
    price: float
    trial: Trial
    saturated: bool = False
    # The trials that, with the chosen one, prove the choice. Only their gaps are reported.
    proofs: tuple[Trial, ...] = ()


class Breakpoint(NamedTuple):
    left: Trial
    right: Trial
    price: float  # at which they tie
    proofs: tuple[Trial, ...]


def search(levelling: Levelling, budget: Limit, step: float) -> Choice:
    """λ_max on the grid 0, step, 2·step, …, or anywhere if the step is 0."""
    levellest = levelling.most_level()
    if levellest.decision.timed_out and levellest.is_within(budget):
        levellest = levelling.most_level(time_share=0.6)  # no other solve may be needed
    if levellest.is_within(budget):
        choice = _saturated(levelling, levellest, step)
        if choice.trial.is_within(budget):
            saturated = not levellest.decision.timed_out
            return replace(choice, saturated=saturated, proofs=tuple(levelling.trials))
        levellest = choice.trial  # a limit had cut the search for the most level plan short

    found = _breakpoint(levelling, levellest, lambda trial: trial.is_within(budget))
    return replace(_just_before(levelling, found, budget, step), proofs=found.proofs)


def _just_before(levelling: Levelling, found: Breakpoint, budget: Limit, step: float) -> Choice:
    within, beyond, passes_budget, _ = found
    if not step:
        # A plan first met at the breakpoint itself may be optimal nowhere else.
        inner = _last_before(levelling, passes_budget, budget)
        if within.beats(inner, passes_budget):  # only where a limit cut the solves short
            inner = within
        return Choice((inner.price + passes_budget) / 2, inner)

    if (price := _tie_on_grid(within, beyond, passes_budget, step)) is not None:
        return Choice(price, levelling.most_level_at(price, (budget,)))
    price = _grid_value(math.floor(passes_budget / step), step)
    # A plan that is optimal both below and above this λ is also optimal at it, with no real tie.
    inner = _last_before(levelling, price, budget)
    if inner.price < price and not within.beats(inner, passes_budget):
        return Choice(price, inner)
    trial = levelling.most_level_at(price)
    return Choice(price, trial if trial.is_within(budget) else within)


def _saturated(levelling: Levelling, levellest: Trial, step: float) -> Choice:
    """Even the most level plan is within budget: find the first λ that gives it."""
    if not levellest.is_more_level_than(levelling.cheapest):
        return Choice(0.0, levelling.cheapest)
    before, levellest, first, _ = _breakpoint(levelling, levellest, levellest.is_more_level_than)
    if not step:  # just past the breakpoint, where this plan alone is optimal
        return Choice(first * 1.001, levellest)
    price = _tie_on_grid(before, levellest, first, step)
    if price is None:
        price = _grid_value(math.ceil(first / step), step)
    return Choice(price, levellest)


def _breakpoint(levelling: Levelling, right: Trial, is_left: Callable[[Trial], bool]) -> Breakpoint:
    """The neighbouring plans between which `is_left` turns false."""
    left = levelling.cheapest
    while right.is_more_level_than(left):
        price = left.crossing(right)
        trial = levelling.at(price)
        if not (trial.beats(left, price) and trial.beats(right, price)):
            return Breakpoint(left, right, price, (trial,))
        left, right = (trial, right) if is_left(trial) else (left, trial)
    # Only where a limit cut the solves short.
    return Breakpoint(left, right, left.price, tuple(levelling.trials))


def _last_before(levelling: Levelling, price: float, budget: Limit) -> Trial:
    """The plan within budget that was tried at the highest λ below this one, or else F1's."""
    below = [t for t in levelling.trials if t.price < price * (1 - 1e-7) and t.is_within(budget)]
    return max(below, key=lambda trial: trial.price, default=levelling.cheapest)


def _tie_on_grid(left: Trial, right: Trial, crossing: float, step: float) -> float | None:
    """The grid value at which two plans tie, if any. Rounding moves their crossing a little."""
    nearest = _grid_value(round(crossing / step), step)
    return None if left.beats(right, nearest) or right.beats(left, nearest) else nearest


def _grid_value(steps: int, step: float) -> float:
    return float(f"{steps * step:.15g}")  # three steps of 0.1 are 0.3
