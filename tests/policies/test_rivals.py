"""The rivals from the paper's review: textbook cases, brute force, and rolling runs."""

from dataclasses import replace
from itertools import pairwise, product

import numpy as np
import pytest

from steadyplan.model.check import is_feasible
from steadyplan.model.goal import service
from steadyplan.model.objective import value
from steadyplan.model.plan import Plan
from steadyplan.model.problem import Problem
from steadyplan.model.window import Cycle, Window
from steadyplan.policies.f1 import F1
from steadyplan.policies.iterated import Iterated
from steadyplan.policies.reference_plan import ReferencePlan
from steadyplan.policies.registry import policy_from
from steadyplan.policies.silver_meal import SilverMeal
from steadyplan.policies.wagner_whitin import WagnerWhitin
from steadyplan.simulation.rolling import roll
from tests.plants import (
    PAPER_WINDOW,
    paper_problem,
    random_earlier,
    random_problem,
    with_bill,
    with_stock_rules,
)
from tests.policies import arithmetic as exact
from tests.policies.deciding import AUTO, decide, plan_of, request_for

FREE = np.nan
PRICES = {"add": 0.5, "cancel": 0.5, "change": 0.5}
RULES = [SilverMeal(), WagnerWhitin()]
STABLE = [SilverMeal(**PRICES), WagnerWhitin(**PRICES), Iterated(), ReferencePlan()]


def for_each(policies):
    ids = [policy.name + "-priced" * (getattr(policy, "add", 0) > 0) for policy in policies]
    return pytest.mark.parametrize("policy", policies, ids=ids)


OF_1958 = Problem.of(
    [69, 29, 36, 61, 61, 26, 34, 67, 45, 67, 79, 56],
    setup_cost=[85, 102, 102, 101, 98, 114, 105, 86, 119, 110, 98, 114],
    holding_cost=1,
)
OF_SILVER = Problem.of(
    [10, 62, 12, 130, 154, 129, 88, 52, 124, 160, 238, 41], setup_cost=54, holding_cost=0.4
)
OF_NAHMIAS = Problem.of([18, 30, 42, 5, 20], setup_cost=80, holding_cost=2)
# A period costs 100, 85, then 90, so Silver and Meal stop one short of the cheapest lot.
MYOPIC = Problem.of([50, 70, 50], setup_cost=100, holding_cost=1)
# From period 2 a period costs 100, 50, 33, 32.5, 26, then 55.
WITH_GAPS = Problem.of([0, 20, 0, 0, 10, 0, 40, 0], setup_cost=100, holding_cost=1)


@pytest.mark.parametrize(
    ("policy", "problem", "lots", "cost"),
    [
        (WagnerWhitin(), OF_1958, [98, 0, 97, 0, 121, 0, 0, 112, 0, 67, 135, 0], 864),
        (WagnerWhitin(), OF_SILVER, [84, 0, 0, 130, 283, 0, 140, 0, 124, 160, 279, 0], 501.2),
        (SilverMeal(), OF_SILVER, [84, 0, 0, 130, 283, 0, 140, 0, 124, 160, 279, 0], 501.2),
        (SilverMeal(), OF_NAHMIAS, [48, 0, 47, 0, 20], 310),
        (SilverMeal(), MYOPIC, [120, 0, 50], 270),
        (WagnerWhitin(), MYOPIC, [50, 120, 0], 250),
        (SilverMeal(), WITH_GAPS, [0, 30, 0, 0, 0, 0, 40, 0], 230),
        (WagnerWhitin(), WITH_GAPS, [0, 30, 0, 0, 0, 0, 40, 0], 230),
    ],
)
def test_textbook_cases(policy, problem, lots, cost):
    assert plan_of(policy, problem) == [lots]
    assert exact.cost(problem, np.array([lots])) == pytest.approx(cost)


def test_the_recursion_with_prices_finds_the_plan_of_1958_where_they_do_not_matter():
    earlier = [[98] + [FREE] * 11]
    lots = plan_of(WagnerWhitin(**PRICES), OF_1958, earlier=earlier)
    assert lots == [[98, 0, 97, 0, 121, 0, 0, 112, 0, 67, 135, 0]]


@pytest.mark.parametrize(
    ("given", "lots"),
    [
        ({}, [80, 0, 80, 0]),
        ({"setup_cost": 40}, [80, 0, 80, 0]),  # a tie takes the period on
        ({"opening_stock": 50}, [0, 70, 0, 40]),
        ({"opening_stock": -5, "safety_stock": 10}, [95, 0, 80, 0]),
        ({"receipts": [0, 40, 0, 0]}, [40, 0, 80, 0]),
        ({"lead_time": 1}, [120, 0, 40, 0]),
        ({"yield_": 0.8}, [100, 0, 100, 0]),
        ({"firm": [FREE, FREE, 0, FREE]}, [120, 0, 0, 40]),  # 70, 63, then 77.5
        ({"firm": [50, FREE, FREE, FREE]}, [50, 70, 0, 40]),
        ({"firm": [0, FREE, FREE, FREE]}, [0, 120, 0, 40]),
        ({"min_lot": 130}, [130, 0, 0, 130]),
        ({"lot_multiple": 30}, [120, 0, 0, 60]),  # with what rounding leaves: 90, 65, 63, 97.5
        ({"max_lot": 79}, [40, 40, 40, 40]),
        ({"shelf_life": 1}, [40, 40, 40, 40]),
        ({"resources": 1, "unit_time": 1, "capacity": [80, 80, 70, 80]}, [80, 0, 70, 10]),
    ],
    ids=str,
)
def test_silver_meal_in_a_real_plant(given, lots):
    """Demand is 40 throughout, and a period costs 70, 55, then 63."""
    problem = Problem.of([40] * 4, **{"setup_cost": 70, "holding_cost": 1} | given)
    assert plan_of(SilverMeal(), problem) == [lots]


def priced(problem, last, made):
    setups = 0.5 * (made > 0) * (last == 0) + 0.5 * (made == 0) * (last > 0)
    changes = exact.change(0.5 * problem.holding_cost, [last], made)
    return exact.cost(problem, made) + exact.total(problem.setup_cost * setups) + changes


def one_item(seed):
    rng = np.random.default_rng(seed)
    problem = Problem.of(
        rng.integers(10, 60, 7) * (rng.random(7) < 0.8),
        setup_cost=rng.uniform(40, 160, 7),
        holding_cost=rng.uniform(0.5, 2, 7),
        production_cost=rng.uniform(1, 2, 7) * (seed % 2),
    )
    return problem, random_earlier(problem, seed, plans=1)


@pytest.mark.parametrize("seed", range(12))
def test_wagner_whitin_with_prices_is_the_best_plan_of_whole_periods(seed):
    problem, earlier = one_item(seed)
    plans = np.zeros((2**6, 1, 7))
    for plan, cuts in zip(plans, product([0, 1], repeat=6), strict=True):
        starts = np.flatnonzero([1, *cuts])
        plan[0, starts] = np.add.reduceat(problem.demand[0], starts)
    made = decide(WagnerWhitin(**PRICES), problem, earlier=earlier).production
    assert priced(problem, earlier[0], made) == pytest.approx(
        priced(problem, earlier[0], plans).min()
    )


@pytest.mark.parametrize("seed", range(0, 24, 2))
def test_silver_meal_with_prices_stops_at_the_first_rise(seed):
    problem, earlier = one_item(seed)
    demand, lots, start = problem.demand[0], np.zeros(7), 0

    def a_period(start, end):
        span = np.s_[:, start:end]
        part = {name: getattr(problem, name)[span] for name in ("setup_cost", "holding_cost")}
        made = np.zeros((1, end - start))
        made[0, 0] = demand[start:end].sum()
        return priced(Problem.of(demand[start:end], **part), earlier[0][span], made) / made.size

    while start < 7:
        end = start + 1
        while demand[start] and end < 7 and a_period(start, end + 1) <= a_period(start, end):
            end += 1
        lots[start], start = demand[start:end].sum(), end
    assert plan_of(SilverMeal(**PRICES), problem, earlier=earlier) == [lots.tolist()]


@for_each(RULES)
@pytest.mark.parametrize("seed", range(8))
def test_a_rules_lots_are_moved_as_little_as_any_plan_that_serves(policy, seed):
    problem, plans = exact.tiny_plant(seed, stock_rules=seed % 2 == 1)
    own = policy.own_lots(request_for(problem)).production

    def objectives(made):
        moved = exact.change(problem.weight[:, None], [own], made)
        return [*exact.service(problem, made), moved, exact.cost(problem, made)]

    made = decide(policy, problem).production
    assert exact.feasible(problem, made)
    assert objectives(made) == pytest.approx(exact.least_in_order(objectives(plans)), abs=1e-4)


@pytest.mark.parametrize("seed", range(4))
def test_with_capacity_to_spare_wagner_whitin_is_as_cheap_as_any_plan(seed):
    problem = random_problem(seed)
    problem = replace(problem, capacity=problem.capacity + 1e4)
    made, cheapest = (decide(policy, problem).production for policy in (WagnerWhitin(), F1()))
    assert exact.cost(problem, made) == pytest.approx(exact.cost(problem, cheapest))


@for_each(STABLE)
@pytest.mark.parametrize("seed", range(4))
def test_it_serves_as_well_as_the_best_of_all_plans(policy, seed):
    problem, plans = exact.tiny_plant(seed, stock_rules=True)
    earlier = np.where(problem.covered, [[3.0, 0, FREE], [1, 4, FREE]], FREE)
    made = decide(policy, problem, earlier=earlier).production
    assert exact.feasible(problem, made)
    best = exact.least_in_order(exact.service(problem, plans))
    assert exact.service(problem, made) == pytest.approx(best, abs=1e-4)


@for_each(STABLE)
@pytest.mark.parametrize("seed", range(2))
def test_with_a_bill_it_serves_as_well_as_f1(policy, seed):
    problem = with_bill(with_stock_rules(random_problem(seed, 3, 4), seed), seed)
    earlier = random_earlier(problem, seed)
    made, cheapest = (decide(each, problem, earlier=earlier).production for each in (policy, F1()))
    assert is_feasible(problem, Plan.of(made))
    for objective in service(problem):
        best = value(objective, problem, Plan.of(cheapest))
        assert value(objective, problem, Plan.of(made)) == pytest.approx(best, abs=1e-3)


@for_each(RULES)
def test_a_rule_goes_down_the_levels(policy):
    given = {"parent": [0], "component": [1], "holding_cost": [[2], [1.5]]}
    problem = Problem.of([[10, 10], [0, 0]], setup_cost=[[10], [100]], **given)
    assert plan_of(policy, problem) == [[10, 10], [20, 0]]


@for_each(RULES)
def test_a_parents_lot_leaves_its_components_the_capacity_that_demand_needs(policy):
    given = {"parent": [0], "component": [1], "resources": 1, "unit_time": 1, "capacity": 20}
    problem = Problem.of([[10, 10], [0, 0]], setup_cost=100, holding_cost=1, **given)
    assert plan_of(policy, problem) == [[10, 10], [10, 10]]


def test_iterated_limits_the_least_stable_item_first_and_leaves_a_stable_one_free():
    """Each would make 20 at once, which moves the last plan's first lot by 100%, 25% and 5%."""
    problem = Problem.of(np.full((3, 2), 10), setup_cost=100, holding_cost=1)
    decision = decide(Iterated(), problem, earlier=[[10, FREE], [16, FREE], [19, FREE]])
    assert decision.production == pytest.approx(np.array([[10, 10], [14.4, 5.6], [20, 0]]))
    assert decision.details == {"rounds": 2, "limited_items": 2}


def test_iterated_needs_no_limit_on_an_item_that_another_items_limit_settles():
    """One lot fits in each period. The first item's moves by 100%, and pushes the other's out."""
    line = {"resources": 1, "unit_time": 1, "capacity": 10, "holding_cost": [[1], [2]]}
    problem = Problem.of([[0, 10], [0, 10]], **line)
    decision = decide(Iterated(), problem, earlier=[[0, 10], [10, 0]])
    assert decision.production == pytest.approx(np.array([[1, 9], [9, 1]]))
    assert decision.details == {"rounds": 1, "limited_items": 1}


def test_iterateds_limits_give_way_to_demand():
    problem = Problem.of([50, 50], setup_cost=1, holding_cost=1)
    assert plan_of(Iterated(), problem, earlier=[[20, 50]]) == [[50, 50]]


@pytest.mark.parametrize("policy", [Iterated(limit=9), Iterated()], ids=["loose", "first"])
def test_iterated_is_f1_where_nothing_passes_the_limit(policy):
    earlier = np.full(PAPER_WINDOW.shape, 120) if policy.limit > 1 else ()
    assert plan_of(policy, PAPER_WINDOW, earlier=earlier) == plan_of(F1(), PAPER_WINDOW)


def test_reference_plan_staggers_lots_under_a_level_total():
    problem = Problem.of(np.full((2, 4), 10), opening_stock=[0, 10], setup_cost=100, holding_cost=1)
    made = decide(ReferencePlan(), problem).production
    assert made.tolist() == [[20, 0, 20, 0], [0, 20, 0, 10]]


def test_reference_plan_keeps_the_last_totals_unless_change_is_free():
    problem, last = Problem.of([10, 10, 10], holding_cost=1), [[13, 10, 7]]
    kept = decide(ReferencePlan(step=0), problem, earlier=last).production
    assert kept == pytest.approx(np.array(last))
    assert plan_of(ReferencePlan(change=0), problem, earlier=last) == [[10, 10, 10]]


def test_reference_plan_builds_ahead_of_a_peak():
    problem = Problem.of([10, 10, 40], holding_cost=1)
    assert decide(ReferencePlan(), problem).production == pytest.approx(np.full((1, 3), 20))


def rolling_change(policy, seed=0, cycles=10):
    """From each plan to the next, with stock carried, and forecasts that move every cycle."""
    whole, rng = paper_problem(seed, periods=cycles + 7), np.random.default_rng(seed)

    def window(start, periods):
        cut = np.s_[:, start : start + periods]
        costs = ("production_cost", "holding_cost", "setup_cost")
        demand = whole.demand[cut] + rng.uniform(-3, 3, (2, periods)).round(2)
        problem = Problem.of(demand, **{name: getattr(whole, name)[cut] for name in costs})
        return Window(start + 1, start, 1, ("A", "B"), tuple("12345678"[:periods]), (), problem)

    run = (Cycle(window(start, 8), window(start, 1)) for start in range(cycles))
    plans = [plan.production for plan, _ in roll(run, policy, AUTO)]
    return sum(np.abs(new[:, :-1] - old[:, 1:]).sum() for old, new in pairwise(plans))


@for_each(STABLE)
def test_it_is_more_stable_than_f1_in_a_rolling_run(policy):
    assert rolling_change(policy) < 0.5 * rolling_change(F1())


@pytest.mark.parametrize(
    ("name", "setting"),
    [
        ("silver-meal", "add"),
        ("wagner-whitin", "change"),
        ("iterated", "limit"),
        ("reference-plan", "step"),
    ],
)
def test_a_negative_setting_is_refused_by_name(name, setting):
    with pytest.raises(ValueError, match=f"{setting} is -1"):
        policy_from(name, {setting: -1})
