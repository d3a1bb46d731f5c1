"""A search that is cut short gives a feasible plan, and a bound that is true."""

import threading
from dataclasses import replace

import numpy as np
import pytest

from benchmarks.plants.family import Recipe, draw
from steadyplan.model.bom import BILL
from steadyplan.model.problem import Problem
from steadyplan.policies import base
from steadyplan.policies.anchored import Anchored
from steadyplan.policies.f1 import F1
from steadyplan.policies.f2 import F2
from steadyplan.policies.iterated import Iterated
from steadyplan.solving.backends.highs import LinearProgram
from steadyplan.solving.effort import Effort
from steadyplan.solving.optimise import optimise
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


def test_highs_is_given_a_whole_start_and_no_solve_outlasts_the_deadline(monkeypatch):
    """It would complete a partial start with a search that has a time limit of its own."""
    problem = replace(hard_plant().for_items(np.arange(2)), lot_multiple=np.full(2, 10.0))
    effort, seen = Effort(method="reference", gap=0.9).within(600), []

    def search(program, given, whole, start=None, *, long=False):
        assert given.deadline < effort.deadline + 1
        if long:
            seen.append(start is not None and np.array_equal(start[0], program.columns))
        return usual(program, given, whole, start, long=long)

    usual = LinearProgram.search
    monkeypatch.setattr(LinearProgram, "search", search)
    assert exact.feasible(problem, F1().decide(request_for(problem, effort)).production)
    assert seen
    assert all(seen)


@pytest.mark.parametrize(
    ("policy", "surplus", "begun"), [(Anchored(min_change=0.1), 0.05, 3), (Iterated(), 2, 1)]
)
def test_a_policy_of_several_rounds_begins_no_more_once_time_is_up(
    policy, surplus, begun, monkeypatch
):
    problem, searches = hard_plant(), []
    monkeypatch.setattr(base, "optimise", lambda *given: searches.append(1) or optimise(*given))
    released = problem.demand * (1 + surplus)
    decision = policy.decide(request_for(problem, Effort().within(0), released))
    assert decision.timed_out
    assert len(searches) == begun  # one is for F1, and a budget also tries the release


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


def test_a_search_that_is_cut_short_still_supplies_firm_lots_first():
    problem, _ = draw(Recipe(5, 30, 10, 2, 0.2, ("firm lots", "bill", "lead times")))
    decision = F1().decide(request_for(problem, Effort().within(0)))
    assert not BILL.lacking(problem, decision.plan).any()
