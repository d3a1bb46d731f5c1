"""Holding costs 1 unless a case says otherwise. A takes B where there is a bill."""

from dataclasses import replace

import numpy as np
import pytest

from steadyplan.model.plan import Plan
from steadyplan.planner.changes import as_released, changes
from steadyplan.planner.reasons import with_reasons
from steadyplan.policies.base import Decision
from steadyplan.policies.f1 import F1
from steadyplan.policies.f2 import F2
from steadyplan.policies.steady import Steady
from tests.planner_tools import proposal, released, window

FREE = np.nan
LINE = {"resources": ["Line"], "unit_time": 1}
BILL = {"parent": [0], "component": [1]}


def reasons(demand, was, policy=None, **given):
    made = proposal(window(demand, **given), [released(was)], policy or F1())
    return [change.reason for change in made.changes]


def reasons_for(now, demand, was, **given):
    """For a plan that need not be any policy's."""
    frame, lots = window(demand, **given), np.atleast_2d(np.array(now, dtype=float))
    before = as_released(frame, released(was))
    found = with_reasons(changes(frame, before, lots), frame, Decision(Plan.of(lots)), before)
    return [change.reason for change in found]


@pytest.mark.parametrize(
    ("demand", "was", "given", "expected"),
    [
        ([100, 1340], [200, 0], {"setup_cost": 5000}, "without it, 1,240 short in period 2"),
        ([200], [100], {"max_lot": 150}, "without it, 50 more short in period 1"),
        (
            [90],
            [100],
            {"safety_stock": 50},
            "stock would fall to 20% of the safety stock in period 1",
        ),
        ([0, 17], [0, 100], {"production_cost": 9}, "saves 830"),
        ([0, 100], [100, 0], {}, "saves 100"),
        # 10 units wait for one period, at 7 each.
        ([10, 0], [0, 10], {"backlog_cost": 7}, "saves 70"),
        (
            [0, 100],
            [0, 100],
            {**LINE, "capacity": [[100, 60]], "overtime": 40, "overtime_cost": 5, "min_lot": 100},
            "saves 100",
        ),
        ([10], [10], {"firm": 25}, "keeps to the firm lot in period 1: it is fixed at 25"),
        (
            [0, 10],
            [0, 10],
            {"firm": [FREE, 0]},
            "starts no lot in period 2: the period is closed, or its firm lot is 0",
        ),
        (
            [10],
            [10],
            {"min_lot": 15},
            "keeps to the lot rules: the released lot is 5 below its smallest lot",
        ),
        (
            [10],
            [30],
            {"max_stock": 5},
            "keeps to the maximum stock: stock would be 15 above the maximum in period 1",
        ),
        (
            [0, 0, 10],
            [10, 0, 0],
            {"shelf_life": 2, "writes_off": True},
            "without it, 10 short in period 3",
        ),
        (
            [0, 100],
            [0, 100],
            {**LINE, "capacity": [[100, 70]], "min_lot": 100},
            "fits the capacity of Line: without it, the load is 30 too high in period 2",
        ),
    ],
)
def test_one_change(demand, was, given, expected):
    assert reasons(demand, was, **given) == [expected]


def test_a_period_with_a_name_needs_no_word_before_it():
    week = replace(window([1340]), periods=("2027-W03",))
    [change] = proposal(week, [released([100])], F1()).changes
    assert str(change).endswith("from 100 to 1,340 (without it, 1,240 short in 2027-W03)")


def test_a_lot_makes_room_for_another_item():
    given = {**LINE, "capacity": 100, "holding_cost": [[1], [9]], "setup_cost": 50}
    assert reasons([[0, 50], [0, 80]], [[0, 50], [0, 50]], **given) == [
        "makes room on Line for B: without it, the load is 30 too high in period 2",
        "without it, 30 short in period 2",
    ]


def test_merged_lots_pay_only_together_and_a_later_change_stands_alone():
    # The merger saves a setup of 150, and holds 100 units for a period.
    given = {"setup_cost": 150, "production_cost": 10}
    assert reasons([100, 100, 0, 120], [100, 100, 0, 100], **given) == [
        "without it, 100 short in period 2; together with the change in period 2, saves 50",
        "together with the change in period 1, saves 50",
        "without it, 20 short in period 4",
    ]


def test_a_lot_that_is_split_for_capacity():
    assert reasons([50, 100], [50, 100], **LINE, capacity=[[100, 70]]) == [
        "without it, 30 short in period 2; together with the change in period 2, fits the capacity "
        "of Line",
        "fits the capacity of Line: without it, the load is 30 too high in period 2",
    ]


def test_no_benefit_is_made_up():
    assert reasons_for([100, 0], [0, 100], [0, 100]) == ["undoing it shows no benefit"]
    assert reasons([50, 150], [50, 150], F2(lambda_=3)) == [
        "without it, 50 short in period 2; together with the change in period 2, it shows no "
        "benefit",
        "together with the change in period 1, it shows no benefit",
    ]


def test_a_component_follows_its_parent_up_and_down():
    assert reasons([[30], [0]], [[20], [40]], **BILL, draw=2) == [
        "without it, 10 short in period 1",
        "follows A: without it, 20 short in period 1",
    ]
    # B's lot fell because A's did, so the lack of B is not the reason for A's.
    assert reasons([[10], [0]], [[20], [40]], **BILL, draw=2) == [
        "saves 10",
        "follows A, and saves 20",
    ]


def test_a_parent_that_needs_less_saves_though_another_now_uses_its_component():
    bill = {"parent": [0, 1], "component": [2, 2]}
    assert reasons([[10], [30], [0]], [[20], [20], [40]], **bill) == [
        "saves 10",
        "without it, 10 short in period 1",
    ]


def test_a_component_follows_an_earlier_lot_that_took_its_stock():
    given = {**BILL, "opening_stock": [0, 30], "holding_cost": [[9], [1]]}
    assert reasons([[30, 20], [0, 0]], [[20, 20], [0, 10]], **given)[1] == (
        "follows A: without it, 10 short in period 2"
    )


def test_a_component_whose_stock_was_lost_follows_nobody():
    assert reasons([[20], [0]], [[20], [15]], **BILL) == [
        "without it, 5 short in period 1, when it is needed for A"
    ]


def test_a_parent_waits_for_a_late_receipt_though_waiting_also_saves():
    given = {**BILL, "receipts": [[0, 0], [0, 20]], "lead_time": [0, 2]}
    assert reasons([[0, 20], [0, 0]], [[20, 0], [0, 0]], **given) == [
        "fits the supply of B: without it, 20 of B short in period 1"
    ]


def test_a_parent_falls_with_a_component_that_can_not_be_made():
    found = reasons([[20], [0]], [[20], [20]], **BILL, max_lot=[99, 15], production_cost=1)
    assert found[0] == "fits the supply of B: without it, 5 of B short in period 1"


def test_a_parent_uses_up_a_component():
    given = {**BILL, "opening_stock": [0, 30], "max_stock": [[99], [5]]}
    assert reasons_for([[25], [0]], [[10], [0]], [[10], [0]], **given) == [
        "uses up B: stock of B would be 15 above the maximum in period 1"
    ]


def test_a_benefit_after_the_window():
    # A setup costs so much that one lot serves the later periods too.
    assert reasons([50, 50], [100, 0], Steady(charge=0.01), setup_cost=5000) == [
        "without it, 50 more would have to be made after this plan, if demand goes on"
    ]
