"""Solve a stored plan again, and say whether it is confirmed."""

import math
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from multiprocessing import get_context
from typing import Literal

import numpy as np

from steadyplan.model.plan import QUANTITY_TOLERANCE
from steadyplan.model.window import PastPlan, Window
from steadyplan.planning.plan import make_plan
from steadyplan.plant.plan_files import StoredPlan
from steadyplan.policies.base import Policy
from steadyplan.solving.effort import OPTIMAL_GAP, Effort, Method, Solver

Outcome = Literal["same", "tie", "unconfirmed", "differs"]


@dataclass(frozen=True)
class Replay:
    """A stored plan, with all that it was made from."""

    where: str
    window: Window
    past: tuple[PastPlan, ...]
    policy: Policy
    stored: StoredPlan
    solver: Solver
    method: Method
    gap: float = 0.0
    time_limit: float | None = None


def replay_all(replays: list[Replay]) -> tuple[Counter[Outcome], list[str]]:
    """How many came to each outcome, and the differences in words."""
    # Spawned, since a forked child would share any solver threads of this process.
    with ProcessPoolExecutor(mp_context=get_context("spawn")) as pool:
        outcomes = list(pool.map(_solve_again, replays))
    faults = [
        f"{replay.where}: {how}"
        for replay, (outcome, how) in zip(replays, outcomes, strict=True)
        if outcome == "differs"
    ]
    return Counter(outcome for outcome, _ in outcomes), faults


def _solve_again(replay: Replay) -> tuple[Outcome, str]:
    facts = replay.stored.facts
    if not facts["replayable"]:
        return "unconfirmed", ""
    # An optimum is confirmed by the other method. A plan that stopped at a gap can only be
    # repeated, by the method that made it.
    effort = Effort(replay.solver, "reference")
    if facts["status"] != "optimal":
        effort = Effort(replay.solver, replay.method, replay.gap)
    plan = make_plan(replay.window, replay.past, replay.policy, effort.within(replay.time_limit))
    if plan.decision.timed_out:
        return "unconfirmed", ""

    again = {"cost": plan.cost, "shortage": plan.shortage}
    if facts["settings"].get("lambda_step"):  # off a grid, any λ in the plan's interval is right
        again["lambda"] = plan.decision.details["lambda"]
    for name, value in again.items():
        if not math.isclose(facts[name], value, rel_tol=2 * OPTIMAL_GAP, abs_tol=1e-5):
            return "differs", f"{name} is {facts[name]}, and solving again gives {value}"
    moved = np.abs(plan.production - replay.stored.production).max()
    return ("same" if moved <= 5 * QUANTITY_TOLERANCE else "tie"), ""
