"""How hard to search, and what a search returns."""

import math
import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal, Self

from steadyplan.model.goal import Goal
from steadyplan.model.objective import Objective, rounding_error, tolerance, value
from steadyplan.model.plan import Plan
from steadyplan.model.problem import RESOLUTION, Problem
from steadyplan.solving.clock import CLOCK
from steadyplan.solving.parameters import Parameters

Solver = Literal["highs", "cbc", "glpk"]
Method = Literal["auto", "reference"]

# A plan this close to its bound is optimal: solvers' own tolerances prove nothing finer.
OPTIMAL_GAP = 1e-6

_TUNED = Parameters()


@dataclass(frozen=True)
class Effort:
    solver: Solver = "highs"
    method: Method = "auto"
    gap: float = 0.0  # stop this close to the bound
    cores: int = 1
    deadline: float = math.inf  # on the CLOCK
    stop: threading.Event = field(default_factory=threading.Event)  # set to end the search now
    progress: Callable[[str], None] = lambda _: None
    parameters: Parameters = _TUNED

    @property
    def is_reference(self) -> bool:
        """Whether to hand the solver the whole PuLP model, with no short cut."""
        return self.method == "reference" or self.solver != "highs"

    @property
    def seconds_left(self) -> float:
        return 0.0 if self.stop.is_set() else max(self.deadline - CLOCK.now(), 0.0)

    def within(self, seconds: float | None) -> Self:
        """The same effort, ending that long from now at the latest."""
        if seconds is None:
            return self
        return replace(self, deadline=min(self.deadline, CLOCK.now() + seconds))

    def share(self, fraction: float) -> Self:
        """A part of the time that is left. What it does not use stays for the rest."""
        return self.within(fraction * self.seconds_left)

    def reporting(self, step: str) -> Self:
        """Announce a step, and put its name before all the news from it."""
        self.progress(step)
        return replace(self, progress=lambda news: self.progress(f"{step}: {news}"))


@dataclass(frozen=True, eq=False)
class Solution:
    plan: Plan
    # For each objective, a proven lower bound among plans as good as this on the earlier ones.
    bounds: tuple[float, ...]
    # The clock, not the data alone, decided where some part of the search ended.
    timed_out: bool = False
    # The bounds hold only among plans with the same write-offs, or deliveries ahead of orders.
    is_restricted: bool = False

    @classmethod
    def unproved(cls, plan: Plan, goal: Goal, *, timed_out: bool = False) -> Self:
        return cls(plan, (0.0,) * len(goal.objectives), timed_out)

    def for_restated(self, objectives: Sequence[Objective]) -> Self:
        """With a bound of 0 for each objective that `Goal.restated` left out."""
        bounds = iter(self.bounds)
        return replace(self, bounds=tuple(next(bounds) if each else 0.0 for each in objectives))

    def gaps(self, problem: Problem, goal: Goal) -> list[float]:
        return [
            gap_left(objective, problem, self.plan, bound)
            for objective, bound in zip(goal.objectives, self.bounds, strict=True)
        ]


Solve = Callable[[Problem, Goal, Effort], Solution]


def gap_left(objective: Objective, problem: Problem, plan: Plan, bound: float) -> float:
    """The share of a plan's value that lies above a bound, unless rounding explains it."""
    reached = value(objective, problem, plan)
    if reached <= bound:
        return 0.0
    return relative_gap(reached, bound, rounding_error(objective, problem, plan))


def relative_gap(reached: float, bound: float, rounding: float = 5 * RESOLUTION) -> float:
    above = reached - max(bound, 0.0)  # no objective is negative
    return 0.0 if above <= tolerance(reached, rounding) else above / reached
