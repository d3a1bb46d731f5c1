"""The large plant, at any size: one level, setup times, and capacity that binds."""

from dataclasses import replace

import numpy as np

from steadyplan.model.capacity import load
from steadyplan.model.plan import Plan
from steadyplan.model.problem import Floats, Problem
from steadyplan.model.stock import inventory


def draw_plant(
    random: np.random.Generator,
    items: int = 500,
    periods: int = 26,
    resources: int = 3,
    sharing: float = 0.6,  # the chance that an item uses a resource
) -> Problem:
    """Capacity is the highest load when every item is made every third period, so a plan exists."""
    since_first = np.arange(periods) - np.arange(items)[:, None] % 3
    demand = draw_demand(random, items, periods) * (since_first >= 0)
    uses = random.random((items, resources)) < sharing
    uses[np.arange(items), random.integers(resources, size=items)] |= ~uses.any(axis=1)
    problem = Problem.of(
        demand,
        resources=resources,
        holding_cost=random.integers(1, 5, (items, 1), endpoint=True),
        setup_cost=random.integers(100, 500, (items, 1), endpoint=True),
        unit_time=random.uniform(0.5, 1.5, uses.shape).round(2) * uses,
        setup_time=random.integers(20, 100, uses.shape, endpoint=True) * uses,
    )
    padded = np.pad(demand, [(0, 0), (0, 2)])
    every_third = (demand + padded[:, 1:-1] + padded[:, 2:]) * (since_first % 3 == 0)
    highest = load(problem, Plan.of(every_third)).max(axis=1, keepdims=True)
    return replace(problem, capacity=np.repeat(highest, periods, axis=1))


def a_period_later(problem: Problem, production: Floats, random: np.random.Generator) -> Problem:
    """The first period is carried out, forecasts move by up to 10%, and a new period comes in."""
    kept = problem.demand[:, 1:]
    moved = (kept * random.uniform(0.9, 1.1, kept.shape)).round()
    demand = np.hstack([moved, draw_demand(random, len(kept), 1)])
    return replace(problem, demand=demand, opening_stock=inventory(problem, production)[:, 0])


def draw_demand(random: np.random.Generator, items: int, periods: int) -> Floats:
    return random.integers(0, 180, (items, periods), endpoint=True).astype(float)
