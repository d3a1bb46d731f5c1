"""The stock that expires unused under a plan, its value, and what could still be used."""

from dataclasses import dataclass

import numpy as np

from steadyplan.model.bom import unit_value
from steadyplan.model.expiry import Shelf
from steadyplan.model.problem import Floats, Problem, rounded
from steadyplan.model.stock import arrivals, dependent_demand, least_ahead, write_offs, yielded
from steadyplan.model.window import Window
from steadyplan.wording import quantity


@dataclass(frozen=True)
class WriteOff:
    item: str
    period: str  # at whose end it is written off
    quantity: float
    value: float  # its production cost, with that of its components

    def __str__(self) -> str:
        return (
            f"{self.item}: stock of {quantity(self.quantity)} expires and is written off in period "
            f"{self.period}, with a value of {self.value:,.2f}"
        )


def written_off(window: Window, production: Floats) -> list[WriteOff]:
    """Earliest first."""
    units = write_offs(window.problem, production)
    if not units.any():
        return []
    values = rounded(units * unit_value(window.problem)[:, None])
    return [
        WriteOff(window.items[i], window.periods[t], float(units[i, t]), float(values[i, t]))
        for t, i in np.argwhere(units.T)
    ]


def free_to_take(problem: Problem, production: Floats, demand: Floats) -> Floats:
    """The most that could be taken in each period, if this demand and the parents are served too.

    It is the least, over every run of periods that holds this one, of the supply that can be used
    in that run less what is taken in it. It is negative where that demand can't be served.
    """
    taken = dependent_demand(problem, production) + demand
    change = arrivals(problem, production) - taken
    free = least_ahead(problem.opening_stock[:, None] + np.cumsum(change, axis=1))
    if problem.writes_off.any():
        shelf, periods = Shelf.of(problem), problem.shape[1]
        items, made = shelf.items, yielded(problem, production)[shelf.items]
        supply = shelf.given + shelf.is_made * np.take_along_axis(made, shelf.arrival, axis=1)
        supply, taken = supply * (shelf.last_use >= shelf.arrival), taken[items] + shelf.owed
        cells = (np.arange(len(items))[:, None] * periods + shelf.arrival).ravel()
        for first in range(periods):
            usable = np.bincount(cells, (supply * (shelf.last_use >= first)).ravel(), taken.size)
            arrived = np.cumsum(usable.reshape(taken.shape), axis=1)[:, first:]
            spare = least_ahead(1.0 * arrived - np.cumsum(taken[:, first:], axis=1))
            free[items, first:] = np.minimum(free[items, first:], spare)
    return problem.as_stock(free)
