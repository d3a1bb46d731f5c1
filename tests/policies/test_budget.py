import numpy as np
import pytest

from steadyplan.model.plan import Plan
from steadyplan.model.problem import Problem
from steadyplan.policies.anchored import Anchored
from steadyplan.policies.base import Decision
from steadyplan.policies.f1 import F1
from tests.policies.deciding import plan_of, request_for


@pytest.mark.parametrize(
    ("bound", "limit"),
    [(1000, 1050), (999, 1.05 * 999), (500, 1045)],
    ids=["none", "small", "wide"],
)
def test_what_a_gap_leaves_in_doubt_is_not_spent(monkeypatch, bound, limit):
    stopped_early = Decision(Plan.of(np.array([[100.0]])), {"cost": 1 - bound / 1000}, bound=bound)
    monkeypatch.setattr(F1, "decide", lambda *_: stopped_early)
    request = request_for(Problem.of([100], production_cost=10))
    budget = Anchored(budget_base="total").draw_up_budget(request, time_share=1)
    assert budget.limit.most == pytest.approx(limit)


def test_a_budget_beyond_all_measure_keeps_the_release():
    problem = Problem.of([10, 10], holding_cost=1, setup_cost=100)
    assert plan_of(Anchored(1e308), problem, earlier=[[10, 10]]) == [[10, 10]]
