"""Gaps, stops, deadlines and cores. Nothing here is timed: a search is stopped at a known step."""

import subprocess
import sys
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pytest

from steadyplan.policies.anchored import Anchored
from steadyplan.policies.f1 import F1
from steadyplan.solving.effort import Effort
from steadyplan.solving.optimise import optimise
from steadyplan.solving.search import solve_large
from tests.plants import random_earlier, random_problem
from tests.policies import arithmetic as exact
from tests.policies.deciding import for_every_policy, request_for
from tests.solving.goals import cheapest, goals_of, tight_plant, tuned

PLANT = tight_plant(2, items=10, periods=8)


@cache
def least_cost():
    [(_, optimal)] = goals_of(F1(), PLANT)
    return exact.cost(PLANT, optimal)


def stopping_at(step, gap=0.0):
    effort = Effort(cores=2, gap=gap)
    return replace(effort, progress=lambda line: line.startswith(step) and effort.stop.set())


@pytest.mark.parametrize("step", ["better plan", "capacity priced", "improving", "proving"])
def test_a_stop_gives_the_best_plan_so_far_and_a_true_bound(step):
    solution = optimise(PLANT, cheapest(PLANT), stopping_at(step))
    assert solution.timed_out
    assert exact.feasible(PLANT, solution.plan.production)
    assert solution.bounds[-1] < least_cost()
    if step != "better plan":  # the very first may still be late
        assert exact.lateness(PLANT, solution.plan.production) < 1e-9
        assert solution.bounds[-1] > 0.9 * least_cost()


@for_every_policy
def test_no_time_at_all_still_gives_a_feasible_plan_within_budget(policy):
    problem = random_problem(4, items=60, periods=12)
    decision = policy.decide(request_for(problem, Effort().within(0), random_earlier(problem, 4)))
    assert decision.timed_out
    assert exact.feasible(problem, decision.production)
    assert exact.cost(problem, decision.production) <= decision.details.get("cost_limit", np.inf)


def test_an_allowed_gap_ends_the_search_before_a_proof():
    solution = optimise(PLANT, cheapest(PLANT), Effort(gap=0.05))
    cost = exact.cost(PLANT, solution.plan.production)
    assert 0.95 * cost <= solution.bounds[-1] < least_cost() <= cost + 1e-6
    assert not solution.timed_out


def test_the_cores_and_an_unspent_time_limit_change_nothing():
    problem = tight_plant(3, items=20, periods=12)

    def run(effort):
        said = []
        solution = optimise(problem, cheapest(problem), replace(effort, progress=said.append))
        assert not solution.timed_out
        return solution.plan.production.tolist(), solution.bounds, said

    one = run(Effort(gap=0.006))
    assert one == run(Effort(gap=0.006, cores=3).within(3600))
    steps = [line.split(":")[0] for line in one[2]]
    assert steps[steps.index("improving the plan") + 1] == "better plan"  # so threads had a part


def test_a_plant_of_many_items_keeps_to_its_released_plan():
    problem = tight_plant(5, items=80, periods=10)
    released = optimise(problem, cheapest(problem), Effort(gap=0.01)).plan.production
    demand = problem.demand.copy()
    demand[0, 0] += 3
    moved = replace(problem, demand=demand, capacity=problem.capacity + 3)
    decision = Anchored().decide(request_for(moved, Effort(gap=0.05), released))
    assert exact.lateness(moved, decision.production) < 1e-9
    assert np.abs(decision.production - released).sum() == pytest.approx(3, rel=0.05)


@pytest.mark.parametrize(
    ("given", "is_loaded"),
    [
        ("items=2, capacity=9", False),
        ("items=20, capacity=1000", False),
        ("items=20, capacity=9", True),
    ],
)
def test_only_a_large_and_tight_problem_loads_the_search(given, is_loaded):
    script = f"""
import sys
from steadyplan.policies.base import Request
from steadyplan.policies.f2 import F2
from steadyplan.solving.effort import Effort
from tests.plants import np, paper_problem
problem = paper_problem(0, {given})
effort = Effort().within({0 if is_loaded else None})
F2().decide(Request(problem, np.zeros((0, *problem.shape)), effort=effort))
assert ("{solve_large.__module__}" in sys.modules) == {is_loaded}
"""
    subprocess.run([sys.executable, "-c", script], check=True, cwd=Path(__file__).parents[2])


def test_batches_of_items_share_the_capacity_and_the_budget():
    problem = tight_plant(6, items=75, periods=8)
    effort = stopping_at("improving the plan: change", gap=0.1)
    effort = tuned(effort, stages={"few_items": 0}, lagrangian={"batch": 25})
    decision = Anchored().decide(request_for(problem, effort, random_earlier(problem, 6, plans=1)))
    assert exact.feasible(problem, decision.production)
    assert exact.lateness(problem, decision.production) < 1e-9
    assert decision.bound <= decision.details["f1_cost"] < exact.cost(problem, decision.production)
    assert exact.cost(problem, decision.production) <= decision.details["cost_limit"] + 1e-3
