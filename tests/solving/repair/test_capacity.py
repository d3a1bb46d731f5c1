import numpy as np
import pytest

from steadyplan.model.problem import Problem
from steadyplan.model.requirements import running_need
from steadyplan.solving.parameters import RepairParameters
from steadyplan.solving.repair.capacity import within_capacity
from tests.plants import random_earlier, random_problem
from tests.policies import arithmetic as exact


def repaired(problem, wished):
    return within_capacity(problem, wished, running_need(problem, 0.0), RepairParameters())


@pytest.mark.parametrize("seed", range(20))
def test_any_wish_is_repaired_into_a_feasible_plan(seed):
    problem = random_problem(seed, items=12, periods=6)
    wished = 3 * np.nan_to_num(random_earlier(problem, seed)[0])
    assert exact.feasible(problem, repaired(problem, wished))


def test_repair_raises_a_lot_rather_than_add_one():
    problem = Problem.of([50, 55, 40, 40])
    made = repaired(problem, np.array([[100.0, 0, 80, 0]]))
    assert made.tolist() == [[105, 0, 80, 0]]


def test_repair_serves_what_is_due_before_it_builds_stock():
    problem = Problem.of([[10, 70], [60, 0]], resources=1, unit_time=1, capacity=100)
    made = repaired(problem, np.array([[80.0, 0], [60, 0]]))
    assert made.tolist() == [[40, 40], [60, 0]]
