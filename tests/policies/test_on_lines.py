"""The policies in a plant with routes and changeovers."""

from dataclasses import replace

import numpy as np
import pytest

from steadyplan.model.check import is_feasible
from steadyplan.model.cost import cost
from steadyplan.model.lines.runs import Runs
from steadyplan.model.stock import late_units
from steadyplan.policies.base import Request
from steadyplan.policies.steady import Steady
from steadyplan.solving.effort import Effort
from tests.line_plants import matrix, plant
from tests.policies.deciding import REFERENCE, for_every_policy
from tests.solving.goals import tuned

SEARCH = tuned(Effort(gap=1e-3), short_cuts={"tiny_route_cells": 0})
both_ways = pytest.mark.parametrize("effort", [REFERENCE, SEARCH], ids=["reference", "search"])


def after_release(policy, problem, runs, effort):
    return policy.decide(Request(problem, runs.totals[None], effort=effort, last_runs=runs)).plan


@for_every_policy
def test_every_policy_splits_a_lot_and_changes_over_to_meet_demand(policy):
    """Only 100 of the first item fit on either line, and the second must share one with it."""
    routes = {
        "unit_time": [[1, 0], [0, 1], [0, 1]],
        "changeovers": {1: matrix([[5]], [[20]])},
        "production_cost": [[1], [2], [1]],
    }
    problem = plant([[150, 150], [30, 0]], [0, 0, 1], resources=2, holding_cost=1, on_routes=routes)
    earlier = np.array([[[150, np.nan], [30, np.nan]]])
    decision = policy.decide(Request(problem, earlier, effort=Effort(gap=0.01)))
    assert is_feasible(problem, decision.plan)
    assert not late_units(problem, decision.production).any()
    assert decision.plan.runs.lots[:, 0].tolist() == [100, 50, 30]


@both_ways
@pytest.mark.parametrize(("saving", "lots"), [(0.5, [[0], [80]]), (2, [[80], [0]])])
def test_steady_keeps_a_lot_on_its_line_unless_the_other_saves_more_than_the_charge(
    saving, lots, effort
):
    """The charge is the setup cost of 50. The first line saves 40, or 160."""
    routes = {"unit_time": np.eye(2), "production_cost": [[1], [1 + saving]]}
    problem = plant([[80]], [0, 0], resources=2, setup_cost=50, holding_cost=0.6, on_routes=routes)
    problem = replace(problem, shelf_life=np.ones(1))
    released = Runs.of(np.zeros(2, dtype=int), np.array([[0.0], [80.0]]))
    assert after_release(Steady(), problem, released, effort).runs.lots.tolist() == lots


@both_ways
@pytest.mark.parametrize(("charge", "order", "spent"), [(0, [0, 1], 10), (5, [1, 0], 30)])
def test_steady_keeps_the_order_of_a_line_unless_reordering_is_free(charge, order, spent, effort):
    """There is no later demand, since the window closes with two periods that have none."""
    routes = {"changeovers": {0: matrix([[0, 10], [30, 0]])}, "group": [[0], [1]]}
    problem = plant([[10, 0, 0]] * 2, holding_cost=1, on_routes=routes)
    released = Runs.of(np.arange(2), problem.demand, {(0, 0): [1, 0]})
    plan = after_release(Steady(charge=charge), problem, released, effort)
    assert (plan.runs.route.tolist(), cost(problem, plan)) == (order, spent)


def test_steady_makes_the_smallest_lot_of_the_last_run_inside_the_window():
    problem = plant([[10, 10]], holding_cost=1, on_routes={"carries_over": True, "min_lot": 50})
    plan = Steady().decide(Request(problem, np.zeros((0, 1, 2)))).plan
    assert plan.production.tolist() == [[10, 40]]
