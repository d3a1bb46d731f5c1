"""The compiled loop of simulated annealing, with penalties that follow the broken constraints."""
# ruff: noqa: NPY002

from typing import NamedTuple

import numpy as np

from steadyplan.model.problem import Ints
from steadyplan.solving.lines.booking import finish, is_accepted, over_limit
from steadyplan.solving.lines.by_reference import ByReference
from steadyplan.solving.lines.moves import make_move
from steadyplan.solving.lines.sequencing import book, check_runs
from steadyplan.solving.lines.tables import Shop
from steadyplan.solving.subproblem.compiling import Compiled, inner


class Schedule(NamedTuple):
    seed: int
    sweeps: int  # after each of which the penalties change
    moves: int  # in a sweep
    temperature: float
    growth: float  # of the penalty of a broken constraint
    decay: float  # of any other
    least_penalty: float  # for a violation of the usual size
    most_penalty: float
    most_urgency: float


@Compiled
def anneal(tables: Shop, schedule: Schedule, focus: Ints) -> bool:
    """Says whether the plan that it ends with keeps every constraint."""
    shop = ByReference(*tables)
    np.random.seed(schedule.seed)
    for line in range(shop.periods.shape[0]):
        for t in range(shop.periods.shape[1]):
            book(shop, line, t)
            if shop.resources[line].has_least_runs:
                check_runs(shop, line, t)
    is_feasible = _adjust_penalties(shop, schedule)
    for _ in range(schedule.sweeps):
        for _ in range(schedule.moves):
            threshold = -schedule.temperature * np.log(1.0 - np.random.random())
            finish(shop, make_move(shop, focus) and is_accepted(shop, threshold))
        is_feasible = _adjust_penalties(shop, schedule)
    return is_feasible


@inner
def _adjusted(penalty: float, is_broken: bool, schedule: Schedule, usual_size: float) -> float:
    penalty *= usual_size * (schedule.growth if is_broken else schedule.decay)
    return min(max(penalty, schedule.least_penalty), schedule.most_penalty) / usual_size


@inner
def _adjust_penalties(shop: Shop, schedule: Schedule) -> bool:
    """Says whether nothing is broken."""
    is_any_broken = False
    for item in range(len(shop.items)):
        own = shop.items[item]
        for t in range(shop.cells.shape[1]):
            cell = shop.cells[item, t]
            cell.is_broken = (
                max(cell.lowest - cell.stock, cell.stock - cell.highest) > own.tolerance
            )
        for k in range(own.first_limit, own.end_limit):
            shop.cells[item, shop.limits[k].until].is_broken |= (
                over_limit(shop, shop.limits[k], False) > 0
            )
        for t in range(shop.cells.shape[1]):
            cell = shop.cells[item, t]
            cell.penalty = _adjusted(cell.penalty, cell.is_broken, schedule, own.usual_lot)
            is_any_broken |= cell.is_broken
            urgency = cell.urgency * schedule.decay
            if cell.due - cell.stock > own.tolerance:
                urgency = (
                    max(cell.urgency, schedule.least_penalty / own.usual_lot) * schedule.growth
                )
            cell.urgency = min(urgency, schedule.most_urgency / own.usual_lot)
    for resource in range(len(shop.resources)):
        line = shop.resources[resource]
        for t in range(shop.periods.shape[1]):
            each = shop.periods[resource, t]
            is_over = each.excess - each.overtime > line.tolerance
            each.penalty = _adjusted(each.penalty, is_over, schedule, line.usual_load)
            each.short_penalty = _adjusted(each.short_penalty, each.short > 0, schedule, 1.0)
            is_any_broken |= is_over or each.short > 0
    return not is_any_broken
