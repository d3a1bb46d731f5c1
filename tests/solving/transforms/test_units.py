"""Very large quantities and very small times give the plans that ordinary ones do."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from steadyplan.errors import SolverError
from steadyplan.model.check import is_feasible
from steadyplan.model.cost import cost
from steadyplan.model.lots import in_whole_units
from steadyplan.model.problem import AXES_AND_DEFAULTS, PRICES_OF_A_UNIT, QUANTITIES, Problem
from steadyplan.model.stock import late_units
from steadyplan.policies.anchored import Anchored
from steadyplan.policies.f1 import F1
from steadyplan.policies.f2 import F2
from steadyplan.solving.backends.highs import Entries, LinearProgram
from steadyplan.solving.effort import Effort
from tests.plants import random_earlier, random_problem, restated, with_bill, with_stock_rules
from tests.policies.deciding import AUTO, REFERENCE, decide, in_every_way, request_for
from tests.solving.goals import tuned

SEARCH = tuned(short_cuts={"tiny_cells": 0, "quick_work": 0})
by_every_method = pytest.mark.parametrize(
    "effort", [AUTO, REFERENCE, SEARCH], ids=["auto", "reference", "search"]
)


@by_every_method
@pytest.mark.parametrize(
    ("demand", "periods", "multiple"),
    [
        (999_999_999_999, 2, 1),
        (576_460_752_305, 3, 1),
        (999_999_999_999, 110, 1),
        (1e12 - 0.25, 3, 0),
    ],
)
def test_demand_near_the_limit_is_made_exactly(demand, periods, multiple, effort):
    problem = Problem.of([demand] * periods, holding_cost=1, setup_cost=10, lot_multiple=multiple)
    decision = F1().decide(request_for(problem, effort))
    assert decision.production.tolist() == [[demand] * periods]
    assert not late_units(problem, decision.production).any()
    assert decision.gap < 1e-4


@in_every_way
@pytest.mark.parametrize("unit", [1, 1e9])
def test_a_line_that_counts_milligrams(unit, effort):
    problem = Problem.of(
        unit * np.array([[1, 1, 3], [1, 2, 2]]),
        resources=1,
        holding_cost=np.array([[1], [2]]) / unit,
        setup_cost=[[10], [4]],
        unit_time=1 / unit,
        capacity=4,
    )
    plan = decide(F1(), problem, effort).plan
    assert cost(problem, plan) == pytest.approx(33)
    assert not late_units(problem, plan.production).any()


@by_every_method
def test_a_bill_multiplies_demand_past_the_limit(effort):
    problem = Problem.of(
        [[1e11, 2e11, 1e11], [0, 0, 0]],
        holding_cost=[[1e-11], [0]],
        setup_cost=[[10], [5]],
        parent=[0],
        component=[1],
        draw=10_000,
    )
    plan = decide(F1(), problem, effort).plan
    assert plan.production.tolist() == [[4e11, 0, 0], [4e15, 0, 0]]
    assert cost(problem, plan) == pytest.approx(19)


@by_every_method
def test_a_shortage_of_a_few_units_in_a_trillion_is_seen(effort):
    problem = Problem.of([999_999_999_999], resources=1, unit_time=1, capacity=999_999_999_990)
    made = decide(F1(), problem, effort).production
    assert late_units(problem, made).tolist() == [[pytest.approx(9, abs=0.1)]]


@pytest.mark.parametrize("seed", range(36))
def test_a_change_of_unit_does_not_change_the_cost(seed):
    rng, problem = np.random.default_rng([seed, 9]), random_problem(seed, periods=4)
    problem = with_stock_rules(problem, seed) if seed % 3 == 1 else problem
    problem = with_bill(problem, seed) if seed % 4 == 2 else problem
    policy = rng.choice([F1(), Anchored(), F2(lambda_=1)])
    units, currency, hours = 10.0 ** rng.integers([3, -3, -9], [11, 7, 10])
    earlier, other = random_earlier(problem, seed, 1), restated(problem, units, currency, hours)

    expected = decide(policy, problem, earlier=earlier).plan
    plan = decide(policy, other, rng.choice([AUTO, REFERENCE, SEARCH]), earlier * units).plan
    assert is_feasible(other, plan)
    assert cost(other, plan) / currency == pytest.approx(cost(problem, expected), rel=1e-5)
    assert late_units(other, plan.production).sum() / units == pytest.approx(
        late_units(problem, expected.production).sum(), rel=1e-5, abs=0
    )


@pytest.mark.parametrize("seed", [0, 2, 6, 98])
def test_a_multiple_of_one_in_billions_is_met_at_the_cost_of_any_quantity(seed):
    problem = with_bill(replace(random_problem(seed, periods=4), lot_multiple=np.zeros(3)), seed)
    expected = decide(F1(), problem).plan
    other = replace(restated(problem, 1e10, 1), lot_multiple=np.ones(3))
    plan = F1().decide(request_for(other)).plan
    assert is_feasible(other, plan)
    assert not (plan.production % 1).any()
    assert cost(other, plan) == pytest.approx(cost(problem, expected))
    assert late_units(other, plan.production).sum() / 1e10 == pytest.approx(
        late_units(problem, expected.production).sum(), abs=0, rel=1e-6
    )


def test_a_small_demand_is_not_lost_beside_a_very_large_one():
    demand, bill = [[0, 0, 1e11], [30, 0, 0]], {"parent": [0], "component": [1], "draw": 10_000}
    problem = Problem.of(demand, holding_cost=1, setup_cost=10, **bill)
    assert F1().decide(request_for(problem)).production.tolist() == [[0, 0, 1e11], [30, 0, 1e15]]
    assert late_units(problem, np.array([[0, 0, 1e11], [0, 0, 1e15]]))[1, 0] == 30

    problem = Problem.of([0.01] * 3, min_lot=1e12, holding_cost=1e-12)
    assert F1().decide(request_for(problem)).production.tolist() == [[1e12, 0, 0]]


def test_a_largest_lot_holds_to_the_last_unit():
    problem = in_whole_units(Problem.of([1e12] * 11, holding_cost=1, max_lot=999_999_999_997))
    assert F1().decide(request_for(problem)).production.tolist() == [[999_999_999_997] * 11]


def test_the_last_digits_go_to_a_lot_that_has_room_for_them():
    problem = Problem.of([5.6e10, 6.5e10], yield_=0.9, max_lot=7e10, holding_cost=1, setup_cost=1)
    plan = F1().decide(request_for(problem)).plan
    assert plan.production.tolist() == [[pytest.approx(1.21e11 / 0.9 - 7e10, abs=1e-3), 7e10]]
    assert not late_units(problem, plan.production).any()


def test_a_large_multiple_is_whole_as_it_is():
    problem = in_whole_units(Problem.of([1], lot_multiple=796_574_912_807))
    assert problem.lot_multiple.tolist() == [796_574_912_807]


def test_a_tiny_unit_time_leaves_no_room_in_the_tolerance():
    firm = [[np.nan, np.nan], [1e9, np.nan]]
    line = {"resources": 1, "unit_time": 1e-9, "capacity": [1, 25e-9]}
    problem = Problem.of([[0, 40], [0, 0]], holding_cost=1, firm=firm, **line)
    assert F1().decide(request_for(problem)).production[0].tolist() == [0, 25]


@pytest.mark.parametrize(
    ("demand", "multiple", "holding_cost"),
    [
        ([189322271118, 34095249429, 174307876126, 21298188804], 3464641887.123, 1e-10),
        ([6e8, 4e8, 9e8], 333333.333333, 1e-8),
        ([8e11, 4e11, 8e11], 1000000.5, 1e-11),
    ],
)
def test_multiples_with_more_digits_than_the_solver_keeps(demand, multiple, holding_cost):
    problem = Problem.of(demand, lot_multiple=multiple, holding_cost=holding_cost, setup_cost=30)
    needed = np.cumsum(demand)

    def cost_with_lots_in(*periods):
        until = [min([t for t in periods if t > now], default=0) - 1 for now in range(len(demand))]
        made = np.ceil(needed[until] / multiple) * multiple
        return 30 * len(set(np.append(0, periods))) + holding_cost * (made - needed).sum()

    later = product(*([0, t] for t in range(1, len(demand))))
    plan = F1().decide(request_for(problem)).plan
    assert not late_units(problem, plan.production).any()
    assert cost(problem, plan) == pytest.approx(min(cost_with_lots_in(*x) for x in later), rel=1e-3)


def test_every_field_of_a_problem_is_restated_or_is_known_to_need_nothing():
    apart = {"unit_time", "setup_time", "capacity", "overtime", "overtime_cost", "draw", "whole"}
    apart |= {"lot_draw"}
    unitless = {"setup_cost", "shelf_life", "yield_", "lead_time", "paused"}
    structure = {"parent", "component", "level", "phantom", "may_end_late", "writes_off"}
    structure |= {"space"}  # it counts only with a routing, and such a problem is not restated
    assert {*QUANTITIES, *PRICES_OF_A_UNIT, *apart, *unitless, *structure} == {*AXES_AND_DEFAULTS}


def test_highs_keeps_a_tiny_coefficient_that_matters():
    program, one = LinearProgram(), np.ones(1)
    program.add_columns(0 * one, 1e8 * one, one)
    program.add_rows(0 * one, 1e-5 * one, one, Entries(np.array([0]), np.array([0]), 1e-12 * one))
    program.set_objective(-one, 0.0)
    assert program.solve_linear(Effort()).values == pytest.approx([1e7])


def test_a_row_that_highs_refuses_is_an_error():
    program, one = LinearProgram(), np.ones(1)
    program.add_columns(0 * one, one, one)
    with pytest.raises(SolverError, match="HiGHS refused the rows"):
        program.add_rows(0 * one, one, one, Entries(np.array([0]), np.array([0]), 1e16 * one))
