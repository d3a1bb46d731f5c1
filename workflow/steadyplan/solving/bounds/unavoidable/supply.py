"""What each item lacks even with every resource and component to itself."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from steadyplan.model.bom import units_from
from steadyplan.model.firm import around_firm_lots
from steadyplan.model.goal import Goal
from steadyplan.model.lines.relaxation import relaxed
from steadyplan.model.objective import LATENESS
from steadyplan.model.problem import Floats, Problem
from steadyplan.model.requirements import largest_useful_lot
from steadyplan.model.stock import as_arrived
from steadyplan.model.stock_limits import most_started, without_component_limits


@dataclass(frozen=True, eq=False)
class Supply:
    """Demand is served oldest first, so the lesser of the backlog and what is `due` is short."""

    problem: Problem  # around its firm lots, and with no limit on a component's stock
    received: Floats  # the total that is there without a further lot
    due: Floats  # what falls due, or all demand at the window's end if lateness is priced
    surely_short: Floats

    @classmethod
    def of(cls, problem: Problem) -> Self:
        rest = without_component_limits(relaxed(around_firm_lots(problem)).problem)
        received = np.cumsum(rest.receipts, axis=1) + problem.opening_stock.clip(0)[:, None]
        due = np.diff(problem.owed, axis=1, prepend=0.0)
        due[problem.lateness_priced] = 0.0
        due[problem.lateness_priced, -1] = problem.owed[problem.lateness_priced, -1]
        backlog = problem.owed - _most_supplied(rest, received)
        return cls(rest, received, due, backlog.clip(0, due))


def _most_supplied(problem: Problem, received: Floats) -> Floats:
    """The greatest total of use that can have arrived, from the bottom of the bill up."""
    largest = largest_useful_lot(problem, Goal((LATENESS,)), np.zeros(problem.shape))
    totals, most, supplied = np.cumsum(largest, axis=1), most_started(problem), received.copy()
    draw, lot_draw = (np.minimum.accumulate(x, axis=1) for x in (problem.draw, problem.lot_draw))
    for items in reversed(problem.levels):
        links = np.isin(problem.parent, items)
        fed = units_from(supplied[problem.component[links]], draw[links], lot_draw[links])
        np.minimum.at(most, problem.parent[links], fed)
        started = totals + np.minimum.accumulate(np.minimum(most - totals, 0.0), axis=1)
        supplied[items] += (problem.yield_[:, None] * as_arrived(problem, started.clip(0)))[items]
    return supplied
