"""What the steps before any patch must reach, on plants that have a plan with no shortage."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks.plants.family import FEATURES, Recipe, draw
from benchmarks.plants.large import a_period_later, draw_plant
from steadyplan.model.check import is_feasible
from steadyplan.model.firm import around_firm_lots
from steadyplan.model.goal import Goal, service
from steadyplan.model.problem import Problem
from steadyplan.model.terms import Cost, Unevenness
from steadyplan.policies.anchored import Anchored
from steadyplan.policies.f1 import F1
from steadyplan.policies.f2 import F2
from steadyplan.solving import supply
from steadyplan.solving.effort import Effort
from steadyplan.solving.large import search
from steadyplan.solving.large.decomposition import construct as mixtures
from steadyplan.solving.large.formulation.lexicographic import Lexicographic
from steadyplan.solving.large.levels import construct
from steadyplan.solving.large.levels.level_turns import LevelTurns
from tests.policies import arithmetic as exact
from tests.policies.deciding import request_for
from tests.solving.large.goals import cheapest, values

ON_ONE_LEVEL = tuple(feature for feature in FEATURES if feature != "bill")


@pytest.fixture(autouse=True)
def no_patches(monkeypatch):
    monkeypatch.setattr(construct, "CELLS", 0)
    monkeypatch.setattr(search, "_refine", lambda *_: None)


@pytest.mark.parametrize(
    "recipe",
    [
        Recipe(1, 200, 26, 5),
        Recipe(2, 200, 20, 3, features=ON_ONE_LEVEL),
        Recipe(3, 30, 10, 3, features=("bill", "lead times")),
        Recipe(5, 300, 26, 3, 0.2, FEATURES),  # a firm lot's component is scarce, and one expires
    ],
    ids=str,
)
def test_no_shortage_is_false_and_the_bound_is_below_the_witness(recipe):
    problem, witness = draw(recipe)
    decision = F1().decide(request_for(problem, Effort(gap=0.15)))
    *shortages, spent = values(problem, cheapest(problem), decision.production)
    assert shortages == pytest.approx([0] * len(shortages), abs=1e-3)
    assert 0.85 * spent <= decision.bound <= spent < values(problem, cheapest(problem), witness)[-1]


@pytest.mark.parametrize("seed", range(8))
def test_turns_alone_keep_every_rule_of_a_bill_with_no_shortage(seed):
    """Components have smallest lots and multiples, and may not keep what is left of those."""
    problem = around_firm_lots(draw(Recipe(seed, 120, 20, 3, 0.1, FEATURES))[0])
    goal = cheapest(problem)
    model = Lexicographic.of(problem, goal).holding(*[0.0] * (len(goal.objectives) - 1))
    turns = LevelTurns(model, np.zeros(problem.shape))
    turns.settle(8, 0.03, Effort())
    turns.fit(40, 2.0, Effort())
    assert is_feasible(problem, turns.production)
    *shortages, _ = values(problem, goal, turns.production)
    assert shortages == pytest.approx([0] * len(shortages), abs=1e-3)


@pytest.mark.parametrize("price", [1, 0])
def test_a_parent_uses_up_a_lot_that_its_component_may_not_keep(price):
    """The component comes in 300s and lasts one period, so the parent makes 300 at a time."""
    problem = Problem.of(
        [[100] * 6, [0] * 6],
        parent=[0],
        component=[1],
        draw=1,
        holding_cost=[[5], [price]],
        setup_cost=[[10], [10 * price]],
        lot_multiple=[0, 300],
        shelf_life=[np.inf, 1],
    )
    turns = LevelTurns(Lexicographic.of(problem, cheapest(problem)).holding(0), np.zeros((2, 6)))
    turns.settle(1, 0.03, Effort())
    turns.fit(40, 2.0, Effort())
    assert turns.production.tolist() == [[300, 0, 0, 300, 0, 0]] * 2


def test_a_repair_that_has_no_time_for_small_cuts_is_feasible_all_the_same(monkeypatch):
    problem, _ = draw(Recipe(5, 120, 20, 3, 0.1, ("bill", "lot rules", "stock rules")))
    gently = search.first_plan(problem, goal := cheapest(problem))
    monkeypatch.setattr(supply, "GENTLE_WORK", 0)
    at_once = search.first_plan(problem, goal)
    assert is_feasible(problem, at_once)
    assert 0 < at_once.sum() < gently.sum()


def test_turns_close_a_gap_with_the_same_plan_on_any_cores():
    problem = draw_plant(np.random.default_rng(1), 200, 13, 3)
    one, two = (F1().decide(request_for(problem, Effort(gap=0.005, cores=n))) for n in (1, 2))
    assert exact.feasible(problem, one.production)
    assert one.gap <= 0.005
    assert not one.timed_out
    assert (one.production == two.production).all()


@pytest.mark.parametrize(("items", "multiple"), [(40, 0), (200, 0), (200, 10)])
def test_prices_bound_the_change_from_a_release(items, multiple):
    random = np.random.default_rng(1)
    problem = draw_plant(random, items, 13, 3)
    problem = replace(problem, lot_multiple=problem.lot_multiple + multiple)
    released = F1().decide(request_for(problem, Effort(gap=0.01))).production
    moved = (problem.demand * random.uniform(0.9, 1.1, problem.shape)).round()
    later = replace(problem, demand=moved)
    decision = Anchored().decide(request_for(later, Effort(gap=0.05), released[None]))
    assert exact.feasible(later, decision.production)
    assert decision.gap <= 0.05


def test_a_release_that_fills_the_capacity_is_kept_to_a_period_later():
    random = np.random.default_rng(2)
    problem = draw_plant(random, 200, 16, 2)
    released = F1().decide(request_for(problem, Effort(gap=0.003))).production
    later = a_period_later(problem, released, random)
    earlier = np.pad(released[:, 1:], [(0, 0), (0, 1)], constant_values=np.nan)
    assert Anchored().decide(request_for(later, Effort(gap=0.25), earlier[None])).gap <= 0.25


def test_a_bound_on_a_few_items_counts_the_steps_between_their_lots(monkeypatch):
    problem = draw_plant(np.random.default_rng(1), 6, 11, 1)
    goal = Goal((*service(problem), (Cost(), Unevenness(1.0))))
    searched = search.solve_large(problem, goal, Effort(), None)
    monkeypatch.setattr(mixtures, "EXACT_ROUNDS", 0)
    rough = search.solve_large(problem, goal, Effort(), None)
    assert (
        1.01 * rough.bounds[-1] < searched.bounds[-1] < values(problem, goal, rough.production)[-1]
    )


def test_prices_bound_unevenness():
    problem = draw_plant(np.random.default_rng(1), 40, 10, 1)
    assert (
        F2(lambda_=0.2).decide(request_for(problem, Effort(gap=0.05))).gaps["cost plus unevenness"]
        <= 0.05
    )
