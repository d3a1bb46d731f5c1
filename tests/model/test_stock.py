import numpy as np
import pytest

from steadyplan.model import stock
from steadyplan.model.cost import cost
from steadyplan.model.goal import Goal, service
from steadyplan.model.plan import Plan
from steadyplan.model.problem import Problem
from steadyplan.solving.parameters import RepairParameters
from steadyplan.solving.repair.first_plan import as_needed
from tests.plants import random_problem
from tests.policies import arithmetic as exact


@pytest.mark.parametrize("seed", range(20))
def test_stock_and_cost_match_plain_arithmetic(seed):
    problem = random_problem(seed)
    made = as_needed(problem, Goal(service(problem)), RepairParameters()).production * [
        1,
        0,
        1,
        0.5,
        1,
    ]
    assert stock.inventory(problem, made) == pytest.approx(exact.stock(problem, made), abs=1e-6)
    assert cost(problem, Plan.of(made)) == pytest.approx(exact.cost(problem, made))


def test_a_lot_arrives_after_its_lead_time_beside_the_receipts():
    problem = Problem.of([0, 0, 0], lead_time=1, receipts=[0, 2, 0])
    assert stock.arrivals(problem, np.array([[5.0, 7, 0]])).tolist() == [[0, 7, 7]]


def test_rounding_never_adds_up_to_a_shortage():
    thirds = stock.tidy(np.full((1, 3), 100 / 3))
    assert thirds.tolist() == [[33.333333, 33.333334, 33.333333]]


def test_solver_noise_is_not_a_lot():
    tidied = stock.tidy(np.array([[-1e-9, 5 - 1e-9, 1e-9]]))
    assert tidied.tolist() == [[0, 5, 0]]
    assert not np.signbit(tidied).any()


def test_a_unit_is_short_once_however_long_it_is_late():
    problem = Problem.of([10, 10, 10], opening_stock=-5)
    assert stock.late_units(problem, np.array([[0.0, 0, 35]])).tolist() == [[15, 10, 0]]


def test_priced_lateness_is_short_only_if_it_is_never_made_good():
    problem = Problem.of([10, 10, 10], backlog_cost=1)
    assert stock.late_units(problem, np.array([[0.0, 0, 26]])).tolist() == [[0, 0, 4]]


def test_surplus_is_what_neither_demand_nor_safety_stock_needs():
    problem = Problem.of([10, 10], opening_stock=4, safety_stock=5)
    assert stock.surplus(problem, np.array([[30.0, 0]])).tolist() == [9]
