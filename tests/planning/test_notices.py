import numpy as np

from steadyplan.model.plan import Plan
from steadyplan.planning.plan import make_plan
from steadyplan.planning.rules import broken_rules
from steadyplan.policies.f1 import F1
from steadyplan.policies.f2 import F2
from steadyplan.policies.frozen import Frozen
from steadyplan.policies.steady import Steady
from steadyplan.solving.effort import Effort
from tests.planner_tools import released, window

LINE = {"resources": ["Line"], "unit_time": 1, "capacity": 100}


def notices(demand, policy=None, past=(), **given):
    return make_plan(window(demand, **given), past, policy or F1(), Effort()).notices


def test_a_plain_plan_has_none():
    assert notices([10, 20], safety_stock=5, **LINE) == []


def test_safety_stock_that_gives_way():
    assert notices([0, 200, 0], safety_stock=10, **LINE) == [
        "A is below its safety stock in 1 of 3 periods, first in 2. At worst, in period 2, stock "
        "is 10 below the safety stock of 10"
    ]


def test_a_shallow_dip_that_steady_accepts_is_measured():
    given = {"holding_cost": 0.04, "setup_cost": 550, "opening_stock": 3999, "safety_stock": 2000}
    rules = {"min_lot": 1600, "lot_multiple": 80}
    assert notices([2000] * 5, Steady(), [released([0, 8000, 0, 0, 0])], **given, **rules) == [
        "A is below its safety stock in 2 of 5 periods, first in 1. At worst, in period 1, stock "
        "is 1 below the safety stock of 2,000"
    ]


def test_under_steady_only_what_later_periods_do_not_need_is_surplus():
    assert notices([10, 10], Steady(), setup_cost=5000) == []
    [notice] = notices([10, 10], Steady(), min_lot=1000)
    assert notice.startswith("Lot rules make more than the planned periods need")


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
        "A: 90 more is made than the planned periods need"
    ]


def test_surplus_from_lot_rules_is_one_notice_for_all_items():
    assert notices([[10], [20], [30], [40], [50]], lot_multiple=50) == [
        "Lot rules make more than the planned periods need: A by 40; B by 30; C by 20; and 1 more"
    ]


def test_firm_lots_that_break_rules_are_kept_and_measured():
    assert notices([130, 5, 22], firm=[130, 5, 22], min_lot=20, lot_multiple=10, **LINE) == [
        "Line is loaded 30 beyond its capacity in period 1",
        "A: the firm lot of 5 in period 2 is 15 below its smallest lot",
        "A: the firm lot of 22 in period 3 is 2 over a multiple of 10",
    ]


def test_stock_on_hand_that_passes_its_limits():
    assert notices([10, 10, 10], opening_stock=30, max_stock=15, shelf_life=2, writes_off=True) == [
        "A: stock in period 1 is 5 above its maximum stock",
        "A: stock of 10 expires and is written off in period 2, with a value of 0.00",
    ]


def test_a_tiny_lot_is_named_with_its_cure():
    assert notices([200, 3]) == [
        "Lots under a tenth of the item's mean demand: 3 of A in period 2. "
        "A min_lot in the items table prevents that"
    ]


def test_an_edit_to_a_firm_lot_or_a_closed_period():
    edited = np.array([[5.0, 20.0]])
    assert broken_rules(window([0, 0], firm=[0, 25]), Plan.of(edited)) == [
        "A: the lot of 5 in period 1 is in a closed period",
        "A: the lot of 20 in period 2 was firm at 25",
    ]


def test_a_lot_that_is_needed_before_a_late_receipt_is_no_surplus():
    assert notices([0, 40, 0], receipts=[0, 0, 40]) == []
    assert notices([0, 40, 0], receipts=[0, 0, 40], min_lot=50) == [
        "Lot rules make more than the planned periods need: A by 10"
    ]
