"""The master program of column generation: the best convex combination of each item's plans."""

import math
from collections.abc import Callable, Iterator

import numpy as np
from numpy.typing import ArrayLike

from steadyplan.model.capacity import CAPACITY
from steadyplan.model.lots import to_nearest_multiple
from steadyplan.model.plan import Plan
from steadyplan.model.problem import RESOLUTION, Flags, Floats, Ints
from steadyplan.model.stock import tidy
from steadyplan.solving.backends.highs import Entries, LinearProgram, Options
from steadyplan.solving.dual.multipliers import Multipliers
from steadyplan.solving.effort import Effort
from steadyplan.solving.formulation.cost_rates import CostRates
from steadyplan.solving.formulation.lexicographic import Lexicographic
from steadyplan.solving.formulation.search_space import SearchSpace

PRIMAL_SIMPLEX: Options = {"simplex_strategy": 4}
DUAL_SIMPLEX: Options = {"simplex_strategy": 1}
LONG_RUN = 150  # linking rows from which a solve must watch for Ctrl-C


class Master:
    """Its rows are one for each item, and then the linking rows: capacity and the limits.

    Its columns are an excess over each linking row, a reserve, overtime, and then the plans. The
    price of excess keeps the program feasible, and keeps early multipliers from swinging wildly.
    """

    def __init__(self, model: Lexicographic) -> None:
        self.model, space, problem = model, model.space, model.problem
        self.items, periods = problem.shape
        self.limited = np.isfinite(problem.capacity)
        # Each known plan's item, lots, setups, and share in the solution.
        self.owner: Ints = np.zeros(0, dtype=np.int64)
        self.lots, self.setups = np.zeros((0, periods)), np.zeros((0, periods), dtype=bool)
        self.shares, self.item_prices = np.zeros(0), np.full(self.items, np.inf)
        self.multipliers, self.value, self.excess = Multipliers.none(model), math.inf, math.inf

        # Rows are scaled so that an average item puts about 1 on each, in each period.
        usual = Multipliers.usual_excess(model)
        self._row_unit = unit = self._by_row(usual.capacity, usual.limits / periods) / self.items
        unit[unit <= 0] = 1.0
        self.cost_unit = space.typical_value(model.objective) / self.items / periods
        self.excess_price = 1.0  # in those units

        self._program = program = LinearProgram({"presolve": "off"})
        program.set_objective(np.zeros(0), 0.0, self.cost_unit)
        program.add_rows(*np.ones((3, self.items)))
        self._room = self._by_row(problem.capacity, [limit.most for limit in model.limits])
        self.linking_rows = rows = program.add_rows(self._room - math.inf, self._room, unit)
        relief = Entries(rows, np.arange(len(rows)), -unit)
        self._excesses = self._add_columns(np.full(len(rows), self.cost_unit), math.inf, relief)
        self._reserves = self._add_columns(np.zeros(len(rows)), 0.0, relief)
        self._add_overtime()
        self._first_plan = len(program.columns)

    def add(self, items: Ints, plans: Plan) -> None:
        """Add one plan for each of these items."""
        model, every = self.model, np.arange(len(items))
        breaks = model.space.breaks.for_items(items)

        def charges(rates: CostRates) -> Floats:
            return rates.for_items(items).charges(breaks, plans)

        plan, period = np.nonzero(plans.setups)
        used = CAPACITY.usage_of_lots(model.problem, items[plan], plans.production[plan, period])
        lot, resource = np.nonzero(used * self.limited.T[period])
        row = self.items + np.cumsum(self.limited).reshape(self.limited.shape) - 1
        entries = [
            (items, every, np.ones(len(items))),
            (row[resource, period[lot]], plan[lot], used[lot, resource]),
            *self._on_limits(charges),
        ]
        self._add_columns(charges(model.objective), math.inf, Entries.joined(entries))
        self.owner = np.append(self.owner, items)
        self.lots = np.vstack([self.lots, plans.production])
        self.setups = np.vstack([self.setups, plans.setups])
        self.shares = np.append(self.shares, np.zeros(len(items)))
        self._program.set_options(PRIMAL_SIMPLEX)

    def allow(self, space: SearchSpace) -> None:
        """Leave only the plans in this space open to the solution."""
        pinned = (space.smallest == space.largest)[self.owner]
        broken = space.set_up[self.owner] & ~self.setups
        broken |= pinned & (np.abs(self.lots - space.largest[self.owner]) > RESOLUTION)
        allowed = np.asarray(~broken.any(axis=1))
        columns = self._first_plan + np.arange(len(allowed))
        self._program.set_bounds(columns, 0.0, np.where(allowed, math.inf, 0.0))
        self._program.set_options(DUAL_SIMPLEX)
        # Any plan helps an item that has none left.
        self.item_prices[np.bincount(self.owner[allowed], minlength=self.items) == 0] = math.inf

    def forget_beyond(self, most: int) -> None:
        """With more plans than this, drop the least promising, down to half as many."""
        if len(self.owner) <= most:
            return
        reduced_costs = self._program.reduced_costs()[self._first_plan :]
        kept = reduced_costs <= np.sort(reduced_costs)[most // 2]
        basic = self._program.basic_columns() - self._first_plan
        kept[basic[basic >= 0]] = True
        self._program.delete_columns(self._first_plan + np.flatnonzero(~kept))
        self.owner, self.shares = self.owner[kept], self.shares[kept]
        self.lots, self.setups = self.lots[kept], self.setups[kept]

    @property
    def excess_cost(self) -> float:
        return self.excess * self.excess_price * self.cost_unit

    def price_excess(self, price: float) -> None:
        self.excess_price = price
        costs = np.full(len(self._excesses), price * self.cost_unit)
        self._program.set_costs(self._excesses, costs)

    def reserve(self, capacity: Floats, limits: Floats) -> None:
        """Hold this much of each linking row back, unless it is worth a good deal more than now."""
        program, held_back = self._program, self._by_row(capacity, limits)
        price = self._by_row(*self.multipliers) * self._row_unit
        program.set_limits(self.linking_rows, self._room - held_back)
        program.set_bounds(self._reserves, 0.0, held_back / self._row_unit)
        program.set_costs(self._reserves, 2 * price + self.excess_price * self.cost_unit / 4)
        program.set_options(DUAL_SIMPLEX)

    def solve(self, effort: Effort) -> bool:
        """Says whether it reached the optimum."""
        answer = self._program.solve_linear(effort, long=len(self.linking_rows) > LONG_RUN)
        if answer.values is None:
            return False
        self.shares = answer.values[self._first_plan :]
        self.value, self.excess = answer.bound, answer.values[self._excesses].sum()
        self.item_prices, linking = np.split(self._program.duals(), [self.items])
        capacity = np.zeros(self.limited.shape)
        capacity[self.limited], limits = np.split((-linking).clip(0), [self.limited.sum()])
        self.multipliers = Multipliers(capacity, limits)
        return True

    def mean(self, values: Floats | Flags) -> Floats:
        """Each item's mean of some values of its plans, by their shares."""
        used = np.flatnonzero(self.shares > 1e-9)
        means = np.zeros(self.model.problem.shape)
        np.add.at(means, self.owner[used], self.shares[used, None] * values[used])
        return means

    def mean_plan(self) -> Plan:
        """Each lot is rounded to its multiple, and pays a whole setup."""
        return Plan.of(to_nearest_multiple(self.model.problem, tidy(self.mean(self.lots))))

    def fractional(self) -> Flags:
        """Where an item's plans can't be averaged: they differ in a whole-number choice."""
        spread = self.mean(np.abs(self.lots - self.mean(self.lots)[self.owner]))
        counted = self.model.problem.lot_multiple[:, None] > 0
        fractional = is_fractional(self.mean(self.setups)) | (counted & (spread > RESOLUTION))
        if (space := self.model.space).may_keep.any():
            keeps = Plan(self.lots, self.setups).keeps(space.breaks.released[self.owner])
            fractional |= is_fractional(self.mean(keeps))
        return fractional

    def _by_row(self, capacity: Floats, limits: ArrayLike) -> Floats:
        return np.append(capacity[self.limited], limits)

    def _on_limits(self, charges: Callable[[CostRates], Floats]) -> Iterator[Entries]:
        """The entries of new columns in the limits' rows."""
        for row, limit in enumerate(self.model.limits, start=self.items + self.limited.sum()):
            own = charges(limit.rates)
            yield Entries(np.full(len(own), row), np.arange(len(own)), own)

    def _add_overtime(self) -> None:
        problem = self.model.problem
        most, price = problem.overtime[self.limited], problem.overtime_cost[self.limited]
        rows = np.flatnonzero(most > 0)
        unit = self._row_unit[rows]

        def charges(rates: CostRates) -> Floats:
            return rates.overtime * price[rows] * unit

        relief = self.linking_rows[rows], np.arange(len(rows)), -unit
        entries = Entries.joined([relief, *self._on_limits(charges)])
        self._add_columns(charges(self.model.objective), most[rows] / unit, entries)

    def _add_columns(self, costs: Floats, upper: Floats | float, entries: Entries) -> Ints:
        zeros = np.zeros(len(costs))
        return self._program.add_columns(zeros, zeros + upper, zeros + 1, costs, entries)


def is_fractional(setups: Floats) -> Flags:
    """Where some of an item's plans have a setup, and others have none."""
    return (setups > 1e-6) & (setups < 1 - 1e-6)
