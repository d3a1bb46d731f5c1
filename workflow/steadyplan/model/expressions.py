"""The terms of `terms.py`, stated in PuLP."""

from functools import singledispatch

from pulp import LpAffineExpression, lpSum

from steadyplan.model.formulation import Formulation, cells
from steadyplan.model.limits import RowUsage
from steadyplan.model.linking import LinkingConstraint
from steadyplan.model.problem import rounded
from steadyplan.model.stock import lacking
from steadyplan.model.terms import (
    BelowStock,
    Cost,
    Deviation,
    Holding,
    Lateness,
    SetupChange,
    StockPenalty,
    Term,
    Unevenness,
)


@singledispatch
def expression(term: Term, model: Formulation) -> LpAffineExpression:
    """The term in the model's variables. Adds the helper variables that it needs."""
    raise NotImplementedError(f"{type(term).__name__} has no PuLP expression")


@singledispatch
def row_expression(
    constraint: LinkingConstraint, row: tuple[int, ...], model: Formulation
) -> LpAffineExpression:
    """The usage of one row, for a constraint that reaches the model as a goal's limits."""
    raise NotImplementedError(f"{type(constraint).__name__} has no PuLP expression")


@expression.register
def row_usage(term: RowUsage, model: Formulation) -> LpAffineExpression:
    return row_expression(term.constraint, term.row, model)


@expression.register
def cost(term: Cost, model: Formulation) -> LpAffineExpression:
    """(6). With stock as a sum it is (12), the constant included."""
    problem = model.problem
    return holding(Holding(), model) + LpAffineExpression(
        [(x, problem.production_cost[cell]) for cell, x in model.production.items()]
        + [(y, problem.setup_cost[cell]) for cell, y in model.setup.items()]
        + [(b, problem.backlog_price[item]) for (item, _), b in model.backlog.items()]
        + [(o, problem.overtime_cost[cell]) for cell, o in model.overtime.items()]
    )


@expression.register
def holding(term: Holding, model: Formulation) -> LpAffineExpression:
    return lpSum(
        stock * float(model.problem.holding_cost[cell]) for cell, stock in model.stock.items()
    )


@expression.register
def stock_penalty(term: StockPenalty, model: Formulation) -> LpAffineExpression:
    return lpSum(model.stock[cell] * float(term.price[cell]) for cell in cells(term.price > 0))


@expression.register
def lateness(term: Lateness, model: Formulation) -> LpAffineExpression:
    counts = term.counts(model.problem)
    return lpSum(backlog for cell, backlog in model.backlog.items() if counts[cell])


@expression.register
def below_stock(term: BelowStock, model: Formulation) -> LpAffineExpression:
    problem, total = model.problem, LpAffineExpression()
    floor = model.idle_stock + problem.yield_[:, None] * rounded(lacking(problem, term.floor))
    may_fall_below = (term.floor > problem.idle_stock) | problem.is_component[:, None]
    for cell in cells(term.binds & may_fall_below):
        missing = model.variable("m")
        model.lp += model.net_stock(cell) + missing >= floor[cell]
        total += missing
    return total


@expression.register
def unevenness(term: Unevenness, model: Formulation) -> LpAffineExpression:
    """The penalty of (14), with ω bound by (16) and (17)."""
    total, prices = LpAffineExpression(), term.step_prices(model.problem)
    for item, period in cells(model.problem.covered[:, 1:]):
        this, following = (model.production.get((item, t), 0) for t in (period, period + 1))
        step = model.variable("w")
        model.lp += step >= this - following
        model.lp += step >= following - this
        total.addterm(step, prices[item, period])
    return total


@expression.register
def deviation(term: Deviation, model: Formulation) -> LpAffineExpression:
    total = LpAffineExpression()
    for lows, highs, prices in zip(term.low, term.high, term.price, strict=True):
        for cell in cells(prices > 0):
            low, high, price = float(lows[cell]), float(highs[cell]), float(prices[cell])
            quantity, setup = model.production.get(cell, 0), model.setup.get(cell, 0)
            if not high:
                total += price * quantity
                continue
            distance = model.variable("v")
            model.lp += distance >= low - quantity
            # With a setup this is x − high. Without one it says what the row above does, but it
            # keeps the relaxation from buying a lot with a sliver of a setup.
            model.lp += distance >= quantity - high * setup + low * (1 - setup)
            total.addterm(distance, price)
    return total


@expression.register
def setup_change(term: SetupChange, model: Formulation) -> LpAffineExpression:
    extra = term.with_setup - term.without_setup
    return LpAffineExpression(
        [(setup, extra[cell]) for cell, setup in model.setup.items()],
        constant=float(term.without_setup.sum()),
    )
