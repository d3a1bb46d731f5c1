import numpy as np
import pandas as pd
import pytest

from steadyplan.errors import InputError
from steadyplan.plant.reading.plans import plans_from_frame


def frame(*rows):
    return pd.DataFrame(rows, columns=["Cycle", "Item", "Period", "Production"])


def test_plans_come_in_time_order_with_zeros_between_their_lots():
    items, plans = plans_from_frame(
        frame((10, "I2", 2, 5), (10, "I10", 4, 6), (9, "I2", 1, 7), (9, "I2", 3, 8)), {"I10": 1}
    )
    assert items == ("I2", "I10")
    assert [(cycle, plan.start) for cycle, plan in plans.items()] == [(9, 1), (10, 2)]
    np.testing.assert_array_equal(plans[9].production, [[7, 0, 8], [np.nan] * 3])
    np.testing.assert_array_equal(plans[10].production, [[5, 0, 0], [0, 0, np.nan]])


def test_dated_plans_across_a_year_s_end():
    monday = pd.Timestamp("2026-12-28")
    _, plans = plans_from_frame(
        frame((monday, "A", "2027-W01", 1), (monday - pd.Timedelta(days=7), "A", "2026-W52", 2))
    )
    assert list(plans) == ["2026-12-21", "2026-12-28"]
    assert plans["2026-12-28"].start - plans["2026-12-21"].start == 2


@pytest.mark.parametrize(
    ("rows", "lead_times", "complaint"),
    [
        ([], None, "has no rows"),
        ([(1, "A", 1, -1)], None, "row 1, column 'Production': '-1' is negative"),
        ([(1, "A", 1, 1), (1, "A", 1, 2)], None, "is also in row 1"),
        ([(1, "A", 1, 1)], {"A": 1.5}, "item 'A': '1.5' must be a whole number"),
    ],
)
def test_bad_plans(rows, lead_times, complaint):
    with pytest.raises(InputError, match=complaint):
        plans_from_frame(frame(*rows), lead_times)
