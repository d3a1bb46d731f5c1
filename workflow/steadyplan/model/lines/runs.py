"""Where a plan's lots are made, and in what order."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from steadyplan.model.arrays import Floats, Ints

Sequences = Mapping[tuple[int, int], Sequence[int]]  # by (resource, period): routes, in order


@dataclass(frozen=True, eq=False)
class Runs:
    """A lot for each route and period, and the sequence on each line that carries over.

    A sequence lists each route that runs in the period, and any that the line is set up for at its
    end. The line changes over wherever a route differs from the one before it, in whichever period
    that was. A route may appear twice in a period, and then its lot is shared between the two runs.
    """

    item: Ints  # of each route
    lots: Floats  # (routes, periods); in a release, NaN where it does not name the route
    # One entry for each place in a sequence, sorted by resource, period and position.
    resource: Ints
    period: Ints
    route: Ints

    @classmethod
    def of(cls, item: Ints, lots: Floats, sequences: Sequences | None = None) -> Self:
        places = [(*at, x) for at, routes in sorted((sequences or {}).items()) for x in routes]
        return cls(item, lots, *np.array(places, dtype=np.int64).reshape(-1, 3).T)

    @property
    def sequences(self) -> dict[tuple[int, int], list[int]]:
        found: dict[tuple[int, int], list[int]] = {}
        for resource, period, route in np.transpose(
            [self.resource, self.period, self.route]
        ).tolist():
            found.setdefault((resource, period), []).append(route)
        return found

    @cached_property
    def totals(self) -> Floats:
        """(items, periods)"""
        return by_item(np.add, self.item, self.lots)

    def with_lots(self, lots: Floats) -> Self:
        return replace(self, lots=lots)

    def keeping(self, places: np.ndarray) -> Self:
        """With only these places in its sequences."""
        return replace(
            self,
            resource=self.resource[places],
            period=self.period[places],
            route=self.route[places],
        )

    def between(self, start: int, periods: int, fill: float = 0.0) -> Self:
        """So many periods from that one on. Lots after the last period have the fill value."""
        lots = self.lots[:, start:][:, :periods]
        lots = np.pad(lots, [(0, 0), (0, periods - lots.shape[1])], constant_values=fill)
        kept = self.keeping((start <= self.period) & (self.period < start + periods))
        return replace(kept, lots=lots, period=kept.period - start)


def by_item(operation: np.ufunc, item: Ints, of_routes: np.ndarray) -> np.ndarray:
    """Combine the rows of each item's routes. Routes are sorted by item, and every item has one."""
    return operation.reduceat(of_routes, np.flatnonzero(np.diff(item, prepend=-1)), axis=0)
