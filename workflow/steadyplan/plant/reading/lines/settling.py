"""Check the tables of routes, lines and stores against each other, and drop what has no effect.

A plant that only has columns of these names gets the same frames as one without them.
"""

import re
from collections.abc import Callable, Hashable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from steadyplan.files.findings import FAULTS_IN_ALL
from steadyplan.files.limits import MAX_CHANGEOVER_PAIRS, MAX_ROUTES
from steadyplan.files.spelling import folded, near_miss, quoted
from steadyplan.model.problem import rounded
from steadyplan.plant.definitions import ROUTE_VALUES
from steadyplan.plant.reading.cleaning import Cleaner
from steadyplan.plant.reading.synonyms import header_for
from steadyplan.plant.routes import needs_routing, route_numbers, routes_of
from steadyplan.plant.schemas import LOT_RULES
from steadyplan.plant.tables import stores
from steadyplan.wording import listed

Row = Mapping[Hashable, Any]
_ENDS = ("from", "to")


def settled_lines(frames: Mapping[str, pd.DataFrame], cleaner: Cleaner) -> dict[str, pd.DataFrame]:
    """All the frames. They are as the cleaner made them, which found no fault."""
    settling = _Settling(frames, cleaner)
    settling.check_stores()
    settling.settle_changeovers()
    settling.settle_carry_over()
    settling.check_route_values()
    settling.settle_current_setups()
    settling.settle_routes()
    settling.settle_firm_routes()
    return {name: frame.reset_index(drop=True) for name, frame in settling.frames.items()}


class _Settling:
    """Rows keep their index in the cleaned frame, which leads back to their cells."""

    def __init__(self, frames: Mapping[str, pd.DataFrame], cleaner: Cleaner) -> None:
        self.frames, self._cleaner, self._findings = dict(frames), cleaner, cleaner.findings
        self._stores, self._routes = stores(frames), routes_of(frames)

    def _refuse(
        self, table: str, column: str, rows: pd.DataFrame, complaint: Callable[[Row], str]
    ) -> None:
        if rows.empty:
            return
        raw, origins = self._cleaner.rows[table].columns[column], self._cleaner.origins[table]
        cells = np.sort(origins[rows.index])
        by_cell = rows.set_axis(origins[rows.index])
        faults = (
            f"{raw.place(at)}: {quoted(raw.cell(at))} {complaint(by_cell.loc[at].to_dict())}"
            for at in cells
        )
        self._findings.add(faults, len(cells))

    def _place(self, table: str) -> str:
        return self._cleaner.rows[table].grid.place

    def _lines(self) -> set[str]:
        """The resources that carry their setup over."""
        capacity, changeovers = self.frames["capacity"], self.frames["changeovers"]
        return {
            *capacity["resource"][capacity["carry_over"] == 1],
            *changeovers["resource"].unique(),
        }

    def check_stores(self) -> None:
        usage = self.frames["usage"]
        self.frames["usage"] = usage.assign(space=usage["space"].where(usage["space"] > 0))
        stored = usage[usage["resource"].isin(self._stores)]
        for column in ("unit_time", "setup_time"):
            self._refuse(
                "usage",
                column,
                stored[stored[column] > 0],
                lambda row: (
                    f"is time on {quoted(row['resource'])}, on which stock takes space. A resource "
                    "is a store or takes time: give the store a resource of its own"
                ),
            )
        if closed := sorted(set(self.frames["days_off"]["resource"]).intersection(self._stores)):
            self._findings.notices.append(
                f"days_off: they have no effect on the store {_named(closed)}"
            )
        self._refuse(
            "usage",
            "route",
            stored[stored["route"] != ""],
            lambda row: (
                f"is on a row for the store {quoted(row['resource'])}. Stock takes the same space "
                "whichever route made it: leave the route empty"
            ),
        )
        for table in ("changeovers", "current_setup"):
            rows = self.frames[table].drop_duplicates("resource")
            self._refuse(
                table,
                "resource",
                rows[rows["resource"].isin(self._stores)],
                lambda _: "is a store, which has no setups. Name a line",
            )

    def check_route_values(self) -> None:
        routes = self.frames["routes"]
        self._refuse_unknown_routes("routes", routes)
        self.frames["routes"] = routes.dropna(subset=ROUTE_VALUES, how="all")
        if routes.empty:
            return
        of_item = self.frames["items"].set_index("item").loc[routes["item"]].set_axis(routes.index)
        lots = routes.fillna(of_item[["min_lot", "max_lot"]])
        lots["lot_multiple"] = of_item["lot_multiple"]
        # On a line, a run can take several periods to make its smallest lot.
        on_lines = self.frames["usage"][self.frames["usage"]["resource"].isin(self._lines())]
        has_line = route_numbers(on_lines[["item", "route"]].drop_duplicates(), routes) >= 0
        has_line |= routes["item"].isin(on_lines["item"][on_lines["route"] == ""]).to_numpy()
        lots["min_lot"] = lots["min_lot"].mask(has_line)
        for rule, holds in LOT_RULES.items():

            def complaint(row: Row, rule: str = rule) -> str:
                names = [name for name in ("min_lot", "max_lot", "lot_multiple") if name in rule]
                values = [f"{name} is {quoted(row[name])}" for name in names if pd.notna(row[name])]
                return f"allows no lot: {rule} (with the item's own rules, {', '.join(values)})"

            broken, has_max = ~holds(lots), routes["max_lot"].notna()
            self._refuse("routes", "max_lot", lots[broken & has_max], complaint)
            self._refuse("routes", "min_lot", lots[broken & ~has_max], complaint)

    def _refuse_unknown_routes(self, table: str, rows: pd.DataFrame) -> None:
        def complaint(row: Row) -> str:
            names = self._routes["route"][self._routes["item"] == row["item"]]
            known = listed([quoted(name) for name in names if name]) if names.any() else "none"
            return (
                f"is not a route of {quoted(row['item'])}. The usage table gives it {known}. Add "
                "a row there with this route, or correct the name"
            )

        if len(rows):
            self._refuse(table, "route", rows[route_numbers(self._routes, rows) < 0], complaint)

    def settle_changeovers(self) -> None:
        items, usage = self.frames["items"], self.frames["usage"]
        rows = self.frames["changeovers"].dropna(subset=["time", "cost"], how="all")
        self.frames["changeovers"] = rows
        if rows.empty:
            if (items["family"] != "").any():
                self._findings.notices.append(
                    "items: family has no effect, since there are no changeovers"
                )
                self.frames["items"] = items.assign(family="")
            return
        self._point_out_unread_measures()
        ends = pd.concat(rows[["resource", end]].rename(columns={end: "name"}) for end in _ENDS)
        ends = ends[ends["name"] != ""].drop_duplicates()
        families = set(items["family"][items["family"] != items["item"]])
        if both := sorted(families & set(items["item"]) & set(ends["name"])):
            self._findings.alarms.append(
                f"{self._place('changeovers')}: {_named(both)} is both an item and a family, and "
                "is read as THE ITEM. To mean the family, give it another name"
            )
        self._point_out_misspelt_families(set(ends["name"]))
        made = usage.groupby("resource")["item"].nunique()
        named = ends.groupby("resource").size()
        if (pairs := int((named.clip(upper=made).fillna(0) ** 2).sum())) > MAX_CHANGEOVER_PAIRS:
            self._findings.faults.append(
                f"{self._place('changeovers')}: the items and families that it names make "
                f"{pairs:,} pairs on their lines, past the limit of {MAX_CHANGEOVER_PAIRS:,}. "
                "Group the items into families"
            )

    def _point_out_misspelt_families(self, named: set[str]) -> None:
        """An item that falls out of its family would lose its changeovers."""
        families = set(self.frames["items"]["family"]) - {""}
        # Families that differ in a number, as F10 and F11 do, are meant to.
        known: dict[str, list[str]] = {}
        for name in sorted(families & named):
            known.setdefault(re.sub(r"\D", "", name), []).append(name)
        self._findings.alarms += [
            f"items: the family {quoted(name)} has NO CHANGEOVERS of its own. Did you mean "
            f"{quoted(meant)}?"
            for name in sorted(families - named)[:FAULTS_IN_ALL]
            if (meant := near_miss(name, known.get(re.sub(r"\D", "", name), [])))
        ]

    def _point_out_doubtful_routes(self) -> None:
        """Each name is a way to make the item by itself, so a mistyped one drops a resource."""
        routes = self._routes[self._routes["item"].duplicated(keep=False)]
        spelt = routes.assign(route=routes["route"].map(folded))
        for rows, doubt in (
            (routes[spelt.duplicated()], "another of its routes is spelt almost the same"),
            (routes[spelt["route"].isin(["all", "any", "*"])], "only an empty cell means all"),
        ):
            self._findings.alarms += [
                f"{self._place('usage')}: {quoted(route)} is read as a SEPARATE ROUTE of "
                f"{quoted(item)}. Check that, since {doubt}"
                for item, route in rows[:1].to_numpy()
            ]

    def _point_out_unread_measures(self) -> None:
        table = self._cleaner.rows["changeovers"]
        unread = [str(table.titles[at]) for at, noticed in table.unused.items() if noticed]
        self._findings.alarms += [
            f"{table.grid.place}: column {quoted(title)} is NOT READ. If it is the {name}, name it "
            f"in tables.yaml (changeovers: {{{name}: {title}}})"
            for name in ("time", "cost")
            if name not in table.columns and (title := header_for(name, unread))
        ]

    def settle_carry_over(self) -> None:
        capacity = self.frames["capacity"]
        flagged = set(capacity["resource"][capacity["carry_over"] == 1])
        denied = capacity[capacity["carry_over"] == 0]
        self._refuse(
            "capacity",
            "carry_over",
            denied[denied["resource"].isin(flagged)],
            lambda row: (
                f"contradicts another row for {quoted(row['resource'])}. A resource carries its "
                "setup over in all periods or in none: leave this cell empty"
            ),
        )
        if overruled := set(denied["resource"]) & set(self.frames["changeovers"]["resource"]):
            self._findings.notices.append(
                f"capacity: {_named(sorted(overruled))} has changeovers, so it carries its setup "
                "over although its carry_over says no"
            )
        if idle := sorted(flagged.intersection(self._stores)):
            self._findings.notices.append(
                f"capacity: carry_over has no effect on the store {_named(idle)}"
            )
        counts = (capacity["carry_over"] == 1) & ~capacity["resource"].isin(idle)
        self.frames["capacity"] = capacity.assign(carry_over=capacity["carry_over"].where(counts))

    def settle_current_setups(self) -> None:
        frames, keys = self.frames, ["item", "resource"]
        rows = frames["current_setup"][frames["current_setup"]["item"] != ""]
        frames["current_setup"] = rows
        if rows.empty:
            return
        lines = self._lines()
        if idle := [name for name in rows["resource"] if name not in lines]:
            self._findings.alarms.append(
                f"{self._place('current_setup')}: the setup of {_named(idle)} is NOT USED, since "
                "it does not carry setups over. Set its carry_over to yes in the capacity table"
            )
        frames["current_setup"] = rows = rows[rows["resource"].isin(lines)]
        used = pd.MultiIndex.from_frame(frames["usage"][keys])
        self._refuse(
            "current_setup",
            "item",
            rows[~pd.MultiIndex.from_frame(rows[keys]).isin(used)],
            lambda row: (
                f"is not made on {quoted(row['resource'])}. Add a row for that to the usage table, "
                "or leave the item empty"
            ),
        )

    def settle_routes(self) -> None:
        usage = self.frames["usage"]
        if not (is_named := usage["route"] != "").any():
            return
        self._point_out_doubtful_routes()
        shared = (~is_named).groupby([usage["item"], usage["resource"]]).transform("any")
        self._refuse(
            "usage",
            "route",
            usage[is_named & shared & ~usage["resource"].isin(self._stores)],
            lambda row: (
                f"uses {quoted(row['resource'])} twice, since {quoted(row['item'])} also has a row "
                "for it with no route, which applies to every route. Keep one of the two"
            ),
        )
        if len(self._routes) > MAX_ROUTES:
            self._findings.faults.append(
                f"{self._place('usage')}: gives the items {len(self._routes):,} routes, past the "
                f"limit of {MAX_ROUTES:,}"
            )
        unnamed = self.frames | {"usage": usage.assign(route="")}
        if not (
            self._routes["item"].duplicated().any()
            or "route" in self._cleaner.rows["usage"].options.headers
            or len(self.frames["routes"])
            or needs_routing(unnamed)
        ):
            self._findings.notices.append(
                "usage: route has no effect, since no item has more than one"
            )
            self.frames = unnamed

    def settle_firm_routes(self) -> None:
        firm = self.frames["firm"]
        if (named := firm[firm["route"] != ""]).empty:
            return
        if needs_routing(self.frames) or "route" in self._cleaner.rows["firm"].options.headers:
            self._refuse_unknown_routes("firm", named)
            return
        self._findings.notices.append(
            "firm: route has no effect, since no item has a choice of one"
        )
        lots = firm.assign(route="").groupby(list(firm.columns[:-1]), sort=False, as_index=False)
        firm = lots[["production"]].sum()
        self.frames["firm"] = firm.assign(production=rounded(firm["production"]))


def _named(names: list[str]) -> str:
    return listed(list(map(quoted, names)))
