"""Each bound on the shortage, held to brute force, to a plain model and to arithmetic."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from benchmarks.plants import family
from steadyplan.model.check import is_feasible
from steadyplan.model.plan import Plan
from steadyplan.model.problem import Problem
from steadyplan.model.stock import late_units
from steadyplan.solving.bounds.unavoidable.bound import least_shortage
from steadyplan.solving.bounds.unavoidable.prices import bounds_by_prices
from steadyplan.solving.bounds.unavoidable.program import bound_by_search
from steadyplan.solving.bounds.unavoidable.supply import Supply
from steadyplan.solving.effort import Effort
from tests.plants import random_problem, with_bill, with_stock_rules
from tests.policies import arithmetic as exact
from tests.policies.plain_model import LARGE, PlainModel


def without_a_solver(problem):
    supply = Supply.of(problem)
    return max([supply.surely_short.sum(), *bounds_by_prices(supply, Effort())])


def assert_bounds_meet(problem, least):
    """None is too high, and the best is exact unless a component's stock is limited."""
    best = max(without_a_solver(problem), bound_by_search(Supply.of(problem), Effort()))
    assert best <= least + 1e-4
    if not (problem.has_stock_limits & problem.is_component).any():
        assert best == pytest.approx(least, abs=1e-4)


def at_stake(problem):
    due = problem.demand.copy()
    due[:, 0] += (-problem.opening_stock).clip(0)
    at_the_end = np.zeros(due.shape)
    at_the_end[:, -1] = due.sum(axis=1)
    return np.where(np.isnan(problem.backlog_cost)[:, None], due, at_the_end)


@pytest.mark.parametrize("stock_rules", [False, True])
@pytest.mark.parametrize("seed", range(12))
def test_against_every_plan_of_a_tiny_plant(seed, stock_rules):
    problem, plans = exact.tiny_plant(seed, stock_rules=stock_rules)
    problem = replace(problem, capacity=problem.capacity // 3, overtime=problem.overtime // 2)
    plans = plans[exact.feasible(problem, plans)]
    short = exact.total((-exact.stock(problem, plans)).clip(0, at_stake(problem)))
    assert_bounds_meet(problem, short.min())


# In the last two, a parent that nobody needs makes room for a component's lot.
@pytest.mark.parametrize("seed", [*range(16), 36, 114])
def test_against_a_plain_model_with_a_bill_and_every_rule(seed):
    problem = with_stock_rules(random_problem(seed, items=3, periods=4), seed)
    problem = with_bill(replace(problem, firm=np.where(problem.firm == 0, 0, np.nan)), seed)
    problem = replace(problem, capacity=(0.4 * problem.capacity).round())
    model = PlainModel(problem)
    short, all_late = model.variables(problem.shape), model.variables(problem.shape, 1, "Binary")
    for cell, most in np.ndenumerate(at_stake(problem)):
        model.lp += short[cell] >= most * all_late[cell]
        model.lp += short[cell] >= model.late[cell] - LARGE * all_late[cell]
    assert_bounds_meet(problem, *model.least_in_order(short.sum()))


@pytest.mark.parametrize("seed", range(8))
def test_against_every_plan_where_a_firm_lot_draws_on_a_component(seed):
    rng = np.random.default_rng(seed)
    firm = np.full((2, 3), np.nan)
    firm[0, rng.integers(3)] = rng.integers(1, 4)
    problem = Problem.of(
        rng.integers(0, 4, (2, 3)),
        resources=1,
        opening_stock=rng.integers(-1, 3, 2),
        backlog_cost=rng.choice([np.nan, np.nan, 1], 2),
        lead_time=[0, rng.integers(2)],
        firm=firm,
        lot_multiple=1,
        unit_time=1,
        capacity=3,
        parent=[0],
        component=[1],
    )
    plans = np.reshape(list(product(range(4), repeat=6)), (-1, 2, 3)).astype(float)
    plans = plans[(np.isnan(firm) | (plans == firm)).all(axis=(1, 2))]
    plans = plans[(np.where(np.isnan(firm), plans, 0).sum(axis=1) <= 3).all(axis=1)]
    feasible = (lots for lots in plans if is_feasible(problem, Plan.of(lots)))
    shortages = [late_units(problem, lots).sum() for lots in feasible]
    assert_bounds_meet(problem, min(shortages))


@pytest.mark.parametrize("recipe", family.recipes(family.TUNING_SEED)[:6], ids=str)
def test_nothing_is_proved_of_a_plant_that_can_serve_all(recipe):
    problem, _ = family.draw(recipe)
    assert without_a_solver(problem) <= 1e-6


def test_the_bound_is_on_late_units_and_not_on_how_long_they_wait():
    """Serving the first item leaves the second behind in all three periods."""
    problem = Problem.of([[10, 0, 0], [10, 10, 10]], resources=1, unit_time=1, capacity=10)
    always_behind = np.array([[10.0, 0, 0], [0, 10, 10]])
    assert late_units(problem, always_behind).sum() == 30
    assert least_shortage(problem, Plan.of(always_behind), Effort()) == pytest.approx(10)


@pytest.mark.parametrize(
    ("given", "least"),
    [
        # 3,000 a period are asked of a line that makes 2,000.
        ({"unit_time": 1, "capacity": 2000}, 12 * 1000),
        # It is the half of the items that take three times as long which gives way.
        ({"unit_time": np.tile([[1], [3]], (150, 1)), "capacity": 3000}, 12 * 1000),
        # Only 200 items can be set up in the first period.
        ({"setup_time": 1, "capacity": [[200] + [300] * 11]}, 100 * 10),
    ],
)
def test_prices_prove_a_large_plants_overload(given, least):
    problem = Problem.of(np.full((300, 12), 10), resources=1, **given)
    assert (
        0.98 * least <= least_shortage(problem, Plan.of(np.zeros(problem.shape)), Effort()) <= least
    )


def test_prices_prove_the_overload_of_a_line_that_makes_components():
    """Each of 100 parents draws 2. With 300 in stock, 2 · 12,000 − 18,300 components lack."""
    demand = np.vstack([np.full((100, 12), 10), np.zeros(12)])
    problem = Problem.of(
        demand,
        resources=1,
        opening_stock=[0] * 100 + [300],
        unit_time=[[0]] * 100 + [[1]],
        capacity=1500,
        parent=range(100),
        component=[100] * 100,
        draw=2,
    )
    assert (
        0.98 * 2850 <= least_shortage(problem, Plan.of(np.zeros(problem.shape)), Effort()) <= 2850
    )


def test_with_no_time_the_lead_times_along_a_bill_are_still_proved():
    problem = Problem.of([[10] * 4, [0] * 4], lead_time=1, parent=[0], component=[1])
    plan = np.array([[0.0, 30, 10, 0], [30, 10, 0, 0]])
    assert least_shortage(problem, Plan.of(plan), Effort().within(0)) == 20
