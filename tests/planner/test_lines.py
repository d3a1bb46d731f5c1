"""Changes, reasons, fixes and the summary in a plant with routes, lines and stores."""

from dataclasses import replace

import numpy as np
import pytest

from steadyplan.planner.options import find_options
from steadyplan.planner.purchases import purchases
from steadyplan.planner.summary import headlines, shortage_lines
from steadyplan.plant.outlook import Outlook
from steadyplan.policies.f1 import F1
from steadyplan.policies.frozen import Frozen
from steadyplan.policies.steady import Steady
from steadyplan.solving.effort import Effort
from tests.line_plants import matrix, plant
from tests.planner_tools import as_release, given, proposal, with_named_lines, with_runs

DARKER = {"changeovers": {0: matrix(100 - 90 * np.eye(3, k=1))}, "group": [[0], [1], [2]]}


def on_two_lines(demand, on_routes=None, **given):
    """Each item has a route on L1 and one on L2."""
    routes = {"unit_time": np.tile(np.eye(2), (len(demand), 1))} | (on_routes or {})
    return plant(demand, np.arange(len(demand)).repeat(2), resources=2, on_routes=routes, **given)


def said(*plans):
    return list(map(str, given(*plans).nearest_changes))


def test_a_lot_on_another_line_is_a_changed_lot():
    problem = on_two_lines([[50, 50]], {"production_cost": [[3], [1]]})
    made = given(problem, [[[50, 50], [0, 0]]], [[[0, 50], [50, 0]]])
    assert list(map(str, made.changes)) == [
        "Period 1, A: lot of 50 moved from L1 to L2 (saves 100)"
    ]
    assert headlines(made)["Changed lots"].startswith("1 of 2 (50%)")
    assert headlines(made)["Changes"] == "1 since the last release: 1 rerouted"


def test_a_release_that_names_no_route_is_kept_on_any():
    made = given(on_two_lines([[50, 60]]), [[[50, 50], [0, 0]]], [[[0, 0], [50, 60]]])
    past = [replace(made.outlook.past[0], runs=None)]
    made = replace(made, outlook=replace(made.outlook, past=past))
    assert list(map(str, made.changes)) == [
        "Period 2, A: raised from 50 to 60 (without it, 10 short in period 2)"
    ]


def test_a_lot_makes_room_for_another_with_its_changeover():
    slow = {"changeovers": {0: matrix(0, [[0, 25], [25, 0]])}, "group": [[0], [0], [1], [1]]}
    was, now = [[[30], [0], [40], [0]], {(0, 0): [0, 2]}], [[[0], [30], [60], [0]], {(0, 0): [2]}]
    assert said(on_two_lines([[30], [60]], slow), was, now) == [
        "Period 1, A: lot of 30 moved from L1 to L2 "
        "(makes room on L1 for B: without it, the load is 15 too high in period 1)",
        "Period 1, B: raised from 40 to 60 (without it, 20 short in period 1)",
    ]


@pytest.mark.parametrize(
    ("on_routes", "firm", "reason"),
    [
        ({"firm": [[0], [50]]}, 50, "keeps to the firm lot in period 1: 50 is fixed on L2"),
        (
            {"max_lot": [30, 99]},
            np.nan,
            "keeps to the lot rules: the released lot on L1 is 20 above its largest lot",
        ),
        (
            {"min_lot": [80, 0], "carries_over": [True, False]},
            np.nan,
            "keeps to the lot rules: without it, the run of A on L1 that ends in period 1 is 30 "
            "below its smallest lot",
        ),
        ({"setup_cost": [[7], [2]]}, 50, "saves 5"),
    ],
)
def test_the_rules_of_a_route_are_reasons(on_routes, firm, reason):
    [change] = given(
        on_two_lines([[50]], on_routes, firm=firm), [[[50], [0]]], [[[0], [50]]]
    ).changes
    assert change.reason == reason


def test_a_change_of_quantity_names_a_change_of_route_too():
    [change] = given(on_two_lines([[150]]), [[[90], [0]]], [[[100], [50]]]).changes
    assert "raised from 90 to 150, on L1 (100) and L2 (50) instead of L1 (" in str(change)


def test_a_full_store_is_a_reason():
    problem = plant([[10, 10]], resources=2, capacity=[[100], [4]], space=[0, 2])
    assert said(problem, [[[20, 0]]], [[[10, 10]]], ["L1", "Cold"])[0] == (
        "Period 1, A: lowered from 20 to 10 "
        "(fits the capacity of Cold: without it, the space used is 16 too high in period 1)"
    )


def test_a_reordered_line_is_listed_with_what_the_order_saves():
    lots = [[10]] * 3
    made = given(
        plant(lots, on_routes=DARKER), [lots, {(0, 0): [2, 1, 0]}], [lots, {(0, 0): [0, 1, 2]}]
    )
    assert list(map(str, made.nearest_changes)) == [
        "Period 1, L1: runs A, B, C instead of C, B, A (saves 180)"
    ]
    lines = headlines(made)
    assert lines["Changes"] == (
        "none to lots since the last release. The order of runs differs on 1 line, in 1 period"
    )
    assert lines["Changeovers"] == "3, with a time of 0 and a setup cost of 20.00"


def test_an_order_that_the_line_has_no_time_for():
    slow = {"changeovers": {0: matrix(0, [[0, 5], [30, 0]])}, "group": [[0], [1]]}
    problem, lots = plant([[50], [40]], on_routes=slow), [[50], [40]]
    assert said(problem, [[[20], [40]], {(0, 0): [1, 0]}], [lots, {(0, 0): [0, 1]}])[1] == (
        "Period 1, L1: runs A, B instead of B, A "
        "(fits the capacity of L1: without it, the load is 20 too high in period 1)"
    )


def test_a_changeover_ahead_returns_with_its_lot():
    """The released lot fits period 2 only because its changeover ends period 1."""
    slow = {"group": [[0], [0], [1], [1]]}
    slow["changeovers"] = {0: matrix(np.full((2, 2), 5), 20)}
    was = [[[40, 0], [0, 0], [0, 100], [0, 0]], {(0, 0): [0, 2], (0, 1): [2]}]
    now = [[[40, 0], [0, 0], [0, 0], [0, 100]], {(0, 0): [0]}]
    problem = on_two_lines([[40, 0], [0, 100]], slow)
    assert said(problem, was, now) == ["Period 2, B: lot of 100 moved from L1 to L2 (saves 5)"]


@pytest.mark.parametrize(
    ("on_routes", "needed", "fix"),
    [
        ({"setup_cost": [[9], [9]]}, 95, "raise A on L1 in period 1 from 90 to 95"),
        ({}, 130, "raise A on L2 in period 1 from 0 to 40"),
        (
            {"min_lot": [0, 60], "carries_over": [False, True]},
            130,
            "raise A on L2 in period 1 from 0 to 60",
        ),
        (
            {"setup_time": [[0, 0], [0, 101]], "carries_over": [False, True]},
            130,
            "raise A on L1 in period 1 from 90 to 130, and make room for it on L1",
        ),
    ],
)
def test_the_fix_for_a_freeze_names_a_route_that_has_room(on_routes, needed, fix):
    problem = on_two_lines([[needed]], on_routes)
    past = as_release(with_runs(problem, [[90], [0]]))
    [line] = shortage_lines(proposal(with_named_lines(problem), past, Frozen(1)))
    assert line.endswith(f"To remove it, {fix}")


def test_an_item_on_alternative_lines_is_not_bought():
    routes = {"unit_time": [[1, 0], [1, 0], [0, 1], [0, 0]]}
    bill = {"parent": [0, 0], "component": [1, 2]}
    problem = plant([[10], [0], [0]], [0, 1, 1, 2], resources=2, on_routes=routes, **bill)
    made = proposal(with_named_lines(problem), policy=F1())
    assert [each.item for each in purchases(made)] == ["C"]


def test_a_backlog_that_is_chosen_raises_no_doubt_about_the_search():
    problem = plant([[150]], backlog_cost=1, may_end_late=True)
    made = given(problem, [[[100]]], [[[100]]])
    stopped = replace(made.plan, decision=replace(made.plan.decision, timed_out=True))
    assert stopped.shortage == 50
    assert not any("stopped" in each for each in replace(made, plan=stopped).warnings)


def test_options_count_a_lot_on_another_line():
    costs = {"production_cost": [[1.1], [1]]}
    problem = on_two_lines([[50, 50]], costs, setup_cost=20, holding_cost=5)
    past = as_release(with_runs(problem, [[50, 50], [0, 0]]))
    outlook = Outlook(with_named_lines(problem), past, ())
    options = find_options(outlook, "steady", Steady(), [5], Effort())
    assert [each.changed_lots for each in options] == [2, 2, 0]
