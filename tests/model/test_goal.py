import numpy as np
import pytest

from steadyplan.model.goal import Goal
from steadyplan.model.limits import Limit
from steadyplan.model.objective import COST, LATENESS
from steadyplan.model.plan import Plan
from steadyplan.model.problem import Problem
from steadyplan.model.terms import Unevenness

ON_TIME, LATE, IN_ONE_LOT = (
    Plan.of(np.array([lots])) for lots in ([10.0, 10], [0.0, 20], [20.0, 0])
)


def window(currency=1.0):
    return Problem.of([10, 10], holding_cost=currency, setup_cost=4 * currency)


@pytest.mark.parametrize("currency", [1e-9, 1, 1e9])
def test_plans_are_ranked_by_each_objective_in_turn(currency):
    plans = [LATE, IN_ONE_LOT, ON_TIME]
    assert Goal((COST,)).best_of(window(currency), plans) is LATE
    assert Goal((LATENESS, COST)).best_of(window(currency), plans) is ON_TIME


@pytest.mark.parametrize("currency", [1e-9, 1, 1e9])
def test_a_limit_forgives_rounding_and_no_more(currency):
    limit = Limit(COST, 8 * currency)
    assert limit.holds(window(currency), Plan.of(np.array([[10.000001, 9.999999]])))
    assert not limit.holds(window(currency), Plan.of(np.array([[10.00001, 9.99999]])))


def test_a_difference_that_rounding_explains_is_left_to_the_next_objective():
    goal = Goal(((Unevenness(),), COST))
    assert goal.prefers(
        window(), Plan.of(np.array([[10.000001, 10]])), Plan.of(np.array([[11.0, 11]]))
    )


def test_the_best_plan_obeys_the_limits():
    goal = Goal((COST,), limits=(Limit(LATENESS, 0),))
    assert goal.best_of(window(), [LATE, IN_ONE_LOT]) is IN_ONE_LOT
    with pytest.raises(ValueError, match="needs a feasible start"):
        goal.best_of(window(), [LATE])
