"""95% intervals for two policies that ran on the same draws, with one value for each draw."""

import math

import numpy as np
from scipy import stats

from steadyplan.model.problem import Floats
from steadyplan.simulation.estimate import Estimate

CONFIDENCE = 0.95


def paired_difference(own: Floats, baseline: Floats) -> Estimate:
    """The mean difference, with Student's interval."""
    differences = own - baseline
    mean, margin = float(differences.mean()), _margin(differences)
    return Estimate(mean, mean - margin, mean + margin)


def ratio_of_sums(own: Floats, baseline: Floats) -> Estimate:
    """Σ own ÷ Σ baseline, which a small denominator in one replication can't distort.

    The interval is that of the ratio estimator: Student's on own − ratio · baseline, divided by
    the baseline's mean, and cut off at 0 for amounts. All is NaN unless that mean is above 0.
    """
    if not (size := float(baseline.mean())) > 0:
        return Estimate()
    ratio = float(own.mean()) / size
    margin = _margin(own - ratio * baseline) / size
    floor = 0.0 if own.min() >= 0 else -math.inf
    return Estimate(ratio, max(ratio - margin, floor), ratio + margin)


def _margin(values: Floats) -> float:
    # Not ttest_rel, which has no interval for values that are all the same.
    quantile = stats.t.ppf((1 + CONFIDENCE) / 2, df=len(values) - 1)
    return float(quantile * np.std(values, ddof=1) / math.sqrt(len(values)))
