"""The tables of routes, lines and stores as arrays, which give a window its routing."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property

import numpy as np
import pandas as pd

from steadyplan.files.spelling import natural_key
from steadyplan.model.lines.routed import with_routing
from steadyplan.model.lines.routing import NO_ROUTE, Changeovers, Routing
from steadyplan.model.problem import Floats, Ints, Problem
from steadyplan.plant.changeovers import changeover_matrix
from steadyplan.plant.definitions import ROUTE_VALUES
from steadyplan.plant.tables import Tables, indices, stores


def needs_routing(frames: Mapping[str, pd.DataFrame]) -> bool:
    return bool(
        (frames["usage"]["route"] != "").any()
        or (frames["capacity"]["carry_over"] == 1).any()
        or len(frames["changeovers"])
        or stores(frames)
    )


def routes_of(frames: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """Every item and route, in the order of their numbers. An item that names none has ''."""
    named = frames["usage"].loc[frames["usage"]["route"] != "", ["item", "route"]]
    routes = frames["items"][["item"]].merge(named.drop_duplicates(), how="left").fillna("")
    rank = indices(routes["route"], tuple(sorted(routes["route"].unique(), key=natural_key)))
    order = np.lexsort((rank, pd.factorize(routes["item"])[0]))
    return routes.iloc[order].reset_index(drop=True)


def route_numbers(routes: pd.DataFrame, rows: pd.DataFrame) -> Ints:
    """For each row's item and route: its place among the routes, or NO_ROUTE."""
    wanted = pd.MultiIndex.from_frame(rows[["item", "route"]])
    return pd.MultiIndex.from_frame(routes).get_indexer(wanted).astype(np.int64)


class Routes:
    """A plant's routes. They have the same numbers in every window of the same tables."""

    def __init__(self, tables: Tables) -> None:
        self._tables, self._routes = tables, routes_of(tables.frames)
        self.item = indices(self._routes["item"], tables.items)
        self.names = tuple(self._routes["route"])

    def numbers(self, rows: pd.DataFrame) -> Ints:
        """By row, from its columns `item` and `route`. It is -1 where there is no such route."""
        return route_numbers(self._routes, rows)

    def applied_to(self, problem: Problem, firm: Floats) -> Problem:
        """`firm` is by route and period. The lines open with their current setups."""
        values = {}
        for name, own in self._own_values.items():
            of_item = getattr(problem, name)[self.item]
            values[name] = np.where(np.isnan(own), of_item.T, own).T
        routing = Routing.of(
            self.item,
            resources=len(self._tables.resources),
            periods=problem.shape[1],
            changeovers=self._changeovers[1],
            group=self._changeovers[0],
            firm=firm,
            **self._on_resources,
            **values,
        )
        return with_routing(replace(problem, space=self._space), routing)

    @cached_property
    def _own_values(self) -> dict[str, Floats]:
        """By route. NaN leaves the item's."""
        given = self._routes.merge(self._tables.frames["routes"], how="left", on=["item", "route"])
        return {name: given[name].to_numpy(dtype=float) for name in ROUTE_VALUES}

    @cached_property
    def _space(self) -> Floats:
        items, resources = self._tables.items, self._tables.resources
        rows = self._tables.frames["usage"].dropna(subset="space")
        space = np.zeros((len(items), len(resources)))
        space[indices(rows["item"], items), indices(rows["resource"], resources)] = rows["space"]
        return space

    @cached_property
    def _on_resources(self) -> dict[str, np.ndarray]:
        frames, resources = self._tables.frames, self._tables.resources
        rows = frames["usage"][~frames["usage"]["resource"].isin(stores(frames))]
        shared = rows[rows["route"] == ""].drop(columns="route").merge(self._routes, on="item")
        rows = pd.concat([rows[rows["route"] != ""], shared])
        cells = self.numbers(rows), indices(rows["resource"], resources)
        assert (cells[0] != NO_ROUTE).all()
        uses = np.zeros((len(self.item), len(resources)), dtype=bool)
        uses[cells] = True
        times = {name: np.zeros(uses.shape) for name in ("unit_time", "setup_time")}
        for name, array in times.items():
            array[cells] = rows[name].fillna(0)

        current, setups = np.full(len(resources), -1), frames["current_setup"]
        current[indices(setups["resource"], resources)] = indices(
            setups["item"], self._tables.items
        )
        flagged = frames["capacity"]["resource"][frames["capacity"]["carry_over"] == 1]
        return times | {
            "uses": uses,
            "set_up": uses & (self.item[:, None] == current),
            "carries_over": pd.Index(resources).isin(flagged),
        }

    @cached_property
    def _changeovers(self) -> tuple[Ints, dict[int, Changeovers]]:
        """Each route's group on each resource, and the matrices of the lines that have any."""
        frames, uses = self._tables.frames, self._on_resources["uses"]
        group, matrices = np.zeros(uses.shape, dtype=np.int64), {}
        for name, rows in frames["changeovers"].groupby("resource"):
            line = self._tables.resources.index(str(name))
            items = frames["items"].iloc[self.item[uses[:, line]]]
            group[uses[:, line], line], matrices[line] = changeover_matrix(
                rows, items, self._tables.items
            )
        return group, dict(sorted(matrices.items()))
