"""A feasible plan at once, so that even the shortest time limit has one to give."""

import numpy as np

from steadyplan.model.goal import Goal
from steadyplan.model.lots import lot_at_least, lot_at_most
from steadyplan.model.plan import load
from steadyplan.model.problem import Floats, Problem, rounded
from steadyplan.model.requirements import room_for, running_need, stock_floor


def as_needed(problem: Problem, goal: Goal) -> Floats:
    """Make each period's need in that period, as far as capacity and lot rules allow."""
    need = running_need(problem, stock_floor(problem, goal))
    production = np.zeros(problem.shape)
    available = problem.capacity + problem.overtime
    for period in range(problem.shape[1]):
        now = slice(period, period + 1)
        lacking = rounded(need[:, now] - production.sum(axis=1, keepdims=True))
        lots = lot_at_most(problem, lot_at_least(problem, lacking * problem.covered[:, now]))
        production[:, now] = _cut_to_fit(problem, lots, available[:, now])
    return production


def _cut_to_fit(problem: Problem, lots: Floats, spare: Floats) -> Floats:
    if (load(problem, lots) <= spare).all():
        return lots
    for item in np.argwhere(lots[:, 0] > 0):
        alone = problem.for_items(item)
        lots[item] = lot_at_most(alone, np.minimum(lots[item], room_for(alone, spare)))
        spare = spare - load(alone, lots[item])
    return lots
