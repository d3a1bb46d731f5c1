"""Have a policy plan a window, and check what it gives."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from steadyplan.errors import InputError, SolverError
from steadyplan.model.check import violations
from steadyplan.model.cost import cost
from steadyplan.model.problem import Floats, rounded
from steadyplan.model.scale import LARGEST_TOTAL
from steadyplan.model.stock import late_units
from steadyplan.model.window import PastPlan, Window
from steadyplan.planning.notices import notices
from steadyplan.planning.shortages import Shortage, shortages
from steadyplan.policies.base import Decision, Policy, Request
from steadyplan.policies.registry import decision_of
from steadyplan.solving.bounds.unavoidable.bound import least_shortage
from steadyplan.solving.effort import OPTIMAL_GAP, Effort

_POLICY_SHARE = 0.95  # of the time limit. The rest is for proving that any shortage is unavoidable


@dataclass(frozen=True, eq=False)
class CheckedPlan:
    window: Window
    policy: Policy
    decision: Decision
    shortage_bound: float = 0.0  # no plan for this window leaves fewer units late

    @property
    def production(self) -> Floats:
        return self.decision.production

    @property
    def status(self) -> Literal["optimal", "feasible"]:
        decision = self.decision
        proved = decision.gap <= OPTIMAL_GAP and not (decision.timed_out or decision.is_restricted)
        return "optimal" if proved else "feasible"

    @cached_property
    def cost(self) -> float:
        return cost(self.window.problem, self.decision.plan)

    @cached_property
    def shortage(self) -> float:
        return float(rounded(late_units(self.window.problem, self.production).sum()))

    @cached_property
    def shortages(self) -> list[Shortage]:
        return shortages(self.window, self.decision)

    @cached_property
    def notices(self) -> list[str]:
        return notices(self.window, self.decision)


def make_plan(
    window: Window, past: Sequence[PastPlan], policy: Policy, effort: Effort
) -> CheckedPlan:
    """The policy's plan, given the earlier plans oldest first."""
    if (too_large := window.problem.magnitude > LARGEST_TOTAL).any():
        raise InputError(
            f"Cycle {window.cycle}: the bill of materials multiplies the need for "
            f"{window.items[too_large.argmax()]} to more than {LARGEST_TOTAL:g}. "
            "Check the quantities in the bill"
        )
    decision = decision_of(policy, Request.of(window, past, effort.share(_POLICY_SHARE)))
    if faults := violations(window, decision.plan):
        raise SolverError(
            f"Cycle {window.cycle}: {policy.name} gave a plan that breaks a constraint: {faults[0]}"
        )
    bound = least_shortage(window.problem, decision.plan, effort)
    return CheckedPlan(window, policy, decision, bound)
