"""A week in which demand came as forecast, in a plant with a bill that is too large to prove."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from steadyplan.model.changed_lots import LotCount
from steadyplan.model.cost import cost
from steadyplan.model.problem import Problem
from steadyplan.model.stock import inventory, late_units
from steadyplan.policies.anchored import Anchored
from steadyplan.policies.f1 import F1
from steadyplan.policies.steady import Steady
from tests.policies.deciding import request_for
from tests.solving.goals import tuned

PRODUCTS, PERIODS = 20, 9
# It ends after a stage, so that the plans don't depend on the clock.
SHORT = tuned(stages={"last": "first plan by levels", "left_out": ("simulated annealing",)})


def plant(demand, stock):
    """Each product has a component of its own, and all are made on one line."""
    is_product = np.arange(2 * PRODUCTS)[:, None] < PRODUCTS
    return Problem.of(
        np.vstack([demand, 0 * demand]),
        resources=1,
        parent=range(PRODUCTS),
        component=range(PRODUCTS, 2 * PRODUCTS),
        opening_stock=stock,
        holding_cost=np.where(is_product, 1, 0.4),
        setup_cost=np.where(is_product, 250, 40),
        lot_multiple=10,
        unit_time=is_product,
        setup_time=20 * is_product,
        capacity=3200,
    )


@cache
def a_week_later(policy):
    demand = np.random.default_rng(0).integers(60, 140, (PRODUCTS, PERIODS + 1))
    first = plant(demand[:, :-1], 0)
    lots = policy.decide(request_for(first, SHORT)).production
    released = np.append(lots[:, 1:], np.full((2 * PRODUCTS, 1), np.nan), axis=1)
    assert np.sum(released > 0) > 100
    return plant(demand[:, 1:], inventory(first, lots)[:, 0]), released


def test_steady_changes_no_lot():
    problem, released = a_week_later(Steady())
    lots = Steady().decide(request_for(problem, SHORT, released)).production
    assert not late_units(problem, lots).any()
    assert LotCount.of(lots, released).changed == 0


@pytest.mark.parametrize(("budget", "changes"), [(0.05, True), (0.5, False)])
def test_anchored_changes_at_most_a_tenth_within_its_budget(budget, changes):
    problem, released = a_week_later(F1())
    request = request_for(problem, SHORT, released)
    cheapest = F1().decide(request)
    found = Anchored(budget=budget).decide(replace(request, cheapest=cheapest))
    count = LotCount.of(found.production, released)
    assert not late_units(problem, found.production).any()
    assert cost(problem, found.plan) <= (1 + budget) * cost(problem, cheapest.plan)
    assert count.changed <= count.compared / 10
    assert (count.changed > 0) == changes
