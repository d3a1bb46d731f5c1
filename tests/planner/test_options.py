"""A higher budget or charge never shows more change, whatever the searches return."""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
import pytest

from steadyplan.model.check import is_feasible
from steadyplan.model.goal import Goal, service
from steadyplan.model.plan import Plan
from steadyplan.model.problem import Problem
from steadyplan.planner.options import find_options
from steadyplan.plant.outlook import Outlook, outlook_of
from steadyplan.plant.reading.read import tables_from_frames
from steadyplan.policies.anchored import Anchored
from steadyplan.policies.base import Decision
from steadyplan.policies.f1 import F1
from steadyplan.policies.steady import Steady
from steadyplan.solving.effort import Effort
from tests.options_tools import three_lines
from tests.planner_tools import proposal, released, window
from tests.plants import random_earlier, random_problem

# As in options_tools.py.
SMALL = Outlook(window([50, 25, 25], production_cost=10), [released([100, 0, 0])])
ANCHORED = Anchored(budget_base="total")


def options_of(outlook, budgets, policy=ANCHORED, effort=None):
    return find_options(outlook, "anchored", policy, budgets, effort or Effort())


def points(options):
    return [(option.cost, option.change) for option in options]


def random_outlook(seed):
    problem = random_problem(seed, items=2, periods=4)
    names = window(problem.demand, resources="RS"[: len(problem.capacity)])
    past = [released(plan) for plan in random_earlier(problem, seed)]
    return Outlook(replace(names, problem=problem), past)


def finding(plans, **settings):
    """Anchored, with searches that end at these plans, by budget."""

    @dataclass(frozen=True)
    class CutShort(Anchored):
        def decide(self, request):
            lots = np.array([plans[self.budget]], dtype=float)
            return Decision(Plan.of(lots), {"change": 0.5}, timed_out=True)

    return CutShort(budget_base="total", **settings)


def f1_finds(monkeypatch, lots):
    cut_short = Decision(
        Plan.of(np.array([lots], dtype=float)), {"cost": 1.0}, timed_out=True, bound=0.0
    )
    monkeypatch.setattr(F1, "decide", lambda *_: cut_short)


@pytest.mark.parametrize("seed", range(5))
def test_each_option_is_as_good_as_anchored_alone(seed):
    outlook = random_outlook(seed)
    for option in options_of(outlook, [0.02, 0.2])[1:]:
        policy = replace(ANCHORED, budget=option.budget)
        alone = proposal(outlook.window, outlook.past, policy).plan
        moved = np.abs(alone.production - outlook.past[-1].production)
        change = np.nansum(outlook.window.problem.weight[:, None] * moved)
        assert (option.cost, option.change) == pytest.approx((alone.cost, change), abs=1e-2)


@pytest.mark.parametrize("seed", range(12))
def test_the_promises_hold_with_any_settings_and_with_no_time(seed):
    outlook = random_outlook(seed)
    settings = [{"cover": 0.5}, {"min_change": 0.3}, {"anchor": "all", "taper": 1}][seed % 3]
    effort = Effort().within(0 if seed % 2 else None)
    options = options_of(outlook, [0.3, 0, 0.03], replace(ANCHORED, **settings), effort)
    problem, cheapest = outlook.window.problem, options[0]
    assert [option.budget for option in options] == [None, 0, 0.03, 0.3]
    for before, option in pairwise(options):
        lots = option.proposal.plan.production
        assert option.change <= before.change
        assert option.cost <= cheapest.cost * (1 + option.budget) + 1e-3
        assert is_feasible(problem, Plan.of(lots))
        assert not Goal(service(problem)).prefers(
            problem, cheapest.proposal.plan.decision.plan, Plan.of(lots)
        )


@pytest.mark.parametrize("settings", [{}, {"min_change": 0.1}, {"cover": 0.1}])
def test_a_search_that_ends_with_more_change_gives_way_to_the_plan_before(settings):
    policy = finding({0.02: [60, 15, 25], 0.05: [55, 20, 25]}, **settings)
    options = options_of(SMALL, [0.02, 0.05], policy)
    assert points(options) == [(1000, 100), (1010, 80), (1010, 80)]
    assert options[2].proposal.plan.decision.details["cost_limit"] == 1050
    assert options[2].proposal.plan.status == "feasible"
    assert options[2].spare_stock_given_up == ("cover" in settings)


@pytest.mark.parametrize(("settings", "at_2"), [({}, (1015, 70)), ({"cover": 0.1}, (1005, 90))])
def test_a_later_find_serves_the_smaller_budgets_that_can_pay_for_it(settings, at_2):
    plans = {0.01: [52, 23, 25], 0.02: [55, 20, 25], 0.05: [65, 10, 25]}
    options = options_of(SMALL, plans, finding(plans, **settings))
    assert points(options)[2:] == [at_2, (1015, 70)]
    assert options[1].cost <= 1010


@pytest.mark.parametrize(
    ("ends_as_at", "expected"),
    [
        # The search at 10 ends with all six lots changed, so it takes the plan for 0.3.
        ({0: 0, 0.3: 0.3, 10: 0}, [(6, 0), (4, 10), (4, 10)]),
        # Each search ends with the plan that another one should have found.
        ({0: 10, 0.3: 0, 10: 0.3}, [(6, 0), (4, 10), (2, 510)]),
    ],
)
def test_each_charge_takes_the_best_plan_that_any_search_found(ends_as_at, expected):
    outlook = outlook_of(tables_from_frames(three_lines()))

    @dataclass(frozen=True)
    class CutShort(Steady):
        def decide(self, request):
            return replace(Steady(charge=ends_as_at[self.charge]).decide(request), timed_out=True)

    options = options_of(outlook, ends_as_at, CutShort())[1:]
    assert [(option.changed_lots, option.extra_cost) for option in options] == expected


@pytest.mark.parametrize("seed", range(6))
def test_with_no_time_a_higher_charge_still_changes_no_more_lots(seed):
    outlook = random_outlook(seed)
    options = options_of(outlook, [0.1, 1, 8], Steady(), Effort().within(0))[1:]
    for before, option in pairwise(options):
        assert option.changed_lots <= before.changed_lots
        assert option.extra_cost >= 0
        assert is_feasible(outlook.window.problem, option.proposal.plan.decision.plan)


def test_a_later_search_that_finds_a_cheaper_plan_sets_the_budgets(monkeypatch):
    f1_finds(monkeypatch, [50, 50, 0])  # costs 1,025
    options = options_of(SMALL, [0, 0.1], finding({0: [50, 50, 0], 0.1: [60, 15, 25]}))
    assert points(options) == [(1010, 80)] * 3
    assert [option.proposal.stability_cost for option in options] == [0, 0, 0]


def test_a_plan_that_serves_more_demand_replaces_more_stable_ones_that_are_short():
    outlook = replace(SMALL, past=[released([50, 25, 0])])
    options = options_of(outlook, [0, 0.1], finding({0: [50, 25, 0], 0.1: [50, 25, 25]}))
    assert [(option.proposal.plan.shortage, option.change) for option in options] == [(0, 25)] * 3


def test_a_shortage_that_the_clock_caused_is_searched_away_first(monkeypatch):
    f1_finds(monkeypatch, [50, 25, 0])
    options = options_of(SMALL, [0], finding({0: [50, 25, 0]}))
    assert [option.proposal.plan.shortage for option in options] == [0, 0]


def test_where_plans_tie_a_budget_of_nothing_reduces_change():
    tied = replace(SMALL.window, problem=Problem.of([50, 25, 25], production_cost=10))
    outlook = Outlook(tied, [released([61, 27, 12])])
    cheapest, free = options_of(outlook, [0])
    assert (cheapest.cost, free.cost, free.change) == (1000, 1000, 0)
    assert cheapest.change > 0


def test_f1_is_solved_once_and_each_search_starts_from_the_last_within_one_limit(monkeypatch):
    asked = []
    for kind in (F1, Anchored):

        def decide(policy, request, usual=kind.decide):
            asked.append((policy.name, request))
            return usual(policy, request)

        monkeypatch.setattr(kind, "decide", decide)
    effort = Effort().within(600)
    options_of(SMALL, [0.01, 0.05], effort=effort)
    names, requests = zip(*asked, strict=True)
    assert names == ("f1", "anchored", "anchored")
    assert requests[2].starts[0].production.tolist() == [[60, 15, 25]]
    deadlines = [request.effort.deadline for request in requests]
    assert deadlines[0] < deadlines[1] < deadlines[2] == pytest.approx(effort.deadline, abs=1)


def test_ctrl_c_keeps_what_was_found_for_the_budgets_that_are_left():
    effort = Effort(progress=lambda news: news.startswith("budget 5%") and effort.stop.set())
    options = options_of(SMALL, [0.01, 0.05], effort=effort)
    assert points(options) == [(1000, 100), (1010, 80), (1010, 80)]
    assert [option.proposal.plan.status for option in options] == ["optimal", "optimal", "feasible"]


def test_time_that_is_left_goes_to_a_search_that_was_cut_short(monkeypatch):
    searched, usual = [], Anchored.decide

    def decide(policy, request):
        searched.append(policy.budget)
        if len(searched) == 1:
            return replace(request.cheapest, gaps={"change": 0.2}, timed_out=True)
        return usual(policy, request)

    monkeypatch.setattr(Anchored, "decide", decide)
    options = options_of(SMALL, [0.01, 0.05])
    assert searched == [0.01, 0.05, 0.01]
    assert points(options) == [(1000, 100), (1010, 80), (1050, 25)]


def test_a_second_search_that_finds_nothing_loses_no_proof(monkeypatch):
    gaps = iter([{"change": 0.1}, {"change": 0.7}])
    monkeypatch.setattr(
        Anchored,
        "decide",
        lambda _, asked: replace(asked.cheapest, gaps=next(gaps), timed_out=True),
    )
    assert options_of(SMALL, [0.01])[1].proposal.plan.decision.gap == 0.1
    assert not list(gaps)
