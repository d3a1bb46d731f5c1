"""A plan with what a planner judges it by: the cheapest plan, and the plans already released."""

from collections import Counter
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import compress
from typing import Self

import numpy as np

from steadyplan.model.changed_lots import NEAR_PERIODS, LotCount
from steadyplan.model.cost import cost_parts, overtime_cost
from steadyplan.model.goal import Goal, service
from steadyplan.model.lines.runs import Runs
from steadyplan.model.lines.sequences import changeovers, transitions
from steadyplan.model.measures import measures
from steadyplan.model.objective import COST, tolerance
from steadyplan.model.problem import Flags, Floats, Ints, rounded
from steadyplan.planner.actions import Action, actions
from steadyplan.planner.changes import (
    Change,
    ReorderedLine,
    as_released,
    changes,
    on_other_routes,
    reordered_lines,
)
from steadyplan.planner.fixes import LargerLot, fixes
from steadyplan.planner.promises import (
    LateOrder,
    LateOrders,
    Queue,
    available_to_promise,
    late_at_a_price,
    late_orders,
    served_first,
)
from steadyplan.planner.reasons import with_reasons, with_reasons_for_order
from steadyplan.planning.plan import CheckedPlan, make_plan
from steadyplan.planning.shortages import Shortage
from steadyplan.planning.write_offs import WriteOff, written_off
from steadyplan.plant.outlook import Outlook
from steadyplan.policies.base import Policy, Request
from steadyplan.policies.budget import BudgetedPolicy
from steadyplan.policies.f1 import F1
from steadyplan.solving.effort import Effort

# The policy's share of the time limit, if the cheapest plan needs a separate search afterwards.
_POLICY_TIME_SHARE = 0.75
_AVOIDABLE = ("resource", "store", "smallest run", "search limit")  # causes of a shortage


@dataclass(frozen=True)
class Cheapest:
    cost: float
    proved: bool
    production_cost: float | None = None  # the part of its cost that is not setups or stock

    @classmethod
    def of(cls, plan: CheckedPlan) -> Self:
        parts = cost_parts(plan.window.problem, plan.decision.plan)
        return cls(plan.cost, plan.status == "optimal", float(parts["production"].sum()))


@dataclass(frozen=True)
class ChangeoverTotals:
    count: int
    time: float
    cost: float  # a part of the setup cost


@dataclass(frozen=True)
class Level:
    """The items of one level of the bill. A measure is the mean over those that have one."""

    level: int
    items: int
    changes: int
    mei: float | None
    mai: float | None
    nf: float | None
    na: float | None
    ns: float | None
    lot_count: LotCount
    near_lot_count: LotCount


@dataclass(frozen=True, eq=False)
class Proposal:
    plan: CheckedPlan
    label: str
    outlook: Outlook
    cheapest: Cheapest | None  # None if the user interrupted before it was searched for
    policy_origin: str = ""  # where the policy came from, such as "policy from tables.yaml"

    @cached_property
    def cost_parts(self) -> dict[str, float]:
        problem, plan = self.plan.window.problem, self.plan.decision.plan
        by_item = cost_parts(problem, plan)
        parts = {kind: float(costs.sum()) for kind, costs in by_item.items()}
        return {**parts, "overtime": overtime_cost(problem, plan)}

    @property
    def stability_cost(self) -> float | None:
        """How much more this plan costs than the cheapest."""
        if self.cheapest is None:
            return None
        extra = self.plan.cost - self.cheapest.cost
        return round(extra, 6) if abs(extra) > tolerance(self.plan.cost) else 0.0

    @cached_property
    def item_measures(self) -> dict[str, Floats]:
        window = self.plan.window
        covered = np.where(window.problem.covered, self.plan.production, np.nan)
        return measures(covered, Request.of(window, self.outlook.past, Effort()).earlier)

    @cached_property
    def nervousness(self) -> dict[str, float | None]:
        """NF, NA and NS, each the mean over the items that have one."""
        return {name: _mean(self.item_measures[name]) for name in ("nf", "na", "ns")}

    @cached_property
    def levels(self) -> list[Level]:
        """The levels from the top down, without phantoms. Empty without a bill of materials."""
        window, levels = self.plan.window, []
        problem, changed = window.problem, Counter(change.item for change in self.changes)
        for of_level in problem.levels if problem.is_component.any() else ():
            if len(items := of_level[~problem.phantom[of_level]]):
                count = sum(changed[window.items[item]] for item in items)
                means = {name: _mean(each[items]) for name, each in self.item_measures.items()}
                lots, near = self._lot_count(items), self._lot_count(items, NEAR_PERIODS)
                level = int(problem.level[items[0]])
                levels.append(
                    Level(level, len(items), count, **means, lot_count=lots, near_lot_count=near)
                )
        return levels

    @cached_property
    def released(self) -> Floats:
        """The last release's quantities in this window: NaN where it has none."""
        window, past = self.plan.window, self.outlook.past
        if not past:
            return np.full(window.problem.shape, np.nan)
        return as_released(window, past[-1])

    @cached_property
    def released_runs(self) -> Runs | None:
        past = self.outlook.past
        return past[-1].runs_in(self.plan.window) if past else None

    @cached_property
    def rerouted(self) -> Flags:
        """The lots that have their released quantity, but are made on other routes."""
        return on_other_routes(self.released, self.plan.decision.plan.runs, self.released_runs)

    @property
    def follows_a_release(self) -> bool:
        return not np.isnan(self.released).all()

    @property
    def lot_count(self) -> LotCount:
        """The changed and the compared lots, against the last release."""
        return self._lot_count(slice(None))

    @property
    def near_lot_count(self) -> LotCount:
        """The same, in the plan's first periods only."""
        return self._lot_count(slice(None), NEAR_PERIODS)

    def _lot_count(self, items: Ints | slice, periods: int | None = None) -> LotCount:
        cells = items, slice(periods)
        return LotCount.of(self.plan.production[cells], self.released[cells], self.rerouted[cells])

    @cached_property
    def changes(self) -> list[Change]:
        window, decision, was = self.plan.window, self.plan.decision, self.released_runs
        found = changes(window, self.released, decision.production, decision.plan.runs, was)
        queue = Queue(self.outlook) if self.outlook.orders else None
        return with_reasons(found, window, decision, self.released, was, queue)

    @cached_property
    def reordered_lines(self) -> list[ReorderedLine]:
        window, decision, was = self.plan.window, self.plan.decision, self.released_runs
        found = reordered_lines(window, decision.plan.runs, was)
        return with_reasons_for_order(found, window, decision, self.released, was)

    @cached_property
    def nearest_changes(self) -> list[Change | ReorderedLine]:
        """The changes and the reordered lines together, earliest first."""
        at = {period: t for t, period in enumerate(self.plan.window.periods)}

        def start(change: Change | ReorderedLine) -> int:
            moved_to = change.moved_to if isinstance(change, Change) else None
            return min(at[change.period], at[moved_to or change.period])

        return sorted([*self.changes, *self.reordered_lines], key=start)

    @cached_property
    def changeovers(self) -> ChangeoverTotals | None:
        """None unless the plant has a line that carries its setup over."""
        lines = self.plan.window.problem.routing
        if not (lines and lines.has_line.any()):
            return None
        runs = self.plan.decision.plan.routed
        count = np.count_nonzero(np.not_equal(*transitions(lines, runs)))
        time, cost = rounded(np.sum(changeovers(lines, runs), axis=1)).tolist()
        return ChangeoverTotals(int(count), time, cost)

    @cached_property
    def fixes(self) -> dict[Shortage, list[LargerLot]]:
        """The lots that would remove each shortage that a freeze or fence causes."""
        return fixes(self.plan.window, self.plan.decision, self.plan.shortages)

    @cached_property
    def actions(self) -> list[Action]:
        """What to do now, the most urgent first."""
        return actions(self.outlook, self.plan)

    @cached_property
    def written_off(self) -> list[WriteOff]:
        return written_off(self.plan.window, self.plan.production)

    @cached_property
    def atp(self) -> Floats:
        return available_to_promise(self.outlook, self.plan.production)

    @cached_property
    def late_orders(self) -> LateOrders:
        return late_orders(self.outlook, self.plan.production)

    def made_late_by(self, shortage: Shortage) -> list[LateOrder]:
        return self.late_orders.get((shortage.item, shortage.period), [])

    @cached_property
    def served_first(self) -> dict[Shortage, list[str]]:
        unpromised = [each for each in self.plan.shortages if not self.made_late_by(each)]
        return served_first(self.outlook, self.plan.production, unpromised)

    @cached_property
    def warnings(self) -> list[str]:
        plan = self.plan
        notices = [*late_at_a_price(self.late_orders), *plan.notices]
        problem = plan.window.problem
        # The search does not try to avoid the shortage of an item that may end late.
        priced = set(compress(plan.window.items, problem.may_end_late & problem.lateness_priced))
        avoidable = any(x.cause in _AVOIDABLE and x.item not in priced for x in plan.shortages)
        if avoidable and plan.status != "optimal" and plan.shortage_bound < plan.shortage:
            is_done = plan.decision.is_restricted and not plan.decision.timed_out
            cause = "The plan is not proved optimal" if is_done else "The search stopped early"
            return [f"{cause}, so a plan with less shortage may exist", *notices]
        return notices


def _mean(values: Floats) -> float | None:
    return None if np.isnan(values).all() else float(np.nanmean(values))


def propose(outlook: Outlook, label: str, policy: Policy, effort: Effort) -> Proposal:
    """Find the policy's plan and the cheapest plan's cost, within one shared time limit."""
    finds_cheapest = isinstance(policy, F1 | BudgetedPolicy)
    own_effort = effort if finds_cheapest else effort.share(_POLICY_TIME_SHARE)
    plan = make_plan(outlook.window, outlook.past, policy, own_effort)
    details = plan.decision.details
    cheapest: Cheapest | None
    if "f1_cost" in details:
        cheapest = Cheapest(details["f1_cost"], details["f1_proved"])
    elif isinstance(policy, F1):
        cheapest = Cheapest(plan.cost, plan.status == "optimal")
    else:
        cheapest = _cheapest_beside(plan, effort)
    return Proposal(plan, label, outlook, cheapest)


def _cheapest_beside(plan: CheckedPlan, effort: Effort) -> Cheapest | None:
    if effort.stop.is_set():
        return None
    problem = plan.window.problem
    f1 = make_plan(plan.window, (), F1(), effort.reporting("cheapest plan, to compare"))
    # If that search timed out, the policy's own plan may be the cheaper one.
    outdone = Goal((*service(problem), COST)).prefers(problem, plan.decision.plan, f1.decision.plan)
    return replace(Cheapest.of(plan if outdone else f1), proved=f1.status == "optimal")
