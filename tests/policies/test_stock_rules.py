"""Firm lots, closed periods, targets, limits on stock and yields, under every policy."""

import numpy as np
import pytest

from steadyplan.model.problem import Problem
from steadyplan.policies.anchored import Anchored
from steadyplan.policies.f1 import F1
from steadyplan.policies.f2 import F2
from steadyplan.policies.lot_for_lot import LotForLot
from steadyplan.solving.effort import Effort
from steadyplan.solving.search import solve_large
from steadyplan.solving.transforms.firm_lots import solve_around_firm_lots
from tests.plants import random_earlier, random_problem, with_stock_rules
from tests.policies import arithmetic as exact
from tests.policies.deciding import AUTO, REFERENCE, decide, for_every_policy, plan_of, request_for
from tests.solving.goals import goals_of, values

FREE = np.nan
KNOWN = {
    "a firm lot": ([10, 10, 10], {"setup_cost": 100, "firm": [25, FREE, FREE]}, [25, 0, 5]),
    "a firm 0": ([10, 10], {"firm": [FREE, 0]}, [20, 0]),
    "a firm lot against the rules": ([10, 10], {"firm": [3, FREE], "min_lot": 17}, [3, 17]),
    "a target": ([10, 10], {"stock_target": [FREE, 20]}, [10, 30]),
    "a target of 0": ([10, 10], {"stock_target": [0, FREE], "safety_stock": 5}, [10, 15]),
    "a shelf life": ([10] * 4, {"setup_cost": 100, "shelf_life": 2}, [20, 0, 20, 0]),
    "a largest stock": ([10] * 4, {"setup_cost": 100, "max_stock": 15}, [20, 0, 20, 0]),
    "a cap below safety stock": ([10, 10], {"safety_stock": 8, "max_stock": 5}, [15, 10]),
    "a receipt over the cap": ([10, 10], {"receipts": [0, 99], "max_stock": 5}, [10, 0]),
    "a yield": ([90], {"yield_": 0.9}, [100]),
    "a yield and a multiple": ([90], {"yield_": 0.8, "lot_multiple": 25}, [125]),
    "a yield that does not divide": ([10, 10], {"yield_": 0.7}, [14.285714, 14.285715]),
}


@pytest.mark.parametrize("effort", [AUTO, REFERENCE], ids=["auto", "reference"])
@pytest.mark.parametrize("case", KNOWN)
def test_known_cases(case, effort):
    demand, given, expected = KNOWN[case]
    assert plan_of(F1(), Problem.of(demand, holding_cost=0.1, **given), effort) == [expected]


def test_a_firm_lot_takes_capacity_first_even_beyond_what_there_is():
    line = {"resources": 1, "unit_time": 1, "capacity": 100, "holding_cost": 1}
    firm = [[FREE, 70, 130], [FREE] * 3]
    problem = Problem.of([[0, 0, 0], [0, 50, 10]], firm=firm, **line)
    assert plan_of(F1(), problem) == [[0, 70, 130], [30, 30, 0]]


@pytest.mark.parametrize("seed", range(25))
def test_each_kind_of_goal_is_met_as_by_the_best_of_all_plans(seed):
    problem, plans = exact.tiny_plant(seed, stock_rules=True)
    earlier = np.where(problem.covered, [[3.0, 0, FREE], [1, 4, FREE]], FREE)[None]
    limit = 1.2 * exact.cost(problem, decide(F1(), problem).production)
    own_objectives = {
        F1(): lambda made: [exact.cost(problem, made)],
        LotForLot(): lambda made: [exact.holding(problem, made), exact.cost(problem, made)],
        F2(lambda_=1.7): lambda made: [
            exact.cost(problem, made) + 1.7 * exact.unevenness(problem, made)
        ],
        Anchored(0.2, "total"): lambda made: [
            np.maximum(exact.cost(problem, made) - limit, 0),
            exact.change(problem.weight[:, None], earlier, made),
        ],
    }
    for policy, own in own_objectives.items():
        best = exact.least_in_order([*exact.service(problem, plans), *own(plans)])
        made = decide(policy, problem, earlier=earlier).production
        assert exact.feasible(problem, made)
        assert [*exact.service(problem, made), *own(made)] == pytest.approx(best, abs=1e-4)


@pytest.mark.parametrize("seed", [5, 27, 38, 55])
@for_every_policy
def test_the_method_for_large_plants_reaches_the_references_optimum(policy, seed):
    problem = with_stock_rules(random_problem(seed), seed)
    for goal, optimal in goals_of(policy, problem, random_earlier(problem, seed))[:2]:
        solution = solve_around_firm_lots(problem, goal, Effort(), solve_large)
        assert exact.feasible(problem, optimal)
        assert exact.feasible(problem, solution.plan.production)
        reached, best = (
            values(problem, goal, plan) for plan in (solution.plan.production, optimal)
        )
        assert reached == pytest.approx(best, rel=2e-6, abs=1e-3)
        assert solution.bounds == pytest.approx(best, rel=2e-6, abs=1e-3)


@for_every_policy
def test_with_no_time_at_all_the_rules_still_hold(policy):
    for seed in range(10):
        problem = with_stock_rules(random_problem(seed, items=6, periods=9), seed)
        request = request_for(problem, Effort().within(0), random_earlier(problem, seed))
        assert exact.feasible(problem, policy.decide(request).production)
