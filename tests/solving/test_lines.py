"""Routes, changeovers, carry-over and stores, against worked cases and brute force."""

from dataclasses import replace

import numpy as np
import pytest

from steadyplan.model.check import is_feasible
from steadyplan.model.cost import cost
from steadyplan.model.goal import Goal
from steadyplan.model.lines.runs import Runs
from steadyplan.model.objective import COST, LATENESS, value
from steadyplan.model.plan import Plan
from steadyplan.model.stock import late_units
from steadyplan.policies.base import Request
from steadyplan.policies.f1 import F1
from steadyplan.solving.bounds.unavoidable.bound import least_shortage
from steadyplan.solving.effort import Effort
from steadyplan.solving.transforms.plain_runs import with_plain_runs
from tests.line_plants import by_brute_force, matrix, plant, small_plant
from tests.policies.deciding import AUTO, REFERENCE
from tests.solving.goals import tuned

SEARCH = tuned(short_cuts={"tiny_route_cells": 0})
METHODS = pytest.mark.parametrize(
    "effort", [REFERENCE, SEARCH, Effort("cbc")], ids=["reference", "search", "cbc"]
)
DARKER = {"changeovers": {0: matrix(100 - 90 * np.eye(3, k=1))}, "group": [[0], [1], [2]]}
CARRIES = {"carries_over": True}


def cheapest(problem, effort=AUTO):
    decision = F1().decide(Request(problem, np.zeros((0, *problem.shape)), effort=effort))
    assert is_feasible(problem, decision.plan)
    assert decision.gap <= 1e-6
    return decision.plan


def two_lines(packer=np.inf):
    routes = {"unit_time": [[1, 0, 1], [0, 1, 1]], "production_cost": [[1], [2]]}
    capacity = [[100], [100], [packer]]
    return plant([[150]], [0, 0], resources=3, on_routes=routes, setup_cost=10, capacity=capacity)


@METHODS
def test_a_lot_is_split_and_each_route_pays_its_setup(effort):
    plan = cheapest(problem := two_lines(), effort)
    assert plan.runs.lots.tolist() == [[100], [50]]
    assert cost(problem, plan) == 220


@METHODS
def test_a_resource_that_every_route_needs_limits_them_together(effort):
    assert cheapest(two_lines(packer=120), effort).production.tolist() == [[120]]


@METHODS
@pytest.mark.parametrize(
    ("set_up", "order", "spent"), [(False, [0, 1, 2], 20), ([[0], [1], [0]], [1, 2, 0], 110)]
)
def test_a_line_runs_from_light_to_dark(set_up, order, spent, effort):
    problem = plant([[10]] * 3, on_routes=DARKER | {"set_up": set_up})
    plan = cheapest(problem, effort)
    assert (plan.runs.route.tolist(), cost(problem, plan)) == (order, spent)


@METHODS
@pytest.mark.parametrize(("carries_over", "spent"), [(True, 50), (False, 100)])
def test_a_setup_carries_over(carries_over, spent, effort):
    problem = plant([[80, 80]], setup_cost=50, on_routes={"carries_over": carries_over})
    assert cost(problem, cheapest(problem, effort)) == spent


@METHODS
def test_an_idle_line_keeps_its_setup(effort):
    problem = plant([[80, 0, 0, 80]], setup_cost=50, holding_cost=1, on_routes=CARRIES)
    assert cost(problem, cheapest(problem, effort)) == 50


@METHODS
@pytest.mark.parametrize(("second", "periods"), [(100, [0, 0, 1]), (80, [0, 1])])
def test_a_changeover_ends_a_period_only_if_that_helps(second, periods, effort):
    routes = {"changeovers": {0: matrix([[5]], [[20]])}}
    problem = plant([[40, 0], [0, second]], holding_cost=1, on_routes=routes)
    plan = cheapest(problem, effort)
    assert (plan.runs.period.tolist(), cost(problem, plan)) == (periods, 5)


@METHODS
@pytest.mark.parametrize(
    ("demand", "set_up", "lots"),
    [([60, 60], False, [60, 60]), ([60, 10], False, [60, 60]), ([60, 10], True, [60, 10])],
)
def test_a_smallest_lot_holds_for_a_whole_run_that_begins_in_the_window(
    demand, set_up, lots, effort
):
    routes = CARRIES | {"min_lot": 120, "set_up": set_up}
    assert cheapest(
        plant([demand], holding_cost=1, on_routes=routes), effort
    ).production.tolist() == [lots]


@METHODS
def test_a_line_passes_through_an_item_as_often_as_pays_and_makes_its_lot_each_time(effort):
    """Item 0 cleans the line. Three others need it twice, at 2 × (1 + 1) and 2 × 5 held."""
    by_cleaning = np.full((4, 4), 100.0)
    by_cleaning[0], by_cleaning[:, 0] = 1, 1
    routes = {"changeovers": {0: matrix(by_cleaning)}, "group": np.arange(4)[:, None], "min_lot": 5}
    problem = plant([[0], [10], [10], [10]], holding_cost=1, on_routes=routes)
    plan = cheapest(problem, effort)
    assert (plan.production[0, 0], cost(problem, plan)) == (10, 14)


def test_a_lot_is_not_split_where_that_gains_nothing():
    problem = plant([[35]], [0, 0], resources=2, on_routes={"unit_time": np.eye(2)})
    split = Plan.of(problem.demand, Runs.of(np.zeros(2, dtype=int), np.array([[1.5], [33.5]])))
    assert with_plain_runs(problem, Goal((COST,)), split).runs.lots.tolist() == [[0], [35]]


def test_a_shortage_that_a_store_causes_is_proved():
    problem = plant([[0, 150]], resources=2, capacity=[[100], [15]], space=[0, 1])
    assert least_shortage(problem, cheapest(problem), AUTO) == 35


@METHODS
def test_items_share_a_store(effort):
    store = {"resources": 2, "capacity": [[100], [15]], "space": [0, 1]}
    problem = plant([[10, 10]] * 2, setup_cost=50, holding_cost=[[1], [2]], **store)
    plan = cheapest(problem, effort)
    assert (plan.production.tolist(), cost(problem, plan)) == ([[20, 0], [10, 10]], 160)


@METHODS
def test_stock_that_overfills_a_store_leaves_no_room_for_more(effort):
    store = {"resources": 2, "capacity": [[100], [15]], "space": [0, 1], "opening_stock": [40, 0]}
    problem = plant([[10, 10]] * 2, setup_cost=50, holding_cost=1, **store)
    assert cheapest(problem, effort).production.tolist() == [[0, 0], [10, 10]]


@METHODS
@pytest.mark.parametrize(("may_end_late", "short"), [(True, 10), (False, 0)])
def test_demand_may_stay_late_at_its_price(may_end_late, short, effort):
    problem = plant([[0, 10]], setup_cost=50, backlog_cost=2, may_end_late=may_end_late)
    assert late_units(problem, cheapest(problem, effort).production).sum() == short


@METHODS
@pytest.mark.parametrize(("named", "lots"), [(0, [[100], [30]]), ([[0], [70]], [[60], [70]])])
def test_a_firm_lot_takes_the_cheapest_routes_that_it_leaves_open(named, lots, effort):
    problem = replace(two_lines(), firm=np.array([[130.0]]))
    problem = replace(problem, routing=replace(problem.lines, firm=np.zeros((2, 1)) + named))
    assert cheapest(problem, effort).runs.lots.tolist() == lots


@METHODS
def test_a_firm_lot_overloads_a_line_only_if_no_sequence_avoids_that(effort):
    routes, firm = {"changeovers": {0: matrix([[5]], [[20]])}}, [[40, np.nan], [np.nan, 100]]
    plan = cheapest(plant([[40, 0], [0, 100]], firm=firm, on_routes=routes), effort)
    assert plan.runs.period.tolist() == [0, 0, 1]


@pytest.mark.parametrize("seed", range(12))
def test_small_plants_have_the_optimum_of_every_sequence(seed):
    problem = small_plant(seed)
    best = by_brute_force(problem)
    for effort in (REFERENCE, SEARCH):
        plan = cheapest(problem, effort)
        assert (value(LATENESS, problem, plan), cost(problem, plan)) == pytest.approx(
            best, abs=2e-3
        )
