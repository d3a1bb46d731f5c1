"""`steady`: known cases, brute force, and what holds on any plant."""

from dataclasses import replace
from functools import cache
from itertools import product

import numpy as np
import pytest

from steadyplan.model.changed_lots import LotCount
from steadyplan.model.check import is_feasible
from steadyplan.model.lots import in_whole_units
from steadyplan.model.objective import LATENESS, value
from steadyplan.model.problem import Problem
from steadyplan.model.stock import late_units
from steadyplan.policies.f1 import F1
from steadyplan.policies.steady import Steady
from tests.plants import random_earlier, random_problem, restated, with_bill, with_stock_rules
from tests.policies import arithmetic as exact
from tests.policies.deciding import AUTO, REFERENCE, decide, in_every_way, plan_of, request_for
from tests.solving.goals import tuned
from tests.solving.test_levels import EVERY_STAGE

SEARCH = tuned(short_cuts={"tiny_cells": 0})
RELEASED = [150, 0, 0, 150, 0, 0]


def fifty_a_period(second, **given):
    return Problem.of([50, second, 50, 50, 50, 50], holding_cost=1, setup_cost=200, **given)


def two_thousand_a_period(stock, **given):
    rules = {"holding_cost": 0.04, "setup_cost": 550, "min_lot": 1600, "lot_multiple": 80}
    return Problem.of([2000] * 5, opening_stock=stock, safety_stock=2000, **(rules | given))


def changed(lots, released):
    return LotCount.of(np.array(lots), np.atleast_2d(released)).changed


@in_every_way
def test_a_dip_of_one_unit_changes_nothing(effort):
    released = [0, 8000, 0, 0, 0]
    assert plan_of(Steady(), two_thousand_a_period(3999), effort, released) == [released]


@pytest.mark.parametrize("holding_cost", [0.04, 0.001])
def test_a_deep_dip_is_fixed_even_if_it_is_short(holding_cost):
    """Stock would fall to a fifth of the safety stock in the last period alone."""
    problem = two_thousand_a_period(4000, holding_cost=holding_cost)
    problem.demand[0, -1] += 1600
    lots = decide(Steady(), problem, earlier=[0, 8000, 0, 0, 0]).production
    assert exact.stock(problem, lots).min() >= 2000
    assert changed(lots, [0, 8000, 0, 0, 0]) == 1


@pytest.mark.parametrize(("periods", "changes"), [(2, 0), (12, 1)])
def test_a_shallow_dip_is_fixed_if_it_lasts(periods, changes):
    """A dip of 30 costs ten times the holding cost, or 300 a period, and a change costs 1,000."""
    given = {"holding_cost": 1, "setup_cost": 1000, "opening_stock": 70, "safety_stock": 100}
    problem, released = Problem.of([2000] * periods, max_lot=2500, **given), [2000] * periods
    assert changed(plan_of(Steady(charge=0.5), problem, earlier=released), released) == changes


@in_every_way
def test_a_small_fall_changes_nothing_and_a_rise_changes_one_lot(effort):
    assert plan_of(Steady(), fifty_a_period(48), effort, RELEASED) == [RELEASED]
    assert plan_of(Steady(), fifty_a_period(90), effort, RELEASED) == [[190, 0, 0, 150, 0, 0]]


def test_a_fence_keeps_its_periods_though_demand_is_short():
    lots = decide(Steady(fence=3), problem := fifty_a_period(90), earlier=RELEASED).production
    assert lots.tolist() == [[150, 0, 0, 190, 0, 0]]
    assert late_units(problem, lots).tolist() == [[0, 0, 40, 0, 0, 0]]


def test_the_last_lot_is_sized_as_if_demand_went_on():
    """Two periods and six more are cheapest as two lots of four periods."""
    problem = Problem.of([50, 50], holding_cost=1, setup_cost=400)
    assert plan_of(F1(), problem) == [[100, 0]]
    assert plan_of(Steady(), problem) == [[200, 0]]


def test_a_lot_that_is_no_longer_needed_is_cancelled():
    problem = Problem.of([50, 0, 0, 0], opening_stock=500, production_cost=9, setup_cost=200)
    assert plan_of(Steady(), problem, earlier=[0, 0, 150, 0]) == [[0, 0, 0, 0]]


@pytest.mark.parametrize("holding_cost", [1, 0])
def test_a_change_has_a_charge_where_setups_are_free(holding_cost):
    problem = Problem.of([50, 48, 50], holding_cost=holding_cost, production_cost=3)
    assert plan_of(Steady(), problem, earlier=[50, 50, 50]) == [[50, 50, 50]]


def test_demand_after_the_window_forces_no_change_on_a_full_line():
    """The window's mean demand is more than the line can make, but stock covers the window."""
    given = {"holding_cost": 1, "setup_cost": 300, "unit_time": 1, "capacity": 95}
    problem = Problem.of([100] * 4, resources=1, opening_stock=40, **given)
    assert plan_of(Steady(), problem, earlier=[90] * 4) == [[90] * 4]


@pytest.mark.parametrize(
    ("demand", "given", "released"),
    [
        pytest.param(
            [900, 50, 50, 50],
            {"opening_stock": 900, "max_lot": 100},
            [0, 100, 0, 50],
            id="largest lot",
        ),
        pytest.param([50, 50, 50, 49], {"shelf_life": 3}, [150, 0, 0, 150], id="shelf life"),
        pytest.param(
            [50] * 6,
            {"opening_stock": 50, "lead_time": 1, "firm": [np.nan] * 5 + [0]},
            [150, 0, 0, 100, 0, 0],
            id="closed last period",
        ),
    ],
)
def test_demand_after_the_window_forces_no_change_through_a_rule(demand, given, released):
    problem = Problem.of(demand, holding_cost=1, setup_cost=200, **given)
    assert plan_of(Steady(charge=1000), problem, earlier=released) == [released]


@pytest.mark.parametrize(
    ("demand", "goes_on"),
    [([100, 100, 100, 0, 0], False), ([100, 100, 100, 100, 0], True), ([90, 0, 0, 90, 0, 0], True)],
)
def test_nothing_is_made_for_demand_that_has_ended(demand, goes_on):
    problem = Problem.of(demand, holding_cost=0.05, setup_cost=500, production_cost=10)
    assert (np.sum(plan_of(Steady(), problem)) > sum(demand)) == goes_on


@pytest.mark.parametrize("effort", [AUTO, SEARCH], ids=["auto", "search"])
def test_with_no_time_at_all_the_release_is_kept_and_the_new_period_is_supplied(effort):
    problem = Problem.of([50] * 6, opening_stock=100, holding_cost=1, setup_cost=200)
    request = request_for(problem, effort.within(0), [0, 0, 150, 0, 0, np.nan])
    assert Steady().decide(request).production.tolist() == [[0, 0, 150, 0, 0, 50]]


def least_by_brute_force(problem, released, charge):
    """The objective of docs/policies.md, over all plans in whole numbers that meet demand."""
    periods, holding = problem.shape[1], problem.holding_cost[:, 0]
    mean, floor = problem.demand.mean(axis=1), problem.safety_stock
    setup = np.maximum(problem.setup_cost[:, 0], holding * mean)
    cycle = np.sqrt(2 * setup * holding / mean)
    shallow = np.max([10 * holding, 2 * cycle, 0.3 * setup / floor.clip(1)], axis=0) * (floor > 0)
    deep = 3.2 * setup / floor.clip(1) * (floor > 0)
    lots = np.array(list(product(range(exact.LARGEST_LOT + 1), repeat=2)))
    lots = lots[((lots == 0) | (lots >= problem.min_lot)).all(axis=1)]
    overload = (lots.sum(axis=1) - problem.capacity[0, 0]).clip(0)

    @cache
    def rest(t, stock):
        if t == periods + 6:
            return 0.0
        closing = stock + lots - (problem.demand[:, t] if t < periods else mean)
        paid = problem.setup_cost[:, 0] * (lots > 0) + holding * closing.clip(0)
        paid += shallow * (floor - closing).clip(0) + deep * (floor / 2 - closing).clip(0)
        if t < periods:
            paid += charge * setup * ((lots != released[:, t]) & ~np.isnan(released[:, t]))
        total = paid.sum(axis=1) + overload * setup.sum() / mean.sum()
        allowed = ((closing >= 0) & (closing <= 14)).all(axis=1) & (
            (overload == 0) | (t >= periods)
        )
        options = zip(total[allowed], closing[allowed], strict=True)
        return min((own + rest(t + 1, tuple(left)) for own, left in options), default=np.inf)

    return rest(0, tuple(problem.opening_stock))


@pytest.mark.parametrize("seed", range(8))
def test_the_plan_is_the_best_of_all(seed):
    rng = np.random.default_rng(seed)
    problem = Problem.of(
        [rng.permutation(rng.choice([[1, 2, 3], [0, 2, 4], [0, 1, 2]])) for _ in range(2)],
        resources=1,
        opening_stock=rng.integers(1, 4, 2),
        holding_cost=rng.uniform(0.2, 1, (2, 1)),
        setup_cost=rng.uniform(0, 9, (2, 1)),
        safety_stock=rng.choice([0, 2], 2),
        min_lot=rng.choice([0, 3], 2),
        max_lot=exact.LARGEST_LOT,
        lot_multiple=1,
        unit_time=1,
        capacity=rng.choice([7, 12]),
    )
    released = np.append(rng.choice([0, 0, 3, 4, 5], (2, 2)), np.full((2, 1), np.nan), axis=1)
    policy = Steady(charge=rng.choice([0.3, 1, 3]))
    least = least_by_brute_force(problem, released, policy.charge)
    for effort in (AUTO, SEARCH):
        longer, plan = decide(policy, problem, effort, released).extended
        goal = policy.goal(request_for(problem, effort, released), longer)
        assert value(goal.objectives[-1], longer, plan) == pytest.approx(least)


def any_plant(seed):
    problem = random_problem(seed, items=3, periods=4)
    problem = with_stock_rules(problem, seed) if seed % 2 else problem
    return with_bill(problem, seed) if seed % 3 else problem


@pytest.mark.parametrize("seed", range(12))
def test_no_demand_is_left_short_to_keep_a_lot(seed):
    problem = any_plant(seed)
    found = decide(Steady(charge=1000), problem, REFERENCE, random_earlier(problem, seed)).plan
    assert is_feasible(problem, found)
    least = value(LATENESS, problem, decide(F1(), problem).plan)
    assert value(LATENESS, problem, found) == pytest.approx(least, abs=1e-3)


def a_period_later(seed):
    """A plant whose demand has moved a little since its plan was released."""
    plant = any_plant(seed)
    released = np.where(plant.covered, decide(Steady(), plant, REFERENCE).production, np.nan)
    moved = np.random.default_rng(seed).integers(-4, 5, plant.shape) * (plant.demand > 4)
    return replace(plant, demand=plant.demand + moved), released


@pytest.mark.parametrize("seed", [1, 2, 4, 5])
def test_every_stage_of_the_search_ends_at_the_references_optimum(seed):
    problem, released = a_period_later(seed)
    values = []
    for effort in (EVERY_STAGE, REFERENCE):
        longer, plan = decide(Steady(), problem, effort, released).extended
        goal = Steady().goal(request_for(problem, effort, released), longer)
        values.append([value(objective, longer, plan) for objective in goal.objectives])
    assert values[0] == pytest.approx(values[1], rel=1e-5, abs=1e-3)


@pytest.mark.parametrize("effort", [AUTO, SEARCH], ids=["auto", "search"])
@pytest.mark.parametrize("units", [0.1, 1e7, 3.3e9])
def test_a_lot_is_kept_to_its_last_digit_in_any_unit(units, effort):
    problem = restated(fifty_a_period(90), np.array([units]), 1.0)
    released = (np.array([150, 0, 0, 150, 0, 0]) * units * 1.0012345678912).round(2)
    lots = Steady().decide(request_for(problem, effort, released)).production
    assert not late_units(problem, lots).any()
    assert changed(lots, released) == 1


@pytest.mark.parametrize("effort", [AUTO, SEARCH], ids=["auto", "search"])
def test_whole_units_keep_whole_lots(effort):
    problem = in_whole_units(fifty_a_period(49.5, safety_stock=10.3, opening_stock=10))
    assert plan_of(Steady(), problem, effort, RELEASED) == [RELEASED]
