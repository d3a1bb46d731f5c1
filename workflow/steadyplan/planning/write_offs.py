"""The stock that expires unused under a plan, and its value."""

from dataclasses import dataclass

import numpy as np

from steadyplan.model.bom import unit_value
from steadyplan.model.problem import Floats, rounded
from steadyplan.model.stock import write_offs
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
