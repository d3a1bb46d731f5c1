"""What the stages before fix and optimise must reach, on plants that can serve all demand."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks.plants.family import FEATURES, Recipe, draw
from benchmarks.plants.large import a_period_later, draw_plant
from steadyplan.model.check import is_feasible
from steadyplan.model.firm import around_firm_lots
from steadyplan.model.goal import Goal, service
from steadyplan.model.problem import Problem
from steadyplan.model.stock import less_write_offs
from steadyplan.model.terms import Cost, Unevenness
from steadyplan.policies.anchored import Anchored
from steadyplan.policies.f1 import F1
from steadyplan.policies.f2 import F2
from steadyplan.solving.dual.multi_level import MultiLevel
from steadyplan.solving.effort import Effort
from steadyplan.solving.formulation.lexicographic import Lexicographic
from steadyplan.solving.parameters import Parameters
from steadyplan.solving.repair.first_plan import first_plan
from steadyplan.solving.search import solve_large
from tests.policies import arithmetic as exact
from tests.policies.deciding import request_for
from tests.solving.goals import cheapest, tuned, values

ON_ONE_LEVEL = tuple(feature for feature in FEATURES if feature != "bill")

FIRST_PLANS = tuned(
    rounds={"extra_cells": 0}, stages={"left_out": ("fix and optimise", "branch and bound")}
)


def to_gap(gap, cores=1):
    return replace(FIRST_PLANS, gap=gap, cores=cores)


@pytest.mark.parametrize(
    "recipe",
    [
        Recipe(1, 200, 26, 5),
        Recipe(2, 200, 20, 3, features=ON_ONE_LEVEL),
        Recipe(3, 30, 10, 3, features=("bill", "lead times")),
        Recipe(5, 300, 26, 3, 0.2, FEATURES),  # a firm lot's component is scarce, and one expires
    ],
    ids=str,
)
def test_no_shortage_is_false_and_the_bound_is_below_the_witness(recipe):
    problem, witness = draw(recipe)
    decision = F1().decide(request_for(problem, to_gap(0.15)))
    *shortages, spent = values(problem, cheapest(problem), decision.production)
    assert shortages == pytest.approx([0] * len(shortages), abs=1e-3)
    assert 0.85 * spent <= decision.bound <= spent < values(problem, cheapest(problem), witness)[-1]


def as_searched(recipe):
    """A method is given each shelf life as a limit on stock."""
    problem, _ = draw(recipe)
    return less_write_offs(problem, 0 * problem.demand)


@pytest.mark.parametrize("seed", range(8))
def test_coordinate_descent_alone_keeps_every_rule_of_a_bill_with_no_shortage(seed):
    """Components have smallest lots and multiples, and may not keep what is left of those."""
    problem = around_firm_lots(as_searched(Recipe(seed, 120, 20, 3, 0.1, FEATURES)))
    goal = cheapest(problem)
    model = Lexicographic.of(problem, goal).fix_objectives(*[0.0] * (len(goal.objectives) - 1))
    method = MultiLevel(model, np.zeros(problem.shape), Parameters())
    method.settle(8, 0.03, Effort())
    method.fit(40, 2.0, Effort())
    assert is_feasible(problem, method.plan)
    *shortages, _ = values(problem, goal, method.production)
    assert shortages == pytest.approx([0] * len(shortages), abs=1e-3)


@pytest.mark.parametrize("price", [1, 0])
def test_a_parent_uses_up_a_lot_that_its_component_may_not_keep(price):
    """The component comes in 300s and lasts one period, so the parent makes 300 at a time."""
    problem = Problem.of(
        [[100] * 6, [0] * 6],
        parent=[0],
        component=[1],
        draw=1,
        holding_cost=[[5], [price]],
        setup_cost=[[10], [10 * price]],
        lot_multiple=[0, 300],
        shelf_life=[np.inf, 1],
    )
    model = Lexicographic.of(problem, cheapest(problem)).fix_objectives(0)
    method = MultiLevel(model, np.zeros((2, 6)), Parameters())
    method.settle(1, 0.03, Effort())
    method.fit(40, 2.0, Effort())
    assert method.production.tolist() == [[300, 0, 0, 300, 0, 0]] * 2


def test_a_repair_that_has_no_time_for_small_cuts_is_feasible_all_the_same():
    problem = as_searched(Recipe(5, 120, 20, 3, 0.1, ("bill", "lot rules", "stock rules")))
    gently = first_plan(problem, goal := cheapest(problem), Effort())
    at_once = first_plan(problem, goal, tuned(repair={"most_work": 0}))
    assert is_feasible(problem, at_once)
    assert 0 < at_once.production.sum() < gently.production.sum()


def test_the_augmented_lagrangian_closes_a_gap_with_the_same_plan_on_any_cores():
    problem = draw_plant(np.random.default_rng(1), 200, 13, 3)
    one, two = (F1().decide(request_for(problem, to_gap(0.005, cores=n))) for n in (1, 2))
    assert exact.feasible(problem, one.production)
    assert one.gap <= 0.005
    assert not one.timed_out
    assert (one.production == two.production).all()


@pytest.mark.parametrize(("items", "multiple"), [(40, 0), (200, 0), (200, 10)])
def test_prices_bound_the_change_from_a_release(items, multiple):
    random = np.random.default_rng(1)
    problem = draw_plant(random, items, 13, 3)
    problem = replace(problem, lot_multiple=problem.lot_multiple + multiple)
    released = F1().decide(request_for(problem, to_gap(0.01))).production
    moved = (problem.demand * random.uniform(0.9, 1.1, problem.shape)).round()
    later = replace(problem, demand=moved)
    decision = Anchored().decide(request_for(later, to_gap(0.05), released[None]))
    assert exact.feasible(later, decision.production)
    assert decision.gap <= 0.05


def test_a_release_that_fills_the_capacity_is_kept_to_a_period_later():
    random = np.random.default_rng(2)
    problem = draw_plant(random, 200, 16, 2)
    released = F1().decide(request_for(problem, to_gap(0.003))).production
    later = a_period_later(problem, released, random)
    earlier = np.pad(released[:, 1:], [(0, 0), (0, 1)], constant_values=np.nan)
    assert Anchored().decide(request_for(later, to_gap(0.25), earlier[None])).gap <= 0.25


def test_a_bound_on_a_few_items_counts_the_steps_between_their_lots():
    problem = draw_plant(np.random.default_rng(1), 6, 11, 1)
    goal = Goal((*service(problem), (Cost(), Unevenness(1.0))))
    searched = solve_large(problem, goal, FIRST_PLANS)
    rough = solve_large(problem, goal, tuned(FIRST_PLANS, columns={"exact_rounds": 0}))
    assert (
        1.01 * rough.bounds[-1]
        < searched.bounds[-1]
        < values(problem, goal, rough.plan.production)[-1]
    )


def test_prices_bound_unevenness():
    problem = draw_plant(np.random.default_rng(1), 40, 10, 1)
    assert (
        F2(lambda_=0.2).decide(request_for(problem, to_gap(0.05))).gaps["cost plus unevenness"]
        <= 0.05
    )
