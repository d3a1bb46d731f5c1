import numpy as np
import pytest

from steadyplan.model.changed_lots import LotCount

NAN = np.nan


@pytest.mark.parametrize(
    ("released", "planned", "changed", "compared"),
    [
        ([10, 0, 10], [0, 10, 10], 2, 3),
        ([10, 0, 0], [11, 0, 0], 1, 1),
        ([10, 0, NAN], [10, 0, 5], 0, 1),
        ([10, 0, 5], [10, 0, NAN], 0, 1),
        ([10, 0, 0], [10.000001, 0, 0], 0, 1),
        ([0, 0, 0], [0, 0, 0], 0, 0),
    ],
)
def test_a_lot_is_compared_where_both_plans_cover_its_period(released, planned, changed, compared):
    count = LotCount.of(np.array([planned], float), np.array([released], float))
    assert count == LotCount(changed, compared)


def test_the_share_of_several_counts_weighs_each_lot_alike():
    assert (LotCount(1, 1) + LotCount(0, 9)).share == 0.1
    assert LotCount().share is None
