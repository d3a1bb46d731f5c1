"""Orders before forecast and stock that expires, against a stockroom that is run unit by unit."""

from dataclasses import replace

import numpy as np
import pytest

from steadyplan.model.check import is_feasible
from steadyplan.model.goal import service
from steadyplan.model.objective import value
from steadyplan.model.plan import Plan
from steadyplan.model.problem import Problem
from steadyplan.model.stock import backlog, inventory, late_units, write_offs
from steadyplan.policies.f1 import F1
from steadyplan.policies.frozen import Frozen
from steadyplan.policies.steady import Steady
from steadyplan.solving.bounds.unavoidable.bound import least_shortage
from tests.plants import random_earlier, random_problem, with_bill, with_stock_rules
from tests.policies.deciding import AUTO, for_every_policy, request_for
from tests.solving.goals import tuned
from tests.supply_plants import (
    best_score,
    orders,
    perishable,
    random_order_book,
    random_perishable,
    random_perishable_bill,
    run_stockroom,
    score,
)

AS_IF_LARGE = tuned(restating={"exact_cells": 0})
by_both_methods = pytest.mark.parametrize("effort", [AUTO, AS_IF_LARGE], ids=["small", "large"])


def decide(policy, problem, effort=AUTO, earlier=()):
    """It need not be proved optimal."""
    return policy.decide(request_for(problem, effort, earlier))


@pytest.mark.parametrize("seed", range(30))
def test_any_plans_stock_is_the_stockrooms(seed):
    problem, rng = random_perishable(seed), np.random.default_rng(seed)
    lots = rng.integers(0, 6, problem.shape) * problem.may_start * 1.0
    seen = run_stockroom(problem, lots)
    assert inventory(problem, lots).tolist() == seen.stock.tolist()
    assert write_offs(problem, lots).tolist() == seen.written_off.tolist()


@pytest.mark.parametrize(
    ("draw", "sizes", "seed"),
    [
        *((random_perishable, [range(6)], seed) for seed in (*range(8), 18, 58, 61)),
        *((random_order_book, [range(4)] * 2, seed) for seed in (0, 1, 13, 14, 35)),
        *((random_perishable_bill, [range(5)] * 2, seed) for seed in (0, 5, 19)),
    ],
)
def test_a_small_plant_gets_the_best_plan_and_no_other_is_called_best(draw, sizes, seed):
    problem = draw(seed)
    best, exact = best_score(problem, sizes), decide(F1(), problem)
    assert (score(problem, exact.production), exact.is_restricted) == (best, False)
    assert exact.gap < 1e-6
    found = decide(F1(), problem, AS_IF_LARGE)
    assert score(problem, found.production) == best or found.is_restricted
    bound = least_shortage(problem, Plan.of(0 * problem.demand), AUTO)
    assert bound <= late_units(problem, exact.production).sum()


@for_every_policy
@pytest.mark.parametrize("seed", [2, 3])
def test_every_policy_keeps_the_rules_and_serves_as_f1_does(policy, seed):
    plain = with_stock_rules(random_problem(seed, items=3, periods=4), seed)
    plain = with_bill(plain, seed) if seed % 2 else plain
    rows = [
        (i, t, units / 2, (i + t) % 2) for (i, t), units in np.ndenumerate(plain.demand) if units
    ]
    problem = replace(plain, writes_off=np.isfinite(plain.shelf_life), orders=orders(*rows))
    plan = decide(policy, problem, AUTO.within(5), random_earlier(problem, seed)).plan
    assert is_feasible(problem, plan)
    if policy.name not in ("frozen", "fenced"):
        first, cheapest = service(problem)[0], decide(F1(), problem).plan
        assert value(first, problem, plan) <= value(first, problem, cheapest) + 1e-3


@by_both_methods
def test_no_parent_is_made_just_to_use_up_old_stock(effort):
    problem = perishable(
        [[10, 0, 10], [0, 0, 0]],
        parent=[0],
        component=[1],
        opening_stock=[0, 500],
        shelf_life=[2, 1],
    )
    assert decide(F1(), problem, effort).production.tolist() == [[10, 0, 10], [0, 0, 10]]


@by_both_methods
def test_a_parent_is_made_early_if_its_component_would_expire_and_cant_be_replaced(effort):
    problem = perishable(
        [[0, 0, 10, 0], [0] * 4],
        parent=[0],
        component=[1],
        opening_stock=[0, 50],
        shelf_life=[np.inf, 2],
        lead_time=[0, 3],
        holding_cost=[[5], [1]],
    )
    lots = decide(F1(), problem, effort).production
    assert (lots[0, :2].sum(), lots.sum()) == (10, 10)


@pytest.mark.parametrize("policy", [F1(), Steady()], ids=["f1", "steady"])
def test_a_large_plant_rounds_up_a_component_that_its_parents_cant_use_up(policy):
    """Nothing keeps. Each parent draws 7 a period of a component that comes in 10s."""
    parents = np.arange(10)
    problem = perishable(
        np.repeat([7, 0], 10)[:, None] * np.ones(8),
        parent=parents,
        component=parents + 10,
        lot_multiple=np.repeat([0, 10], 10),
        shelf_life=1,
    )
    lots = decide(policy, problem, replace(AUTO, gap=0.02)).production
    assert lots.tolist() == [[7] * 8] * 10 + [[10] * 8] * 10


@by_both_methods
def test_a_frozen_lot_that_would_expire_is_cut(effort):
    problem = perishable([10, 10, 10], shelf_life=1, opening_stock=15)
    released = np.array([[[0.0, 40, 10]]])
    assert decide(Frozen(), problem, effort, released).production.tolist() == [[0, 10, 10]]


@pytest.mark.parametrize("ranks", [1, 6])
def test_a_large_plant_that_is_overloaded_has_no_late_order(ranks):
    """Each period's orders fit in it, and the forecast does not."""
    rng = np.random.default_rng(ranks)
    demand = rng.integers(20, 100, (15, 8))
    ordered = demand // 3 * (rng.random(demand.shape) < 0.7)
    rows = [
        (i, t, units, rng.integers(ranks)) for (i, t), units in np.ndenumerate(ordered) if units
    ]
    unit_time = rng.uniform(0.5, 1.5, (15, 1))
    problem = Problem.of(
        demand, resources=1, unit_time=unit_time, capacity=700, holding_cost=1, orders=orders(*rows)
    )
    assert (unit_time.T @ ordered).max() < 700 < (unit_time.T @ demand).mean()
    lots = decide(F1(), problem, replace(AUTO, gap=0.02)).production
    late = backlog(problem, lots)
    on_hand = np.pad(inventory(problem, lots).clip(0), [(0, 0), (1, 0)])[:, :-1]
    assert late.any()
    assert (on_hand + lots >= ordered - 1e-5).all()


@pytest.mark.parametrize("policy", [F1(), Steady()], ids=["f1", "steady"])
def test_a_large_plant_writes_off_the_least_that_meets_demand(policy):
    """No two demands are within one shelf life, so each takes a lot of its own."""
    demand = np.random.default_rng(0).integers(10, 90, (20, 12)) * (np.arange(12) % 3 == 0)
    problem = perishable(demand, min_lot=100, shelf_life=2, setup_cost=50)
    lots = decide(policy, problem, replace(AUTO, gap=0.02)).production
    assert not backlog(problem, lots).any()
    assert write_offs(problem, lots).sum() == (100 - demand[demand > 0]).sum()


@pytest.mark.parametrize("unit", [1, 1e9])
def test_very_large_quantities_expire_as_ordinary_ones_do(unit):
    demand = unit * np.array([80, 0, 0, 90, 0, 0])
    problem = perishable(demand, min_lot=100 * unit, shelf_life=2, opening_stock=10 * unit)
    assert (decide(F1(), problem).production / unit).tolist() == [[100, 0, 0, 100, 0, 0]]
