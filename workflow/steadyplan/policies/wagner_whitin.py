"""Wagner and Whitin's rule: each item's cheapest lots, whatever the others make."""

from dataclasses import dataclass, replace

import numpy as np

from steadyplan.model.capacity import uncapacitated
from steadyplan.model.firm import firm_lots
from steadyplan.model.plan import Plan
from steadyplan.model.problem import Floats
from steadyplan.policies.base import Decision, Request
from steadyplan.policies.f1 import F1
from steadyplan.policies.lot_sizing_rule import LotSizingRule
from steadyplan.policies.spans import TIE, Spans


@dataclass(frozen=True)
class WagnerWhitin(LotSizingRule):
    name = "wagner-whitin"

    def own_lots(self, request: Request) -> Decision:
        problem = request.problem
        if any((self.add, self.cancel, self.change)) and not np.isnan(request.last_plan).all():
            return Decision(Plan.of(_cheapest_spans(Spans(request, self)) + firm_lots(problem)))
        endless = uncapacitated(problem)
        return F1().decide(replace(request, problem=endless, effort=request.effort.share(0.5)))


def _cheapest_spans(spans: Spans) -> Floats:
    """The forward recursion: the best plan up to a period is a best plan before it, and one lot."""
    items, periods = spans.problem.shape
    # Each by the number of periods served: the least cost, the total made, and the last lot.
    least, made, last_start, last_lot = np.zeros((4, items, periods + 1))
    least[:, 1:] = np.inf
    for start in range(periods):
        now, ends = np.s_[:, start : start + 1], np.s_[:, start + 1 :]
        lot, cost, _ = spans.starting(start, made[now])
        cost = least[now] + cost + spans.problem.production_cost[now] * lot
        better = cost + TIE * np.abs(cost) < least[ends]
        for best, new in (
            (least, cost),
            (made, made[now] + lot),
            (last_start, start),
            (last_lot, lot),
        ):
            np.copyto(best[ends], new, where=better)

    lots, served = np.zeros((items, periods)), np.full(items, periods)
    while (item := np.flatnonzero(served)).size:
        starts = last_start[item, served[item]].astype(int)
        lots[item, starts], served[item] = last_lot[item, served[item]], starts
    return lots
