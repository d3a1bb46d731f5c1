"""Stored plans with all that they were made from, so that each can be solved again."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from steadyplan.config.config_file import Config
from steadyplan.config.scenario import Scenario
from steadyplan.model.extension import padded
from steadyplan.model.objective import name_of, value
from steadyplan.model.plan import Plan
from steadyplan.model.problem import Problem
from steadyplan.model.stock import QUANTITY_TOLERANCE
from steadyplan.model.window import Cycle, PastPlan, Window
from steadyplan.planning.plan import make_plan
from steadyplan.plant.plan_files import StoredPlan, plans_in
from steadyplan.policies.base import Policy, Request, pursue
from steadyplan.policies.steady import Steady
from steadyplan.simulation import rolling
from steadyplan.solving.effort import OPTIMAL_GAP, Effort

Outcome = Literal["same", "tie", "unconfirmed", "differs"]


@dataclass(frozen=True)
class Replay:
    where: str
    window: Window
    past: tuple[PastPlan, ...]
    policy: Policy
    stored: StoredPlan
    config: Config
    scenario: Scenario


def replays_of(
    config: Config,
    scenario: Scenario,
    policy: Policy,
    cycles: list[Cycle],
    plans: dict[str, StoredPlan],
) -> Iterator[Replay]:
    """One policy's plans, keyed by their paths, each with the window that it was made for."""
    met = rolling.replay(cycles, plans_in(cycles, plans.values()))
    for (cycle, state), (where, plan) in zip(met, plans.items(), strict=True):
        yield Replay(where, cycle.window, state.past, policy, plan, config, scenario)


def solve_again(replay: Replay) -> tuple[Outcome, str]:
    facts, config, scenario = replay.stored.facts, replay.config, replay.scenario
    if not facts["replayable"]:
        return "unconfirmed", ""
    # An optimal plan is checked with the reference method. A plan that stopped at a gap can only be
    # reproduced by the method that made it.
    effort = Effort(config.solver, "reference")
    if facts["status"] != "optimal":
        effort = Effort(config.solver, config.method, scenario.gap)
    plan = make_plan(replay.window, replay.past, replay.policy, effort.within(scenario.time_limit))
    if plan.decision.timed_out:
        return "unconfirmed", ""

    moved = np.abs(plan.production - replay.stored.production).max() > 5 * QUANTITY_TOLERANCE
    if moved and isinstance(replay.policy, Steady) and plan.decision.extended:
        effort = effort.within(scenario.time_limit)
        return _with_further_periods(replay, replay.policy, *plan.decision.extended, effort)

    again = {"cost": plan.cost, "shortage": plan.shortage}
    # without a grid, any λ in the plan's interval is right
    if facts["settings"].get("lambda_step"):
        again["lambda"] = plan.decision.details["lambda"]
    if how := _difference(replay, {name: (facts[name], now) for name, now in again.items()}):
        return "differs", how
    return ("tie" if moved else "same"), ""


def _with_further_periods(
    replay: Replay, policy: Steady, problem: Problem, found: Plan, effort: Effort
) -> tuple[Outcome, str]:
    """Compare the stored lots, completed as well as possible, with the plan that was found.

    This policy also plans periods after the window. So two plans that are equally good may have
    different costs inside the window, and only their objectives can be compared.
    """
    goal = policy.goal(Request.of(replay.window, replay.past, effort), problem)
    stored = np.where(replay.window.problem.covered, replay.stored.production, np.nan)
    firm = np.fmax(padded(stored, problem, np.nan), problem.firm)
    completed = pursue(replace(problem, firm=firm), replace(goal, starts=()), effort)
    if completed.timed_out:
        return "unconfirmed", ""
    values = {
        name_of(each): (value(each, problem, completed.plan), value(each, problem, found))
        for each in goal.objectives
    }
    how = _difference(replay, values)
    return ("differs" if how else "tie"), how


def _difference(replay: Replay, values: dict[str, tuple[float, float]]) -> str:
    """The first stored value that is not the one found again, in words. Empty if there is none."""
    for name, (stored, again) in values.items():
        if not math.isclose(stored, again, rel_tol=2 * OPTIMAL_GAP, abs_tol=1e-5):
            return f"{replay.where}: {name} is {stored:.12g}, and solving again gives {again:.12g}"
    return ""
