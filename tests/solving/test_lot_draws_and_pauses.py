"""Quantities that are drawn for each lot, and lead times that skip closed periods."""

from dataclasses import replace

import numpy as np
import pytest

from steadyplan.model.check import is_feasible
from steadyplan.model.lines.routed import with_routing
from steadyplan.model.lines.routing import Routing
from steadyplan.model.plan import Plan
from steadyplan.model.problem import Problem
from steadyplan.model.stock import inventory, late_units
from steadyplan.policies.f1 import F1
from steadyplan.policies.registry import POLICIES
from steadyplan.solving.bounds.unavoidable.bound import least_shortage
from steadyplan.solving.optimise import optimise
from steadyplan.solving.search import STAGES
from tests.line_plants import plant
from tests.paused_plants import (
    arrives,
    closed,
    every_score,
    scores,
    stock_under,
    tiny_plant,
    with_both_rules,
)
from tests.plants import random_earlier, random_problem, with_bill, with_stock_rules
from tests.policies.deciding import AUTO, REFERENCE, decide, for_every_policy, plan_of, request_for
from tests.solving.goals import cheapest, tuned, values

SEARCH = tuned(
    short_cuts={"tiny_cells": 0, "tiny_route_cells": 0},
    stages={"few_choices": 0},
    annealing={"sweeps": (20,)},
)
METHODS = pytest.mark.parametrize(
    "effort", [AUTO, REFERENCE, SEARCH], ids=["auto", "pulp", "search"]
)
FLUX = {"parent": [0], "component": [1], "draw": 0, "lot_draw": 3}


def on_routes(problem):
    """The same plant, with one route for each item."""
    names = "production_cost", "setup_cost", "min_lot", "max_lot", "unit_time"
    own, (items, periods) = {name: getattr(problem, name) for name in names}, problem.shape
    return with_routing(problem, Routing.of(np.arange(items), resources=1, periods=periods, **own))


@pytest.mark.parametrize("lead_time", range(4))
def test_a_lot_arrives_after_so_many_open_periods(lead_time):
    problem = closed(Problem.of(np.zeros(8), lead_time=lead_time), [0, 3, 4, 7])
    assert problem.arrival[0].tolist() == [arrives(problem, 0, t) for t in range(8)]


@pytest.mark.parametrize("name", ["f1", "lot-for-lot", "mrp", "silver-meal", "wagner-whitin"])
def test_a_lot_starts_early_enough_for_a_closure_and_draws_once(name):
    demand = [[0, 0, 0, 0, 0, 200], [0] * 6]
    problem = Problem.of(demand, lead_time=[2, 0], holding_cost=1, setup_cost=500, **FLUX)
    made = POLICIES[name]().decide(request_for(closed(problem, [4], [True, False]))).production
    assert made.tolist() == [[0, 0, 200, 0, 0, 0], [0, 0, 3, 0, 0, 0]]


@METHODS
def test_a_firm_lot_in_a_pause_arrives_with_the_next_one(effort):
    problem = Problem.of(
        [0, 0, 0, 10], lead_time=1, firm=[np.nan, 4, np.nan, np.nan], holding_cost=1
    )
    assert plan_of(F1(), closed(problem, [1]), effort) == [[0, 4, 6, 0]]


@METHODS
def test_lots_are_joined_if_there_is_only_enough_for_one(effort):
    given = {"opening_stock": [0, 5], "lead_time": [0, 3], "holding_cost": [[1], [0]]}
    problem = Problem.of([[10] * 3, [0] * 3], **given, **FLUX)
    assert plan_of(F1(), problem, effort)[0] == [30, 0, 0]
    assert not is_feasible(problem, Plan.of(np.array([[10.0, 20, 0], [0, 0, 0]])))


def test_the_shortage_is_proved_if_there_is_too_little_for_any_lot():
    problem = Problem.of([[10] * 3, [0] * 3], opening_stock=[0, 2], lead_time=[0, 2], **FLUX)
    assert least_shortage(problem, decide(F1(), problem).plan, AUTO.within(0)) == 20


@METHODS
def test_no_lot_is_made_just_to_save_holding_what_it_draws(effort):
    problem = Problem.of([[0, 0, 10], [0] * 3], opening_stock=[0, 50], holding_cost=1, **FLUX)
    assert plan_of(F1(), problem, effort)[0] == [0, 0, 10]


@METHODS
def test_a_further_lot_uses_up_what_cannot_be_kept(effort):
    given = {"min_lot": [0, 6], "shelf_life": [np.inf, 2], "holding_cost": 1, "setup_cost": 5}
    made = decide(F1(), Problem.of([[10, 0, 0], [0] * 3], **given, **FLUX), effort).production
    assert made == pytest.approx(np.array([[10, 0, 0], [6, 0, 0]]), abs=1e-3)
    assert (made[0] > 0).tolist() == [True, True, False]


@METHODS
def test_a_very_large_component_is_drawn_in_its_own_unit(effort):
    problem = Problem.of([[10, 10], [0, 0]], production_cost=1, **FLUX | {"lot_draw": 3e9})
    assert plan_of(F1(), replace(problem, holding_cost=np.ones((2, 2))), effort) == [
        [20, 0],
        [3e9, 0],
    ]


@pytest.mark.parametrize("seed", range(8))
def test_every_method_finds_the_best_of_all_plans(seed):
    problem = tiny_plant(seed)
    every, routed = every_score(problem), on_routes(problem)
    best = min(every[:, :3].round(6).tolist())
    for posed, effort in (problem, AUTO), (problem, SEARCH), (routed, REFERENCE), (routed, SEARCH):
        [found] = scores(problem, decide(F1(), posed, effort).production[None])
        assert found[:3] == pytest.approx(best, abs=1e-3)
    assert least_shortage(problem, Plan.of(np.nan_to_num(problem.firm)), AUTO) <= every[:, 3].min()


@pytest.mark.parametrize("seed", [1, 139])
def test_with_every_other_rule_the_search_agrees_with_the_reference(seed):
    problem = with_stock_rules(random_problem(seed, 3, 6), seed)
    problem = with_both_rules(with_bill(problem, seed), seed)
    found, best = (decide(F1(), problem, effort).production for effort in (SEARCH, REFERENCE))
    goal = cheapest(problem)
    assert values(problem, goal, found) == pytest.approx(values(problem, goal, best), abs=2e-3)


@for_every_policy
def test_every_policy_gives_a_feasible_plan(policy):
    problem = with_both_rules(with_bill(random_problem(3, 3, 5), 3), 3)
    assert problem.has_pauses
    assert problem.has_lot_draws
    plan = policy.decide(request_for(problem, earlier=random_earlier(problem, 3))).plan
    assert is_feasible(problem, plan)
    [stock] = stock_under(problem, plan.production[None])
    assert inventory(problem, plan.production) == pytest.approx(stock, abs=1e-4)


@pytest.mark.parametrize("stage", ["simulated annealing", "fit the lines"])
def test_annealing_alone_makes_two_lots_last_through_a_pause(stage):
    demand = [[0, 10, 10, 10, 10, 10, 10, 10], [0] * 8]
    given = {"opening_stock": [0, 6], "lead_time": [1, 8], "holding_cost": [[1], [0]]}
    problem = closed(plant(demand, capacity=40, setup_cost=1, **given, **FLUX), [3])
    if stage == "simulated annealing":
        problem = problem.without_routing
    others = tuple(each.name for each in STAGES if each.name != stage)
    effort = tuned(SEARCH, stages={"left_out": others, "few_route_cells": 0})
    made = optimise(problem, cheapest(problem), effort).plan.production
    assert not late_units(problem, made).any()
    assert made[0].tolist() == [40, 0, 0, 0, 30, 0, 0, 0]
