from dataclasses import replace

import numpy as np
import pytest

from benchmarks.paper_procedure import Scanned, paper_procedure
from steadyplan.model.plan import Plan
from steadyplan.model.problem import Problem
from steadyplan.policies.f1 import F1
from steadyplan.policies.f2 import F2
from steadyplan.policies.lambda_search import search
from steadyplan.policies.levelling import Levelling
from tests.plants import PAPER_WINDOW, paper_problem, random_problem
from tests.policies import arithmetic as exact
from tests.policies.deciding import AUTO, REFERENCE, decide, request_for


@pytest.mark.parametrize(
    ("seed", "budget", "saturated"),
    [(0, 0.05, False), (1, 0.02, False), (2, 0.05, False), (3, 0.5, True), (4, 0.5, True)],
)
def test_the_search_finds_what_the_papers_scan_finds(seed, budget, saturated):
    drawn = paper_problem(seed, periods=4)
    # In a larger currency each step of λ goes further, which keeps the scan short.
    costs = ("production_cost", "holding_cost", "setup_cost")
    currency = 100 if saturated else 5
    problem = replace(drawn, **{name: getattr(drawn, name) / currency for name in costs})

    decision = decide(F2(budget, "total", lambda_step=1), problem)
    price = decision.details["lambda"]
    assert decision.details["saturated"] == saturated
    assert paper_procedure([problem], budget, [price if saturated else None]) == [
        Scanned(
            price,
            pytest.approx(decision.details["f1_cost"]),
            pytest.approx(exact.cost(problem, decision.production)),
        )
    ]
    if saturated:
        just_before = decide(F2(lambda_=price - 1), problem).production
        assert exact.unevenness(problem, decision.production) < 1e-5
        assert exact.unevenness(problem, just_before) > 1


@pytest.mark.parametrize(("seed", "step", "capacity"), [(5, 1, 150), (6, 0, 150), (7, 1, 10.5)])
def test_the_reference_method_gives_the_same_lambda_and_plan(seed, step, capacity):
    problem = paper_problem(seed, capacity=capacity)
    policy = F2(budget_base="total", lambda_step=step)
    quick, reference = decide(policy, problem), decide(policy, problem, REFERENCE)
    assert quick.details["lambda"] == pytest.approx(reference.details["lambda"], rel=1e-5)
    assert quick.production == pytest.approx(reference.production, abs=3e-6)


@pytest.mark.parametrize("seed", range(8))
def test_f2_at_lambda_zero_costs_what_f1_does(seed):
    problem = random_problem(seed)
    level, cheapest = decide(F2(lambda_=0), problem, REFERENCE), decide(F1(), problem)
    assert exact.cost(problem, level.production) == pytest.approx(
        exact.cost(problem, cheapest.production)
    )


def test_the_search_keeps_the_few_values_that_it_tried():
    tried = decide(F2(budget_base="total", lambda_step=1), PAPER_WINDOW).details["tried"]
    assert len(tried) < 14
    assert (tried[0]["lambda"], tried[0]["cost"]) == (0, 398486)
    assert (tried[1]["lambda"], tried[1]["unevenness"]) == (None, pytest.approx(0, abs=1e-5))


def test_a_grid_value_is_written_as_it_would_be_typed():
    """The level plan costs 804, and wins from the plan 200, 0, 200, 0 at λ = 2 / 600 / 0.012."""
    problem = Problem.of([100] * 4, production_cost=1, holding_cost=1, setup_cost=101, weight=0.012)
    assert decide(F2(budget_base="total", lambda_step=0.1), problem).details["lambda"] == 0.3


def test_the_search_ends_when_a_level_plan_undercuts_an_unproved_f1_plan():
    problem = Problem.of([100] * 4, holding_cost=1, setup_cost=10)
    budget = F2(budget_base="total").draw_up_budget(request_for(problem), 1.0)
    poor = replace(budget.cheapest, plan=Plan.of(np.array([[400.0, 0, 0, 0]])), gaps={"cost": 1.0})
    choice = search(Levelling(problem, poor, AUTO), replace(budget.limit, most=640.5), 1)
    assert choice.trial.decision.production.tolist() == [[100] * 4]
