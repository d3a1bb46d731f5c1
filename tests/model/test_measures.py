from itertools import combinations

import numpy as np
import pytest

from steadyplan.model.measures import measures

NAN = np.nan


@pytest.mark.parametrize(
    ("plan", "earlier", "expected"),
    [
        ([200, 0, 150, 0], [], (125, 150, NAN, NAN, NAN)),
        ([0, 160, 0, 100], [[0, 150, 0, NAN]], (96.667, 110, 0, 3.333, 0)),
        ([120, 60, 100, 0], [[150, 0, NAN, NAN], [160, 0, 100, NAN]], (66.667, 100, 35, 38, 0.4)),
        ([5, NAN, NAN, NAN], [[NAN, 1, 1, 1]], (NAN, NAN, NAN, NAN, NAN)),
    ],
)
def test_known_plans(plan, earlier, expected):
    measured = measures(np.array([plan], dtype=float), np.reshape(earlier, (-1, 1, 4)))
    values = [measured[name][0] for name in ("mei", "mai", "nf", "na", "ns")]
    assert values == pytest.approx(expected, abs=1e-3, nan_ok=True)


@pytest.mark.parametrize("seed", range(10))
def test_instability_is_its_definition_over_covered_periods(seed):
    draw = np.random.default_rng(seed)
    x = draw.integers(0, 100, draw.integers(2, 9)).tolist()
    measured = measures(np.array([[*x, NAN]]), np.empty((0, 1, len(x) + 1)))
    assert measured["mei"][0] == pytest.approx(np.mean([abs(a - b) for a, b in combinations(x, 2)]))
    ahead = [np.mean([abs(x[t] - later) for later in x[t + 1 :]]) for t in range(len(x) - 1)]
    assert measured["mai"][0] == pytest.approx(max(ahead))
