"""95% intervals for two policies that met the same draws, one value for each replication."""

import math

import numpy as np
from scipy import stats

from steadyplan.model.problem import Floats

CONFIDENCE = 0.95

Interval = tuple[float, float, float]  # the estimate, and its lowest and highest


def paired_difference(own: Floats, baseline: Floats) -> Interval:
    """The mean difference, with Student's interval."""
    differences = own - baseline
    return _around(float(differences.mean()), _margin(differences))


def ratio_of_sums(own: Floats, baseline: Floats) -> Interval:
    """Σ own ÷ Σ baseline, which a small denominator in one replication can't distort.

    The interval is that of the ratio estimator: Student's on own − ratio · baseline, divided by
    the baseline's mean, and cut off at 0 for amounts. All is NaN unless that mean is above 0.
    """
    if not (size := float(baseline.mean())) > 0:
        return math.nan, math.nan, math.nan
    ratio = float(own.mean()) / size
    _, low, high = _around(ratio, _margin(own - ratio * baseline) / size)
    return ratio, max(low, 0.0) if own.min() >= 0 else low, high


def _margin(values: Floats) -> float:
    # Not ttest_rel, which has no interval for values that are all the same.
    quantile = stats.t.ppf((1 + CONFIDENCE) / 2, df=len(values) - 1)
    return float(quantile * np.std(values, ddof=1) / math.sqrt(len(values)))


def _around(estimate: float, margin: float) -> Interval:
    return estimate, estimate - margin, estimate + margin
