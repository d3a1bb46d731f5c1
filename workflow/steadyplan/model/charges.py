"""What a plan pays at given rates, and how much of that may come from rounding its quantities."""

from collections.abc import Iterator

import numpy as np

from steadyplan.model.capacity import CAPACITY, load
from steadyplan.model.cost import overtime_cost, routing_cost
from steadyplan.model.lines.changes import charges_for_moving
from steadyplan.model.plan import Plan
from steadyplan.model.problem import Flags, Floats, Problem
from steadyplan.model.rates import Price, Rates, distance, is_charged, steps
from steadyplan.model.stock import QUANTITY_TOLERANCE, inventory, noise_in_stock, stock_and_backlog


def item_charges(rates: Rates, problem: Problem, plan: Plan) -> Floats:
    """What each item pays."""
    priced = (*_on_lots(rates, plan), *_on_stock(rates, problem, plan))
    whatever_the_size = rates.fixed + rates.setup * plan.setups
    for lot, price in rates.released:
        whatever_the_size = whatever_the_size + price * is_changed(plan, lot)
    return np.asarray(sum((price * units for price, units in priced), whatever_the_size).sum(1))


def is_changed(plan: Plan, released: Floats) -> Flags:
    """Where a released lot is not kept, or there is a setup that the release lacks."""
    return np.where(released > 0, ~plan.keeps(released), plan.setups & (released == 0))


def charged(rates: Rates, problem: Problem, plan: Plan) -> float:
    of_items = float(item_charges(rates, problem, plan).sum())
    return of_items + plant_charges(rates, problem, plan)


def plant_charges(rates: Rates, problem: Problem, plan: Plan) -> float:
    """What belongs to no item: overtime, routes and sequences."""
    total = rates.overtime and rates.overtime * overtime_cost(problem, plan)
    total += rates.routing and rates.routing * routing_cost(problem, plan)
    for runs, price in rates.released_runs:
        total += charges_for_moving(
            problem.lines, plan.routed, runs, price + np.zeros(problem.shape)
        )
    return total


def rounding_error(rates: Rates, problem: Problem, plan: Plan) -> float:
    """In the unit of the rates, so that no comparison depends on the currency."""

    def error(priced: Iterator[tuple[Price, Floats]], noise: Floats | float) -> float:
        return sum(float((abs(price) * np.minimum(units, noise)).sum()) for price, units in priced)

    total = error(_on_lots(rates, plan), QUANTITY_TOLERANCE + problem.lot_noise)
    in_stock = QUANTITY_TOLERANCE + noise_in_stock(problem, plan.production)
    total += error(_on_stock(rates, problem, plan), in_stock)
    if rates.routing:
        total += rates.routing * rounding_error(
            Rates(unit=problem.routes.production_cost), problem.routes, Plan.of(plan.routed.lots)
        )
    if rates.overtime and problem.overtime.any():
        full = (problem.overtime > 0) & (load(problem, plan) > problem.capacity)
        total += rates.overtime * np.sum(problem.overtime_cost * full * CAPACITY.tolerance(problem))
    return float(total)


def _on_lots(rates: Rates, plan: Plan) -> Iterator[tuple[Price, Floats]]:
    if is_charged(rates.unit):
        yield rates.unit, plan.production
    if rates.prices_steps:
        yield rates.step, steps(plan)
    for low, high, price in rates.ranges:
        yield price, distance(plan.production, low, high)


def _on_stock(rates: Rates, problem: Problem, plan: Plan) -> Iterator[tuple[Price, Floats]]:
    if is_charged(rates.holding) or is_charged(rates.backlog):
        on_hand, late = stock_and_backlog(problem, plan.production)
        priced = (rates.holding, on_hand), (rates.backlog, late)
        yield from (each for each in priced if is_charged(each[0]))
    for level, price in rates.floors:
        yield price, np.maximum(level - inventory(problem, plan.production), 0.0)
