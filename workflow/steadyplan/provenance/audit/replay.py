"""Stored plans with all that they were made from, so that each can be solved again."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np

from steadyplan.config.config_file import Config
from steadyplan.config.scenario import Scenario
from steadyplan.model.stock import QUANTITY_TOLERANCE
from steadyplan.model.window import Cycle, PastPlan, Window
from steadyplan.planning.plan import make_plan
from steadyplan.plant.plan_files import StoredPlan
from steadyplan.policies.base import Policy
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
    met = rolling.replay(cycles, (plan.production for plan in plans.values()))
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

    again = {"cost": plan.cost, "shortage": plan.shortage}
    # without a grid, any λ in the plan's interval is right
    if facts["settings"].get("lambda_step"):
        again["lambda"] = plan.decision.details["lambda"]
    for name, value in again.items():
        if not math.isclose(facts[name], value, rel_tol=2 * OPTIMAL_GAP, abs_tol=1e-5):
            how = f"{name} is {facts[name]}, and solving again gives {value}"
            return "differs", f"{replay.where}: {how}"
    moved = np.abs(plan.production - replay.stored.production).max()
    return ("same" if moved <= 5 * QUANTITY_TOLERANCE else "tie"), ""
