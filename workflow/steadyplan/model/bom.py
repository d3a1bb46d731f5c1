"""The bill of materials as a constraint: a lot starts only if its components are there."""

import numpy as np

from steadyplan.model.expiry import Shelf
from steadyplan.model.linking import LinkingConstraint
from steadyplan.model.plan import Plan
from steadyplan.model.problem import RESOLUTION, Flags, Floats, Problem, rounded
from steadyplan.model.rates import Rates
from steadyplan.model.stock import (
    at_start,
    drawn,
    noise_in_stock,
    summed_by,
    to_the_end,
    upon_arrival,
    yielded,
)

TOKEN_LOT = 100 * RESOLUTION  # a solver can tell it from no lot


class Bill(LinkingConstraint):
    """A row for each component and period: what has been drawn by then, less what has arrived.

    Outside demand for a component can wait, so the limit is its opening stock and its receipts.
    """

    name = "components"

    def limit(self, problem: Problem) -> Floats:
        return np.where(problem.is_component[:, None], problem.idle_stock + problem.owed, np.inf)

    def usage(self, problem: Problem, plan: Plan) -> Floats:
        taken = drawn(problem, plan.production) - yielded(problem, plan.production)
        if (problem.writes_off & problem.is_component).any():
            taken += _expired_before_drawn(problem, plan.production)
        return np.cumsum(taken, axis=1)

    def rates(self, problem: Problem, multipliers: Floats) -> Rates:
        prices = to_the_end(multipliers)
        credit = upon_arrival(problem, prices * problem.yield_[:, None])
        unit = paid_for_components(problem, prices) - credit
        return Rates(unit=unit, setup=paid_for_a_lot(problem, prices))

    def tolerance(self, problem: Problem, plan: Plan) -> Floats:
        return noise_in_stock(problem, plan.production) + RESOLUTION / 2

    def lacking(self, problem: Problem, plan: Plan) -> Floats:
        """What lots have drawn and is not there. Only a planner's own lots can leave any."""
        return np.where(self.is_broken(problem, plan), rounded(-self.slack(problem, plan)), 0.0)


BILL = Bill()


def _expired_before_drawn(problem: Problem, production: Floats) -> Floats:
    """What is written off even if outside demand, which can wait, takes none of it."""
    shelf = Shelf.of(problem)
    used = drawn(problem, production)
    used[:, 0] += problem.opening_stock.clip(max=0)  # a backlog waits too
    return shelf.written_off(problem, shelf.left(yielded(problem, production), used))


def paid_for_components(problem: Problem, prices: Floats) -> Floats:
    """For a unit of each parent, at these prices for a unit of a component that is drawn."""
    return summed_by(problem.parent, problem.draw * prices[problem.component], problem)


def paid_for_a_lot(problem: Problem, prices: Floats) -> Floats | float:
    """Likewise for what a lot draws whatever its size."""
    if not problem.has_lot_draws:
        return 0.0
    return summed_by(problem.parent, problem.lot_draw * prices[problem.component], problem)


def draws_on(problem: Problem, components: Flags) -> Flags:
    """Where a lot would draw a component that is flagged in that period."""
    return (
        summed_by(problem.parent, 1.0 * problem.in_force * components[problem.component], problem)
        > 0
    )


def units_from(supply: Floats, draw: Floats, lot_draw: Floats) -> Floats:
    """By link: the largest lot that this much of the component allows."""
    left = supply - lot_draw
    units = np.divide(left.clip(0), draw, out=np.full(left.shape, np.inf), where=draw > 0)
    return np.where((lot_draw > 0) & (left < -RESOLUTION), 0.0, units)


def least_lot(problem: Problem) -> Floats:
    """By item: the least that a solver's setup must make.

    An empty setup draws nothing, so it must not seem to use up a component that can't be kept.
    """
    if not problem.has_lot_draws:
        return problem.min_lot
    is_limited = problem.has_stock_limits | problem.writes_off | problem.space.any(axis=1)
    uses_up = problem.parent[problem.lot_draw.any(axis=1) & is_limited[problem.component]]
    least = problem.min_lot.copy()
    least[uses_up] = least[uses_up].clip(TOKEN_LOT)
    return least


def gross_demand(problem: Problem) -> Floats:
    """Outside demand, and what making each item's demand just in time would draw. No netting."""
    demand = problem.demand
    for _ in problem.levels[1:]:
        lots = at_start(problem, demand) / problem.yield_[:, None]
        demand = problem.demand + drawn(problem, lots)
    return demand


def with_components(problem: Problem, items: Flags) -> Flags:
    """These items, and all that goes into them."""
    items = items.copy()
    for _ in problem.levels[1:]:
        items[problem.component[items[problem.parent]]] = True
    return items


def unit_value(problem: Problem) -> Floats:
    """By item: the mean cost of making a unit that arrives, with its components."""
    return np.asarray(rolled_up(problem, problem.production_cost).mean(axis=1))


def rolled_up(problem: Problem, prices: Floats) -> Floats:
    """The price of a unit that arrives, with those of all that goes into it."""
    total = prices / problem.yield_[:, None]
    for _ in problem.levels[1:]:
        total = (prices + paid_for_components(problem, total)) / problem.yield_[:, None]
    return total
