"""Windows whose right answers are known, with every solver."""

import numpy as np
import pytest

from steadyplan.model.cost import cost
from steadyplan.model.plan import Plan
from steadyplan.model.problem import Problem
from steadyplan.model.stock import late_units
from steadyplan.policies.anchored import Anchored
from steadyplan.policies.f1 import F1
from steadyplan.policies.f2 import F2
from tests.plants import PAPER_WINDOW
from tests.policies.deciding import decide, in_every_way, plan_of

pytestmark = in_every_way

PAPER_F2 = F2(budget_base="total", lambda_step=1)
PAPER_F2_PLAN = [[235, 0, 126, 117, 138, 109, 122, 113], [102, 254, 0, 128, 106, 140, 111, 124]]
ONE_LINE = {"resources": 1, "unit_time": 1, "capacity": 100}


def window(demand, **given):
    return Problem.of(demand, **{"holding_cost": 1} | given)


def test_f1_on_the_paper_sized_window(effort):
    decision = decide(F1(), PAPER_WINDOW, effort)
    assert decision.production.tolist() == [
        [235, 0, 126, 255, 0, 231, 0, 113],
        [102, 254, 0, 128, 246, 0, 235, 0],
    ]
    assert cost(PAPER_WINDOW, decision.plan) == 398486
    assert decision.bound == pytest.approx(398486, rel=1e-6)


def test_lambda_max_on_the_paper_sized_window(effort):
    decision = decide(PAPER_F2, PAPER_WINDOW, effort)
    assert decision.production.tolist() == PAPER_F2_PLAN
    assert cost(PAPER_WINDOW, decision.plan) == 416914
    assert (decision.details["lambda"], decision.details["saturated"]) == (14, False)


def test_the_continuous_search_reports_a_lambda_inside_the_plans_interval(effort):
    decision = decide(F2(budget_base="total"), PAPER_WINDOW, effort)
    assert decision.production.tolist() == PAPER_F2_PLAN
    assert 14 < decision.details["lambda"] < 14.376


@pytest.mark.parametrize(
    ("price", "expected"),
    [(8, 398486), (9, 402466), (11, 407310), (13, 410838), (14, 416914), (15, 423757)],
)
def test_the_cost_steps_of_the_paper_sized_window(effort, price, expected):
    decision = decide(F2(lambda_=price), PAPER_WINDOW, effort)
    assert cost(PAPER_WINDOW, decision.plan) == pytest.approx(expected, abs=0.01)


def test_of_tied_plans_the_most_level_within_budget_is_taken(effort):
    """At λ = 14 the plans of cost 410838 and 416914 tie, and 4% pays for the first alone."""
    decision = decide(F2(0.04, "total", lambda_step=1), PAPER_WINDOW, effort)
    assert decision.details["lambda"] == 14
    assert cost(PAPER_WINDOW, decision.plan) == pytest.approx(410838, abs=0.01)


def test_a_tie_that_the_budget_cuts_in_two_is_levelled_as_far_as_it_pays(effort):
    """At λ = 2 each unit added to the last lot costs 2 and saves 2. The budget buys 15.5 / 2."""
    problem = window([100, 100, 100, 10], production_cost=1)
    decision = decide(PAPER_F2, problem, effort)
    assert decision.details["lambda"] == 2
    assert decision.production == pytest.approx(np.array([[100, 100, 100, 17.75]]), abs=1e-5)


def test_f2_makes_more_than_is_needed_to_stay_level(effort):
    problem = window([100, 100, 100, 10], production_cost=1)
    assert cost(problem, decide(F2(lambda_=1), problem, effort).plan) == 310
    level = decide(F2(lambda_=3), problem, effort).production
    assert (level.tolist(), cost(problem, Plan.of(level))) == ([[100] * 4], 490)


def test_a_saturated_search_ends_at_the_first_lambda_that_gives_the_level_plan(effort):
    problem = window([100] * 4, production_cost=1, setup_cost=101)
    decision = decide(PAPER_F2, problem, effort)
    assert (decision.details["f1_cost"], cost(problem, decision.plan)) == (802, 804)
    assert (decision.details["lambda"], decision.details["saturated"]) == (1, True)


CHEAPEST = {
    "nothing is made without a setup": (window([1, 2e6], setup_cost=1000), [[1, 2e6]], 2000),
    "no setup without a lot": (window([10, 0, 10]), [[10, 0, 10]], 0),
    "safety stock": (window([0, 0, 5], safety_stock=10, setup_cost=100), [[15, 0, 0]], 140),
    "smallest lot": (window([10, 10, 0], min_lot=100, setup_cost=50), [[100, 0, 0]], 300),
    "multiples": (window([30] * 3, lot_multiple=25, setup_cost=10), [[50, 25, 25]], 75),
    "setup times": (
        window(
            [[0, 0, 60]] * 2, holding_cost=[[1], [2]], setup_cost=100, setup_time=10, **ONE_LINE
        ),
        [[0, 60, 0], [0, 0, 60]],
        260,
    ),
    "backlog is no way out": (
        window([100] * 4, production_cost=10, setup_cost=50, backlog_cost=1),
        [[100] * 4],
        4200,
    ),
    "a receipt keeps safety stock": (
        window([5], opening_stock=12, safety_stock=10, receipts=3, setup_cost=1),
        [[0]],
        10,
    ),
    "a receipt counts once": (window([10, 10], receipts=[10, 0]), [[0, 10]], 0),
    "binary fractions": (window([0.1 + 0.2], lot_multiple=0.1), [[0.3]], 0),
    "lead time": (window([5, 5, 7], opening_stock=10, lead_time=2), [[7, 0, 0]], 5),
    "overtime is cheaper than stock": (
        window([50, 120], overtime=30, overtime_cost=0.5, **ONE_LINE),
        [[50, 120]],
        10,
    ),
}


@pytest.mark.parametrize(("problem", "plan", "expected"), CHEAPEST.values(), ids=CHEAPEST)
def test_the_cheapest_plan(effort, problem, plan, expected):
    production = decide(F1(), problem, effort).production
    assert production.tolist() == plan
    assert not np.signbit(production).any()
    assert cost(problem, Plan.of(production)) == expected
    assert not late_units(problem, production).any()


@pytest.mark.parametrize(
    "policy", [F1(), PAPER_F2, F2(), Anchored()], ids=lambda policy: policy.name
)
def test_no_demand_gives_a_plan_of_zeros(effort, policy):
    assert plan_of(policy, window([0, 0, 0], setup_cost=5), effort, [[0, 0, 0]]) == [[0, 0, 0]]


@pytest.mark.parametrize(
    ("demand", "late"), [([50, 200], [0, 50]), ([300, 0, 0], [200, 0, 0])], ids=str
)
def test_too_little_capacity_gives_the_least_shortage(effort, demand, late):
    problem = window(demand, setup_cost=10, **ONE_LINE)
    production = decide(F1(), problem, effort).production
    assert production.tolist() == [[100] * len(demand)]
    assert late_units(problem, production).tolist() == [late]


def test_anchored_holds_to_the_last_plan_or_to_all(effort):
    problem = window([100, 100], production_cost=10, setup_cost=10)
    earlier = [[200, 0], [200, 0], [100, 100]]
    assert plan_of(Anchored(budget_base="total"), problem, effort, earlier) == [[100, 100]]
    to_all = Anchored(budget_base="total", anchor="all")
    assert plan_of(to_all, problem, effort, earlier) == [[200, 0]]
