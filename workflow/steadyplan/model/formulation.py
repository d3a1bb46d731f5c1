"""F1 and F2 in PuLP: the variables, and one function for each family of constraints.

Every policy is this one model with other objectives and limits. Variables are named by index,
so no user's text reaches a solver.
"""

from itertools import count

import numpy as np
from pulp import LpAffineExpression, LpBinary, LpInteger, LpProblem, LpVariable, lpSum

from steadyplan.model.bom import least_lot
from steadyplan.model.capacity import room_for
from steadyplan.model.goal import Goal
from steadyplan.model.lines.formulation import LineFormulation
from steadyplan.model.objective import rates_of
from steadyplan.model.problem import RESOLUTION, Flags, Problem, rounded
from steadyplan.model.requirements import largest_useful_lot, running_need
from steadyplan.model.shelf_formulation import ShelfFormulation, with_most_expiry
from steadyplan.model.stock import lacking
from steadyplan.model.stock_limits import component_limits, most_started, without_expiry

Cell = tuple[int, int]  # (item, period), or (resource, period)


def cells(where: Flags) -> list[Cell]:
    return [(row, period) for row, period in np.argwhere(where).tolist()]


class Formulation:
    """The plans that a problem allows. A variable that could only be 0 is left out."""

    def __init__(self, problem: Problem, goal: Goal, *, stock_variables: bool = True) -> None:
        self.problem = problem
        self.lp = LpProblem("plan")
        self._numbers = count()
        self.sizes: dict[str, float] = {}  # by variable: the order of its value

        # With a yield, stock may be 0 between two quantities that a plan can hold. Take the nearer.
        nearer = -problem.yield_[:, None] * rounded(lacking(problem, 0.0))
        # A component's stock must fit its limits and its demand exactly, even with no lot.
        self.idle_stock = np.where(problem.is_component[:, None], problem.idle_stock, nearer)
        self.on_time = np.zeros(problem.shape, dtype=bool)
        for rates in (
            rates_of(limit.objective, problem) for limit in goal.limits if not limit.most
        ):
            self.on_time |= np.greater(rates.backlog, 0) & rates.is_service
        self.need = running_need(without_expiry(problem), 0.0, self.on_time)
        surely_made = np.pad(self.need[:, :-1], [(0, 0), (1, 0)])
        # If M were slightly more than what fits, a solver's tolerances would confuse the two.
        fits = room_for(problem, problem.available)
        useful = largest_useful_lot(with_most_expiry(problem), goal, surely_made)
        self.largest_lot = np.minimum(useful, fits)
        self.may_fall = problem.is_component | problem.writes_off  # below the idle stock
        # A count of multiples may come to a little more than its lot, which is rounded.
        multiple = problem.lot_multiple[:, None]
        self.largest_lot += RESOLUTION * ((self.largest_lot > 0) & (rounded(multiple) != multiple))

        lots = cells(self.largest_lot > 0)
        self.production = {
            cell: self.quantity("x", cell[0], self.largest_lot[cell]) for cell in lots
        }
        self.setup = {cell: self.variable("y", 1, LpBinary) for cell in lots}
        self.multiples = {
            (item, period): self.variable("n", category=LpInteger)
            for item, period in lots
            if problem.lot_multiple[item] and not problem.has_fine_multiple[item]
        }
        self.kept: dict[tuple[Cell, float], LpVariable] = {}  # by cell and released lot
        self._is_short: dict[Cell, LpVariable] = {}
        may_lack = np.where(self.may_fall[:, None], problem.owed > 0, problem.idle_stock < 0)
        self.backlog = {
            cell: self.quantity("b", cell[0]) for cell in cells(~self.on_time & may_lack)
        }
        self.overtime = {
            cell: self.variable("o", problem.overtime[cell]) for cell in cells(problem.overtime > 0)
        }
        self.shelf = ShelfFormulation(self)
        self.stock = stock_balance(self) if stock_variables else cumulative_demand(self)
        setup_forcing(self)
        lot_rules(self)
        stock_limits(self)
        components_on_time(self)
        component_stock_limits(self)
        self.lines = LineFormulation(self) if problem.routing else None
        capacity(self)

    def variable(
        self, symbol: str, most: float | None = None, category: str = "Continuous"
    ) -> LpVariable:
        return self.lp.add_variable(f"{symbol}{next(self._numbers)}", 0, most, category)

    def quantity(self, symbol: str, item: int, most: float | None = None) -> LpVariable:
        """A variable that counts units of this item."""
        variable = self.variable(symbol, most)
        self.sizes[variable.name] = float(self.largest_lot[item].max())
        return variable

    def keeps(self, cell: Cell, released: float) -> LpVariable | int:
        """A binary variable that can be 1 only where the lot is the released one."""
        largest = float(self.largest_lot[cell])
        if not largest or released > largest + RESOLUTION:
            return 0
        if (cell, released) not in self.kept:
            kept = self.kept[cell, released] = self.variable("k", 1, LpBinary)
            lot, quantity = min(released, largest), self.production[cell]
            self.lp += quantity >= lot * kept
            self.lp += quantity <= lot * kept + largest * (self.setup[cell] - kept)
        return self.kept[cell, released]

    def serves_at_once(self, cell: Cell) -> None:
        """Allow stock or backlog in this cell, but not both, unless parents may need the stock."""
        item, problem = cell[0], self.problem
        if cell not in self._is_short and not problem.is_component[item]:
            is_short = self._is_short[cell] = self.variable("u", 1, LpBinary)
            self.lp += self.backlog[cell] <= float(problem.owed[cell] + RESOLUTION) * is_short
            self.lp += self.stock[cell] <= self.most_supply(item) * (1 - is_short)

    def most_supply(self, item: int) -> float:
        """No more of the item can be there over the window."""
        given = self.problem.opening_stock[item].clip(0) + self.problem.receipts[item].clip(0).sum()
        return float(given + self.largest_lot[item].sum())

    def started(self, item: int, period: int) -> LpAffineExpression:
        return lpSum(self.production.get((item, t), 0) for t in range(period + 1))

    def arriving(self, item: int, period: int) -> LpAffineExpression | float:
        start = int(self.problem.last_start[item, period])
        if self.problem.arrival[item, start] != period:
            return 0.0
        return float(self.problem.yield_[item]) * self.production.get((item, start), 0)

    def drawn(self, item: int, period: int) -> LpAffineExpression | float:
        problem = self.problem
        if not problem.is_component[item]:
            return 0
        return lpSum(
            float(draw[link, period]) * variables.get((problem.parent[link], period), 0)
            for draw, variables in ((problem.draw, self.production), (problem.lot_draw, self.setup))
            for link in np.flatnonzero((problem.component == item) & (draw[:, period] > 0))
        )

    def added(self, item: int, period: int) -> LpAffineExpression | float:
        """To the idle stock, in this period."""
        expired = self.shelf.written_off.get((item, period), 0)
        return self.arriving(item, period) - self.drawn(item, period) - expired

    def net_stock(self, cell: Cell) -> LpAffineExpression:
        return self.stock[cell] - self.backlog.get(cell, 0)


def stock_balance(model: Formulation) -> dict[Cell, LpAffineExpression]:
    """(7): what a period opens with and receives, it delivers, gives to parents or keeps."""
    problem, stock = model.problem, {}
    exact = np.diff(model.idle_stock, axis=1, prepend=0.0)
    # The difference of two large totals has binary noise, which would be held as stock.
    is_noise = np.abs(exact - rounded(exact)) <= 1e-15 * np.abs(model.idle_stock)
    change = np.where(is_noise, rounded(exact), exact).tolist()
    for item in range(problem.shape[0]):
        opening = 0
        for period in range(problem.shape[1]):
            stock[item, period] = LpAffineExpression(model.quantity("s", item))
            closing = stock[item, period] - model.backlog.get((item, period), 0)
            model.lp += closing == opening + model.added(item, period) + change[item][period]
            opening = closing
    return stock


def cumulative_demand(model: Formulation) -> dict[Cell, LpAffineExpression]:
    """(11) and (15): F2's form of (7), where stock is a sum and not a variable."""
    problem, stock = model.problem, {}
    for item in range(problem.shape[0]):
        made = LpAffineExpression()
        for period, idle_stock in enumerate(model.idle_stock[item].tolist()):
            made = made + model.added(item, period)
            stock[item, period] = made + model.backlog.get((item, period), 0) + idle_stock
            if idle_stock < 0 or model.may_fall[item]:
                model.lp += stock[item, period] >= 0
    return stock


def setup_forcing(model: Formulation) -> None:
    """(8) and (18): nothing is made without a setup."""
    for cell, quantity in model.production.items():
        model.lp += quantity <= float(model.largest_lot[cell]) * model.setup[cell]


def lot_rules(model: Formulation) -> None:
    """A lot is at least the smallest, and a whole multiple. The largest is part of M."""
    min_lot, multiple = least_lot(model.problem).tolist(), model.problem.lot_multiple.tolist()
    for (item, period), quantity in model.production.items():
        if min_lot[item]:
            model.lp += quantity >= min_lot[item] * model.setup[item, period]
        if (item, period) in model.multiples:
            model.lp += quantity == multiple[item] * model.multiples[item, period]


def stock_limits(model: Formulation) -> None:
    """No more has started than the largest stock and the shelf life leave room for."""
    most = np.where(model.problem.writes_off[:, None], np.inf, most_started(model.problem))
    for item, period in cells(np.isfinite(most) & (model.largest_lot > 0)):
        model.lp += model.started(item, period) <= most[item, period]
    model.shelf.largest_stock()


def components_on_time(model: Formulation) -> None:
    """Only outside demand can be late, so a component's backlog grows by no more than that."""
    due = np.diff(model.problem.owed, axis=1, prepend=0.0)
    for (item, period), late in model.backlog.items():
        if model.problem.is_component[item]:
            model.lp += late <= model.backlog.get((item, period - 1), 0) + due[item, period]


def component_stock_limits(model: Formulation) -> None:
    for item, lot, since, until, with_lot, without in zip(
        *(column.tolist() for column in component_limits(without_expiry(model.problem))),
        strict=True,
    ):
        if (item, lot) in model.setup:
            newer = lpSum(model.arriving(item, t + 1) for t in range(since, until))
            most = without - (without - with_lot) * model.setup[item, lot]
            model.lp += model.net_stock((item, until)) - newer <= most


def capacity(model: Formulation) -> None:
    """(9) and (19): run and setup times, or stock, fit in a resource's capacity and overtime."""
    problem = model.problem
    unit_time, setup_time = problem.unit_time.T.tolist(), problem.setup_time.T.tolist()
    for resource, period in cells(np.isfinite(problem.capacity)):
        if model.lines:
            used = model.lines.load(resource, period) + lpSum(
                float(problem.space[item, resource]) * model.stock[item, period]
                for item in np.flatnonzero(problem.space[:, resource]).tolist()
            )
        else:
            used = lpSum(
                unit_time[resource][item] * model.production[item, period]
                + setup_time[resource][item] * model.setup[item, period]
                for item in range(problem.shape[0])
                if (item, period) in model.production
                and (unit_time[resource][item] or setup_time[resource][item])
            )
        if used:
            extra = model.overtime.get((resource, period), 0)
            model.lp += used - extra <= problem.capacity[resource, period]
