"""One objective as one program: the reference's model, tightened, and built in a millisecond."""

import math
from dataclasses import replace
from functools import cached_property

import numpy as np

from steadyplan.model.bom import least_lot
from steadyplan.model.capacity import CAPACITY
from steadyplan.model.lots import to_nearest_multiple
from steadyplan.model.plan import Plan
from steadyplan.model.problem import Floats, Ints
from steadyplan.model.stock import as_arrived, before, since_arrival
from steadyplan.solving.backends.highs import (
    AUTOMATIC_UNIT,
    NO_AIDS,
    NO_PROBING,
    ROUNDED_STOCK,
    Answer,
    LinearProgram,
    Options,
    search_unit,
)
from steadyplan.solving.backends.matrix import ABSENT, Matrix, Sum, earlier, in_periods, of_columns
from steadyplan.solving.effort import Effort
from steadyplan.solving.formulation.cost_rates import CostRates
from steadyplan.solving.formulation.lexicographic import PRECEDENCE, Lexicographic
from steadyplan.solving.mip.component_rows import ComponentRows
from steadyplan.solving.mip.line_rows import LineRows

# With a good start and a tight model, the solver's costlier aids take many times what they save.
LEAN: Options = {
    **NO_AIDS,
    "mip_pscost_minreliable": 1,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_pool_soft_limit": 1,
    "mip_lp_age_limit": 2,
}


class Compact:
    """An answer's plan is feasible within the solver's tolerances only."""

    def __init__(self, model: Lexicographic, effort: Effort, cover_span: int | None = None) -> None:
        self.model, self.space, self.effort = model, model.space, effort
        self.parameters = parameters = effort.parameters.compact
        space, problem = model.space, model.problem
        self.matrix = matrix = Matrix()
        self.unit = np.ones_like(space.usual_lot)
        if space.undecided.any():
            self.unit = search_unit(space.usual_lot)
        priced = model.objective.plus((1.0, limit.rates) for limit in model.limits)

        made, self.open = space.largest > 0, (space.largest > 0) & ~space.set_up
        self.lot = matrix.columns(made, space.smallest, space.largest, self.unit)
        self.setup = matrix.columns(made, space.set_up, 1.0, whole=self.open)
        may_keep = space.may_keep & (priced.not_kept > 0)
        self.released = np.where(may_keep, space.breaks.released.clip(0, space.largest), 0.0)
        self.may_change = may_keep & (space.smallest < space.largest)
        self.kept = matrix.columns(may_keep, ~self.may_change, 1.0, whole=self.may_change)
        self.overtime = matrix.columns(problem.overtime > 0, upper=problem.overtime)
        self.cover_span = parameters.cover_span if cover_span is None else cover_span
        self.cover_span *= bool(0 < self.open.sum() <= parameters.most_covered)
        self._stock(priced)
        self.components = space.breaks.components and ComponentRows(
            matrix, space.breaks.components, priced, self.lot, self.setup, self.unit
        )
        self.lines: LineRows | None = None
        if problem.routing:
            self.lines = LineRows(matrix, space, self.lot, self.setup, self.unit)
            self.lines.keep_routes(self.kept, priced)
        self._lot_rules()
        self._kept_lots()
        self._covers()
        self._ranges(priced)
        self._steps(priced)
        if self.lines:
            self._capacity_of_lines(self.lines)
        else:
            self._capacity()
        self.objective, self.constant = self._stated(model.objective)
        self._limits()

    def search(self, start: Plan, nodes: int, gap: float = 0.0) -> Answer:
        """Minimise over whole setups, multiples and kept lots, from a good start."""
        if not self.matrix.whole.any():
            return self.relax()
        program, counted = self.matrix.loaded(self.objective, self.constant), self.count != ABSENT
        program.set_options(LEAN | (NO_PROBING if counted.any() else {}))
        program.set_options({"mip_max_nodes": nodes, "mip_rel_gap": gap})
        program.set_options({"mip_lp_solver": "ipx"} if self._has_long_covers else {})
        multiple = np.where(counted, self.model.problem.lot_multiple[:, None], np.inf)
        chosen = [
            (self.setup, start.setups),
            (self.count, np.round(start.production / multiple)),
            (self.kept, start.keeps(self.released)),
            *(self.lines.start_at(start.routed) if self.lines else ()),
        ]
        whole, values = (np.hstack([each[k].ravel() for each in chosen]) for k in (0, 1))
        is_whole = np.append(self.matrix.whole, False)[whole]
        whole, values = whole[is_whole], values[is_whole]
        long = self._has_long_covers or nodes * len(program.columns) > self.parameters.long_search
        answer = program.search(self.effort, whole, (whole, values), long=long)
        # The start is a solution, so a claim that there is none proves nothing.
        return Answer() if answer.bound == math.inf else self._with_plan(answer)

    def relax(self) -> Answer:
        """Minimise with nothing held to whole numbers."""
        return self._with_plan(self._relaxation[1])

    def never_paid(self) -> CostRates:
        """The objective's prices on the shortages that no optimum of the relaxation has."""
        assert self.components
        rates, reduced_costs = self.model.objective, self._relaxation[0].reduced_costs()

        def unpaid(prices: Floats, columns: Ints) -> Floats:
            return prices * (of_columns(reduced_costs, columns) > 1e-3 * prices)

        return replace(
            rates,
            short=unpaid(rates.short, self.short),
            component_short=unpaid(rates.component_short, self.components.lacking),
        )

    @cached_property
    def _relaxation(self) -> tuple[LinearProgram, Answer]:
        program = self.matrix.loaded(self.objective, self.constant)
        program.set_options(ROUNDED_STOCK if self.components else {})
        long = len(program.columns) > self.parameters.long_run
        # A bill of materials is nearly a network, on which the simplex method is far quicker.
        if (long and (self.cover_span or not self.components)) or self._has_long_covers:
            program.set_options({"solver": "ipx"})
        return program, program.solve_linear(self.effort, long=long or self._has_long_covers)

    @property
    def _has_long_covers(self) -> bool:
        return self.cover_span > self.parameters.cover_span

    def _with_plan(self, answer: Answer) -> Answer:
        if answer.values is None:
            return answer
        lots, setups = (of_columns(answer.values, columns) for columns in (self.lot, self.setup))
        lots = np.where(of_columns(answer.values, self.kept) > 1 - 1e-5, self.released, lots)
        lots = to_nearest_multiple(self.model.problem, lots * (setups > 1e-9))
        runs = self.lines.runs_of(answer.values, lots) if self.lines else None
        return replace(answer, values=None, plan=Plan.of(lots, runs))

    def _stock(self, priced: CostRates) -> None:
        """`spare` is the total above the need, and `short` what it lacks of each level."""
        space, matrix, unit = self.space, self.matrix, self.unit
        covered = self.open.any(axis=1, keepdims=True) & (self.cover_span > 0)
        # A component has stock of its own, and its total serves the cover rows alone.
        everywhere = np.broadcast_to(
            ~space.problem.is_component[:, None] | covered, space.need.shape
        )
        self.spare = matrix.columns(everywhere, upper=space.most - space.need, unit=unit)
        due = space.need - before(space.need)
        balance = [(earlier(self.spare), 1.0), (self.lot, 1.0), (self.spare, -1.0)]
        matrix.rows(everywhere, balance, due, due, unit)

        above_need = space.breaks.levels - space.need
        matters = priced.short > 0
        matters[0] |= priced.holding > 0
        matters[:: space.breaks.floors] |= self._stored.any(axis=1, keepdims=True)
        self.short = matrix.columns(matters & (above_need > 0), unit=unit)
        lacking = [(self.short, 1.0), (self.spare, 1.0)]
        matrix.rows(self.short != ABSENT, lacking, lower=above_need, unit=unit)

    def _lot_rules(self) -> None:
        space, matrix, unit = self.space, self.matrix, self.unit
        min_lot, multiple = least_lot(space.problem)[:, None], space.problem.lot_multiple[:, None]
        forcing: Sum = [(self.lot, 1.0), (self.setup, -space.largest)]
        matrix.rows(self.open, forcing, upper=0.0, unit=unit)
        least = np.maximum(min_lot, multiple)
        at_least: Sum = [(self.lot, 1.0), (self.setup, -least)]
        matrix.rows(self.open & (least > 0), at_least, lower=0.0, unit=unit)
        counted = space.undecided & (multiple > 0) & ~space.problem.has_fine_multiple[:, None]
        self.count = matrix.columns(counted, whole=True)
        matrix.rows(counted, [(self.lot, 1.0), (self.count, -multiple)], 0.0, 0.0, unit)

    def _kept_lots(self) -> None:
        """A setup makes either the released lot, or any other that the lot rules allow."""
        space, problem = self.space, self.space.problem
        least = np.maximum(problem.min_lot, problem.lot_multiple)[:, None]
        for other, bound in ((least, {"lower": 0.0}), (space.largest, {"upper": 0.0})):
            terms: Sum = [(self.lot, 1.0), (self.setup, -other), (self.kept, other - self.released)]
            self.matrix.rows(self.may_change, terms, unit=self.unit, **bound)
        self.matrix.rows(self.may_change, [(self.setup, 1.0), (self.kept, -1.0)], lower=0.0)

    def _covers(self) -> None:
        """What falls due in a span comes from stock, from a setup in the span, or late.

        These are the inequalities of Pochet and Wolsey (1994). Each row ends its span.
        """
        space, short = self.space, self.short[0]
        level = np.where(short != ABSENT, space.breaks.levels[0], space.need)
        terms: list[tuple[Ints, Floats | float]] = []
        any_open, none_set_up = np.zeros_like(self.open), np.ones_like(self.open)
        level_before, need_before, largest = level, space.need, space.largest
        released = self.released
        for back in range(min(self.cover_span, level.shape[1])):
            level_before, need_before = before(level_before), before(need_before)
            due = level - level_before
            # On one level, the tighter factor would only move plans that tie.
            brings = due.clip(0, largest if self.components else None)
            terms.append((earlier(self.kept, back), np.minimum(released - brings, 0.0)))
            largest, released = before(largest), before(released)
            terms += [(earlier(self.setup, back), brings), (earlier(short, back), 1.0)]
            any_open |= earlier(np.where(self.open, 0, ABSENT), back) != ABSENT
            none_set_up &= earlier(np.where(space.set_up, 0, ABSENT), back) == ABSENT
            stock = [(earlier(self.spare, back + 1), 1.0), (earlier(short, back + 1), 1.0)]
            useful = any_open & none_set_up & (due > 0) & (np.arange(level.shape[1]) >= back)
            self.matrix.rows(useful, [*terms, *stock], lower=level - need_before, unit=self.unit)

    def _ranges(self, priced: CostRates) -> None:
        low, high, unit = self.space.breaks.low, self.space.breaks.high, self.unit
        self.deviation = self.matrix.columns((priced.deviation > 0) & (high > 0), unit=unit)
        present = self.deviation != ABSENT
        self.matrix.rows(present, [(self.deviation, 1.0), (self.lot, 1.0)], lower=low, unit=unit)
        # With a setup this is lot − high, and without one it is low, so a fraction gains nothing.
        above: Sum = [(self.deviation, 1.0), (self.lot, -1.0), (self.setup, high + low)]
        self.matrix.rows(present, above, lower=low, unit=unit)

    def _steps(self, priced: CostRates) -> None:
        self.step = self.matrix.columns(priced.step > 0, unit=self.unit)
        for sign in (1.0, -1.0):
            terms = [(self.step, 1.0), (self.lot, sign), (earlier(self.lot), -sign)]
            self.matrix.rows(priced.step > 0, terms, lower=0.0, unit=self.unit)

    def _capacity(self) -> None:
        problem = self.model.problem
        per_unit, per_setup = CAPACITY.coefficients(problem)
        used: Sum = [
            (self.lot[:, None], per_unit[:, :, None]),
            (self.setup[:, None], per_setup[:, :, None]),
            (self.overtime, -1.0),
        ]
        self.matrix.rows(
            np.isfinite(problem.capacity), used, upper=problem.capacity, unit=AUTOMATIC_UNIT
        )

    def _capacity_of_lines(self, lines: LineRows) -> None:
        """What is in a store is the stock that no lot can change, and what lots add to it."""
        problem, space, matrix = self.model.problem, self.space, self.matrix
        at_need = problem.yield_[:, None] * as_arrived(problem, space.need) + problem.idle_stock
        start, since = problem.last_start, since_arrival(problem)
        fixed = self._stored.T @ np.where(start >= 0, at_need, problem.idle_stock.clip(0))
        is_limited, free = np.isfinite(problem.capacity), problem.capacity - fixed
        rows = matrix.rows(is_limited, [(self.overtime, -1.0)], upper=free, unit=AUTOMATIC_UNIT)
        lines.add_load(rows)
        item, store = np.nonzero(problem.space)
        each = problem.space[item, store, None]
        own = self._stored[item, store, None] * problem.yield_[item, None]
        matrix.add(rows[store], [(in_periods(self.spare, start)[item], own)])
        for waited, late in enumerate(self.short[:: space.breaks.floors]):
            matrix.add(
                rows[store], [(in_periods(late, start)[item], own * (since == waited)[item])]
            )
        if self.components:
            matrix.add(rows[store], [(self.components.on_hand[item], each)])

    @cached_property
    def _stored(self) -> Floats:
        """(items, resources): the space that a unit takes, for the items that are no components."""
        problem = self.space.problem
        return problem.space * (~problem.is_component[:, None] & bool(problem.routing))

    def _limits(self) -> None:
        size = self.space.typical_value
        for rates, most, _, leeway in self.model.limits:
            terms, constant = self._stated(rates)
            beyond = self.matrix.columns(np.array([leeway > 0]), upper=leeway)
            self.matrix.limit([*terms, (beyond, -1.0)], most - constant)
            price = PRECEDENCE * size(self.model.objective) / size(rates)
            self.objective = [*self.objective, (beyond, price)]

    def _stated(self, rates: CostRates) -> tuple[Sum, float]:
        """A plan's charges, as a sum and a constant. A rate with no entry here is an error."""
        space, of, lines = self.space, self.components, self.lines
        from_nothing = np.sum(rates.deviation * (space.breaks.high == 0), axis=0)
        if_lost = rates.not_kept * (space.breaks.released > 0)
        by_rate: dict[str, Sum] = {
            "constant": [],
            "unit": [(self.lot, rates.unit)],
            "setup": [(self.setup, rates.setup)],
            "not_kept": [(self.kept, -if_lost), (self.setup, rates.not_kept - if_lost)],
            "overtime": [(self.overtime, rates.overtime * space.problem.overtime_cost)],
            "routing": lines.routing_cost(rates.routing) if lines else [],
            "moved": lines.moving(rates.moved) if lines else [],
            "holding": [(self.spare, rates.holding), (self.short[0], rates.holding)],
            "step": [(self.step, rates.step)],
            "short": [(self.short, rates.short)],
            "deviation": [(self.deviation, rates.deviation), (self.lot, from_nothing)],
            "component_holding": [(of.on_hand, rates.component_holding)] if of else [],
            "component_short": [(of.lacking, rates.component_short)] if of else [],
        }
        held = np.sum(rates.holding * (space.need - space.breaks.levels[0]))
        held += lines.firm_cost(rates.routing) if lines else 0.0
        terms = [term for name in vars(rates) for term in by_rate[name]]
        return terms, float(rates.constant.sum() + if_lost.sum() + held)


def best_quantities(model: Lexicographic, plan: Plan, effort: Effort) -> Plan | None:
    """The best plan with this one's whole-number choices, free of a search's tolerances."""
    space = model.space.with_choices(np.ones(plan.setups.shape, dtype=bool), plan)
    if space.is_empty or not effort.seconds_left:
        return None
    return Compact(replace(model, space=space).elastic(plan), effort).relax().plan
