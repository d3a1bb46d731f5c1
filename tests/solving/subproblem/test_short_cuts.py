"""The methods that need no solver, held to the PuLP model."""

from dataclasses import replace

import numpy as np
import pytest

from steadyplan.model.goal import Goal, service
from steadyplan.model.objective import COST, value
from steadyplan.model.plan import Plan
from steadyplan.model.problem import Problem
from steadyplan.model.terms import BelowStock, Cost, Holding, Unevenness
from steadyplan.solving.optimise import optimise
from steadyplan.solving.parameters import RepairParameters
from steadyplan.solving.repair.first_plan import as_needed
from steadyplan.solving.subproblem import extreme_points, wagner_whitin
from tests.plants import random_problem
from tests.policies import arithmetic as exact
from tests.policies.deciding import REFERENCE


def without_limits(problem):
    nothing = np.zeros(problem.shape[0])
    return replace(
        problem,
        capacity=problem.capacity + np.inf,
        min_lot=nothing,
        max_lot=nothing + np.inf,
        lot_multiple=nothing,
    )


def assert_as_good_as_the_reference(problem, goal, made):
    reference = optimise(problem, goal, REFERENCE).plan
    assert exact.feasible(problem, made)
    for objective in goal.objectives:
        expected = value(objective, problem, reference)
        assert value(objective, problem, Plan.of(made)) == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize("seed", range(30))
def test_wagner_whitin(seed):
    problem = without_limits(random_problem(seed, items=3, periods=6))
    buffer = BelowStock(np.tile([0.0, 0, 30, 30, 0, 30], (3, 1)))
    first = [(), [(Holding(),)], [(buffer,)]][seed % 3]
    goal = Goal((*service(problem), *first, COST))
    assert wagner_whitin.can_solve(problem, goal)
    assert_as_good_as_the_reference(problem, goal, wagner_whitin.cheapest(problem, goal))


@pytest.mark.parametrize("seed", range(40))
def test_extreme_points(seed):
    problem = without_limits(random_problem(seed, items=1, periods=1 + seed % 9))
    problem = replace(problem, backlog_cost=np.array([np.nan]))
    price = [0.3, 1, 3, 10][seed % 4]
    own = [(Cost(), Unevenness(price)), (Unevenness(),)] if seed % 5 else [(Unevenness(),), COST]
    goal = Goal((*service(problem), *own))
    assert extreme_points.can_solve(problem, goal).all()
    assert_as_good_as_the_reference(
        problem, goal, extreme_points.best_plans(problem, goal, np.array([0]))
    )


@pytest.mark.parametrize("seed", range(30))
def test_the_first_plan_is_always_feasible(seed):
    problem = random_problem(seed, items=6, periods=6)
    assert exact.feasible(
        problem, as_needed(problem, Goal(service(problem)), RepairParameters()).production
    )


def test_the_first_plan_gives_a_later_item_the_room_that_a_smallest_lot_leaves():
    demand = [[60], [60], [30]]
    problem = Problem.of(demand, resources=1, unit_time=1, capacity=100, min_lot=[0, 50, 0])
    assert as_needed(problem, Goal(service(problem)), RepairParameters()).production.tolist() == [
        [60],
        [0],
        [30],
    ]
