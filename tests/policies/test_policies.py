"""Each policy's own rules, on windows small enough to work out by hand."""

import numpy as np
import pytest

from steadyplan.model.problem import Problem
from steadyplan.model.stock import inventory
from steadyplan.model.window import PastPlan, Window
from steadyplan.policies.anchored import Anchored
from steadyplan.policies.base import Request
from steadyplan.policies.buffered import Buffered
from steadyplan.policies.change_cost import ChangeCost
from steadyplan.policies.f1 import F1
from steadyplan.policies.f2 import F2
from steadyplan.policies.fenced import Fenced
from steadyplan.policies.frozen import Frozen
from steadyplan.policies.registry import policy_from, settings_of
from tests.plants import PAPER_WINDOW
from tests.policies.deciding import AUTO, decide, for_every_policy, in_every_way, plan_of

FREE = np.nan


def on_one_line(demand, capacity, **given):
    given = {"holding_cost": 1, "setup_cost": 10, "unit_time": 1} | given
    return Problem.of(demand, resources=1, capacity=capacity, **given)


def test_demand_comes_before_safety_stock_and_safety_stock_before_cost():
    problem = on_one_line([[0, 0, 0], [80, 90, 0]], 100, safety_stock=[50, 0], holding_cost=1000)
    assert plan_of(F1(), problem) == [[20, 10, 20], [80, 90, 0]]


def test_a_buffer_starts_after_the_interval_and_gives_way_before_safety_stock():
    ample = on_one_line([40] * 4, 100, safety_stock=5)
    made = decide(Buffered(), ample, interval=2).production
    assert inventory(ample, made).tolist() == [[5, 5, 15, 15]]
    tight = on_one_line([[40, 40], [0, 0]], 50, safety_stock=[0, 20])
    assert plan_of(Buffered(), tight) == [[40, 40], [10, 10]]


@pytest.mark.parametrize(("base", "limit"), [("total", 2020 * 1.05), ("avoidable", 2020 + 11)])
def test_the_budget_is_a_share_of_its_base(base, limit):
    """F1 costs 1,000 + 1,000 + 20. At the lowest price, 9, its 200 units would cost 1,800."""
    problem = Problem.of([100, 100, 0], production_cost=[10, 10, 9], holding_cost=1, setup_cost=10)
    details = decide(Anchored(budget_base=base), problem).details
    assert (details["f1_cost"], details["cost_limit"]) == (2020, pytest.approx(limit))


@in_every_way
def test_anchored_spends_the_whole_budget_and_no_more(effort):
    """Each unit made early costs 3 to hold, and the budget is 5% of 200."""
    problem = Problem.of([100, 100], holding_cost=3, setup_cost=100)
    ((first, second),) = plan_of(Anchored(), problem, effort, [[150, 50]])
    assert (first, second) == pytest.approx((100 + 10 / 3, 100 - 10 / 3), abs=1e-4)
    assert 3 * (first - 100) <= 10


@pytest.mark.parametrize(
    "policy", [Anchored(), Frozen(), Fenced(), ChangeCost()], ids=lambda policy: policy.name
)
def test_with_no_earlier_plan_it_is_f1(policy):
    assert plan_of(policy, PAPER_WINDOW) == plan_of(F1(), PAPER_WINDOW)


def test_a_freeze_does_not_give_way_to_demand():
    problem = on_one_line([50, 50, 50], 500)
    assert plan_of(Frozen(), problem, earlier=[[50, 0, 50]]) == [[50, 0, 100]]


@in_every_way
@pytest.mark.parametrize(
    ("rule", "first_lot"),
    [({"capacity": 55}, 55), ({"lot_multiple": 25}, 50), ({"min_lot": 70}, 70)],
    ids=str,
)
def test_capacity_and_lot_rules_override_a_freeze_by_the_least_change(effort, rule, first_lot):
    problem = on_one_line([10, 0], **{"capacity": 500} | rule)
    assert plan_of(Frozen(), problem, effort, [[60, FREE]]) == [[first_lot, 0]]


@in_every_way
@pytest.mark.parametrize("policy", [Frozen(), Anchored()], ids=lambda policy: policy.name)
def test_a_lot_that_rounding_put_a_hair_over_capacity_is_kept(effort, policy):
    """200 / 3 units fit, and the last plan rounded them up. No token lot makes up the hair."""
    problem = on_one_line([66.666667, 0, 30], [6000, 6000, 6000], unit_time=90)
    assert plan_of(policy, problem, effort, [[66.666667, 0, FREE]]) == [[66.666667, 0, 30]]


def test_a_fence_is_a_share_of_the_last_plan_or_of_mean_demand():
    problem = Problem.of([20, 100, 0], holding_cost=1)
    decision = decide(Fenced(limits=(0.5, 0.25)), problem, earlier=[[80, 0, 80]])
    assert decision.production.tolist() == [[110, 10, 0]]
    np.testing.assert_array_equal(decision.fence, [[[40, -10, FREE]], [[120, 10, FREE]]])


def test_a_request_sees_earlier_plans_in_its_own_covered_periods():
    problem = Problem.of(np.ones((2, 3)), lead_time=[0, 2])
    window = Window(3, 2, 1, ("A", "B"), ("3", "4", "5"), (), problem)
    past = [PastPlan(start, np.array([[1.0, 2, 3], [4, 5, 6]])) for start in (0, 1)]
    np.testing.assert_array_equal(
        Request.of(window, past, AUTO).earlier,
        [[[3, FREE, FREE], [6, FREE, FREE]], [[2, 3, FREE], [5, FREE, FREE]]],
    )


@for_every_policy
def test_a_policy_is_rebuilt_from_its_name_and_settings(policy):
    assert policy_from(policy.name, settings_of(policy)) == policy


def test_lambda_is_a_setting_under_its_own_name():
    assert policy_from("f2", {"lambda": 3.0}) == F2(lambda_=3.0)


@pytest.mark.parametrize(
    ("name", "settings", "message"),
    [
        ("anchored", {"budget": -0.1}, "budget is -0.1"),
        ("f2", {"lambda": np.inf}, "lambda is inf"),
        ("f2", {"lambda_step": np.nan}, "lambda_step is nan"),
        ("frozen", {"periods": -1}, "periods is -1"),
        ("fenced", {"limits": (0, -1)}, "limits is -1"),
        ("buffered", {"cover": -1}, "cover is -1"),
        ("change-cost", {"cancel": 2}, "cancel is 2, and can be at most 1"),
    ],
)
def test_a_bad_setting_is_refused_by_name(name, settings, message):
    with pytest.raises(ValueError, match=message):
        policy_from(name, settings)
