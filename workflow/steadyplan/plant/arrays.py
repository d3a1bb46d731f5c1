"""The tables as arrays, from which any range of periods can be taken quickly."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import pandas as pd

from steadyplan.model.listed import Batches
from steadyplan.model.problem import AXES_AND_DEFAULTS, Flags, Floats, Ints, Problem, rounded
from steadyplan.model.window import PastPlan, Window
from steadyplan.plant.bom import Bill
from steadyplan.plant.days_off import DaysOff
from steadyplan.plant.definitions import COSTS
from steadyplan.plant.routes import Routes, needs_routing
from steadyplan.plant.tables import Tables, indices

# Fields of a problem, each from the column of the items table that has its name.
_ITEM_RULES = (
    *("backlog_cost", "safety_stock", "min_lot", "max_lot", "lot_multiple", "lead_time"),
    *("shelf_life", "yield_"),
)
_SUPPLY = ("stock", "receipts")
_LONGEST_CLOSURE = 60  # the periods beyond a lead time in which closures are looked for


@dataclass(frozen=True, eq=False)
class Series:
    """Values by item (or resource) and period, in period order. Only those given are stored."""

    owners: Ints
    periods: Ints
    values: Floats

    @classmethod
    def of(cls, frame: pd.DataFrame, column: str, names: tuple[str, ...]) -> Self:
        given = frame[frame[column].notna() & frame["period"].notna()] if len(frame) else frame
        owners = indices(given["resource" if "resource" in given else "item"], names)
        periods = given["period"].to_numpy(dtype=np.int64)
        order = np.argsort(periods, kind="stable")
        return cls(owners[order], periods[order], given[column].to_numpy(dtype=float)[order])

    def __len__(self) -> int:
        return len(self.periods)

    def between(self, start: int | None, stop: int | None) -> Self:
        first = 0 if start is None else np.searchsorted(self.periods, start)
        last = None if stop is None else np.searchsorted(self.periods, stop)
        return self.where(slice(first, last))

    def where(self, chosen: Flags | slice) -> Self:
        return type(self)(self.owners[chosen], self.periods[chosen], self.values[chosen])

    def positive(self) -> Self:
        return self.where(self.values > 0)

    def over(self, usual: Floats, start: int, length: int) -> Floats:
        """Owners × periods: each owner's usual value, except where one is given."""
        array = np.repeat(usual[:, None], length, axis=1)
        given = self.between(start, start + length)
        array[given.owners, given.periods - start] = given.values
        return array

    def totals(self, owners: int) -> Floats:
        return np.bincount(self.owners, self.values, minlength=owners).astype(float)


class Plant:
    def __init__(self, tables: Tables, opens: int = 0) -> None:
        """`opens` is the period of a stock count that names none."""
        self.tables = tables
        frames, items = tables.frames, tables.items
        self._counts = frames["stock"].fillna({"period": opens})
        self.nothing = np.zeros(len(items))
        self.actuals = Series.of(frames["actuals"], "demand", items)
        self.receipts = Series.of(_added_up(frames["receipts"]), "quantity", items)
        self.stock = Series.of(_added_up(self._counts), "quantity", items)
        self.routes = Routes(tables) if needs_routing(frames) else None
        firm = frames["firm"]
        if self.routes:
            named = firm[firm["route"] != ""].sort_values("period")
            periods, lots = named["period"].to_numpy(np.int64), named["production"].to_numpy(float)
            self._firm_by_route = Series(self.routes.numbers(named), periods, lots)
            firm = firm.groupby(["item", "period"], as_index=False)[["production"]].sum()
            firm["production"] = rounded(firm["production"])
        self.firm = Series.of(firm, "production", items)
        self.days_off = DaysOff(tables)
        self.bill = Bill(tables)
        self.initial_stock = frames["items"]["initial_stock"].fillna(0).to_numpy(dtype=float)
        usual = {
            name: frames["items"][name.removesuffix("_")]
            .fillna(AXES_AND_DEFAULTS[name][1])
            .to_numpy(dtype=float)
            for name in (*COSTS, *_ITEM_RULES, "max_stock")
        }
        self.lead_time = usual["lead_time"].astype(np.int64)
        self.yields = usual["yield_"]
        self._steady = {name: usual[name] for name in _ITEM_RULES} | self._usage()
        self._steady["weight"] = _weights(frames["items"])
        dated = pd.concat(frames[name].dropna(subset="expires")["item"] for name in _SUPPLY)
        self._steady["writes_off"] = np.isfinite(usual["shelf_life"]) | np.isin(items, dated)
        usage = frames["usage"]
        users = usage["item"][usage[["unit_time", "setup_time"]].sum(axis=1) > 0]
        self.is_made = np.isin(items, pd.concat([frames["bom"]["parent"], users]))
        none, targets = np.full(len(items), np.nan), frames["targets"]
        self._varying = {
            **{name: (usual[name], Series.of(frames["costs"], name, items)) for name in COSTS},
            **self._capacity(),
            "firm": (none, self.firm),
            "stock_target": (none, Series.of(targets, "safety_stock", items)),
            "max_stock": (usual["max_stock"], Series.of(targets, "max_stock", items)),
        }

    def window(
        self,
        cycle: int,
        periods: range,
        interval: int,
        demand: Series,
        uncounted: Floats | None,
        *,
        with_overdue: bool = False,
    ) -> Window:
        """`uncounted` is the stock of an item with no count. If it is None, no item has stock."""
        tables, start, length = self.tables, periods.start, len(periods)
        receipts = self.receipts.over(self.nothing, start, length)
        if with_overdue:
            receipts[:, 0] += self.receipts.between(None, start).totals(len(tables.items))
        stock = self.nothing if uncounted is None else self.stock.over(uncounted, start, 1)[:, 0]
        problem = Problem.of(
            rounded(demand.over(self.nothing, start, length)),
            resources=len(tables.resources),
            receipts=rounded(receipts),
            opening_stock=rounded(stock),
            batches=self._batches(periods, uncounted is not None, with_overdue),
            **self._steady,
            **self._by_period(periods),
            **self.bill.fields(periods),
        )
        labels = tuple(map(tables.calendar.label, periods))
        if routes := self.routes:
            firm = self._firm_by_route.over(np.zeros(len(routes.names)), start, length)
            problem = routes.applied_to(problem, firm)
        names = tables.items, labels, tables.resources
        return Window(
            cycle, start, interval, *names, problem, routes=routes.names if routes else ()
        )

    def arrivals(self, starts: range) -> Ints:
        """(items, starts): the period in which a lot arrives, after any closures."""
        longest = int(self.lead_time.max()) + _LONGEST_CLOSURE * self.tables.working_lead_times
        paused = self._paused(range(starts.start, starts.stop + longest))
        problem = Problem.of(0.0 * paused, lead_time=self.lead_time, paused=paused)
        return starts.start + problem.arrival[:, : len(starts)]

    def where_covered(self, plan: PastPlan) -> PastPlan:
        """Without the last periods in which a closure left it no time for a lot to arrive."""
        if not self.tables.working_lead_times:
            return plan
        periods = range(plan.start, plan.start + plan.production.shape[1])
        covered = self.arrivals(periods) < periods.stop
        return replace(plan, production=np.where(covered, plan.production, np.nan))

    def _paused(self, periods: range) -> Flags:
        pauses = self.is_made & (self.lead_time > 0) & self.tables.working_lead_times
        return np.asarray(pauses[:, None] & self.days_off.closed(periods))

    def _batches(self, periods: range, with_count: bool, with_overdue: bool) -> Batches | None:
        counts, receipts = self._counts, self.tables.frames["receipts"]
        first = -np.inf if with_overdue else periods.start
        rows = pd.concat(
            [
                counts[(counts["period"] == periods.start) & with_count],
                receipts[receipts["period"].between(first, periods[-1])],
            ]
        )
        rows = rows[rows["expires"].notna() & (rows["quantity"] > 0)]
        period, last_use = (
            rows[x].to_numpy(np.int64) - periods.start for x in ("period", "expires")
        )
        item, quantity = indices(rows["item"], self.tables.items), rows["quantity"].to_numpy(float)
        return Batches(item, period.clip(0), quantity, last_use) or None

    def _by_period(self, periods: range) -> dict[str, Any]:
        arrays = {
            name: given.over(usual, periods.start, len(periods))
            for name, (usual, given) in self._varying.items()
        }
        share = self.days_off.open_share(periods)
        for time in (arrays["capacity"], arrays["overtime"]):
            time[share == 0] = 0.0  # even where there is no limit otherwise
            time[share < 1] = rounded((time * share)[share < 1])
        # A supplier does not close with the plant.
        has_no_supplier = self.tables.frames["items"]["supplier"].to_numpy() == ""
        closes = self.is_made | ((self.bill.level == 0) & has_no_supplier)
        arrays["firm"][
            np.isnan(arrays["firm"]) & self.days_off.closed(periods) & closes[:, None]
        ] = 0
        return arrays | {"paused": self._paused(periods)}

    def _usage(self) -> dict[str, Floats]:
        usage, items, resources = (
            self.tables.frames["usage"],
            self.tables.items,
            self.tables.resources,
        )
        cells = indices(usage["item"], items), indices(usage["resource"], resources)
        times = {
            name: np.zeros((len(items), len(resources))) for name in ("unit_time", "setup_time")
        }
        for name, array in times.items():
            array[cells] = usage[name].fillna(0)
        return times

    def _capacity(self) -> dict[str, tuple[Floats, Series]]:
        capacity, resources = self.tables.frames["capacity"], self.tables.resources
        # A period's row replaces the usual one: a shutdown has no overtime unless it says so.
        # Only the price of overtime carries over.
        capacity = capacity.fillna({"overtime": 0.0})
        usual = capacity[capacity["period"].isna()].set_index("resource").reindex(list(resources))
        return {
            name: (
                usual[name].fillna(AXES_AND_DEFAULTS[name][1]).to_numpy(dtype=float),
                Series.of(capacity, name, resources),
            )
            for name in ("capacity", "overtime", "overtime_cost")
        }


def _added_up(rows: pd.DataFrame) -> pd.DataFrame:
    return rows.groupby(["item", "period"], as_index=False, sort=False)[["quantity"]].sum()


def _weights(items: pd.DataFrame) -> Floats:
    """Holding cost is a proxy for an item's value, so that units and currency don't matter."""
    positive = items["holding_cost"].where(items["holding_cost"] > 0)
    return items["weight"].fillna(positive).fillna(positive.min()).fillna(1.0).to_numpy(dtype=float)
