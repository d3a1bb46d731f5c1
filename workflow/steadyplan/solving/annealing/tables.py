"""A search space and its cost rates, as the tables that the moves of simulated annealing take.

An item's total is the sum of its lots so far. Its periods are those in which lots arrive, whereas
those of links and resources are the ones in which lots start.
"""

from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from steadyplan.model.bom import BILL
from steadyplan.model.capacity import CAPACITY
from steadyplan.model.lots import lot_at_least, lot_at_most
from steadyplan.model.problem import RESOLUTION, Problem
from steadyplan.model.stock import as_arrived, at_arrival, to_the_end
from steadyplan.model.stock_limits import component_limits
from steadyplan.solving.annealing.moves import Table
from steadyplan.solving.formulation.cost_rates import CostRates
from steadyplan.solving.formulation.search_space import SearchSpace


class Tables(NamedTuple):
    plan: Table  # by item and period
    items: Table
    cells: Table  # by item and period
    limits: Table  # on components' stock
    links: Table  # by link and period
    usage: Table  # by item and resource
    resources: Table  # by resource and period

    @classmethod
    def of(cls, space: SearchSpace, rates: CostRates) -> Self:
        """The items must be sorted by level. The plan is lot for lot, and is not yet worked out."""
        problem = space.problem
        plan = table(
            begins_cycle=np.ones(problem.shape, dtype=bool),
            extra=0.0,  # what a lot holds beyond the need of its cycle
            lot=0.0,
            violation=0.0,  # stock that is missing, or over a limit
            charge=0.0,  # the cost, with the penalty
        )
        yields = problem.yield_[problem.component, None]
        by_parent = np.argsort(problem.parent, kind="stable")
        links = table(
            component=problem.component[:, None],
            draw=problem.draw / yields,
            lot_draw=problem.lot_draw / yields,
        )[by_parent]
        usage = table(**CAPACITY.coefficients(problem)._asdict())
        users = CAPACITY.users(problem).sum(axis=0)[:, None]
        resources = table(
            excess=-problem.capacity - CAPACITY.tolerance(problem) / 2,  # of the load
            overtime=problem.overtime,
            overtime_cost=rates.overtime * problem.overtime_cost,
            usual_load=(space.usual_load / users.clip(1)).clip(RESOLUTION),  # of one item
            penalty=0.0,  # for an overload of that size
        )
        cells = _cells(space, rates)
        return cls(plan, _items(space), cells, _limits(problem), links, usage, resources)


def table(**fields: ArrayLike) -> Table:
    """Return an array of records that have these fields, broadcast to one shape."""
    arrays = np.broadcast_arrays(*fields.values())
    kinds = [(name, array.dtype) for name, array in zip(fields, arrays, strict=True)]
    return np.rec.fromarrays(arrays, np.dtype(kinds, align=True))


def _items(space: SearchSpace) -> Table:
    problem, every = space.problem, np.arange(len(space.need))
    parents, limited = np.sort(problem.parent), component_limits(problem).item
    return table(
        multiple=np.maximum(problem.lot_multiple, RESOLUTION),
        min_lot=lot_at_least(problem, problem.min_lot[:, None])[:, 0],
        usual_lot=space.usual_lot[:, 0].clip(RESOLUTION),
        # The rounding of its parents' lots must not call for a whole further multiple.
        tolerance=(problem.stock_noise[:, 0] * (problem.lot_multiple > 0)).clip(RESOLUTION) / 2,
        first_link=np.searchsorted(parents, every),
        end_link=np.searchsorted(parents, every + 1),
        first_limit=np.searchsorted(limited, every),
        end_limit=np.searchsorted(limited, every + 1),
    )


def _cells(space: SearchSpace, rates: CostRates) -> Table:
    problem, components = space.problem, space.components
    # Holding is linear in the lots: each adds to its own stock, and takes from its components'.
    of_components = BILL.rates(problem, -rates.component_holding)
    on_lots = rates.plus_on_lots(of_components)
    own_need = (components.least - components.idle) / problem.yield_[:, None]
    return table(
        start=problem.last_start,
        unit_cost=as_arrived(problem, on_lots.unit + to_the_end(rates.holding)),
        setup_cost=as_arrived(problem, on_lots.setup),
        smallest=at_arrival(problem, space.smallest),  # above 0, a lot must be made
        largest=at_arrival(problem, lot_at_most(problem, space.largest)),
        least=as_arrived(problem, space.reachable().need),  # total, whatever parents draw
        most=as_arrived(problem, space.most),
        own_need=np.where(components.where, own_need, -np.inf),  # the total, if they drew nothing
        penalty=0.0,  # for a violation the size of a usual lot
        # The moves keep the rest up to date.
        booked=0.0,  # the lot whose draws and load are counted
        drawn=0.0,  # by the parents' lots
        taken=0.0,  # all that they have drawn so far
        need=0.0,  # the least total, with what they draw
        room=0.0,  # the greatest total, if a lot arrives
        due=0.0,  # the need, with what later lots can't make
        due_in_cycle=0.0,  # what is due by the end of the cycle
    )


def _limits(problem: Problem) -> Table:
    """If a lot arrives, the total is at most `room` plus what parents have taken by `until`."""
    item, lot, _, until, with_lot, _ = component_limits(problem)
    room = (with_lot - problem.idle_stock[item, until]) / problem.yield_[item]
    return table(arrival=problem.arrival[item, lot], until=until, room=room)
