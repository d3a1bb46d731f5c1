"""Cost rates, each item's best plan, and the repair of a wish."""

from dataclasses import replace

import numpy as np
import pytest

from steadyplan.model.goal import COST, Goal, service
from steadyplan.model.problem import Problem
from steadyplan.model.requirements import running_need
from steadyplan.model.terms import BelowStock, Cost, Deviation, Holding, SetupChange, Unevenness
from steadyplan.solving.effort import Effort
from steadyplan.solving.large.decomposition import pricing
from steadyplan.solving.large.decomposition.pricing import ExactPricing, Pricing
from steadyplan.solving.large.formulation.lexicographic import Lexicographic
from steadyplan.solving.optimise import optimise
from steadyplan.solving.repair import repaired
from tests.plants import random_earlier, random_problem
from tests.policies import arithmetic as exact
from tests.policies.deciding import REFERENCE
from tests.solving.large.goals import cheapest, values


@pytest.mark.parametrize("seed", range(10))
def test_cost_rates_charge_what_their_terms_do(seed):
    problem, rng = random_problem(seed, items=6), np.random.default_rng(seed)
    earlier = random_earlier(problem, seed)
    near = Deviation.around(earlier, problem.weight[:, None], leeway=5.0)
    mixed = (Cost(), Unevenness(2.5), SetupChange(*rng.random((2, *problem.shape))), near)
    floor = BelowStock(rng.integers(0, 2, problem.shape) * 30.0)
    goal = Goal((*service(problem), (near,), (floor, Holding()), mixed, COST))
    model, made = Lexicographic.of(problem, goal), np.nan_to_num(earlier[0])
    charged = [model.value(rates, made) for rates in model.objectives]
    assert charged == pytest.approx(values(problem, goal, made))


def served(problem):
    """The cost model of a plant with no limit on capacity, once service is at its best."""
    model = Lexicographic.of(problem, cheapest(problem))
    while len(model.objectives) > 1:
        model = model.holding(model.least)
    return model.first()


@pytest.mark.parametrize("seed", range(10))
def test_item_plans_obey_lot_rules_and_are_the_cheapest(seed):
    plant = random_problem(seed, items=4, periods=6)
    problem = replace(plant, capacity=plant.capacity + np.inf)
    model = served(problem)
    plans = Pricing(model.space).best_plans(model.aim, Effort())
    optimal = optimise(problem, cheapest(problem), REFERENCE).production
    least = exact.cost(problem, optimal)
    assert exact.feasible(problem, plans.production)
    assert exact.service(problem, plans.production) == pytest.approx(
        exact.service(problem, optimal)
    )
    assert plans.least.sum() == pytest.approx(least)
    assert exact.cost(problem, plans.production) == pytest.approx(least)


@pytest.mark.parametrize("seed", range(5))
def test_exact_pricing_charges_every_step(seed):
    plant = random_problem(seed, items=4, periods=6)
    problem = replace(plant, capacity=plant.capacity + np.inf)
    goal = Goal((*service(problem), (Cost(), Unevenness(3.0))))
    *served, optimum = values(problem, goal, optimise(problem, goal, REFERENCE).production)
    model = Lexicographic.of(problem, goal).holding(*served)
    rough = Pricing(model.space).best_plans(model.aim, Effort(), for_bound=True)
    plans = ExactPricing(model.space).best_plans(model.aim, Effort())
    assert rough.least.sum() < 0.999 * optimum
    assert plans.least.sum() == pytest.approx(optimum)
    assert model.value(model.aim, plans.production) == pytest.approx(optimum)


def test_pricing_in_blocks_gives_the_same_bounds(monkeypatch):
    model = served(random_problem(0, items=9))
    whole = Pricing(model.space).best_plans(model.aim, Effort())
    monkeypatch.setattr(pricing, "BLOCK", 100)
    in_blocks = Pricing(model.space)
    assert len(in_blocks.blocks) > 2
    assert in_blocks.best_plans(model.aim, Effort()).least == pytest.approx(whole.least)


@pytest.mark.parametrize("seed", range(20))
def test_any_wish_is_repaired_into_a_feasible_plan(seed):
    problem = random_problem(seed, items=12, periods=6)
    wished = 3 * np.nan_to_num(random_earlier(problem, seed)[0])
    assert exact.feasible(problem, repaired(problem, wished, running_need(problem, 0.0)))


def test_repair_raises_a_lot_rather_than_add_one():
    problem = Problem.of([50, 55, 40, 40])
    made = repaired(problem, np.array([[100.0, 0, 80, 0]]), running_need(problem, 0.0))
    assert made.tolist() == [[105, 0, 80, 0]]


def test_repair_serves_what_is_due_before_it_builds_stock():
    problem = Problem.of([[10, 70], [60, 0]], resources=1, unit_time=1, capacity=100)
    made = repaired(problem, np.array([[80.0, 0], [60, 0]]), running_need(problem, 0.0))
    assert made.tolist() == [[40, 40], [60, 0]]
