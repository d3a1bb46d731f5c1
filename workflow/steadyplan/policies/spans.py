"""The candidate lots of the classic rules. Each covers the need of a span of whole periods."""

from typing import NamedTuple

import numpy as np

from steadyplan.model.firm import around_firm_lots
from steadyplan.model.lots import lot_at_least, lot_at_most
from steadyplan.model.problem import Floats
from steadyplan.model.requirements import running_need
from steadyplan.model.stock import least_ahead, per_unit_started, still_needed
from steadyplan.model.stock_limits import most_started
from steadyplan.policies.base import Request
from steadyplan.policies.change_cost import ChangeCost

TIE = 1e-9  # costs that differ by less than this share are equal, in any currency


class Choices(NamedTuple):
    """By item, and by the last period that the lot is to serve, from its start on."""

    lot: Floats
    cost: Floats  # of setup, holding and change; infinite where no lot can serve so long
    periods: Floats


class Spans:
    """Periods are those in which lots start. Firm lots count as receipts."""

    def __init__(self, request: Request, prices: ChangeCost) -> None:
        self.problem = problem = around_firm_lots(request.problem)
        self.need = running_need(problem, problem.stock_floor)
        self.most = most_started(problem)
        self.holding = per_unit_started(problem, problem.holding_cost)

        # A span extends through any closed periods after it, since no other lot can cover them.
        may_end = np.ones(problem.shape, dtype=bool)
        may_end[:, :-1] = (problem.may_start | ~problem.covered)[:, 1:]
        self.end = least_ahead(np.where(may_end, np.arange(problem.shape[1]), np.inf)).astype(int)

        last = np.where(problem.may_start, request.last_plan, np.nan)
        self.last = np.nan_to_num(last)
        self.per_unit_changed = prices.change * problem.holding_cost * ~np.isnan(last)
        self.with_lot = problem.setup_cost * (1 + prices.add * (last == 0))
        self.without_lot = prices.cancel * problem.setup_cost * (last > 0)

    def starting(self, start: int, made: Floats) -> Choices:
        """The lots that can start in this period, given what each item has made (a column)."""
        problem, now, ahead = self.problem, np.s_[:, start : start + 1], np.s_[:, start:]

        def at_end(values: Floats) -> Floats:
            return np.take_along_axis(values, self.end[ahead] - start, axis=1)

        def summed(values: Floats) -> Floats:
            return at_end(np.cumsum(values[ahead], axis=1))

        lot = lot_at_least(problem, still_needed(at_end(self.need[ahead]), made))
        lot *= problem.may_start[now]
        held = (made + lot) * summed(self.holding) - summed(self.holding * self.need)
        dropped = self.without_lot + self.per_unit_changed * self.last
        first = self.with_lot[now] + self.per_unit_changed[now] * np.abs(lot - self.last[now])
        cost = held + summed(dropped) + (lot > 0) * (first - dropped[now])

        # The shortest span is always allowed. If its lot is too large, the excess is moved earlier.
        largest = np.maximum(lot_at_most(problem, self.most[now] - made), lot[:, :1])
        allowed = (lot <= largest) & (problem.may_start[now] | (self.end[ahead] == self.end[now]))
        return Choices(lot, np.where(allowed, cost, np.inf), summed(problem.covered.astype(float)))
