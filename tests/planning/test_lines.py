"""Shortages, broken rules and warnings in a plant with routes, lines and stores."""

import numpy as np
import pytest

from steadyplan.model.capacity import load
from steadyplan.model.lines.assignment import assigned
from steadyplan.planning.notices import notices
from steadyplan.planning.plan import make_plan
from steadyplan.planning.room import Room
from steadyplan.planning.rules import broken_rules
from steadyplan.planning.shortages import shortages
from steadyplan.policies.base import Decision
from steadyplan.policies.f1 import F1
from steadyplan.solving.effort import Effort
from tests.line_plants import matrix, plant, small_plant
from tests.planner_tools import window, with_named_lines, with_runs

EITHER = {"unit_time": [[1, 0, 1], [0, 1, 1]]}
NAMES = ["L1", "L2", "Packer"]
CARRIES = {"carries_over": True}
MAY_END_LATE = {"backlog_cost": 1, "may_end_late": True}


def two_lines(demand, packer=np.inf, on_routes=None, **given):
    capacity, routes = [[100], [100], [packer]], EITHER | (on_routes or {})
    return plant([demand], [0, 0], resources=3, on_routes=routes, capacity=capacity, **given)


def said(problem, names=NAMES):
    named = with_named_lines(problem, names[: len(problem.capacity)])
    return list(map(str, make_plan(named, (), F1(), Effort()).shortages))


@pytest.mark.parametrize(
    ("problem", "units", "why"),
    [
        (two_lines([250]), 50, "resources L1 and L2 are full"),
        (two_lines([150], packer=120), 30, "resource Packer is full"),
        (two_lines([250], packer=200), 50, "resource Packer is full"),
        (two_lines([250], on_routes={"max_lot": [40, np.inf]}), 110, "resource L2 is full"),
        (two_lines([150], max_lot=50, lot_multiple=30), 90, "its largest lot is too small"),
        (two_lines([10], min_lot=150), 10, "its smallest run does not fit on L1 and L2"),
        (plant([[10]], min_lot=150, on_routes=CARRIES), 10, "its smallest run does not fit on L1"),
        (two_lines([250], **MAY_END_LATE), 50, "resources L1 and L2 are full"),
        (
            two_lines([10], setup_cost=50, **MAY_END_LATE),
            10,
            "no way was found to make it for less than its backlog cost",
        ),
    ],
)
def test_a_shortage_names_what_stops_every_route(problem, units, why):
    assert said(problem) == [f"A is {units} short in period 1: {why}"]


def test_a_line_is_full_if_the_changeover_does_not_fit():
    slow = {"changeovers": {0: matrix(0, [[0, 60], [60, 0]])}, "group": [[0], [1]]}
    assert said(plant([[50], [10]], on_routes=slow)) == [
        "B is 10 short in period 1: resource L1 is full"
    ]


def test_a_store_that_stops_making_ahead_is_named():
    problem = plant([[0, 150]], resources=2, capacity=[[100], [20]], space=[0, 1])
    assert said(problem, ["L1", "Cold"]) == [
        "A is 30 short in period 2: store Cold has no room for more stock"
    ]


def test_a_full_store_is_not_named_if_the_line_is_full_throughout():
    problem = plant([[80, 150]], resources=2, capacity=[[100], [20]], space=[0, 1])
    assert said(problem, ["L1", "Cold"]) == ["A is 30 short in period 2: resource L1 is full"]


def test_the_lines_of_a_lacking_component_are_named():
    routes = {"unit_time": [[0, 0], [1, 0], [0, 1]]}
    problem = plant(
        [[250], [0]], [0, 1, 1], resources=2, on_routes=routes, parent=[0], component=[1]
    )
    assert said(problem) == [
        "A is 50 short in period 1: component B is lacking, as resources L1 and L2 are full (B > A)"
    ]


def test_priced_end_backlog_without_a_routing():
    [short] = make_plan(window([10], setup_cost=50, **MAY_END_LATE), (), F1(), Effort()).shortages
    assert short.cause == "backlog cost"


def test_a_line_with_room_is_not_blamed():
    problem = two_lines([150])
    decision = Decision(with_runs(problem, [[100], [0]]), timed_out=True)
    [short] = shortages(with_named_lines(problem), decision)
    assert short.cause == "search limit"


@pytest.mark.parametrize("seed", range(12))
def test_the_time_for_a_further_run_is_the_least_of_all_positions(seed):
    problem = small_plant(seed)
    plan = assigned(problem, problem.demand * (np.arange(2) == 1))
    room, runs = Room(problem, plan), plan.runs
    for route, line in np.argwhere(problem.lines.on_line & (runs.lots[:, 1:] == 0)).tolist():
        now = runs.sequences.get((line, 1), [])
        tried = (
            with_runs(problem, runs.lots, runs.sequences | {(line, 1): [*now[:k], route, *now[k:]]})
            for k in range(len(now) + 1)
        )
        least = min(load(problem, each)[line, 1] for each in tried) - load(problem, plan)[line, 1]
        assert room.setup_time[route, line, 1] == pytest.approx(max(least, 0))


def test_lots_that_break_the_rules_of_lines_routes_and_stores():
    routes = {"unit_time": np.eye(2, 3), "min_lot": [30, 0], "max_lot": [np.inf, 110]}
    routes |= {"carries_over": [True, False, False], "firm": [[0, 20], [0, 0]]}
    given = {"capacity": [[100], [100], [60]], "space": [0, 0, 1], "firm": [np.nan, 20]}
    problem = plant([[0, 150]], [0, 0], resources=3, on_routes=routes, **given)
    plan = with_runs(problem, [[10, 0], [120, 20]], {(0, 0): [0]})
    assert broken_rules(with_named_lines(problem, ["L1", "L2", "Cold"]), plan) == [
        "L2 is loaded 20 beyond its capacity in period 1",
        "Cold is filled 70 beyond its capacity in period 1",
        "A: the lot of 120 on L2 in period 1 is 10 above its largest lot",
        "A: the lot of 0 on L1 in period 2 was firm at 20",
    ]


def test_a_firm_lot_below_the_smallest_run_is_kept_with_a_warning():
    problem = plant([[10]], firm=10, min_lot=30, on_routes=CARRIES)
    assert make_plan(with_named_lines(problem), (), F1(), Effort()).notices == [
        "A: the run on L1 that ends in period 1 is 20 below its smallest lot"
    ]


def test_passing_through_an_item_is_a_warning_and_a_changeover_ahead_is_not():
    problem = plant([[10, 0], [0, 0], [10, 10]], on_routes=CARRIES)
    named = with_named_lines(problem)
    through = with_runs(problem, problem.demand, {(0, 0): [0, 1, 2], (0, 1): [2]})
    assert notices(named, Decision(through)) == [
        "A line changes over to an item and makes none of it: L1 passes through B in period 1. "
        "A min_lot for the item or its route prevents that"
    ]
    problem = plant([[10, 0], [0, 10]], on_routes=CARRIES)
    ahead = with_runs(problem, problem.demand, {(0, 0): [0, 1], (0, 1): [1]})
    assert notices(with_named_lines(problem), Decision(ahead)) == []
