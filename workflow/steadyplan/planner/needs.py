"""What an item's supply is needed for, beyond the demand and the lots that are in the plan."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from steadyplan.model.bom import units_from
from steadyplan.model.plan import Plan
from steadyplan.model.problem import Flags, Floats, Ints, Problem
from steadyplan.model.stock import QUANTITY_TOLERANCE, as_arrived, inventory, summed_by, to_the_end
from steadyplan.planning.room import Room
from steadyplan.planning.shortages import Shortage
from steadyplan.plant.outlook import Outlook


@dataclass(frozen=True, eq=False)
class Needs:
    for_parents: Floats  # (items, periods): how much more late parents could have drawn by then
    is_lacking: Flags  # by link: its parent is late, and could be made sooner
    after: Floats  # by item: the known demand after the window, with what it would draw
    notice: Ints  # by item: how many periods before the window's end that could be drawn

    @classmethod
    def of(cls, outlook: Outlook, plan: Plan, shortages: Sequence[Shortage]) -> Self:
        window, problem = outlook.window, outlook.window.problem
        own = np.zeros(problem.shape[0]) + outlook.demand_after
        after, notice = own, np.zeros_like(problem.lead_time)
        draw, lot_draw = problem.draw[:, -1], problem.lot_draw[:, -1]
        for _ in problem.levels[1:]:
            lots = (after / problem.yield_)[problem.parent]
            drawn = draw * lots + lot_draw * (lots > 0)
            after = own + np.bincount(problem.component, drawn, len(own))
            ahead = (notice + problem.lead_time)[problem.parent]
            np.maximum.at(notice, problem.component, ahead * (drawn > 0))
        lacks_components = np.isin(window.items, [x.item for x in shortages if x.component])
        return cls(
            *_sooner(outlook, plan, lacks_components | problem.lateness_priced), after, notice
        )


def _sooner(outlook: Outlook, plan: Plan, is_waiting: Flags) -> tuple[Floats, Flags]:
    """What the waiting items would draw if their late lots started in time, and on which links."""
    problem = outlook.window.problem
    stock, wanted = inventory(problem, plan.production), np.zeros(problem.shape)
    is_lacking = np.zeros(problem.parent.shape, dtype=bool)
    if not (stock[is_waiting & problem.is_parent] < 0).any():
        return wanted, is_lacking
    pending = np.zeros((problem.shape[0], problem.shape[1] + 1))
    receipts = outlook.receipts.reindex(columns=["row", "column", "quantity"])
    cells = receipts["row"].to_numpy(int), receipts["column"].to_numpy(int).clip(max=stock.shape[1])
    np.add.at(pending, cells, receipts["quantity"].to_numpy(float))
    most = _most_started(problem, plan, stock + to_the_end(pending)[:, 1:])
    arrival = problem.arrival.clip(max=problem.shape[1] - 1)
    for of_level in problem.levels[:-1]:
        lack = (wanted - stock).clip(0) * (is_waiting | wanted.any(axis=1))[:, None]
        more = np.take_along_axis(lack, arrival, axis=1) / problem.yield_[:, None]
        for t in range(problem.shape[1] - 1, 0, -1):  # a lot that can't start then starts earlier
            more[:, t - 1] = np.maximum(more[:, t - 1], more[:, t] * ~np.isnan(problem.firm[:, t]))
        more = np.minimum(more, most)
        draws = problem.draws(more * (more > QUANTITY_TOLERANCE))
        draws *= np.isin(problem.parent, of_level)[:, None]
        wanted += summed_by(problem.component, draws, problem)
        is_lacking |= draws.any(axis=1)
    return wanted, is_lacking


def _most_started(problem: Problem, plan: Plan, stock: Floats) -> Floats:
    """How much more could start by each period, on spare capacity and with this stock to draw."""
    most = np.cumsum(np.where(problem.may_start, Room(problem, plan).for_items, 0.0), axis=1)
    for of_level in reversed(problem.levels):
        supply = (stock + problem.yield_[:, None] * as_arrived(problem, most)).clip(0)
        links = np.isin(problem.component, of_level)
        own = supply[problem.component[links]], problem.draw[links], problem.lot_draw[links]
        np.minimum.at(most, problem.parent[links], units_from(*own))
    return most
