"""A plan: what is made, and where a setup is paid."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from steadyplan.model.lines.runs import Runs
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
    runs: Runs | None = None  # a plan has them if its problem has a routing

    @classmethod
    def of(cls, production: Floats, runs: Runs | None = None) -> Self:
        """The plan that pays one setup for each lot."""
        return cls(production, production > 0, runs)

    @property
    def routed(self) -> Runs:
        """The runs of a plan that has them."""
        assert self.runs, "a plan for a problem with a routing needs runs"
        return self.runs

    def first(self, periods: int) -> Self:
        """So many periods from its start. Any that it does not reach have no lots."""
        more = [(0, 0), (0, max(periods - self.production.shape[1], 0))]
        production = np.pad(self.production[:, :periods], more)
        setups = np.pad(self.setups[:, :periods], more)
        return type(self)(production, setups, self.runs and self.runs.between(0, periods))

    def keeps(self, released: Floats) -> Flags:
        """Where the quantity is the released one. Where nothing is released (NaN), it is not."""
        return np.asarray(np.abs(self.production - released) <= QUANTITY_TOLERANCE)

    def with_items(self, items: Ints, part: "Plan") -> Self:
        """This plan, with a plan for some items in place of theirs."""
        if part.runs:  # a plan with runs is never cut into parts
            return type(self)(part.production, part.setups, part.runs)
        production, setups = self.production.copy(), self.setups.copy()
        production[items], setups[items] = part.production, part.setups
        return type(self)(production, setups)
