"""The cheapest plan, and a policy's plans at several budgets or charges.

A search may run out of time, so a higher setting might find a less stable plan. To prevent that,
each setting chooses among all the plans found, and takes one as stable as the previous setting's.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from steadyplan.files.csv_output import number_text
from steadyplan.model.cost import cost
from steadyplan.model.goal import Goal, service
from steadyplan.model.objective import COST, tolerance
from steadyplan.model.problem import DECIMALS
from steadyplan.model.terms import Cost
from steadyplan.model.window import Window
from steadyplan.planner.changes import are_the_same, as_released
from steadyplan.planner.proposal import Cheapest, Proposal
from steadyplan.planner.sweeps import Sweep, sweep_for
from steadyplan.planning.plan import CheckedPlan, make_plan
from steadyplan.plant.outlook import Outlook
from steadyplan.policies.anchored import Anchored
from steadyplan.policies.base import Decision, Policy, Request, pursue
from steadyplan.policies.f1 import F1
from steadyplan.solving.effort import Effort, relative_gap

CHEAPEST = "cheapest"

# A share of the time limit. Every budget depends on the cheapest plan's cost, so it gets the most.
_CHEAPEST_TIME_SHARE = 0.35
# If that plan has a shortage and a gap this wide, it also gets this share of the remaining time.
_SHORTAGE_TIME_SHARE, _WIDE_GAP = 0.8, 0.5
_COMPARISON_TIME_SHARE = 0.1  # for the cheapest plan, where no other option depends on it


@dataclass(frozen=True, eq=False)
class Option:
    sweep: Sweep[Any]
    amount: float | None  # the budget or the charge; None for the cheapest plan
    proposal: Proposal
    # Above the first option that has one. None where the costs can't be compared.
    extra_cost: float | None
    spare_stock_given_up: bool = False

    @property
    def name(self) -> str:
        return option_name(self.sweep.setting, self.amount)

    @property
    def title(self) -> str:
        return CHEAPEST if self.amount is None else self.sweep.title(self.amount)

    @property
    def budget(self) -> float | None:
        return self.amount if self.sweep.setting == "budget" else None

    @property
    def charge(self) -> float | None:
        return self.amount if self.sweep.setting == "charge" else None

    @property
    def cost(self) -> float:
        return round(self.proposal.plan.cost, DECIMALS)

    @property
    def change(self) -> float:
        return self.sweep.change(self.proposal.plan.decision)

    @property
    def changed_lots(self) -> int:
        return self.proposal.lot_count.changed


def option_name(setting: str, amount: float | None) -> str:
    """The name of an option's folder."""
    return CHEAPEST if amount is None else f"{setting}-{number_text(amount)}"


def find_options(
    outlook: Outlook,
    label: str,
    policy: Policy,
    amounts: Iterable[float],
    effort: Effort,
    policy_origin: str = "",
) -> list[Option]:
    """The cheapest plan first, and then one for each budget or charge from the smallest up."""
    window, kind = outlook.window, sweep_for(policy)
    assert kind is not None
    request = Request.of(window, outlook.past, effort)
    released = as_released(window, outlook.past[-1]) if outlook.past else request.last_plan
    sweep, amounts = kind(policy, request, released), kind.ordered(amounts)
    if sweep.starts_from_cheapest:
        first = _cheapest(window, effort, _CHEAPEST_TIME_SHARE if sweep.has_effect else 1.0)
    else:
        brief = effort.share(_COMPARISON_TIME_SHARE).reporting("cheapest plan")
        first = make_plan(window, (), F1(), brief)
    cheapest, found = _search(sweep, amounts if sweep.has_effect else amounts[:1], first.decision)
    found += found[:1] * (len(amounts) - len(found))
    f1 = replace(first, policy=F1(learn=policy.learn, service=policy.service), decision=cheapest)
    picks = list(_picks(sweep, amounts, found, cheapest))
    base = sweep.comparable_cost(cheapest if sweep.starts_from_cheapest else picks[0][0])

    def option(amount: float | None, decision: Decision, passed_over: bool = False) -> Option:
        details = {**decision.details, "option": option_name(sweep.setting, amount)}
        plan = replace(f1, decision=replace(decision, details=details))
        proposal = Proposal(plan, F1.name, outlook, Cheapest.of(f1))
        if amount is None:
            return Option(sweep, None, proposal, 0.0 if sweep.starts_from_cheapest else None)
        plan = replace(plan, policy=sweep.at(amount))
        proposal = replace(proposal, plan=plan, label=label, policy_origin=policy_origin)
        extra = sweep.comparable_cost(decision) - base
        extra = round(extra, DECIMALS) if abs(extra) > tolerance(base) else 0.0
        given_up = passed_over and isinstance(policy, Anchored) and bool(policy.cover)
        return Option(sweep, amount, proposal, extra, given_up)

    return [option(None, cheapest), *(option(a, *x) for a, x in zip(amounts, picks, strict=True))]


def _picks(
    sweep: Sweep[Any], amounts: Sequence[float], found: Sequence[Decision], cheapest: Decision
) -> Iterator[tuple[Decision, bool]]:
    """Each setting's plan, and whether the plan from its own search was not stable enough."""
    others, most = list(found), math.inf
    if sweep.starts_from_cheapest:
        others, most = [*found, cheapest], sweep.instability(cheapest)
    for amount, own in zip(amounts, found, strict=True):
        # This is never empty: the previous option qualifies, and fits a larger budget.
        allowed = [each for each in (own, *others) if sweep.instability(each) <= most]
        decision = sweep.best(sweep.at(amount), own, allowed, cheapest)
        most = sweep.instability(decision)
        yield decision, own not in allowed


def _cheapest(window: Window, effort: Effort, time_share: float) -> CheckedPlan:
    """If the time limit may have caused a shortage, search longer: demand matters most."""
    effort = effort.reporting("cheapest plan")
    plan = make_plan(window, (), F1(), effort.share(time_share))
    if not (plan.shortage and plan.decision.timed_out and plan.decision.gap > _WIDE_GAP):
        return plan
    goal = Goal((*service(window.problem), COST), starts=(plan.decision.plan,))
    further = pursue(window.problem, goal, effort.share(_SHORTAGE_TIME_SHARE))
    return replace(plan, decision=replace(further, timed_out=True))  # started from a timed-out plan


def _search(
    sweep: Sweep[Any], amounts: Sequence[float], cheapest: Decision
) -> tuple[Decision, list[Decision]]:
    """The cheapest plan, which these searches may improve, and the plan found for each setting."""
    request, problem = sweep.request, sweep.request.problem
    cheapness = Goal((*service(problem), COST))
    found: dict[int, Decision] = {}
    for index, effort in _time_shares(len(amounts), found, request.effort):
        policy = sweep.at(amounts[index])
        effort = effort.reporting(f"{sweep.setting} {sweep.title(amounts[index])}")
        starts = tuple(found[near].plan for near in (index - 1, index) if near in found)
        own = policy.decide(replace(request, effort=effort, cheapest=cheapest, starts=starts))
        if index in found and are_the_same(own.plan, found[index].plan):
            own = min(own, found[index], key=lambda decision: decision.gap)  # the smaller gap
        found[index] = own
        if cheapness.prefers(problem, own.plan, cheapest.plan):
            gap = relative_gap(cost(problem, own.plan), cheapest.bound or 0.0)
            cheapest = replace(cheapest, plan=own.plan).after(Decision(own.plan, {Cost.name: gap}))
    return cheapest, list(found.values())


def _time_shares(
    count: int, found: dict[int, Decision], effort: Effort
) -> Iterator[tuple[int, Effort]]:
    """Split the time equally. Any that is left goes to the searches that timed out."""
    for index in range(count):
        yield index, effort.share(1 / (count - index))
    again = [index for index, decision in found.items() if decision.timed_out]
    for done, index in enumerate(again):
        if effort.seconds_left:
            yield index, effort.share(1 / (len(again) - done))
