from dataclasses import replace

import numpy as np
import pytest

from steadyplan.model.lots import in_whole_units
from steadyplan.model.problem import Problem
from steadyplan.policies.anchored import Anchored
from steadyplan.policies.f1 import F1
from steadyplan.solving.transforms import whole_units
from tests.plants import random_earlier, random_problem, with_stock_rules
from tests.policies import arithmetic as exact
from tests.policies.deciding import decide, plan_of, request_for
from tests.solving.goals import tight_plant, tuned


def test_multiples_become_the_least_that_are_whole():
    problem = Problem.of(np.ones((5, 1)), lot_multiple=[0, 0.1, 2.5, 0.3, 12])
    assert in_whole_units(problem).lot_multiple.tolist() == [1, 1, 5, 3, 12]


def test_a_shelf_life_gives_way_to_the_part_of_a_unit():
    problem = in_whole_units(Problem.of([10.5, 10.2], holding_cost=1, shelf_life=1))
    assert plan_of(F1(), problem) == [[11, 10]]


@pytest.mark.parametrize("few_cells", [0, 1000], ids=["by holding back", "by search"])
@pytest.mark.parametrize("seed", range(2))
def test_rounding_comes_close_to_the_best_whole_plan_and_bounds_it(seed, few_cells, monkeypatch):
    monkeypatch.delattr(whole_units, "solve_large")
    plant = tight_plant(seed, items=6, periods=7, unit_time=0.93, yield_=0.97)
    problem = in_whole_units(plant)
    best = exact.cost(problem, decide(F1(), replace(problem, whole=~problem.whole)).production)
    rounded = F1().decide(request_for(problem, tuned(rounding={"few_cells": few_cells})))
    assert exact.feasible(problem, rounded.production)
    assert exact.lateness(problem, rounded.production) == pytest.approx(0, abs=1e-5)
    assert rounded.bound <= best + 1e-3
    assert exact.cost(problem, rounded.production) <= 1.001 * best


@pytest.mark.parametrize("seed", range(4))
def test_a_steady_plan_is_whole_and_within_its_budget(seed):
    problem = in_whole_units(with_stock_rules(random_problem(seed, items=7, periods=7), seed))
    decision = Anchored().decide(request_for(problem, earlier=random_earlier(problem, seed)))
    assert exact.feasible(problem, decision.production)
    assert (decision.production % 1 == 0).all()
    assert exact.cost(problem, decision.production) <= decision.details["cost_limit"] + 1e-3
