"""The best plan so far, and what has been proved about it."""

import math
import operator
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from copy import copy
from typing import NamedTuple, Self

from steadyplan.model.goal import Goal
from steadyplan.model.objective import name_of, rounding_error, tolerance, value
from steadyplan.model.plan import Plan
from steadyplan.model.problem import Problem
from steadyplan.solving.effort import OPTIMAL_GAP, Effort, Solution, relative_gap


class LowerBound(NamedTuple):
    """No plan that is this good on the earlier objectives goes below the bound on the next."""

    earlier: tuple[float, ...]
    bound: float
    # The bound falls by this much for each unit of an earlier objective.
    slopes: tuple[float, ...]


class Incumbent:
    def __init__(self, problem: Problem, goal: Goal, effort: Effort, plan: Plan) -> None:
        self.problem, self.goal, self.effort = problem, goal, effort
        self.plan, self.values, self._noise = plan, self._values_of(plan), self._noise_of(plan)
        self.allowed_gap = effort.gap
        self._was_cut_short = False
        self._bounds: list[LowerBound] = []
        # Ties are judged against these, so that many small concessions can't add up to a loss.
        self._to_beat = self.values

    def copy_for(self, effort: Effort) -> Self:
        twin = copy(self)
        twin.effort, twin._bounds = effort, list(self._bounds)
        return twin

    def offer(self, plan: Plan) -> bool:
        """Keep the plan if it is admissible and better, and say whether it was."""
        values, noise = self._values_of(plan), self._noise_of(plan)
        for rank, (new, old) in enumerate(zip(values, self._to_beat, strict=True)):
            if new < old - tolerance(old, self._noise[rank]):
                break
            if new > old + tolerance(old, noise[rank]):
                return False
        else:
            return False
        if not self.goal.admits(self.problem, plan):
            return False
        self.plan, self.values, self._noise = plan, values, noise
        self._to_beat = (*self._to_beat[:rank], *values[rank:])
        self.report("better plan")
        return True

    def add_bound(self, fixed: Sequence[float], bound: float, slopes: Sequence[float] = ()) -> None:
        """Slopes are for the objectives that come after those that are fixed."""
        earlier = (*fixed, *[math.inf] * len(slopes))
        self._bounds.append(LowerBound(earlier, bound, (*[0.0] * len(fixed), *slopes)))

    def take(self, found: Solution, *, relaxed: bool) -> None:
        """A relaxed problem's bounds each hold only among plans that reach those before it."""
        fixed = found.bounds if relaxed else self._values_of(found.plan)
        for rank, bound in enumerate(found.bounds):
            self.add_bound(fixed[:rank], bound)
        self._was_cut_short |= found.timed_out
        self.offer(found.plan)

    def allow_gap(self, gap: float) -> None:
        self.allowed_gap = max(self.allowed_gap, gap)

    @property
    def was_cut_short(self) -> bool:
        return self._was_cut_short

    def note_cut_short(self) -> None:
        """The clock decided what a step did, so that another run may give another plan."""
        self._was_cut_short = True

    @contextmanager
    def time_share(self, fraction: float) -> Iterator[Effort]:
        """An effort for one step. If the step uses up its time, that is noted."""
        yield (effort := self.effort.share(fraction))
        if not effort.seconds_left:
            self.note_cut_short()

    @property
    def bounds(self) -> tuple[float, ...]:
        bounds = [v if rank < self.goal.settled else 0.0 for rank, v in enumerate(self.values)]
        for earlier, at_zero, slopes in self._bounds:
            reached = self.values[rank := len(earlier)]
            bound = at_zero - sum(map(operator.mul, slopes, self.values))
            # A bound above a plan in hand is the solver's numerical failure, and proves nothing.
            sound = bound <= reached * (1 + OPTIMAL_GAP) + self._noise[rank]
            if sound and not any(map(relative_gap, self.values, earlier, self._noise)):
                bounds[rank] = max(bounds[rank], min(bound, reached))
        return tuple(map(float, bounds))

    @property
    def settled_values(self) -> tuple[float, ...]:
        """Those of the objectives that the goal's start has settled, except the last objective."""
        return self.values[:-1][: self.goal.settled]

    @property
    def gaps(self) -> list[float]:
        return list(map(relative_gap, self.values, self.bounds, self._noise))

    @property
    def closed(self) -> int:
        """How many of the first objectives are as close to their bounds as was asked."""
        wide = (rank for rank, gap in enumerate(self.gaps) if gap > self.allowed_gap)
        return next(wide, len(self.values))

    @property
    def open_gap(self) -> float:
        """That of the first objective that is not closed, or else of the last."""
        return self.gaps[min(self.closed, len(self.values) - 1)]

    @property
    def is_finished(self) -> bool:
        return not self.effort.seconds_left or self.closed == len(self.values)

    def report(self, event: str) -> None:
        rank = min(self.closed, len(self.values) - 1)
        objective, reached = self.goal.objectives[rank], self.values[rank]
        self.effort.progress(
            f"{event}: {name_of(objective)} {reached:,.0f}, gap {self.open_gap:.2%}"
        )

    def solution(self) -> Solution:
        return Solution(self.plan, self.bounds, self._was_cut_short or not self.effort.seconds_left)

    def _values_of(self, plan: Plan) -> tuple[float, ...]:
        return tuple(value(each, self.problem, plan) for each in self.goal.objectives)

    def _noise_of(self, plan: Plan) -> list[float]:
        return [rounding_error(each, self.problem, plan) for each in self.goal.objectives]
