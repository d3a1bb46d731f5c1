"""Routes and sequences in PuLP, for the reference model.

Changeovers are counted in whole numbers, and a flow keeps them connected, as in Guimarães, Klabjan
and Almada-Lobo (2014). So a line may return to an item within a period.
"""

from collections import defaultdict
from collections.abc import Callable
from itertools import product
from typing import TYPE_CHECKING, Any

import numpy as np
from pulp import LpAffineExpression, LpBinary, LpInteger, LpVariable, lpSum

from steadyplan.model.arrays import Floats
from steadyplan.model.lines.changes import ReleasedOrder
from steadyplan.model.lines.lots import (
    adding_up_to,
    firm_quantities,
    is_firm,
    largest_on_routes,
    least_run,
    to_be_routed,
)
from steadyplan.model.lines.runs import Runs
from steadyplan.model.lines.sequences import line_states, runs_along, transitions
from steadyplan.model.stock import QUANTITY_TOLERANCE

if TYPE_CHECKING:
    from steadyplan.model.formulation import Formulation

Arc = tuple[int, int, int]  # (state before, state after, period)


class LineFormulation:
    def __init__(self, model: "Formulation") -> None:
        self.model, self.problem, self.lines = model, model.problem, model.problem.lines
        self.periods = range(self.problem.shape[1])
        self.largest = largest_on_routes(self.problem, model.largest_lot)
        cells = [(route, t) for route, t in np.argwhere(self.largest > 0).tolist()]
        item = self.lines.item
        self.lot = {at: model.quantity("x", item[at[0]], self.largest[at]) for at in cells}
        self.setup = {at: model.variable("y", 1, LpBinary) for at in cells}
        self.multiples: dict[tuple[int, int], LpVariable] = {}
        self.state: dict[tuple[int, int], LpVariable] = {}  # by state, as each period opens
        self.changeovers: dict[Arc, LpVariable] = {}
        self.moved: dict[tuple[int, int], LpVariable] = {}
        self._split_lots()
        self._lot_rules()
        for states in self.lines.states.by_line.values():
            self._sequence(states.tolist())

    def _split_lots(self) -> None:
        model, firm = self.model, to_be_routed(self.problem, np.zeros(self.problem.shape))
        for item, t in product(range(self.problem.shape[0]), self.periods):
            own = [
                (x, t)
                for x in np.flatnonzero(self.lines.item == item).tolist()
                if (x, t) in self.lot
            ]
            if own or (item, t) in model.production:
                total = model.production.get((item, t), 0) + firm[item, t]
                model.lp += lpSum(self.lot[at] for at in own) == total
            if (item, t) in model.setup:
                model.lp += lpSum(self.setup[at] for at in own) >= model.setup[item, t]

    def _lot_rules(self) -> None:
        model, routes, exempt = self.model, self.problem.routes, is_firm(self.problem)
        for (route, t), lot in self.lot.items():
            model.lp += lot <= float(self.largest[route, t]) * self.setup[route, t]
            least = self.lines.firm[route, t] if exempt[route, t] else routes.min_lot[route]
            model.lp += lot >= float(least) * (1 if exempt[route, t] else self.setup[route, t])
            is_counted = routes.lot_multiple[route] and not routes.has_fine_multiple[route]
            if is_counted and not exempt[route, t]:
                count = self.multiples[route, t] = model.variable("n", category=LpInteger)
                model.lp += lot == float(routes.lot_multiple[route]) * count

    def _sequence(self, own: list[int]) -> None:
        model, states, count = self.model, self.lines.states, len(own)
        for state in own:
            self.state[state, 0] = model.variable("a", int(states.may_open[state]), LpInteger)
        model.lp += lpSum(self.state[state, 0] for state in own) == 1
        begun: dict[tuple[int, int], LpAffineExpression] = {}
        for t in self.periods:
            entries, exits, supplied = (defaultdict[int, Any](LpAffineExpression) for _ in range(3))
            for before, after in product(own, own[1:]):
                if before != after:
                    made = model.variable("z", count, LpInteger)
                    self.changeovers[before, after, t], flow = made, model.variable("f")
                    model.lp += flow <= count * made
                    entries[after] += made
                    exits[before] += made
                    supplied[after] += flow
                    supplied[before] -= flow
            for state in own:
                opens, closes = self.state[state, t], model.variable("a", 1)
                self.state[state, t + 1], begun[state, t] = closes, entries[state]
                model.lp += opens + entries[state] == closes + exits[state]
                runs = self.setup.get((states.route[state], t), 0)
                model.lp += supplied[state] + count * opens >= runs
                model.lp += opens + entries[state] >= runs
        for state in own[1:]:
            self._smallest_runs(state, [begun[state, t] for t in self.periods])

    def _smallest_runs(self, state: int, begun: list[LpAffineExpression]) -> None:
        """What a run lacks of its smallest lot is owed, and only the run that goes on may owe."""
        model, route, owed = self.model, self.lines.states.route[state], 0
        least, exempt = float(least_run(self.problem)[route]), is_firm(self.problem)[route]
        for t in self.periods if least else ():
            before, owed = owed, 0
            if not (self.lines.ends_runs[t] or t == self.periods[-1] or exempt[t]):
                owed = model.quantity("r", self.lines.item[route])
                model.lp += owed <= least * self.state[state, t + 1]
            if not exempt[t]:
                model.lp += least * begun[t] + before <= self.lot.get((route, t), 0) + owed

    def load(self, resource: int, period: int) -> LpAffineExpression:
        routes, states = self.problem.routes, self.lines.states
        own = np.flatnonzero(states.resource == resource).tolist()
        return lpSum(
            float(routes.unit_time[route, resource]) * self.lot[route, period]
            + float(routes.setup_time[route, resource]) * self.setup[route, period]
            for route in np.flatnonzero(self.lines.uses[:, resource]).tolist()
            if (route, period) in self.lot
        ) + lpSum(
            float(states.changeover(before, after, period).time) * made
            for before, after in product(own, own)
            if (made := self.changeovers.get((before, after, period))) is not None
        )

    def cost(self) -> LpAffineExpression:
        """Of production and setups."""
        routes, states = self.problem.routes, self.lines.states
        return lpSum(
            float(routes.production_cost[at]) * lot + float(routes.setup_cost[at]) * self.setup[at]
            for at, lot in self.lot.items()
        ) + self._on_changeovers(lambda *arc: states.changeover(*arc).cost)

    def moving(self, released: Runs, charge: Floats) -> LpAffineExpression:
        """A lot that is not moved has its released routes, unless it counts as changed anyway."""
        model, order = self.model, ReleasedOrder(self.lines, released)
        total = self._on_changeovers(lambda *arc: order.charges(charge, *arc))
        firm = firm_quantities(self.problem)
        for item, t in np.argwhere((charge > 0) & (released.totals > 0)).tolist():
            was, moved = float(released.totals[item, t]), model.variable("m", 1, LpBinary)
            is_kept = abs(firm[item, t] - was) <= QUANTITY_TOLERANCE
            kept = int(is_kept) if firm[item, t] else model.keeps((item, t), round(was, 6))
            for route in np.flatnonzero(self.lines.item == item).tolist():
                least = float(released.lots[route, t]) * (kept - moved)
                model.lp += self.lot.get((route, t), LpAffineExpression()) >= least
            self.moved[item, t] = moved
            total += float(charge[item, t]) * moved
        return total

    def _on_changeovers(self, price: Callable[..., Any]) -> LpAffineExpression:
        return lpSum(float(price(*arc)) * made for arc, made in self.changeovers.items())

    def choices_of(self, runs: Runs) -> dict[LpVariable, float]:
        """The values that the whole-number variables have in a plan. Any other is 0."""
        values = {setup: float(runs.lots[at] > 0) for at, setup in self.setup.items()}
        for at, count in self.multiples.items():
            values[count] = runs.lots[at] / self.problem.routes.lot_multiple[at[0]]
        for state in line_states(self.lines, runs)[self.lines.carries_over, 0]:
            values[self.state[state, 0]] = 1.0
        for arc in zip(*transitions(self.lines, runs), runs.period, strict=True):
            if arc in self.changeovers:
                values[self.changeovers[arc]] = values.get(self.changeovers[arc], 0.0) + 1.0
        return values | dict.fromkeys(self.moved.values(), 1.0)

    def runs_of(self, value: Callable[[LpVariable], float], production: Floats) -> Runs:
        lots = np.zeros(self.largest.shape)
        for at, lot in self.lot.items():
            lots[at] = value(lot) * (value(self.setup[at]) > 0.5)
        totals = to_be_routed(self.problem, production)
        opening = [state for (state, t), x in self.state.items() if not t and value(x) > 0.5]
        made = [arc for arc, x in self.changeovers.items() for _ in range(round(value(x)))]
        lots = adding_up_to(self.problem, lots, totals)
        return runs_along(self.lines, lots, np.array(opening), np.array(made).reshape(-1, 3))
