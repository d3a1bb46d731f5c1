"""A plan: what is made, and where a setup is paid."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from steadyplan.model.problem import ByItem, Flags, Floats, Ints
from steadyplan.model.stock import QUANTITY_TOLERANCE


@dataclass(frozen=True, eq=False)
class Plan(ByItem):
    """Stock follows from `production` alone. Load and cost need the `setups` too.

    The two are kept apart because neither decides the other: a search may pay for a setup whose
    lot then comes out as 0.
    """

    production: Floats  # x, by item and by the period in which the lot starts
    setups: Flags  # y

    @classmethod
    def of(cls, production: Floats) -> Self:
        """The plan that pays one setup for each lot."""
        return cls(production, production > 0)

    def keeps(self, released: Floats) -> Flags:
        """Where the quantity is the released one. Where nothing is released (NaN), it is not."""
        return np.asarray(np.abs(self.production - released) <= QUANTITY_TOLERANCE)

    def with_items(self, items: Ints, part: "Plan") -> Self:
        """This plan, with a plan for some items in place of theirs."""
        production, setups = self.production.copy(), self.setups.copy()
        production[items], setups[items] = part.production, part.setups
        return type(self)(production, setups)
