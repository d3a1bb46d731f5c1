"""Small, tight plants with one resource, after the recipe of Trigeiro, Thomas and McClain (1989).

Demand is 0 to 180, and none in a quarter of the first four periods. Capacity follows from the mean
load of economic order quantities. Unlike theirs, every plant has a plan that leaves none short.
"""

from dataclasses import replace

import numpy as np

from benchmarks.plants.large import draw_demand
from steadyplan.model.capacity import load
from steadyplan.model.plan import Plan
from steadyplan.model.problem import Floats, Problem

TUNING_SEED, HELD_OUT_SEED = 1, 1989
SIZES = ((6, 15), (8, 15), (10, 15), (12, 15), (6, 20))
UTILISATIONS = (0.9, 1.0)


def draw_all(seed: int) -> list[tuple[Problem, Floats]]:
    """A plant of each size at each utilisation, with its witness."""
    random = np.random.default_rng(seed)
    return [_draw(random, *size, utilisation) for size in SIZES for utilisation in UTILISATIONS]


def _draw(
    random: np.random.Generator, items: int, periods: int, utilisation: float
) -> tuple[Problem, Floats]:
    while True:
        demand = draw_demand(random, items, periods)
        demand[:, :4] *= random.random((items, 4)) >= 0.25
        holding, setup_cost, setup_time = random.integers(1, 5, (3, items, 1), endpoint=True)
        problem = Problem.of(
            demand,
            resources=1,
            holding_cost=holding,
            setup_cost=200 * setup_cost,
            unit_time=1,
            setup_time=10 * setup_time,
        )
        usual = demand.mean(axis=1, keepdims=True)
        between_orders = np.sqrt(2 * problem.setup_cost[:, :1] / (holding * usual)).clip(1)
        capacity = ((usual + problem.setup_time / between_orders).sum() / utilisation).round()
        problem = replace(problem, capacity=np.full((1, periods), capacity))
        if (load(problem, Plan.of(witness := _from_the_end(problem))) <= capacity).all():
            return problem, witness


def _from_the_end(problem: Problem) -> Floats:
    """Fill each period with the items that have most waiting. The first takes whatever is left."""
    lots, waiting = np.zeros(problem.shape), np.zeros(problem.shape[0])
    for period in reversed(range(problem.shape[1])):
        waiting += problem.demand[:, period]
        spare = problem.capacity[0, period] if period else np.inf
        for item in np.argsort(-waiting, kind="stable"):
            spare -= problem.setup_time[item, 0]
            lots[item, period] = np.clip(spare, 0, waiting[item])
            spare -= waiting[item]
        waiting -= lots[:, period]
    return lots
