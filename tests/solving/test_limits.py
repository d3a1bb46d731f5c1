"""A search that is cut short gives a feasible plan, and a bound that is true."""

import threading

import numpy as np
import pytest

from steadyplan.model.problem import Problem
from steadyplan.policies.f1 import F1
from steadyplan.policies.f2 import F2
from steadyplan.solving.effort import Effort
from tests.plants import PAPER_WINDOW
from tests.policies import arithmetic as exact
from tests.policies.deciding import needs_glpk, request_for

every_solver = pytest.mark.parametrize(
    "solver", ["highs", "cbc", pytest.param("glpk", marks=needs_glpk)]
)


def hard_plant():
    """The plain model takes minutes or more to prove its optimum."""
    rng = np.random.default_rng(0)
    demand, setup_time = rng.integers(50, 150, (14, 24)), rng.integers(20, 60, (14, 1))
    return Problem.of(
        demand,
        resources=1,
        holding_cost=rng.integers(1, 5, (14, 1)),
        setup_cost=rng.integers(300, 900, (14, 1)),
        unit_time=1,
        setup_time=setup_time,
        capacity=demand.sum(axis=0).max() + setup_time.sum(),
    )


def assert_is_unproved(problem, decision):
    cost = exact.cost(problem, decision.production)
    assert exact.feasible(problem, decision.production)
    assert decision.timed_out
    assert decision.gap > 1e-6
    assert decision.bound == pytest.approx(cost * (1 - decision.gap))


@every_solver
def test_a_time_limit_too_short_leaves_a_gap(solver):
    problem = hard_plant()
    effort = Effort(solver, "reference").within(0.7)
    assert_is_unproved(problem, F1().decide(request_for(problem, effort)))


def test_a_search_with_no_time_limit_can_be_stopped():
    problem, effort = hard_plant(), Effort(method="reference")
    threading.Timer(0.5, effort.stop.set).start()
    assert_is_unproved(problem, F1().decide(request_for(problem, effort)))


@every_solver
def test_an_allowed_gap_is_reported_with_a_bound_below_the_optimum(solver):
    decision = F1().decide(request_for(PAPER_WINDOW, Effort(solver, "reference", gap=0.2)))
    cost = exact.cost(PAPER_WINDOW, decision.production)
    assert decision.bound <= 398486 <= cost
    assert decision.gap == pytest.approx(1 - decision.bound / cost, abs=1e-9)
    assert not decision.timed_out


@pytest.mark.parametrize("budget", [0.02, 0.12, 0.2])
def test_an_inexact_lambda_search_stays_within_its_budget(budget):
    effort = Effort(method="reference", gap=0.3)
    decision = F2(budget, "total").decide(request_for(PAPER_WINDOW, effort))
    assert exact.cost(PAPER_WINDOW, decision.production) <= decision.details["cost_limit"]
    assert decision.gap > 1e-6
