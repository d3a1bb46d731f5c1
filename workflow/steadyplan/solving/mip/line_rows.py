"""The part of a compact program that holds the routes and the sequences.

It is the model of `model/lines/formulation.py`, with no changeover that a subproblem rules out.
"""

import numpy as np

from steadyplan.model.capacity import CAPACITY
from steadyplan.model.lines.changes import ReleasedOrder, rerouted
from steadyplan.model.lines.lots import (
    adding_up_to,
    firm_quantities,
    is_firm,
    largest_on_routes,
    least_run,
    to_be_routed,
)
from steadyplan.model.lines.runs import Runs, by_item
from steadyplan.model.lines.sequences import line_states, runs_along, transitions
from steadyplan.model.problem import Flags, Floats, Ints
from steadyplan.model.stock import QUANTITY_TOLERANCE
from steadyplan.solving.backends.matrix import ABSENT, Matrix, Sum, earlier, of_columns
from steadyplan.solving.formulation.cost_rates import CostRates
from steadyplan.solving.formulation.search_space import SearchSpace


class LineRows:
    def __init__(
        self, matrix: Matrix, space: SearchSpace, lot: Ints, setup: Ints, unit: Floats
    ) -> None:
        """`lot`, `setup` and `unit` are the items'."""
        self.matrix, self.space, self.problem = matrix, space, space.problem
        self.lines, self.choices = space.problem.lines, space.route_choices
        self.of_items, self.unit = (lot, setup), unit[self.lines.item]
        self._lots(unit)
        self._changeovers()
        self._states()
        self._connections()
        self._smallest_runs()
        self.moved = np.full(lot.shape, ABSENT)

    def _lots(self, of_items: Floats) -> None:
        problem, matrix, unit, item = self.problem, self.matrix, self.unit, self.lines.item
        routes, exempt, (runs, is_open) = problem.routes, is_firm(problem), self.choices
        largest = largest_on_routes(problem, self.space.largest)
        is_made = (largest > 0) & (is_open | self.space.routes_set_up)
        self.open = is_made & is_open
        is_counted = (routes.lot_multiple[:, None] > 0) & ~exempt
        is_pinned = is_counted & ~is_open
        least = np.where(exempt, self.lines.firm, routes.min_lot[:, None] * ~is_open)
        least, most = (np.where(is_pinned, runs.lots, each) for each in (least, largest))
        self.lot = matrix.columns(is_made, np.minimum(least, most), most, unit)
        self.setup = matrix.columns(is_made, ~is_open, 1.0, whole=self.open)
        matrix.rows(self.open, [(self.lot, 1.0), (self.setup, -largest)], upper=0.0, unit=unit)
        at_least: Sum = [(self.lot, 1.0), (self.setup, -routes.min_lot[:, None])]
        matrix.rows(self.open & ~exempt & (routes.min_lot[:, None] > 0), at_least, 0.0, unit=unit)
        has_a_choice = np.bincount(item)[item] > 1  # otherwise the item's own count does
        is_counted &= self.open & (has_a_choice & ~routes.has_fine_multiple)[:, None]
        self.count = matrix.columns(is_counted, whole=True)
        in_multiples: Sum = [(self.lot, 1.0), (self.count, -routes.lot_multiple[:, None])]
        matrix.rows(is_counted, in_multiples, 0.0, 0.0, unit)

        (lot, setup), firm = self.of_items, to_be_routed(problem, np.zeros(problem.shape))
        split = matrix.rows((lot != ABSENT) | (firm > 0), [(lot, -1.0)], firm, firm, of_items)
        matrix.add(split[item], [(self.lot, 1.0)])
        some_route = matrix.rows((setup != ABSENT) & ~self.space.set_up, [(setup, -1.0)], lower=0.0)
        matrix.add(some_route[item], [(self.setup, 1.0)])

    def _changeovers(self) -> None:
        """In an open sequence, any between the states that are present. Elsewhere, the plan's."""
        matrix, states, (runs, is_open) = self.matrix, self.lines.states, self.choices
        self.may_reorder = self.lines.on_line.T @ is_open
        held, (was, now) = line_states(self.lines, runs), transitions(self.lines, runs)
        present = is_open[states.route] & states.has_route[:, None]
        present |= held[states.resource, :-1] == np.arange(len(states))[:, None]
        present[now, runs.period] = True
        if is_whole := is_open.all():
            present[:] = True

        in_hand = np.column_stack([was, now, runs.period])[was != now]
        arcs, counts = np.unique(in_hand, axis=0, return_counts=True)
        is_fixed = ~self.may_reorder[states.resource[arcs[:, 1]], arcs[:, 2]]
        parts, most = [arcs[is_fixed]], [counts[is_fixed]]
        for resource, period in np.argwhere(self.may_reorder).tolist():
            own = states.by_line[resource][present[states.by_line[resource], period]]
            before, after = np.nonzero((own[:, None] != own) & states.has_route[own])
            parts.append(np.column_stack([own[before], own[after], 0 * after + period]))
            may_repeat = is_whole and resource in self.lines.changeovers
            most.append(0 * after + (len(own) if may_repeat else counts.max(initial=1)))
        self.arcs, upper = np.vstack(parts), np.concatenate(most)
        self.is_free = np.arange(len(upper)) >= is_fixed.sum()
        self.made = matrix.columns(upper > 0, upper * ~self.is_free, upper, whole=self.is_free)
        self.present = present

    def _states(self) -> None:
        """A line leaves each state that it enters, unless the period ends in that state."""
        matrix, states, present = self.matrix, self.lines.states, self.present
        before, after, period = self.arcs.T
        may_hold = np.column_stack([states.may_open, present])
        may_hold[:, :-1] &= present
        is_chosen = self.may_reorder[states.resource, :1] & (np.arange(len(may_hold.T)) == 0)
        self.state = matrix.columns(may_hold, upper=1.0, whole=is_chosen)
        opens = matrix.rows(self.lines.carries_over, [], 1.0, 1.0)
        matrix.add(opens[states.resource], [(self.state[:, 0], 1.0)])
        balance = matrix.rows(
            present, [(self.state[:, :-1], 1.0), (self.state[:, 1:], -1.0)], 0.0, 0.0
        )
        matrix.add(balance[after, period], [(self.made, 1.0)])
        matrix.add(balance[before, period], [(self.made, -1.0)])

    def _connections(self) -> None:
        """A flow from the state in which a period opens reaches every route that runs in it."""
        matrix, states, (before, after, period) = self.matrix, self.lines.states, self.arcs.T
        runs = np.where(states.has_route[:, None], self.setup[states.route], ABSENT)
        in_question = self.may_reorder[states.resource] & (self.present | (runs != ABSENT))
        count = np.zeros(self.may_reorder.shape)
        np.add.at(count, states.resource, in_question & (runs != ABSENT))
        flow = matrix.columns(self.is_free)
        carried: Sum = [(flow, 1.0), (self.made, -count[states.resource[after], period])]
        matrix.rows(self.is_free, carried, upper=0.0)
        opens = self.state[:, :-1]
        reached = matrix.rows(
            in_question, [(opens, count[states.resource]), (runs, -1.0)], lower=0.0
        )
        matrix.add(reached[after, period], [(flow, 1.0)])
        matrix.add(reached[before, period], [(flow, -1.0)])
        entered = matrix.rows(
            in_question & (runs != ABSENT), [(opens, 1.0), (runs, -1.0)], lower=0.0
        )
        matrix.add(entered[after, period], [(self.made, 1.0)])

    def _smallest_runs(self) -> None:
        """What a run lacks of its smallest lot is owed, and only the run that goes on may owe."""
        matrix, states, (_, after, period) = self.matrix, self.lines.states, self.arcs.T
        least = (least_run(self.problem)[states.route] * states.has_route)[:, None]
        unit = self.unit[states.route]
        binds = self.present & (least > 0) & ~is_firm(self.problem)[states.route]
        may_owe = binds & (self.state[:, 1:] != ABSENT) & ~self.lines.ends_runs
        may_owe[:, -1] = False
        owed = matrix.columns(may_owe, unit=unit)
        matrix.rows(may_owe, [(owed, 1.0), (self.state[:, 1:], -least)], upper=0.0, unit=unit)
        made: Sum = [(self.lot[states.route], 1.0), (owed, 1.0), (earlier(owed), -1.0)]
        rows = matrix.rows(binds, made, lower=0.0, unit=unit)
        matrix.add(rows[after, period], [(self.made, -least[after, 0])])

    def keep_routes(self, kept: Ints, priced: CostRates) -> None:
        """A lot that is kept, and does not count as moved, has its released routes."""
        if not (released := self.space.breaks.runs):
            return
        item, (runs, is_open) = self.lines.item, self.choices
        is_kept = np.abs(firm_quantities(self.problem) - released.totals) <= QUANTITY_TOLERANCE
        is_kept &= released.totals > 0
        matters = (priced.moved > 0) & (released.totals > 0) & ((kept != ABSENT) | is_kept)
        matters &= np.bincount(item)[:, None] > 1
        may_move = matters & by_item(np.logical_or, item, is_open)
        was_moved = rerouted(runs, released) & ~may_move
        self.moved = self.matrix.columns(matters, was_moved, was_moved | may_move, whole=may_move)
        lots = np.nan_to_num(released.lots)
        terms: Sum = [(self.lot, 1.0), (kept[item], -lots), (self.moved[item], lots)]
        self.matrix.rows(matters[item] & (lots > 0), terms, lots * is_kept[item], unit=self.unit)

    def add_load(self, rows: Ints) -> None:
        """To the rows of capacity."""
        states, (before, after, period) = self.lines.states, self.arcs.T
        per_unit, per_setup = CAPACITY.coefficients(self.problem.routes)
        route, resource = np.nonzero(self.lines.uses)
        used: Sum = [
            (self.lot[route], per_unit[route, resource, None]),
            (self.setup[route], per_setup[route, resource, None]),
        ]
        self.matrix.add(rows[resource], used)
        time = states.changeover(before, after, period).time
        self.matrix.add(rows[states.resource[after], period], [(self.made, time)])

    def routing_cost(self, times: float) -> Sum:
        problem, routes, setup = self.problem, self.problem.routes, self.of_items[1]
        return [
            (self.lot, times * (routes.production_cost - problem.production_cost[self.lines.item])),
            (self.setup, times * routes.setup_cost),
            (setup, -times * problem.setup_cost),
            (self.made, times * self.lines.states.changeover(*self.arcs.T).cost),
        ]

    def firm_cost(self, times: float) -> float:
        """The part of the routing cost that is the same in every plan."""
        firm = to_be_routed(self.problem, np.zeros(self.problem.shape))
        return times * float(np.sum(self.problem.production_cost * firm))

    def moving(self, charge: Floats | float) -> Sum:
        if not (released := self.space.breaks.runs):
            return []
        charge = charge + np.zeros(self.problem.shape)
        order = ReleasedOrder(self.lines, released).charges(charge, *self.arcs.T)
        return [(self.moved, charge), (self.made, order)]

    def start_at(self, runs: Runs) -> list[tuple[Ints, Floats | Flags]]:
        """The whole-number columns, with their values in a plan."""
        states, (before, after) = self.lines.states, transitions(self.lines, runs)
        digits = np.array([len(states), 1, len(states) ** 2])  # so that each arc is one number
        made, arcs = np.sort(digits @ [before, after, runs.period]), self.arcs @ digits
        opens = line_states(self.lines, runs)[states.resource, 0] == np.arange(len(states))
        multiple = self.problem.routes.lot_multiple.clip(1e-300)[:, None]
        return [
            (self.setup, runs.lots > 0),
            (self.count, np.round(runs.lots * (self.count != ABSENT) / multiple)),
            (self.made, 1.0 * np.searchsorted(made, arcs, "right") - np.searchsorted(made, arcs)),
            (self.state[:, 0], opens),
            (self.moved, rerouted(runs, self.space.breaks.runs) & (self.moved != ABSENT)),
        ]

    def runs_of(self, values: Floats, production: Floats) -> Runs:
        lots = of_columns(values, self.lot) * (of_columns(values, self.setup) > 1e-9)
        lots = adding_up_to(self.problem, lots, to_be_routed(self.problem, production))
        opening = np.flatnonzero(of_columns(values, self.state[:, 0]) > 0.5)
        made = np.repeat(self.arcs, np.round(of_columns(values, self.made)).astype(int), axis=0)
        return runs_along(self.lines, lots, opening, made)
