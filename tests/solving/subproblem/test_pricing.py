"""Cost rates, and each item's best plan at them."""

from dataclasses import replace

import numpy as np
import pytest

from steadyplan.model.goal import Goal, service
from steadyplan.model.objective import COST
from steadyplan.model.plan import Plan
from steadyplan.model.terms import BelowStock, Cost, Deviation, Holding, SetupChange, Unevenness
from steadyplan.solving.effort import Effort
from steadyplan.solving.formulation.lexicographic import Lexicographic
from steadyplan.solving.optimise import optimise
from steadyplan.solving.parameters import PricingParameters
from steadyplan.solving.subproblem.exact_steps import with_every_step
from steadyplan.solving.subproblem.pricing import Pricing
from tests.plants import random_earlier, random_problem
from tests.policies import arithmetic as exact
from tests.policies.deciding import REFERENCE
from tests.solving.goals import cheapest, values


@pytest.mark.parametrize("seed", range(10))
def test_cost_rates_charge_what_their_terms_do(seed):
    problem, rng = random_problem(seed, items=6), np.random.default_rng(seed)
    earlier = random_earlier(problem, seed)
    near = Deviation.around(earlier, problem.weight[:, None], leeway=5.0)
    mixed = (Cost(), Unevenness(2.5), SetupChange(*rng.random((2, *problem.shape))), near)
    floor = BelowStock(rng.integers(0, 2, problem.shape) * 30.0)
    goal = Goal((*service(problem), (near,), (floor, Holding()), mixed, COST))
    model, made = Lexicographic.of(problem, goal), np.nan_to_num(earlier[0])
    charged = [model.value(rates, Plan.of(made)) for rates in model.objectives]
    assert charged == pytest.approx(values(problem, goal, made))


def served(problem):
    """The cost model of a plant with no limit on capacity, once service is at its best."""
    model = Lexicographic.of(problem, cheapest(problem))
    while len(model.objectives) > 1:
        model = model.fix_objectives(model.least)
    return model.first()


@pytest.mark.parametrize("seed", range(10))
def test_item_plans_obey_lot_rules_and_are_the_cheapest(seed):
    plant = random_problem(seed, items=4, periods=6)
    problem = replace(plant, capacity=plant.capacity + np.inf)
    model = served(problem)
    plans = Pricing(model.space, PricingParameters()).best_plans(model.objective, Effort())
    optimal = optimise(problem, cheapest(problem), REFERENCE).plan.production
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
    *served, optimum = values(problem, goal, optimise(problem, goal, REFERENCE).plan.production)
    model = Lexicographic.of(problem, goal).fix_objectives(*served)
    rough = Pricing(model.space, PricingParameters()).best_plans(
        model.objective, Effort(), for_bound=True
    )
    plans = with_every_step(model.space, model.objective, rough, Effort())
    assert rough.least.sum() < 0.999 * optimum
    assert plans.least.sum() == pytest.approx(optimum)
    assert model.value(model.objective, Plan.of(plans.production)) == pytest.approx(optimum)


def test_pricing_in_blocks_gives_the_same_bounds():
    model = served(random_problem(0, items=9))
    whole = Pricing(model.space, PricingParameters()).best_plans(model.objective, Effort())
    in_blocks = Pricing(model.space, PricingParameters(block=100))
    assert len(in_blocks.blocks) > 2
    assert in_blocks.best_plans(model.objective, Effort()).least == pytest.approx(whole.least)
