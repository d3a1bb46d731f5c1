"""The terms of `terms.py`, stated in PuLP."""

from collections.abc import Mapping
from functools import partial, singledispatch
from typing import Any

import numpy as np
from pulp import LpAffineExpression, lpSum

from steadyplan.model.formulation import Cell, Formulation, cells
from steadyplan.model.limits import RowUsage
from steadyplan.model.linking import LinkingConstraint
from steadyplan.model.problem import Flags, Floats, rounded
from steadyplan.model.stock import lacking, to_the_end
from steadyplan.model.terms import (
    AtRates,
    BelowStock,
    ChangedLots,
    Cost,
    Deviation,
    Holding,
    Lateness,
    LateOrders,
    SetupChange,
    StockPenalty,
    Term,
    Unevenness,
    WrittenOff,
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
    return (
        _priced(model.stock, problem.holding_cost)
        + _priced(model.production, problem.production_cost)
        + _priced(model.setup, problem.setup_cost)
        + _priced(model.backlog, problem.backlog_price[:, None] + np.zeros(problem.shape))
        + _priced(model.overtime, problem.overtime_cost)
        + _routing_cost(model)
    )


@expression.register
def holding(term: Holding, model: Formulation) -> LpAffineExpression:
    return _priced(model.stock, model.problem.holding_cost)


@expression.register
def stock_penalty(term: StockPenalty, model: Formulation) -> LpAffineExpression:
    return _priced(model.stock, term.price)


@expression.register
def lateness(term: Lateness, model: Formulation) -> LpAffineExpression:
    return _priced(model.backlog, term.counts(model.problem))


@expression.register
def late_orders(term: LateOrders, model: Formulation) -> LpAffineExpression:
    """The other demand's backlog grows by no more than that demand, and never beside stock."""
    total, other_late = LpAffineExpression(), {}
    for item, period in cells(to_the_end(term.price) > 0):
        if (late := model.backlog.get(cell := (item, period))) is not None:
            other = other_late[cell] = model.quantity("l", item)
            model.lp += other <= late
            model.lp += other <= other_late.get((item, period - 1), 0) + float(term.other[cell])
            model.serves_at_once(cell)
            total += float(term.price[cell]) * (late - other)
    return total


@expression.register
def written_off(term: WrittenOff, model: Formulation) -> LpAffineExpression:
    weight = model.problem.positive_weight[:, 0]
    in_any_plan = float(term.in_any_plan(model.problem) @ weight)
    return lpSum(float(weight[item]) * units for item, units in model.shelf.counted) - in_any_plan


@expression.register
def below_stock(term: BelowStock, model: Formulation) -> LpAffineExpression:
    return _below(model, term.floor, term.binds)


@expression.register
def unevenness(term: Unevenness, model: Formulation) -> LpAffineExpression:
    return _steps(model, np.pad(term.step_prices(model.problem), [(0, 0), (1, 0)]))


@expression.register
def deviation(term: Deviation, model: Formulation) -> LpAffineExpression:
    return lpSum(map(partial(_outside, model), term.low, term.high, term.price))


@expression.register
def setup_change(term: SetupChange, model: Formulation) -> LpAffineExpression:
    extra = term.with_setup - term.without_setup
    return _priced(model.setup, extra) + float(term.without_setup.sum())


@expression.register
def changed_lots(term: ChangedLots, model: Formulation) -> LpAffineExpression:
    moving = model.lines.moving(term.runs, term.charge) if model.lines and term.runs else 0
    return _not_kept(model, term.released, term.charge) + moving


@expression.register
def at_rates(term: AtRates, model: Formulation) -> LpAffineExpression:
    rates, zero = term.given, np.zeros(model.problem.shape)
    by_rate = {
        "fixed": float(np.sum(zero + rates.fixed)),
        "unit": _priced(model.production, zero + rates.unit),
        "setup": _priced(model.setup, zero + rates.setup),
        "holding": _priced(model.stock, zero + rates.holding),
        "backlog": _priced(model.backlog, zero + rates.backlog),
        "step": _steps(model, zero + rates.step) if rates.prices_steps else 0,
        "overtime": _priced(model.overtime, rates.overtime * model.problem.overtime_cost),
        "routing": rates.routing * _routing_cost(model),
        "floors": lpSum(_below(model, level, zero + price) for level, price in rates.floors),
        "ranges": lpSum(_outside(model, low, high, zero + x) for low, high, x in rates.ranges),
        "released": lpSum(_not_kept(model, lot, zero + price) for lot, price in rates.released),
        "released_runs": lpSum(
            model.lines.moving(runs, zero + x) for runs, x in rates.released_runs if model.lines
        ),
    }
    return lpSum(by_rate[name] for name in vars(rates))


def _priced(variables: Mapping[Cell, Any], prices: Floats | Flags) -> LpAffineExpression:
    return lpSum(float(prices[cell]) * each for cell, each in variables.items() if prices[cell])


def _routing_cost(model: Formulation) -> LpAffineExpression | float:
    if not model.lines:
        return 0.0
    least = _priced(model.production, model.problem.production_cost)
    return model.lines.cost() - least - _priced(model.setup, model.problem.setup_cost)


def _below(model: Formulation, level: Floats, prices: Floats | Flags) -> LpAffineExpression:
    problem, total = model.problem, LpAffineExpression()
    floor = model.idle_stock + problem.yield_[:, None] * rounded(lacking(problem, level))
    may_fall_below = (level > problem.idle_stock) | model.may_fall[:, None]
    for cell in cells((prices > 0) & may_fall_below):
        missing = model.quantity("m", cell[0])
        model.lp += model.net_stock(cell) + missing >= floor[cell]
        total.addterm(missing, float(prices[cell]))
    return total


def _steps(model: Formulation, prices: Floats) -> LpAffineExpression:
    """The penalty of (14), with ω bound by (16) and (17)."""
    total = LpAffineExpression()
    for item, period in cells(prices > 0):
        this, following = (model.production.get((item, t), 0) for t in (period - 1, period))
        step = model.quantity("w", item)
        model.lp += step >= this - following
        model.lp += step >= following - this
        total.addterm(step, prices[item, period])
    return total


def _outside(model: Formulation, lows: Floats, highs: Floats, prices: Floats) -> LpAffineExpression:
    total = LpAffineExpression()
    for cell in cells(prices > 0):
        low, high, price = float(lows[cell]), float(highs[cell]), float(prices[cell])
        quantity, setup = model.production.get(cell, 0), model.setup.get(cell, 0)
        if not high:
            total += price * quantity
            continue
        distance = model.quantity("v", cell[0])
        model.lp += distance >= low - quantity
        # With a setup this is x − high. Without one it says what the row above does, but it
        # keeps the relaxation from buying a lot with a fraction of a setup.
        model.lp += distance >= quantity - high * setup + low * (1 - setup)
        total.addterm(distance, price)
    return total


def _not_kept(model: Formulation, lots: Floats, prices: Floats) -> LpAffineExpression:
    return _priced(model.setup, prices * (lots == 0)) + lpSum(
        float(prices[cell]) * (1 - model.keeps(cell, float(lots[cell])))
        for cell in cells(prices * (lots > 0) > 0)
    )
