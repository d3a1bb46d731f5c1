"""What holds for every policy, on plants with every feature."""

import threading

import numpy as np
import pytest

from steadyplan.policies.f1 import F1
from steadyplan.solving.effort import Effort
from tests.plants import random_earlier, random_problem, restated
from tests.policies import arithmetic as exact
from tests.policies.deciding import REFERENCE, decide, for_every_policy, request_for

pytestmark = for_every_policy


def plant(seed):
    problem = random_problem(seed, items=3, periods=4)
    return problem, random_earlier(problem, seed)


@pytest.mark.parametrize("seed", range(6))
def test_a_plan_obeys_every_constraint_and_is_the_references_plan(policy, seed):
    problem, earlier = plant(seed)
    decision = decide(policy, problem, earlier=earlier)
    made = decision.production
    assert exact.feasible(problem, made)
    assert made == pytest.approx(decide(policy, problem, REFERENCE, earlier).production, abs=1e-3)

    cheapest = decide(F1(), problem).production
    if decision.fence is None:
        assert exact.service(problem, made) == pytest.approx(
            exact.service(problem, cheapest), abs=1e-4
        )
        assert exact.cost(problem, made) >= exact.cost(problem, cheapest) - 1e-3
    if "cost_limit" in decision.details:
        assert exact.cost(problem, made) <= decision.details["cost_limit"] + 1e-6
        assert decision.details["cost_limit"] <= 1.05 * exact.cost(problem, cheapest) + 1e-6


@pytest.mark.parametrize(
    ("seed", "units", "currency"),
    [
        pytest.param(10, [1, 1, 1], 1e-6, id="tiny amounts of money"),
        pytest.param(11, [1, 1, 1], 1e6, id="huge amounts of money"),
        pytest.param(12, [1000, 1, 1], 1, id="one item in grams"),
        pytest.param(13, [2e5, 2e5, 2e5], 100, id="demand of ten million at a thousandth a unit"),
    ],
)
def test_a_change_of_currency_or_unit_leaves_the_plan_as_it_was(policy, seed, units, currency):
    problem, earlier = plant(seed)
    units = np.array(units)
    made = decide(policy, restated(problem, units, currency), earlier=earlier * units[:, None])
    expected = decide(policy, problem, earlier=earlier).production
    assert made.production / units[:, None] == pytest.approx(expected, abs=1e-3)


def test_the_same_request_gives_the_same_plan(policy):
    problem, earlier = plant(20)
    first, second = (decide(policy, problem, earlier=earlier) for _ in range(2))
    assert first.production.tobytes() == second.production.tobytes()
    assert first.details == second.details


@pytest.mark.parametrize("method", ["auto", "reference"])
def test_with_no_time_at_all_the_plan_is_feasible_and_is_not_called_optimal(policy, method):
    problem, earlier = plant(3)
    stopped = Effort(method=method, stop=threading.Event())
    stopped.stop.set()
    decision = policy.decide(request_for(problem, stopped, earlier))
    assert exact.feasible(problem, decision.production)
    assert decision.timed_out
    assert 1e-6 < decision.gap <= 1
    assert not decision.details.get("f1_proved")
    assert not decision.details.get("saturated")
    assert exact.cost(problem, decision.production) <= decision.details.get("cost_limit", np.inf)
