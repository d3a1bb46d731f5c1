"""`cover` and `taper`, by hand and against all plans of tiny plants."""

import numpy as np
import pytest

from steadyplan.config.choices import choose_policies
from steadyplan.errors import InputError
from steadyplan.model.problem import Problem
from steadyplan.policies.anchored import Anchored
from steadyplan.policies.f1 import F1
from tests.plants import random_earlier, random_problem
from tests.policies import arithmetic as exact
from tests.policies.deciding import AUTO, REFERENCE, decide, in_every_way, plan_of

FLAT = Problem.of([100] * 4, holding_cost=1, setup_cost=150)
IN_PAIRS = [[200, 0, 200, 0]]  # the cheapest plan, at 500


def anchored(budget=0.5, **options):
    return Anchored(budget, "total", **options)


@in_every_way
def test_cover_raises_only_the_lot_that_is_about_to_be_made(effort):
    assert plan_of(anchored(cover=0.1), FLAT, effort, IN_PAIRS) == [[210, 0, 200, 0]]


def test_cover_gives_way_to_the_budget():
    # 1% of 500 holds 2.5 units for two periods, if the next lot is as much smaller.
    assert plan_of(anchored(0.01, cover=0.1), FLAT, AUTO, IN_PAIRS) == [[202.5, 0, 197.5, 0]]


def test_a_lot_that_is_followed_at_once_needs_no_cover():
    assert plan_of(anchored(cover=0.1), FLAT, AUTO, [[100, 100, 200, 0]]) == [[100, 100, 200, 0]]


def test_cover_that_was_used_up_is_not_restored_by_a_new_lot():
    problem = Problem.of([100] * 4, opening_stock=200, holding_cost=1, setup_cost=150)
    assert plan_of(anchored(5, cover=0.1), problem, AUTO, [[0, 0, 200, 0]]) == [[0, 0, 200, 0]]


def test_cover_lies_on_top_of_safety_stock_and_after_the_lead_time():
    problem = Problem.of(
        [100] * 4, opening_stock=120, safety_stock=20, lead_time=1, holding_cost=1, setup_cost=150
    )
    made = plan_of(anchored(cover=0.1), problem, AUTO, [[200, 0, 100, np.nan]])
    assert made == [[210, 0, 100, 0]]


def test_cover_goes_behind_the_last_lot_of_a_longer_interval():
    held = [[100, 200, 0, 100]]
    assert plan_of(anchored(cover=0.1), FLAT, AUTO, held, interval=2) == [[100, 210, 0, 100]]


def test_a_first_plan_has_its_cover_so_that_planning_again_moves_nothing():
    first = plan_of(anchored(cover=0.1), FLAT)
    assert first == [[210, 0, 200, 0]]
    assert plan_of(anchored(cover=0.1), FLAT, AUTO, first) == first


@in_every_way
def test_taper_makes_a_change_as_late_as_it_can(effort):
    # Ten more units are due in period 3, and are cheapest to make in period 1.
    problem = Problem.of([100, 100, 110], production_cost=[1, 5, 5], holding_cost=1, setup_cost=9)
    held = [[100, 100, 100]]
    assert plan_of(anchored(2), problem, effort, held) == [[110, 100, 100]]
    assert plan_of(anchored(2, taper=1), problem, effort, held) == [[100, 100, 110]]


@pytest.mark.parametrize("seed", range(12))
def test_cover_and_then_tapered_change_are_the_least_of_all_plans(seed):
    problem, plans = exact.tiny_plant(seed)
    held = np.where(exact.too_late_to_start(problem), np.nan, [[3.0, 0, 2], [2, 0, 0]])
    floor = np.zeros(problem.shape)
    for item, period in np.argwhere(held == 0):
        margin = 0.5 * problem.demand[item].mean()
        if margin:
            floor[item, period + problem.lead_time[item]] = problem.safety_stock[item] + margin
    *_, cheapest = exact.least_in_order(
        [*exact.service(problem, plans), exact.cost(problem, plans)]
    )

    def objectives(made):
        return [
            *exact.service(problem, made),
            np.maximum(exact.cost(problem, made) - 1.2 * cheapest, 0),
            exact.below(floor, problem, made),
            exact.change(problem.weight[:, None] / [1, 2, 3], [held], made),
            exact.cost(problem, made),
        ]

    for effort in (AUTO, REFERENCE):
        made = decide(anchored(0.2, cover=0.5, taper=1), problem, effort, held).production
        assert objectives(made) == pytest.approx(exact.least_in_order(objectives(plans)), abs=1e-4)


@pytest.mark.parametrize("seed", range(10))
def test_on_a_real_plant_the_options_keep_constraints_service_and_budget(seed):
    problem = random_problem(seed)
    policy = anchored(0.05, anchor="all", cover=0.3, taper=1)
    made = decide(policy, problem, AUTO, random_earlier(problem, seed)).production
    cheapest = decide(F1(), problem).production
    assert exact.feasible(problem, made)
    assert exact.service(problem, made) == pytest.approx(exact.service(problem, cheapest), abs=1e-4)
    assert exact.cost(problem, made) <= 1.05 * exact.cost(problem, cheapest) + 1e-3


@pytest.mark.parametrize(
    ("choice", "message"),
    [("cover=-1", "cover is -1"), ("taper=nan", "taper is nan"), ("taper=3", "at most 2")],
)
def test_a_bad_option_is_refused_by_name(choice, message):
    with pytest.raises(InputError, match=message):
        choose_policies([f"anchored:{choice}"], {})


@pytest.mark.parametrize(
    ("min_change", "capacity", "expected"),
    [
        pytest.param(0, np.inf, [100, 120], id="off"),
        pytest.param(0.03, np.inf, [102, 116], id="on"),
        pytest.param(0.05, np.inf, [100, 120], id="where the budget leaves only small cuts"),
        pytest.param(0.03, [100, 999], [100, 120], id="where the lot no longer fits"),
    ],
)
def test_min_change_meets_the_budget_with_one_real_cut(min_change, capacity, expected):
    """The budget is 20. Keeping both lots would hold 2 and then 22 units, and cost 24."""
    line = {"resources": 1, "unit_time": 1, "capacity": capacity}
    problem = Problem.of([100, 100], holding_cost=1, setup_cost=[150, 50], **line)
    policy = Anchored(0.1, "total", min_change=min_change)
    assert plan_of(policy, problem, earlier=[[102, 120]]) == [expected]
