"""What every policy is given, and what it gives back."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain
from typing import Any, ClassVar, Self

import numpy as np

from steadyplan.model.bom import gross_demand
from steadyplan.model.goal import Goal, service
from steadyplan.model.lines.assignment import assigned
from steadyplan.model.lines.runs import Runs
from steadyplan.model.objective import COST, Objective, name_of
from steadyplan.model.plan import Plan
from steadyplan.model.problem import Floats, Problem
from steadyplan.model.window import PastPlan, Window
from steadyplan.solving.effort import Effort
from steadyplan.solving.optimise import optimise


@dataclass(frozen=True, eq=False)
class Request:
    problem: Problem
    # (plans, items, periods), oldest first; NaN where a plan or this window does not cover.
    earlier: Floats
    interval: int = 1
    effort: Effort = field(default_factory=Effort)
    # Where one window is planned several times: F1's plan, and other plans to start from.
    cheapest: "Decision | None" = None
    starts: tuple[Plan, ...] = ()
    last_runs: Runs | None = None  # those of the most recent earlier plan, in this window

    @classmethod
    def of(cls, window: Window, past: Sequence[PastPlan], effort: Effort) -> Self:
        problem = window.problem
        seen = [plan.seen_from(window.start, problem.shape[1]) for plan in past]
        earlier = np.where(problem.covered, np.reshape(seen, (-1, *problem.shape)), np.nan)
        runs = past[-1].runs_in(window) if past else None
        return cls(problem, earlier, window.interval, effort, last_runs=runs)

    @property
    def last_plan(self) -> Floats:
        """The most recent earlier plan: all NaN if there is none."""
        return self.earlier[-1] if len(self.earlier) else np.full(self.problem.shape, np.nan)

    @cached_property
    def last_as_start(self) -> Plan:
        """That plan, with no lots in the periods that it does not cover."""
        return assigned(self.problem, np.nan_to_num(self.last_plan), self.last_runs)

    @property
    def mean_demand(self) -> Floats:
        """Each item's mean demand in the window, including dependent demand, as a column."""
        return np.asarray(gross_demand(self.problem).mean(axis=1, keepdims=True))


@dataclass(frozen=True, eq=False)
class Decision:
    """A policy's plan, and how far it is proved."""

    plan: Plan
    # By objective name: the largest gap of any search that was used for the plan.
    gaps: dict[str, float] = field(default_factory=dict)
    timed_out: bool = False
    bound: float | None = None  # no plan that serves demand as well costs less
    details: dict[str, Any] = field(default_factory=dict)  # kept in the plan's JSON
    fence: tuple[Floats, Floats] | None = None  # the lowest and highest quantities asked for
    # Where the policy planned further than the window: that longer problem, and its plan.
    extended: tuple[Problem, Plan] | None = None
    is_restricted: bool = False  # as in `Solution`

    @property
    def production(self) -> Floats:
        return self.plan.production

    @property
    def gap(self) -> float:
        return max(self.gaps.values(), default=0.0)

    def after(self, *steps: "Decision") -> Self:
        """This decision, with the largest gaps and any timeout of the steps that led to it."""
        return replace(
            self,
            gaps=_widest(chain(self.gaps.items(), *(step.gaps.items() for step in steps))),
            timed_out=self.timed_out or any(step.timed_out for step in steps),
            is_restricted=self.is_restricted or any(step.is_restricted for step in steps),
        )


@dataclass(frozen=True, kw_only=True)
class Policy(ABC):
    """A frozen dataclass whose fields are the policy's settings."""

    name: ClassVar[str]
    # Without earlier plans or carried stock, cycles can be solved in any order, one to a job.
    uses_earlier_plans: ClassVar[bool] = False

    # These two change the window that the policy is given, not how it plans it.
    learn: bool = False
    service: float = 0.997  # the fill rate that a learned safety stock aims at

    @property
    def aimed_fill_rate(self) -> float | None:
        """None for a policy that does not learn."""
        return self.service if self.learn else None

    @abstractmethod
    def decide(self, request: Request) -> Decision: ...


def pursue(problem: Problem, goal: Goal, effort: Effort) -> Decision:
    solution = optimise(problem, goal, effort)
    return Decision(
        solution.plan,
        gaps=_widest(zip(map(name_of, goal.objectives), solution.gaps(problem, goal), strict=True)),
        timed_out=solution.timed_out,
        bound=solution.bounds[-1] if goal.objectives[len(service(problem)) :] == (COST,) else None,
        is_restricted=solution.is_restricted,
    )


def _widest(gaps: Iterable[tuple[str, float]]) -> dict[str, float]:
    widest: dict[str, float] = {}
    for name, gap in gaps:
        widest[name] = max(gap, widest.get(name, 0.0))
    return widest


def serve_then(request: Request, *objectives: Objective) -> Decision:
    """Serve demand and safety stock as well as can be, then minimise the objectives in order."""
    problem = request.problem
    return pursue(problem, Goal((*service(problem), *objectives)), request.effort)


def require_non_negative(**settings: float | None) -> None:
    for name, setting in settings.items():
        if setting is not None and not (math.isfinite(setting) and setting >= 0):
            raise ValueError(f"{name} is {setting:g}, and must be a number of 0 or more")
