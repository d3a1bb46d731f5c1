"""The cheapest plan, and `anchored`'s plans at several budgets.

A search may run out of time, so a larger budget might find a worse plan. To prevent that, each
budget chooses among all the plans found, and takes one with no more change than the previous
budget's.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from steadyplan.files.csv_output import number_text
from steadyplan.model.cost import cost
from steadyplan.model.goal import Goal, service
from steadyplan.model.objective import COST
from steadyplan.model.problem import DECIMALS, Problem
from steadyplan.model.terms import Cost, Deviation
from steadyplan.model.window import Window
from steadyplan.planner.proposal import Cheapest, Proposal
from steadyplan.planning.plan import CheckedPlan, make_plan
from steadyplan.plant.outlook import Outlook
from steadyplan.policies.anchored import Anchored
from steadyplan.policies.base import Decision, Request, pursue
from steadyplan.policies.f1 import F1
from steadyplan.solving.effort import Effort, relative_gap

# A share of the time limit. Every budget depends on the cheapest plan's cost, so it gets the most.
_CHEAPEST_TIME_SHARE = 0.35
# If that plan has a shortage and a gap this wide, it also gets this share of the remaining time.
_SHORTAGE_TIME_SHARE, _WIDE_GAP = 0.8, 0.5


@dataclass(frozen=True, eq=False)
class Option:
    budget: float | None  # None for the cheapest plan, which ignores the release
    proposal: Proposal
    change: float  # what `anchored` minimises
    spare_stock_given_up: bool = False

    @property
    def name(self) -> str:
        return option_name(self.budget)

    @property
    def title(self) -> str:
        return _title(self.budget)

    @property
    def cost(self) -> float:
        return round(self.proposal.plan.cost, DECIMALS)


def option_name(budget: float | None) -> str:
    """The name of an option's folder."""
    return "cheapest" if budget is None else f"budget-{number_text(budget)}"


def _title(budget: float | None) -> str:
    return "cheapest" if budget is None else f"{number_text(100 * budget)}%"


def find_options(
    outlook: Outlook, label: str, policy: Anchored, budgets: Iterable[float], effort: Effort
) -> list[Option]:
    """The cheapest plan first, and then one for each budget from the smallest up."""
    window, problem = outlook.window, outlook.window.problem
    shares = sorted({float(number_text(budget)) for budget in budgets})
    policies = [replace(policy, budget=share) for share in shares]
    request = Request.of(window, outlook.past, effort)
    # With no release the change is 0, so NaN is passed instead of the cheapest plan.
    change = policy.change(request, np.full(problem.shape, np.nan))

    is_all_to_solve = np.isnan(request.earlier).all() and not policy.cover
    first = _cheapest(window, effort, 1.0 if is_all_to_solve else _CHEAPEST_TIME_SHARE)
    cheapest, found = _search(request, policies, first.decision)
    f1 = replace(first, policy=F1(learn=policy.learn, service=policy.service), decision=cheapest)

    def option(budget: float | None, plan: CheckedPlan, given_up: bool = False) -> Option:
        details = {**plan.decision.details, "option": option_name(budget)}
        proposal = Proposal(
            replace(plan, decision=replace(plan.decision, details=details)),
            F1.name if budget is None else label,
            outlook,
            Cheapest(f1.cost, f1.status == "optimal"),
        )
        return Option(budget, proposal, _measured(change, problem, plan.decision), given_up)

    options = [option(None, f1)]
    for anchored, own in zip(policies, found, strict=True):
        budget = anchored.draw_up_budget(replace(request, cheapest=cheapest), 0.0)
        goal = Goal((*service(problem), (change,), COST), limits=(budget.limit,))
        # This is never empty: the previous option qualifies, and fits the larger budget.
        stable_enough = [
            decision
            for decision in (own, *found, cheapest)
            if _measured(change, problem, decision) <= options[-1].change
        ]
        taken = _best(problem, goal, stable_enough)
        if (policy.cover or policy.min_change) and own in stable_enough:
            # These settings accept more change on purpose, so keep the plan that they gave.
            taken = _best(problem, replace(goal, objectives=service(problem)), [own, taken])
        decision = budget.spent_on(replace(own, plan=taken.plan).after(taken))
        given_up = bool(policy.cover) and own not in stable_enough
        plan = replace(f1, policy=anchored, decision=decision)
        options.append(option(anchored.budget, plan, given_up))
    return options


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
    request: Request, policies: Sequence[Anchored], cheapest: Decision
) -> tuple[Decision, list[Decision]]:
    """The cheapest plan, which these searches may improve, and the plan found for each budget."""
    problem = request.problem
    cheapness = Goal((*service(problem), COST))
    found: dict[int, Decision] = {}
    for index, effort in _time_shares(len(policies), found, request.effort):
        policy = policies[index]
        effort = effort.reporting(f"budget {_title(policy.budget)}")
        starts = tuple(found[near].plan for near in (index - 1, index) if near in found)
        own = policy.decide(replace(request, effort=effort, cheapest=cheapest, starts=starts))
        if index in found and np.array_equal(own.production, found[index].production):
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


def _best(problem: Problem, goal: Goal, decisions: Sequence[Decision]) -> Decision:
    best = goal.best_of(problem, [decision.plan for decision in decisions])
    return next(decision for decision in decisions if decision.plan is best)


def _measured(change: Deviation, problem: Problem, decision: Decision) -> float:
    return round(change.value(problem, decision.plan), DECIMALS)
