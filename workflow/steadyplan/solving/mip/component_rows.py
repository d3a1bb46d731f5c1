"""The part of a compact program that holds the components' stock."""

import numpy as np

from steadyplan.model.problem import Floats, Ints
from steadyplan.model.stock import since_arrival
from steadyplan.model.stock_limits import component_limits
from steadyplan.solving.backends.matrix import ABSENT, Matrix, Sum, earlier, in_periods
from steadyplan.solving.formulation.components import Components
from steadyplan.solving.formulation.cost_rates import CostRates


class ComponentRows:
    def __init__(
        self,
        matrix: Matrix,
        components: Components,
        priced: CostRates,
        lot: Ints,
        setup: Ints,
        unit: Floats,
    ) -> None:
        self.matrix, self.components, self.unit = matrix, components, unit
        problem, where, least = components.problem, components.where, components.least
        self.arriving = in_periods(lot, np.where(since_arrival(problem), -1, problem.last_start))

        may_be_late = where & (components.most_late > 0)
        self.on_hand = matrix.columns(where, lower=least.clip(0), unit=unit)
        matters = (priced.component_short > 0) & (components.floors > least)
        matters[0] = may_be_late
        most = np.full(matters.shape, np.inf)
        most[0] = components.most_late
        self.lacking = matrix.columns(matters, upper=most, unit=unit)
        self.late = self.lacking[0]
        stock: Sum = [(self.on_hand, 1.0), (self.late, -1.0)]
        matrix.rows(may_be_late & (least > -components.most_late), stock, lower=least, unit=unit)
        below = [*stock, (self.lacking[1:], 1.0)]
        matrix.rows(matters[1:], below, lower=components.floors[1:], unit=unit)
        # Only outside demand can be late.
        due, growth = (
            np.diff(problem.owed, prepend=0.0),
            [(self.late, 1.0), (earlier(self.late), -1.0)],
        )
        matrix.rows(may_be_late, growth, upper=due, unit=unit)
        self._balance(lot, setup)
        self._stock_limits(setup)

    def _balance(self, lot: Ints, setup: Ints) -> None:
        problem, change = self.components.problem, np.diff(self.components.idle, prepend=0.0)
        terms: Sum = [
            *((self.on_hand, 1.0), (earlier(self.on_hand), -1.0)),
            *((self.late, -1.0), (earlier(self.late), 1.0)),
            (self.arriving, -problem.yield_[:, None]),
        ]
        rows = self.matrix.rows(self.components.where, terms, change, change, self.unit)
        taken = [(lot[problem.parent], problem.draw), (setup[problem.parent], problem.lot_draw)]
        self.matrix.add(rows[problem.component], taken)

    def _stock_limits(self, setup: Ints) -> None:
        problem = self.components.problem
        item, lot, since, until, with_lot, without_lot = component_limits(problem)
        period = np.arange(problem.shape[1])[:, None]
        newer = (since < period) & (period <= until)
        terms: Sum = [
            (self.on_hand[item, until], 1.0),
            (self.late[item, until], -1.0),
            (self.arriving[item].T, -problem.yield_[item] * newer),
            (setup[item, lot], without_lot - with_lot),
        ]
        self.matrix.rows(
            setup[item, lot] != ABSENT, terms, upper=without_lot, unit=self.unit[item, 0]
        )
