"""Plants on which a solver left to its defaults gives a wrong optimum, or none."""

import pytest

from steadyplan.policies.f1 import F1
from steadyplan.policies.fenced import Fenced
from steadyplan.policies.frozen import Frozen
from steadyplan.solving.effort import Effort
from tests.plants import random_earlier, random_problem, restated
from tests.policies.deciding import AUTO, decide, needs_glpk


@pytest.mark.parametrize(
    ("policy", "seed", "units", "currency", "effort"),
    [
        pytest.param(F1(), 102, 0.01, 0.001, AUTO, id="HiGHS probes lot multiples"),
        pytest.param(F1(), 3, 1, 1, Effort("cbc"), id="CBC preprocesses lot multiples"),
        pytest.param(F1(), 41, 2e5, 1, AUTO, id="a huge lot fills a resource"),
        pytest.param(Fenced(), 55, 2e5, 1, AUTO, id="a huge lot is cut back to a resource"),
        pytest.param(
            Frozen(), 6, 2e5, 2e5, Effort("glpk"), id="GLPK meets a tight limit", marks=needs_glpk
        ),
    ],
)
def test_the_plan_is_that_of_highs_in_ordinary_units(policy, seed, units, currency, effort):
    problem = random_problem(seed)
    earlier = random_earlier(problem, seed)
    made = decide(policy, restated(problem, units, currency), effort, earlier * units).production
    expected = decide(policy, problem, earlier=earlier).production
    assert made / units == pytest.approx(expected, abs=1e-3)
