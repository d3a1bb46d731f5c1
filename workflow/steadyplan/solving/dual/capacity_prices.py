"""What capacity costs the item that is being planned, given the load of all the others."""

import numpy as np

from steadyplan.model.capacity import CAPACITY, load
from steadyplan.model.plan import Plan
from steadyplan.model.problem import Floats, Ints
from steadyplan.solving.formulation.cost_rates import CostRates
from steadyplan.solving.formulation.search_space import SearchSpace
from steadyplan.solving.subproblem.compiling import Compiled, inner
from steadyplan.solving.subproblem.dynamic_program import SETUP, Hinges, best_plan
from steadyplan.solving.subproblem.item_programs import ItemPrograms

Usage = Floats  # an item's time on each resource: rows of (for an increment, for a setup)

# What is known of each resource and period.
EXCESS, OVERTIME, OVERTIME_PRICE, PRICE, RISE, PENALTY = range(6)
AMPLE = -1e200  # the excess over a capacity that has no limit


class CapacityPrices:
    def __init__(
        self,
        space: SearchSpace,
        rates: CostRates,
        plan: Plan,
        multipliers: Floats,
        stiffness: Floats,
        penalty: float,
        reserve: Floats | float,
    ) -> None:
        """A price rises by `stiffness` for each item's usual load, and starts `reserve` loads up.

        That and the `penalty` on an overload are shares of the resource's usual price.
        """
        self._problem, self._multipliers = (problem := space.problem), multipliers
        users, charges = CAPACITY.users(problem).T, space.typical_charges(rates).mean(axis=1)
        usual_load = np.where(space.usual_load > 0, space.usual_load, np.inf)
        least = 1e-9 * space.typical_value(rates) / plan.production.size
        self._usual = (users @ (charges + least))[:, None] / 2 / usual_load + multipliers / 2
        rise = stiffness * self._usual
        layers = np.broadcast_arrays(
            (load(problem, plan) - problem.capacity).clip(AMPLE),
            problem.overtime,
            rates.overtime * problem.overtime_cost,
            multipliers + rise * reserve,
            rise * users.sum(axis=1, keepdims=True) / usual_load,
            penalty * self._usual,
        )
        self._cells = np.ascontiguousarray(np.stack(layers, axis=-1))

    def replan_each(self, items: Ints, programs: ItemPrograms, lots: Floats) -> Floats:
        """These items' new lots, one after another. One whose program fails keeps its own."""
        (per_unit, per_setup), increment = CAPACITY.coefficients(self._problem), programs.increment
        lots, on_lots = lots / increment, np.pad(programs.on_lot, [(0, 0), (0, 0), (0, 2), (0, 0)])
        usages = np.stack([per_unit[items] * increment, per_setup[items]], axis=-1).copy()
        each = zip(programs.terms, on_lots, programs.on_total, lots, usages, strict=True)
        for terms, on_lot, on_total, own, usage in each:
            _add_load(self._cells, own, usage, -1.0)
            _charge(self._cells, own, usage, terms, on_lot)
            if best_plan(terms, on_lot, on_total, found := np.zeros(len(own))) < np.inf:
                own[:] = found
            _add_load(self._cells, own, usage, 1.0)
        return lots * increment

    def penalties_on(self, plan: Plan) -> Floats:
        return np.where(CAPACITY.is_broken(self._problem, plan), self._cells[..., PENALTY], 0.0)

    def multipliers(self, share: float) -> Floats:
        """The multipliers, moved this share of the way to the prices at the present load."""
        rise = (_prices(self._cells) - self._multipliers).clip(-self._usual, self._usual)
        return np.asarray(self._multipliers + share * rise)


@Compiled
def _add_load(cells: Floats, lots: Floats, usage: Usage, sign: float) -> None:
    for t in range(len(lots)):
        if lots[t] > 0:
            for r in range(len(cells)):
                cells[r, t, EXCESS] += sign * (usage[r, 0] * lots[t] + usage[r, 1])


@Compiled
def _charge(cells: Floats, lots: Floats, usage: Usage, terms: Floats, on_lot: Hinges) -> None:
    """Add the prices that half a usual lot would bring about, and a hinge for the penalties.

    Where prices don't rise with the load, another hinge charges for overtime.
    """
    usual_lot, largest = lots.sum() / max((lots > 0).sum(), 1), lots.max()
    for r in range(len(cells)):
        unit, setup = usage[r, 0], usage[r, 1]
        for t in range(len(lots) if unit + setup > 0 else 0):
            price = _price(cells, r, t, (unit * usual_lot + setup) / 2)
            terms[t, SETUP] += price * setup
            for_overtime = max(cells[r, t, OVERTIME_PRICE] - price, 0.0)
            for_overtime *= cells[r, t, RISE] == 0 and cells[r, t, OVERTIME] > 0
            for k in (-1, -2):
                penalty = cells[r, t, PENALTY] if k == -1 else for_overtime
                room = cells[r, t, OVERTIME] * (k == -1) - cells[r, t, EXCESS]
                terms[t, SETUP] += penalty * (max(setup - room, 0.0) - max(-room, 0.0))
                if room <= setup:
                    price += penalty
                elif penalty > 0 and unit > 0 and room < setup + 2 * unit * largest:
                    fits = np.floor((room - setup) / unit)
                    on_lot[t, k, 0] = min(on_lot[t, k, 0], fits) if on_lot[t, k, 2] else fits
                    on_lot[t, k, 2] += penalty * unit
            on_lot[t, 0, 1] -= price * unit
            on_lot[t, 0, 2] += price * unit


@Compiled
def _prices(cells: Floats) -> Floats:
    prices = np.empty((len(cells), cells.shape[1]))
    for r in range(len(cells)):
        for t in range(cells.shape[1]):
            prices[r, t] = _price(cells, r, t, 0.0)
    return prices


@inner
def _price(cells: Floats, r: int, t: int, more: float) -> float:
    """It rises with the load, but stays at the price of overtime while there is any."""
    price = cells[r, t, PRICE] + cells[r, t, RISE] * (cells[r, t, EXCESS] + more)
    with_overtime = price - cells[r, t, RISE] * cells[r, t, OVERTIME]
    return float(max(0.0, min(price, cells[r, t, OVERTIME_PRICE]), with_overtime))
