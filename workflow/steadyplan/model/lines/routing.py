"""The ways in which items can be made, and what a line loses between one and the next."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from steadyplan.model.arrays import Flags, Floats, Ints
from steadyplan.model.lines.runs import Runs

NO_ROUTE = -1

# Each array's axes (route, period, resource), and its value where none is given.
AXES_AND_DEFAULTS = {
    "item": ("w", 0),
    "uses": ("wr", False),
    "unit_time": ("wr", 0.0),
    "setup_time": ("wr", 0.0),
    "production_cost": ("wt", 0.0),
    "setup_cost": ("wt", 0.0),
    "min_lot": ("w", 0.0),
    "max_lot": ("w", np.inf),
    "firm": ("wt", 0.0),
    "carries_over": ("r", False),
    "group": ("wr", 0),
    "set_up": ("wr", False),
    "ends_runs": ("t", False),
}


class Changeovers(NamedTuple):
    """(groups, groups) on one line, from a row to a column. NaN leaves the route's own setup."""

    time: Floats
    cost: Floats


@dataclass(frozen=True, eq=False)
class Routing:
    """Routes are sorted by item, and every item has at least one.

    A *line* is a resource that carries its setup over. A route that uses a line pays its setup
    cost when the line changes over to it, and any other route in each period with a lot.
    """

    item: Ints
    uses: Flags
    unit_time: Floats
    setup_time: Floats
    production_cost: Floats
    setup_cost: Floats
    min_lot: Floats  # on a line, of a whole run
    max_lot: Floats  # in one period
    firm: Floats  # the part of its item's firm lot that must take this route
    carries_over: Flags
    group: Ints  # the route's row and column in the line's changeovers
    set_up: Flags  # the routes that can run on when the window opens. They are of one item
    ends_runs: Flags  # by the end of such a period, or of the last, runs have made their lots
    changeovers: Mapping[int, Changeovers]  # by resource, for the lines that have any
    firm_runs: Runs | None = None  # once firm lots are taken out: a way to make them

    @classmethod
    def of(
        cls,
        item: ArrayLike,
        *,
        resources: int,
        periods: int,
        changeovers: Mapping[int, Changeovers] | None = None,
        **given: ArrayLike,
    ) -> Self:
        """Unless `uses` is given, a route uses the resources on which it takes any time."""
        given["item"], sizes = item, {"w": np.size(item), "t": periods, "r": resources}
        given.setdefault("uses", np.add(given.get("unit_time", 0), given.get("setup_time", 0)) > 0)
        arrays: dict[str, Any] = {
            name: np.broadcast_to(
                np.asarray(given.pop(name, default), dtype=type(default)),
                [sizes[axis] for axis in axes],
            ).copy()
            for name, (axes, default) in AXES_AND_DEFAULTS.items()
        }
        arrays["carries_over"][list(changeovers or {})] = True
        return cls(**arrays, changeovers=changeovers or {}, **given)  # type: ignore[arg-type]

    def with_resource(self, unit_time: Floats) -> Self:
        """With a further resource, on which each route takes this time for a unit."""
        wider: dict[str, Any] = {
            name: np.insert(getattr(self, name), len(self.carries_over), default, axis=-1)
            for name, (axes, default) in AXES_AND_DEFAULTS.items()
            if axes.endswith("r")
        }
        wider["unit_time"][:, -1], wider["uses"][:, -1] = unit_time, unit_time > 0
        return replace(self, **wider)

    @cached_property
    def on_line(self) -> Flags:
        """(routes, resources)"""
        return self.uses & self.carries_over

    @cached_property
    def has_line(self) -> Flags:
        return np.asarray(self.on_line.any(axis=1))

    @property
    def changeover_count(self) -> int:
        """How many changeovers the lines could choose from, over all periods."""
        return int(np.sum(self.on_line.sum(axis=0) ** 2)) * len(self.ends_runs)

    @cached_property
    def states(self) -> "States":
        return States(self)


class States:
    """What the lines can be set up for: each route on each of its lines, and nothing at all.

    The states of one line have consecutive numbers, and its first is that of having no setup.
    """

    def __init__(self, routing: Routing) -> None:
        exists = np.vstack([routing.carries_over, routing.on_line])
        self.resource, route = np.nonzero(exists.T)
        self.route, at = route - 1, (route - 1, self.resource)
        self.has_route = self.route != NO_ROUTE
        # (routes and then NO_ROUTE, resources)
        self.number = np.full(exists.shape, -1)
        self.number[at] = np.arange(len(route))
        is_known = routing.set_up[:, self.resource].any(axis=0)
        self.may_open = np.where(self.has_route, routing.set_up[at], ~is_known)

        # A route that needs several lines at once has one setup cost for them all.
        lines = routing.on_line.sum(axis=1).clip(1)[:, None]
        self.own_time, self.own_cost = routing.setup_time[at], (routing.setup_cost / lines)[at[0]]

        # All lines' changeovers in two flat arrays. They begin with a row for which none is given.
        width = int(routing.group.max(initial=0)) + 1
        self.row, self.column = np.zeros(len(route), dtype=np.int64), routing.group[at]
        times, costs = [np.full(width, np.nan)], [np.full(width, np.nan)]
        for resource, (time, cost) in routing.changeovers.items():
            own = (self.resource == resource) & self.has_route
            self.row[own] = sum(map(len, times)) + self.column[own] * len(time)
            times.append(time.ravel())
            costs.append(cost.ravel())
        self.times, self.costs = np.concatenate(times), np.concatenate(costs)

    def __len__(self) -> int:
        return len(self.route)

    def changeover(self, before: Ints | int, after: Ints | int, period: Ints | int) -> Changeovers:
        """The time and the cost from some states to others. Staying in a state is free."""
        given, changes = self.row[before] + self.column[after], before != after
        time, cost = self.times[given], self.costs[given]
        return Changeovers(
            changes * np.where(np.isnan(time), self.own_time[after], time),
            changes * np.where(np.isnan(cost), self.own_cost[after, period], cost),
        )

    @cached_property
    def by_line(self) -> dict[int, Ints]:
        return {r: np.flatnonzero(self.resource == r) for r in np.unique(self.resource).tolist()}

    @cached_property
    def opening(self) -> Ints:
        """By resource: a state in which the line may be when the window opens."""
        state = np.full(len(self.number.T), -1)
        state[self.resource[self.may_open]] = np.flatnonzero(self.may_open)
        return state

    def changeovers_into(self, reduction: Any) -> Changeovers:
        """Reduce the changeovers from a line's other routes: the time, and the cost by period."""
        time, cost = np.zeros(len(self)), 0 * self.own_cost
        for states in self.by_line.values():
            for after in states[1:].tolist() if len(states) > 2 else []:
                before = states[1:][states[1:] != after]
                each = self.changeover(before[:, None], after, np.arange(len(cost.T)))
                time[after], cost[after] = reduction(each.time), reduction(each.cost, axis=0)
        return Changeovers(time, cost)
