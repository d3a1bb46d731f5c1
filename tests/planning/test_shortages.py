import numpy as np
import pytest

from steadyplan.model.plan import Plan
from steadyplan.model.stock import inventory
from steadyplan.model.window import Window
from steadyplan.planning.plan import make_plan
from steadyplan.planning.shortages import Shortage, shortages
from steadyplan.policies.base import Decision
from steadyplan.policies.f1 import F1
from steadyplan.policies.frozen import Frozen
from steadyplan.solving.effort import Effort
from tests.planner_tools import released, window
from tests.plants import random_problem

LINE = {"resources": ["Line"], "unit_time": 1, "capacity": 100}


def found(demand, policy=None, past=(), **given):
    return make_plan(window(demand, **given), past, policy or F1(), Effort()).shortages


@pytest.mark.parametrize(
    ("demand", "given", "expected"),
    [
        ([50, 200], LINE, [("2", 50, "resource", "Line")]),
        ([300, 0, 0], LINE, [("1", 200, "resource", "Line")]),
        ([10, 20, 30], {"lead_time": 2}, [("1", 10, "lead time"), ("2", 20, "lead time")]),
        ([10, 20], {"lead_time": 5, "opening_stock": 12}, [("2", 18, "lead time")]),
        ([10, 10], {"firm": [4, np.nan]}, [("1", 6, "firm lot")]),
        ([10, 10], {"firm": [0, np.nan]}, [("1", 10, "firm lot")]),
        ([10, 10], {"min_lot": 20, "max_stock": 5}, [("1", 10, "stock limit")]),
        ([0, 150], {"shelf_life": 1, **LINE}, [("2", 50, "resource", "Line")]),
        ([50, 200], {"max_lot": 100}, [("2", 50, "largest lot")]),
        ([100], {"max_lot": 100, "lot_multiple": 30}, [("1", 10, "largest lot")]),
        # Each limit would leave some short, and the tighter one is named.
        ([50, 200], {**LINE, "max_lot": 110}, [("2", 50, "resource", "Line")]),
        ([50, 200], {**LINE, "max_lot": 90}, [("2", 70, "largest lot")]),
        ([10], {**LINE, "min_lot": 150}, [("1", 10, "resource", "Line")]),
        ([10], {**LINE, "unit_time": 0, "setup_time": 101}, [("1", 10, "resource", "Line")]),
        ([150], {**LINE, "overtime": 20}, [("1", 30, "resource", "Line")]),
        ([0], {**LINE, "opening_stock": -130}, [("1", 30, "resource", "Line")]),
        # Priced lateness is short only if it is still owed at the end.
        ([150, 0], {**LINE, "backlog_cost": 1}, []),
        ([250, 0], {**LINE, "backlog_cost": 1}, [("2", 50, "resource", "Line")]),
    ],
)
def test_each_cause(demand, given, expected):
    assert found(demand, **given) == [Shortage("A", *row) for row in expected]


def test_the_resource_that_is_full_is_named_among_several():
    capacity = [[500], [80], [90]]
    [short] = found([100], resources=["Mixer", "Oven", "Packer"], unit_time=1, capacity=capacity)
    assert str(short) == "A is 20 short in period 1: resource Oven is full"


def test_a_lot_is_blamed_on_the_resource_in_the_period_where_it_starts():
    capacity = [[60, 500], [500, 0]]
    given = {"resources": ["Oven", "Packer"], "unit_time": 1, "capacity": capacity}
    assert found([0, 100], lead_time=1, **given) == [Shortage("A", "2", 40, "resource", "Oven")]


def test_a_freeze_is_blamed_even_where_the_frozen_lot_fills_a_resource():
    [short] = found([130, 0], Frozen(periods=1), [released([100, 0])], **LINE)
    assert short == Shortage("A", "1", 30, "freeze")


def test_a_freeze_is_not_blamed_for_the_free_periods_after_it():
    [short] = found([10, 150], Frozen(periods=1), [released([10, 0])], **LINE)
    assert short == Shortage("A", "2", 50, "resource", "Line")


def test_a_shortage_that_nothing_forces_is_laid_to_the_search():
    [short] = shortages(window([50], **LINE), Decision(Plan.of(np.array([[20.0]])), timed_out=True))
    assert short == Shortage("A", "1", 30, "search limit")


def test_nearest_first():
    listed = found([[0, 30], [40, 0]], max_lot=10)
    assert [(short.item, short.period) for short in listed] == [("B", "1"), ("A", "2")]


@pytest.mark.parametrize("seed", range(25))
def test_an_optimal_plan_has_a_real_cause_for_every_late_unit(seed):
    problem = random_problem(seed, items=2, periods=4)
    resources = tuple(f"R{number}" for number in range(len(problem.capacity)))
    plan = make_plan(
        Window(1, 0, 1, ("A", "B"), tuple("1234"), resources, problem), (), F1(), Effort()
    )
    assert all(short.cause != "search limit" for short in plan.shortages)
    assert sum(short.quantity for short in plan.shortages) == pytest.approx(plan.shortage)
    owed_at_the_end = np.maximum(-inventory(problem, plan.production)[:, -1], 0).sum()
    assert plan.shortage >= owed_at_the_end - 1e-6
