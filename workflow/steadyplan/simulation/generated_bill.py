"""The bill of materials of a generated plant, with its components' demand and costs."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from steadyplan.model.problem import Floats

DRAWS_PER_PARENT = 4

_MOST_TAKEN = 2  # units of a component in one of its parent
_COMPONENTS_SHARE = 0.7  # of a parent's cost. The rest is the value that making it adds


@dataclass(frozen=True, eq=False)
class GeneratedBill:
    """Every level has `width` items. They are numbered level by level, from the top."""

    width: int
    # Both are (parents, 2): a parent's own component, and another parent's, whose quantity may be
    # 0.
    component: np.ndarray
    quantity: Floats

    @classmethod
    def drawn(cls, width: int, sharing: float, shares: Floats) -> Self:
        """`shares` has `DRAWS_PER_PARENT` draws from U[0, 1] for each item above the last level."""
        level, place = np.divmod(np.arange(len(shares)), width)
        other = (place + 1 + (shares[:, 2] * (width - 1)).astype(int)) % width
        quantity = 1 + np.floor(shares[:, :2] * _MOST_TAKEN)
        quantity[:, 1] *= (shares[:, 3] < sharing) & (other != place)
        return cls(width, (level[:, None] + 1) * width + np.column_stack([place, other]), quantity)

    @property
    def links(self) -> list[tuple[int, int, float]]:
        """Parent, component and quantity, from the top down."""
        return [
            (p, self.component[p, k], self.quantity[p, k]) for p, k in np.argwhere(self.quantity)
        ]

    def gross(self, demand: Floats) -> Floats:
        """Explode the finished items' demand into the gross requirement of every item."""
        gross = self._below(demand, 0.0)
        for parent, component, quantity in self.links:
            gross[component] += quantity * gross[parent]
        return gross

    def costs(self, of_finished: Floats) -> Floats:
        """A unit cost for every item, such that a parent costs more than all that goes into it."""
        costs = self._below(of_finished, np.inf)
        for parent, component, _ in self.links:
            affordable = _COMPONENTS_SHARE * costs[parent] / self.quantity[parent].sum()
            costs[component] = np.minimum(costs[component], affordable)
        return costs

    def _below(self, finished: Floats, value: float) -> Floats:
        return np.vstack([finished, np.full((len(self.quantity), finished.shape[1]), value)])
