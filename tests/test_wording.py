import math

import pytest

from steadyplan.wording import (
    against_baseline,
    amount,
    change,
    counted,
    first_few,
    fixed,
    listed,
    percent,
    quantity,
    ranges,
)


@pytest.mark.parametrize(
    ("units", "text"),
    [(0, "0"), (100, "100"), (0.1 + 0.2, "0.3"), (1e-6, "0.000001"), (2e11, "200,000,000,000")],
)
def test_quantities_have_no_noise_and_no_exponent(units, text):
    assert quantity(units) == text


def test_counts_and_lists():
    assert [counted(1, "lot"), counted(1200, "lot")] == ["1 lot", "1,200 lots"]
    assert [first_few("ab", 2), first_few("abc", 2)] == ["a; b", "a; b; and 1 more"]
    lists = [listed("abcde"[:length], 3) for length in (1, 2, 3, 5)]
    assert lists == ["a", "a and b", "a, b and c", "a, b and 3 more"]


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (0, "0"),
        (14, "14"),
        (14.376, "14.4"),
        (0.000123456, "0.000123"),
        (25688117.4, "25,688,117"),
        (-2.5, "−2.50"),
        (math.nan, "–"),
    ],
)
def test_amounts(value, text):
    assert amount(value) == text


def test_there_is_no_negative_zero():
    assert fixed(-0.001) == "0.00"


@pytest.mark.parametrize(
    ("share", "text"),
    [(1, "100%"), (0, "0%"), (0.999996, "99.9996%"), (0.00004, "0.004%"), (0.694, "69%")],
)
def test_a_share_never_passes_for_all_or_none(share, text):
    assert percent(share) == text


@pytest.mark.parametrize(
    ("ratio", "text"),
    [(0.48, "−52%"), (1.041, "+4.1%"), (1 + 1e-12, "±0%"), (0.001, "−99.9%"), (math.nan, "–")],
)
def test_changes(ratio, text):
    assert change(ratio) == text


def test_a_policy_against_its_baseline():
    figures = {"NA": (10, 40), "NF": (math.nan, 1), "cost": (104, 100), "fill rate": (0.97, 0.98)}
    assert against_baseline(figures) == "75% less NA, 4.0% more cost and a fill rate 1 point lower"
    assert against_baseline(figures, unclear=["cost", "fill rate"]) == (
        "75% less NA and no clear difference in cost or fill rate"
    )
    from_nothing = {"NA": (5, 0), "cost": (0, 0)}
    assert against_baseline(from_nothing) == "more NA (5 against 0) and the same cost"


def test_numbers_in_a_row_make_a_range():
    assert ranges([7, 1, 2, 3]) == "1–3, 7"
    assert ranges([1, 2, 4, 6, 7, 9], "-", most=2) == "1-2, 4 and 3 more"
