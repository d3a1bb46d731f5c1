"""Plants with a bill of materials: known cases, and a plain model of random ones."""

from dataclasses import replace

import numpy as np
import pytest

from steadyplan.model import cost as costs
from steadyplan.model.bom import BILL
from steadyplan.model.check import is_feasible
from steadyplan.model.goal import service
from steadyplan.model.objective import value
from steadyplan.model.plan import Plan
from steadyplan.model.problem import Problem
from steadyplan.model.stock import backlog, inventory, late_units, on_hand
from steadyplan.policies.anchored import Anchored
from steadyplan.policies.f1 import F1
from steadyplan.policies.mrp import Mrp
from tests.plants import random_earlier, random_problem, with_bill, with_stock_rules
from tests.policies.deciding import decide, for_every_policy, in_every_way, plan_of
from tests.policies.plain_model import PlainModel


def chain(demand, items=2, **given):
    """Item 0 is sold, and each item goes into the one before it."""
    given = {"parent": range(items - 1), "component": range(1, items), "holding_cost": 1} | given
    return Problem.of([demand] + [[0] * len(demand)] * (items - 1), **given)


@for_every_policy
@pytest.mark.parametrize(
    ("problem", "lots"),
    [
        pytest.param(chain([5], 3, draw=[[2], [3]]), [[5], [10], [30]], id="quantities multiply"),
        pytest.param(
            chain(
                [10],
                4,
                parent=[0, 0, 1, 2],
                component=[1, 2, 2, 3],
                draw=[[1], [1], [2], [1]],
                opening_stock=[0, 0, 5, 0],
            ),
            [[10], [10], [25], [25]],
            id="stock is netted once",
        ),
        pytest.param(chain([125], draw=4 / 50), [[125], [10]], id="4 for 50"),
        pytest.param(chain([90], yield_=[0.9, 0.8]), [[100], [125]], id="drawn for what starts"),
    ],
)
def test_one_period_is_exploded(policy, problem, lots):
    assert plan_of(policy, problem) == lots


@in_every_way
@pytest.mark.parametrize("policy", [F1(), Mrp()], ids=["f1", "mrp"])
@pytest.mark.parametrize(
    ("problem", "lots"),
    [
        pytest.param(
            chain([0, 0, 0, 0, 0, 7], 3, lead_time=[2, 1, 1], holding_cost=[[9], [3], [1]]),
            [[0, 0, 0, 7, 0, 0], [0, 0, 7, 0, 0, 0], [0, 7, 0, 0, 0, 0]],
            id="lead times add up",
        ),
        pytest.param(
            chain(
                [0, 0, 10, 10],
                3,
                parent=[0, 0],
                draw=[[1, 1, 0, 0], [0, 0, 1, 1]],
                lead_time=[1, 0, 0],
            ),
            [[0, 10, 10, 0], [0, 10, 0, 0], [0, 0, 10, 0]],
            id="a line applies by the lot's start",
        ),
        pytest.param(chain([10, 10], lead_time=[0, 1]), [[0, 20], [20, 0]], id="a parent waits"),
    ],
)
def test_components_are_there_when_a_lot_starts(policy, problem, lots, effort):
    assert plan_of(policy, problem, effort) == lots


@pytest.mark.parametrize(
    ("policy", "lots", "cost"), [(F1(), [[20, 0], [20, 0]], 130), (Mrp(), [[10, 10], [20, 0]], 135)]
)
def test_all_levels_at_once_are_cheaper_than_one_after_another(policy, lots, cost):
    problem = chain([10, 10], setup_cost=[[10], [100]], holding_cost=[[2], [1.5]])
    assert plan_of(policy, problem) == lots
    assert costs.cost(problem, Plan.of(np.array(lots))) == cost


@for_every_policy
@pytest.mark.parametrize("earlier", [(), [[10, 10, np.nan], [0, 0, np.nan], [0, 0, np.nan]]])
@pytest.mark.parametrize(
    "given",
    [
        pytest.param(
            {"holding_cost": [[1], [1], [50]], "opening_stock": [0, 0, 100]}, id="cheaper"
        ),
        pytest.param({"holding_cost": 1, "opening_stock": [0, 100, 0]}, id="no dearer"),
        pytest.param({"holding_cost": [[1], [1], [50]], "min_lot": [0, 0, 100]}, id="a large lot"),
        pytest.param(
            {"holding_cost": [[1], [9], [1]], "opening_stock": [0, 100, 0], "min_lot": [8, 0, 0]},
            id="within a smallest lot",
        ),
    ],
)
def test_no_parent_is_made_to_hide_stock(policy, given, earlier):
    problem = chain([10, 10, 10], 3, setup_cost=1, **given)
    made = np.sum(plan_of(policy, problem, earlier=earlier), axis=1)
    if policy.name == "steady":  # which also plans for six more periods of demand
        assert 30 <= made[0] <= 90
        assert made[1] <= max(90 - problem.opening_stock[1], 0)
    elif policy.name != "buffered":  # which asks for more
        assert made[0] == pytest.approx(30)
        assert made[1] == pytest.approx(max(30 - problem.opening_stock[1], 0))


def test_a_component_that_a_later_lot_needs_is_held_back_from_customers():
    given = {"parent": [0], "component": [1], "draw": 0.1, "holding_cost": 1, "max_lot": [100, 0.5]}
    problem = Problem.of([[0, 100], [10, 0]], opening_stock=[0, 10], **given)
    lots = np.array([[0.0, 100.0], [0.0, 0.0]])
    assert backlog(problem, lots).tolist() == [[0, 0], [10, 10]]
    assert on_hand(problem, lots).tolist() == [[0, 0], [10, 0]]
    assert late_units(problem, lots).tolist() == [[0, 0], [10, 0]]


@for_every_policy
def test_a_firm_lot_has_the_first_claim_on_components_and_is_kept_without_them(policy):
    firm = np.full((3, 3), np.nan)
    firm[0, :2] = 4, 30
    given = {"parent": [0, 1], "component": [2, 2], "draw": [[1], [0.1]], "holding_cost": 1}
    problem = Problem.of(
        [[0, 0, 0], [0, 50, 0], [0, 0, 0]],
        firm=firm,
        lead_time=[0, 0, 1],
        max_lot=[99, 99, 34],
        **given,
    )
    made = decide(policy, problem).production
    assert made[0].tolist() == [4, 30, 0]
    assert made[1, :2].tolist() == [0, 0]
    assert BILL.lacking(problem, Plan.of(made))[2].tolist() == [4, 0, 0]


@for_every_policy
@pytest.mark.parametrize("setup_cost", [0, 500])
def test_a_components_safety_stock_gives_way_to_its_parents(policy, setup_cost):
    juice_and_bottles = chain(
        [1000] * 5,
        draw=12,
        setup_cost=setup_cost,
        opening_stock=[2000, 12000],
        safety_stock=[1000, 12000],
        lead_time=[0, 3],
        receipts=[[0] * 5, [0, 0, 24000, 0, 0]],
    )
    juice, bottles = inventory(juice_and_bottles, decide(policy, juice_and_bottles).production)
    assert juice.min() >= 1000
    assert bottles[1] == 0


def mixed_plant(seed, items=4, periods=4):
    problem = random_problem(seed, items, periods)
    if seed % 2:
        problem = with_stock_rules(problem, seed)
        problem = replace(problem, firm=np.where(problem.firm > 0, np.nan, problem.firm))
    return with_bill(problem, seed)


def served(problem, made):
    return [value(objective, problem, Plan.of(made)) for objective in service(problem)]


def plain_model_beside(problem, made):
    """The best service, and the model of the plans that give it and leave no more parents over."""
    model = PlainModel(problem)
    best = model.least_in_order(model.lateness(), *model.missing_stock())
    for item in np.unique(problem.parent):
        model.lp += model.stock[item, -1] <= on_hand(problem, made)[item, -1] + 1e-5
    return best, model


@pytest.mark.parametrize("seed", range(16))
def test_f1_is_the_plain_models_optimum(seed):
    problem = mixed_plant(seed)
    made = decide(F1(), problem).production
    best, model = plain_model_beside(problem, made)
    assert served(problem, made) == pytest.approx(best, abs=1e-3)
    assert [costs.cost(problem, Plan.of(made))] == pytest.approx(
        model.least_in_order(model.cost()), abs=0.02
    )


@pytest.mark.parametrize("seed", range(16, 22))
def test_anchored_makes_the_plain_models_least_change_on_all_levels(seed):
    problem = replace(mixed_plant(seed), production_cost=np.full((4, 4), 40.0))  # hiding never pays
    earlier = random_earlier(problem, seed, plans=1)
    decision = decide(Anchored(budget=0.3), problem, earlier=earlier)
    model = PlainModel(problem)
    model.lp += model.cost() <= decision.details["cost_limit"] + 1e-4
    *best, least = model.least_in_order(
        model.lateness(), *model.missing_stock(), model.change(earlier[0])
    )
    assert served(problem, decision.production) == pytest.approx(best, abs=1e-3)
    moved = problem.weight[:, None] * np.abs(decision.production - earlier[0])
    assert np.nansum(moved) == pytest.approx(least, abs=0.02)


@for_every_policy
@pytest.mark.parametrize("seed", [30, 31])
def test_the_plain_model_allows_every_policys_plan_at_its_cost(policy, seed):
    problem = mixed_plant(seed, items=3)
    made = decide(policy, problem, earlier=random_earlier(problem, seed)).production
    assert is_feasible(problem, Plan.of(made))
    model = PlainModel(problem)
    for cell in np.ndindex(made.shape):
        model.lp += model.lot[cell] >= made[cell] - 1e-5
        model.lp += model.lot[cell] <= made[cell] + 1e-5 * (made[cell] > 0)
    [_, cost] = model.least_in_order(model.late.sum(), model.cost())
    assert costs.cost(problem, Plan.of(made)) == pytest.approx(cost, abs=0.02)
