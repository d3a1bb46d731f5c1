import math

import numpy as np
import pytest
from scipy import stats

from steadyplan.simulation.study.intervals import paired_difference, ratio_of_sums

T_3 = 3.182446  # Student's 97.5% point at three degrees of freedom, from tables
OWN, BASELINE = np.array([4.0, 12, 14, 20]), np.array([10.0, 20, 30, 40])


def test_a_paired_difference_by_hand():
    # −6, −8, −16, −20: their mean is −12.5, and their squares about it add up to 131.
    margin = T_3 * math.sqrt(131 / 3 / 4)
    assert paired_difference(OWN, BASELINE) == pytest.approx(
        (-12.5, -12.5 - margin, -12.5 + margin)
    )


def test_a_paired_difference_is_that_of_the_paired_t_test():
    own, baseline = np.random.default_rng(1).normal(size=(2, 17))
    expected = stats.ttest_rel(own, baseline).confidence_interval(0.95)
    assert paired_difference(own, baseline)[1:] == pytest.approx(tuple(expected))


def test_a_ratio_of_sums_by_hand():
    # 50 ÷ 100. That leaves −1, 2, −1, 0, whose squares add up to 6, and the mean baseline is 25.
    margin = T_3 * math.sqrt(6 / 3 / 4) / 25
    assert ratio_of_sums(OWN, BASELINE) == pytest.approx((0.5, 0.5 - margin, 0.5 + margin))


def test_pairing_removes_what_both_policies_share():
    assert paired_difference(BASELINE + 3, BASELINE) == (3, 3, 3)
    assert ratio_of_sums(BASELINE / 4, BASELINE) == (0.25, 0.25, 0.25)


def test_a_ratio_of_amounts_is_never_said_to_be_negative():
    assert ratio_of_sums(np.array([1.0, 9]), np.array([10.0, 10]))[1] == 0


def test_there_is_no_ratio_to_nothing():
    assert np.isnan(ratio_of_sums(OWN, 0 * BASELINE)).all()


def test_the_interval_of_a_ratio_holds_the_truth_19_times_in_20():
    rng = np.random.default_rng(2)
    baselines = rng.normal(50, 6, (2000, 5))
    owns = 0.2 * baselines + rng.normal(0, 1, baselines.shape)
    intervals = map(ratio_of_sums, owns, baselines)
    assert np.mean([low <= 0.2 <= high for _, low, high in intervals]) == pytest.approx(
        0.95, abs=0.015
    )
