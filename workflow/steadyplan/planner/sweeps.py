"""The setting that `options` varies: `anchored`'s budget, or `steady`'s charge."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Generic, TypeVar

import numpy as np

from steadyplan.files.csv_output import number_text
from steadyplan.model.changed_lots import LotCount
from steadyplan.model.cost import cost
from steadyplan.model.goal import Goal, service
from steadyplan.model.lines.changes import rerouted
from steadyplan.model.objective import COST, name_of, value
from steadyplan.model.plan import Plan
from steadyplan.model.problem import DECIMALS, Floats, Problem
from steadyplan.model.terms import Deviation
from steadyplan.policies.anchored import Anchored
from steadyplan.policies.base import Decision, Policy, Request
from steadyplan.policies.steady import Steady
from steadyplan.solving.effort import relative_gap

Varied = TypeVar("Varied", bound=Policy)


@dataclass(frozen=True, eq=False)
class Sweep(ABC, Generic[Varied]):
    """What differs between the two. A higher setting asks for a more stable plan."""

    setting: ClassVar[str]
    # Whether costs are measured from the cheapest plan. If not, they are from the setting 0.
    starts_from_cheapest: ClassVar[bool]

    policy: Varied
    request: Request
    released: Floats  # what changed lots are counted against

    @classmethod
    def ordered(cls, amounts: Iterable[float]) -> list[float]:
        """Each amount once, from the smallest up, with 0 if costs are measured from there."""
        base = [] if cls.starts_from_cheapest else [0.0]
        return sorted({float(number_text(amount)) for amount in (*base, *amounts)})

    def at(self, amount: float) -> Varied:
        changed: dict[str, Any] = {self.setting: amount}
        return replace(self.policy, **changed)

    def title(self, amount: float) -> str:
        return number_text(amount)

    def change(self, decision: Decision) -> float:
        """The weighted units by which the plan differs from the release."""
        return round(self._deviation.value(self.request.problem, decision.plan), DECIMALS)

    @property
    def _deviation(self) -> Deviation:
        measured = self.policy if isinstance(self.policy, Anchored) else Anchored()
        # With no release the change is 0, so NaN is passed instead of the cheapest plan.
        return measured.change(self.request, np.full(self.request.problem.shape, np.nan))

    @property
    @abstractmethod
    def has_effect(self) -> bool:
        """False if every setting gives the same plan."""

    @abstractmethod
    def instability(self, decision: Decision) -> float:
        """What a higher setting must never have more of."""

    @abstractmethod
    def comparable_cost(self, decision: Decision) -> float:
        """A cost by which the plans of different settings can be compared."""

    @abstractmethod
    def best(
        self, policy: Varied, own: Decision, allowed: Sequence[Decision], cheapest: Decision
    ) -> Decision:
        """The allowed plan that this policy prefers. `own` is from its own search."""


class BudgetSweep(Sweep[Anchored]):
    setting = "budget"
    starts_from_cheapest = True

    def title(self, amount: float) -> str:
        return f"{number_text(100 * amount)}%"

    @property
    def has_effect(self) -> bool:
        return bool(self.policy.cover) or not np.isnan(self.request.earlier).all()

    def instability(self, decision: Decision) -> float:
        return self.change(decision)

    def comparable_cost(self, decision: Decision) -> float:
        return cost(self.request.problem, decision.plan)

    def best(
        self, policy: Anchored, own: Decision, allowed: Sequence[Decision], cheapest: Decision
    ) -> Decision:
        problem = self.request.problem
        budget = policy.draw_up_budget(replace(self.request, cheapest=cheapest), 0.0)
        goal = Goal((*service(problem), (self._deviation,), COST), limits=(budget.limit,))
        taken = _best(problem, goal, allowed, [each.plan for each in allowed])
        if (policy.cover or policy.min_change) and own in allowed:
            # These settings accept more change on purpose, so keep the plan that they gave.
            served = replace(goal, objectives=service(problem))
            taken = _best(problem, served, [own, taken], [own.plan, taken.plan])
        return budget.spent_on(replace(own, plan=taken.plan).after(taken))


class ChargeSweep(Sweep[Steady]):
    """`steady` plans beyond the window, so its plans are compared over all that it planned."""

    setting = "charge"
    starts_from_cheapest = False

    @property
    def has_effect(self) -> bool:
        return not np.isnan(self.request.last_plan).all()

    def instability(self, decision: Decision) -> float:
        moved = rerouted(decision.plan.runs, self.request.last_runs)
        return LotCount.of(decision.production, self.released, moved).changed

    def comparable_cost(self, decision: Decision) -> float:
        """All that `steady` minimises except its charges, so that using up stock is no saving."""
        problem, plan = _extended(decision)
        return value(self.at(0).goal(self.request, problem).objectives[-1], problem, plan)

    def best(
        self, policy: Steady, own: Decision, allowed: Sequence[Decision], cheapest: Decision
    ) -> Decision:
        problem, plan = _extended(own)
        goal = policy.goal(self.request, problem)
        taken = _best(problem, goal, allowed, [_extended(each)[1] for each in allowed])
        if taken is own:
            return own
        # The bound of this charge's own search shows how far the other plan may be from the best.
        priced = goal.objectives[-1]
        bound = value(priced, problem, plan) * (1 - own.gaps.get(name_of(priced), 0.0))
        gap = relative_gap(value(priced, problem, _extended(taken)[1]), bound)
        return replace(taken, gaps=own.gaps | {name_of(priced): gap}, timed_out=own.timed_out)


SWEEPS: dict[type[Policy], type[Sweep[Any]]] = {Anchored: BudgetSweep, Steady: ChargeSweep}


def sweep_for(policy: Policy) -> type[Sweep[Any]] | None:
    return next((sweep for kind, sweep in SWEEPS.items() if isinstance(policy, kind)), None)


def _extended(decision: Decision) -> tuple[Problem, Plan]:
    assert decision.extended is not None
    return decision.extended


def _best(
    problem: Problem, goal: Goal, decisions: Sequence[Decision], plans: list[Plan]
) -> Decision:
    """The decision whose plan is the best, and the first of equals."""
    return decisions[plans.index(goal.best_of(problem, plans))]
