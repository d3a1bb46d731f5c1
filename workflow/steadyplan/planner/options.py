"""What calm costs this week: the cheapest plan, and `anchored`'s at several budgets.

A search may be cut short, so none is trusted to beat the one before it. All the plans that were
found are pooled, and each budget takes one with no more change than the budget before it has.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from steadyplan.files.csv_output import number_text
from steadyplan.model.goal import COST, Goal, service
from steadyplan.model.plan import cost
from steadyplan.model.problem import DECIMALS, Floats, Problem
from steadyplan.model.terms import Deviation
from steadyplan.planner.proposal import Cheapest, Proposal
from steadyplan.planning.plan import CheckedPlan, make_plan
from steadyplan.plant.outlook import Outlook
from steadyplan.policies.anchored import Anchored
from steadyplan.policies.base import Decision, Request
from steadyplan.policies.f1 import F1
from steadyplan.solving.effort import Effort, relative_gap

# Of the time limit. Every budget is drawn from the cheapest plan's cost, so that gets the most.
_CHEAPEST_TIME_SHARE = 0.3


@dataclass(frozen=True, eq=False)
class Option:
    budget: float | None  # None for the cheapest plan, which pays no heed to the release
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
    # With no release there is no change, so no plan is given to stand in for one.
    change = policy.change(request, np.full(problem.shape, np.nan))

    time_share = (
        1.0 if np.isnan(request.earlier).all() and not policy.cover else _CHEAPEST_TIME_SHARE
    )
    first = make_plan(window, (), F1(), _reporting(effort.share(time_share), "cheapest plan"))
    cheapest, found = _search(request, policies, first.decision)

    def option(budget: float | None, plan: CheckedPlan, given_up: bool = False) -> Option:
        decision = replace(
            plan.decision, details={**plan.decision.details, "option": option_name(budget)}
        )
        name = F1.name if budget is None else label
        proposal = Proposal(replace(plan, decision=decision), name, outlook, yardstick)
        return Option(budget, proposal, _measured(change, problem, plan.production), given_up)

    plan = CheckedPlan(window, F1(), cheapest)
    yardstick = Cheapest(plan.cost, plan.status == "optimal")
    options, pool = [option(None, plan)], [*found, cheapest]
    for anchored, own in zip(policies, found, strict=True):
        budget = anchored.draw_up_budget(replace(request, cheapest=cheapest), 0.0)
        goal = Goal((*service(problem), (change,), COST), limits=(budget.limit,))
        # The option before is among these, and a larger budget admits it too.
        calm_enough = [
            decision
            for decision in (own, *pool)
            if _measured(change, problem, decision.production) <= options[-1].change
        ]
        taken = _best(problem, goal, calm_enough)
        if (policy.cover or policy.min_change) and own in calm_enough:
            # These settings accept more change for something else, which the pool must not undo.
            serving = replace(goal, objectives=service(problem))
            taken = _best(problem, serving, [own, taken])
        decision = budget.spent_on(replace(own, production=taken.production).after(taken))
        given_up = bool(policy.cover) and not np.array_equal(taken.production, own.production)
        options.append(option(anchored.budget, CheckedPlan(window, anchored, decision), given_up))
    return options


def _search(
    request: Request, policies: Sequence[Anchored], cheapest: Decision
) -> tuple[Decision, list[Decision]]:
    """Each budget's own plan, and the cheapest plan as these searches leave it."""
    problem = request.problem
    cheapness = Goal((*service(problem), COST))
    found: list[Decision] = []
    for done, policy in enumerate(policies):
        effort = request.effort.share(1 / (len(policies) - done))
        news = f"budget {_title(policy.budget)} ({done + 1} of {len(policies)})"
        starts = tuple(decision.production for decision in found[-1:])
        own = policy.decide(
            replace(request, effort=_reporting(effort, news), cheapest=cheapest, starts=starts)
        )
        found.append(own)
        if cheapness.prefers(problem, own.production, cheapest.production):
            gap = relative_gap(cost(problem, own.production), cheapest.bound or 0.0)
            cheapest = replace(cheapest, production=own.production, gap=max(gap, cheapest.gap))
    return cheapest, found


def _best(problem: Problem, goal: Goal, decisions: Sequence[Decision]) -> Decision:
    best = goal.best_of(problem, [decision.production for decision in decisions])
    return next(decision for decision in decisions if decision.production is best)


def _measured(change: Deviation, problem: Problem, production: Floats) -> float:
    return round(change.total(problem, production), DECIMALS)


def _reporting(effort: Effort, step: str) -> Effort:
    effort.progress(step)
    return replace(effort, progress=lambda news: effort.progress(f"{step}: {news}"))
