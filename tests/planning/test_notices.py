from steadyplan.planning.plan import make_plan
from steadyplan.policies.f1 import F1
from steadyplan.policies.f2 import F2
from steadyplan.policies.frozen import Frozen
from steadyplan.solving.effort import Effort
from tests.planner_tools import released, window

LINE = {"resources": ["Line"], "unit_time": 1, "capacity": 100}


def notices(demand, policy=None, past=(), **given):
    return make_plan(window(demand, **given), past, policy or F1(), Effort()).notices


def test_a_plain_plan_has_none():
    assert notices([10, 20], safety_stock=5, **LINE) == []


def test_safety_stock_that_gives_way():
    assert notices([0, 200, 0], safety_stock=10, **LINE) == [
        "A is below its safety stock in 1 of 3 periods, first in 2"
    ]


def test_lateness_that_is_planned_at_its_price():
    assert notices([10, 100], setup_cost=500, backlog_cost=1) == [
        "A is in backlog, at its backlog cost, in 1 of 2 periods, first in 1"
    ]


def test_a_freeze_that_capacity_overrides():
    assert notices([100, 0], Frozen(), [released([130, 0])], **LINE) == [
        "A is 30 outside its freeze or fence in period 1, to fit capacity and lot rules"
    ]


def test_surplus_that_a_policy_chose():
    given = {"production_cost": 1}
    assert notices([100, 100, 100, 10], F2(lambda_=3), **given) == [
        "A: 90 more is made than the window needs"
    ]


def test_surplus_from_lot_rules_is_one_notice_for_all_items():
    assert notices([[10], [20], [30], [40], [50]], lot_multiple=50) == [
        "Lot rules make more than the window needs: A by 40; B by 30; C by 20; and 1 more"
    ]
