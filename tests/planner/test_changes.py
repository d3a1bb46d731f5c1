import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from steadyplan.planner.changes import as_released, changes
from tests.planner_tools import released, window

UNCOVERED = np.nan


def listed(was, now, start=0, **given):
    now = np.atleast_2d(np.array(now, dtype=float))
    frame = window(np.zeros(now.shape), **given)
    return changes(frame, as_released(frame, released(was, start)), now)


@pytest.mark.parametrize(
    ("was", "now", "expected"),
    [
        ([10, 0], [10, 0], []),
        ([10, 0], [10.000001, 0], []),
        ([10, 0], [10, 5], ["Period 2, A: new lot of 5"]),
        ([10, 5], [10, 0], ["Period 2, A: lot of 5 cancelled"]),
        (
            [10, 5],
            [12, 3],
            ["Period 1, A: raised from 10 to 12", "Period 2, A: lowered from 5 to 3"],
        ),
        ([0, 10], [10, 0], ["Period 2, A: lot of 10 moved to 1"]),
        ([10, 0], [0, 12], ["Period 1, A: lot of 10 moved to 2, as 12"]),
        ([10, 0], [0, 50], ["Period 1, A: lot of 10 cancelled", "Period 2, A: new lot of 50"]),
        # Past a kept lot, only the very same quantity is the same lot.
        ([10, 7, 0], [0, 7, 10], ["Period 1, A: lot of 10 moved to 3"]),
        (
            [10, 7, 0],
            [0, 7, 12],
            ["Period 1, A: lot of 10 cancelled", "Period 3, A: new lot of 12"],
        ),
        (
            [0, 10, 0, 0],
            [12, 0, 0, 10],
            ["Period 1, A: new lot of 12", "Period 2, A: lot of 10 moved to 4"],
        ),
        (
            [9, 0, 9, 0],
            [0, 9, 0, 9],
            ["Period 1, A: lot of 9 moved to 2", "Period 3, A: lot of 9 moved to 4"],
        ),
        # The period that has only now come into view changes nothing, unless a lot slips into it.
        ([10], [10, 20], []),
        ([10], [0, 10], ["Period 1, A: lot of 10 moved to 2"]),
        ([10, UNCOVERED], [10, 20], []),
    ],
)
def test_kinds_of_change(was, now, expected):
    assert list(map(str, listed(was, now))) == expected


def test_periods_that_have_passed_are_no_change():
    assert listed([99, 10, 0], [10, 0, 5], start=-1) == []


def test_a_released_lot_that_can_no_longer_arrive_in_the_window_is_not_cancelled():
    assert listed([10, 10, 10], [10, 0], lead_time=1) == []


def test_the_lots_of_an_item_that_the_release_lacks_are_new():
    [change] = listed([[5, 0], [UNCOVERED, UNCOVERED]], [[5, 0, 9], [0, 7, 9]])
    assert str(change) == "Period 2, B: new lot of 7"


def test_nearest_first_across_items_and_a_move_by_its_earlier_period():
    found = listed([[0, 5, 0], [0, 0, 8]], [[0, 6, 0], [8, 0, 0]])
    assert [(change.item, change.kind) for change in found] == [("B", "moved"), ("A", "raised")]


LOTS = st.lists(st.sampled_from([0, 0, 10, 12, 30]), min_size=7, max_size=7)


@settings(derandomize=True, database=None, max_examples=150, deadline=None)
@given(LOTS, LOTS)
def test_the_changes_turn_the_release_into_the_plan(was, now):
    schedule = dict(zip("1234567", was, strict=True))
    for change in listed(was, now):
        assert schedule[change.period] == change.released
        schedule[change.period] -= change.released
        schedule[change.moved_to or change.period] += change.planned
    assert list(schedule.values()) == now
