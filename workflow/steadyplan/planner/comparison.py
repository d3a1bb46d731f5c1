"""How two plans differ, from their plan.json alone. A difference is the second less the first."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, Self

import numpy as np
import pandas as pd

from steadyplan.config.paths import PLAN_CSV, PLAN_JSON
from steadyplan.errors import InputError, SteadyplanError
from steadyplan.files.seals import digest_if_any, read_sealed
from steadyplan.model.changed_lots import LotCount
from steadyplan.model.problem import rounded
from steadyplan.model.stock import QUANTITY_TOLERANCE
from steadyplan.plant.plan_files import FORMAT
from steadyplan.plant.run_rows import PLAN_RUNS
from steadyplan.wording import listed, quantity

_SEALED_FILES = {PLAN_CSV: "csv_sha256", PLAN_RUNS: "runs_sha256"}


@dataclass(frozen=True, eq=False)
class SavedPlan:
    """A plan as it was made. One from an earlier release lacks some of the facts."""

    folder: Path
    facts: dict[str, Any]
    named_by_workbook: bool = False

    @classmethod
    def read(cls, place: Path) -> Self:
        """`place` is a plan's folder, or one of the plan's files."""
        folder = place.parent if place.is_file() and place.stem == "plan" else place
        if not (path := folder / PLAN_JSON).is_file():
            fault = f"has no {PLAN_JSON}" if folder.is_dir() else "is not a folder"
            raise InputError(f"{folder}: {fault}. Give a folder that `steadyplan plan` wrote")
        try:
            facts = read_sealed(path, FORMAT)
        except SteadyplanError as error:
            raise InputError(str(error)) from error
        if "production" not in facts:
            raise InputError(f"{path}: holds no plan. Give a folder that `steadyplan plan` wrote")
        return cls(folder, facts, place != folder and place.suffix == ".xlsx")

    @property
    def periods(self) -> list[str]:
        return list(self.facts["periods"])

    @property
    def span(self) -> str:
        return " to ".join(dict.fromkeys([self.periods[0], self.periods[-1]]))

    @property
    def costs(self) -> pd.DataFrame:
        parts = {"total": self.facts["cost"], **self.facts["cost_parts"]}
        return pd.DataFrame(parts.items(), columns=["kind", "quantity"])

    @property
    def lots(self) -> pd.DataFrame:
        """`routes` says where a lot is made, if its routes have names."""
        by_route = self.facts.get("routes", {})
        rows = (
            (item, period, lot, _on_routes(by_route.get(item, {}).get(period, {})))
            for item, lots in self.facts["production"].items()
            for period, lot in zip(self.periods, lots, strict=True)
            if lot
        )
        return pd.DataFrame(rows, columns=["item", "period", "quantity", "routes"])

    @property
    def load(self) -> pd.DataFrame:
        rows = (
            (resource, *cells)
            for resource, own in self.facts.get("load", {}).items()
            for cells in zip(self.periods, own["load"], own["capacity"], strict=True)
        )
        frame = pd.DataFrame(rows, columns=["resource", "period", "quantity", "capacity"])
        return frame.astype({"capacity": float})

    @property
    def late_orders(self) -> pd.DataFrame:
        named = [order for each in self.facts["shortages"] for order in each.get("orders", ())]
        columns = ["item", "period", "order", "customer", "quantity", "complete_in"]
        frame = pd.DataFrame(self.facts.get("late_orders", named), columns=columns)
        return frame.fillna({"complete_in": "after the plan"})

    def entries(self, name: str, detail: str) -> pd.DataFrame:
        columns = ["item", "period", "quantity", detail]
        return pd.DataFrame(self.facts.get(name, []), columns=columns)


@dataclass(frozen=True, eq=False)
class Comparison:
    """Each table has its keys, then `a`, `b` and `difference`, and then each plan's details.

    Lots and load are compared in the periods that both plans cover, and the rest as a whole.
    """

    a: SavedPlan
    b: SavedPlan

    @cached_property
    def periods(self) -> list[str]:
        return [period for period in self.a.periods if period in self.b.periods]

    @cached_property
    def costs(self) -> pd.DataFrame:
        """The total, and then each kind."""
        return _side_by_side(self.a.costs, self.b.costs, ["kind"])

    @cached_property
    def lots(self) -> pd.DataFrame:
        """The changed lots, earliest first."""
        lots = self._compared_lots
        if "routes" not in self.a.facts or "routes" not in self.b.facts:
            return _differing(lots.drop(columns=["routes_a", "routes_b"]))
        return _differing(lots, "routes")

    @property
    def lot_count(self) -> LotCount:
        return LotCount(len(self.lots), len(self._compared_lots))

    @cached_property
    def load(self) -> pd.DataFrame | None:
        """Where load or capacity differs. None if a plan does not record it."""
        if not self._both_have("load"):
            return None
        a, b = (x.load[x.load["period"].isin(self.periods)] for x in (self.a, self.b))
        return _differing(self._by_period(a, b, ["resource", "period"]), "capacity")

    @cached_property
    def shortages(self) -> pd.DataFrame:
        a, b = (plan.entries("shortages", "cause") for plan in (self.a, self.b))
        return _differing(self._by_period(a, b, ["item", "period"]))

    @cached_property
    def late_orders(self) -> pd.DataFrame:
        """The orders whose late units differ, or the period in which they are complete."""
        keys = ["item", "period", "order", "customer"]
        orders = self._by_period(self.a.late_orders, self.b.late_orders, keys)
        return _differing(orders, "complete_in")

    @cached_property
    def write_offs(self) -> pd.DataFrame | None:
        """None if a plan does not record them."""
        if not self._both_have("write_offs"):
            return None
        a, b = (plan.entries("write_offs", "value") for plan in (self.a, self.b))
        return _differing(self._by_period(a, b, ["item", "period"]))

    @cached_property
    def notices(self) -> list[str]:
        """What could not be compared, or not like for like."""
        found = []
        if self.a.periods != self.b.periods:
            shared = "so no lots or load are compared"
            if self.periods:
                span = " to ".join(dict.fromkeys([self.periods[0], self.periods[-1]]))
                shared = f"so lots and load are compared only in period {span}"
            found.append(
                f"The plans cover different periods, {shared}. Cost, shortages, late orders and "
                "write-offs are those of each whole plan"
            )
        return [*found, *self._about("A", self.a, self.b), *self._about("B", self.b, self.a)]

    def _about(self, name: str, plan: SavedPlan, other: SavedPlan) -> Iterator[str]:
        for noun, key in (("items", "production"), ("resources", "load")):
            own = [x for x in plan.facts.get(key, ()) if x not in other.facts.get(key, [x])]
            if own:
                yield f"Only {name} has these {noun}, which count as 0 in the other: {listed(own)}"
        if "load" not in plan.facts:
            yield (
                f"{name} was written by an earlier release, so load and write-offs are not "
                "compared, and its late orders are only those that its shortages name. Make it "
                "again to compare those"
            )
        if plan.named_by_workbook:
            yield f"{name} is compared as it was planned, without any edits to its workbook"
        for file, key in _SEALED_FILES.items():
            if key in plan.facts and digest_if_any(plan.folder / file) not in (
                plan.facts[key],
                None,
            ):
                yield (
                    f"{plan.folder / file} was edited or saved again. {name} is compared as it "
                    "was planned, without any edits"
                )

    def _both_have(self, fact: str) -> bool:
        return fact in self.a.facts and fact in self.b.facts

    @cached_property
    def _compared_lots(self) -> pd.DataFrame:
        lots = self._by_period(self.a.lots, self.b.lots, ["item", "period"])
        is_compared = lots["period"].isin(self.periods)
        for plan, other in ((self.a, self.b), (self.b, self.a)):
            if plan.periods[-1] in other.periods[:-1]:
                # The plan that ends first has no lots that would arrive after its end.
                covered = lots["item"].map(plan.facts.get("covered_periods", {}))
                at = {period: t for t, period in enumerate(plan.periods)}
                is_compared &= ~(lots["period"].map(at).astype(float) >= covered.astype(float))
        return lots[is_compared]

    def _by_period(self, a: pd.DataFrame, b: pd.DataFrame, keys: Sequence[str]) -> pd.DataFrame:
        """Earliest first. An overdue order's period is before all those of the plans."""
        first, second = self.a.periods, self.b.periods
        in_order = second + first if first[0] in second else first + second
        at = {period: t for t, period in enumerate(dict.fromkeys(in_order))}
        rows = _side_by_side(a, b, keys)
        return rows.iloc[np.argsort([at.get(x, -1) for x in rows["period"]], kind="stable")]


def _on_routes(lots: dict[str, float]) -> str:
    if len(lots) > 1:
        return listed([f"{name} ({quantity(lot)})" for name, lot in sorted(lots.items())])
    return next(iter(lots), "")


def _side_by_side(a: pd.DataFrame, b: pd.DataFrame, keys: Sequence[str]) -> pd.DataFrame:
    """A quantity is 0 in the plan that has no row for it. Rows with the same keys add up."""
    details = [name for name in a.columns if name not in (*keys, "quantity")]
    rules = {"quantity": "sum", **dict.fromkeys(details, "last")}
    a, b = (rows.groupby(list(keys), sort=False).agg(rules) for rows in (a, b))
    index = a.index.append(b.index).unique()
    a, b = a.reindex(index), b.reindex(index)
    was, now = (rounded(rows["quantity"].astype(float).fillna(0.0)) for rows in (a, b))
    both = pd.DataFrame({"a": was, "b": now, "difference": rounded(now - was)}, index)
    for name in details:
        both[f"{name}_a"], both[f"{name}_b"] = a[name], b[name]
    return both.reset_index()


def _differing(rows: pd.DataFrame, detail: str | None = None) -> pd.DataFrame:
    differs = rows["difference"].abs() > QUANTITY_TOLERANCE
    if detail:
        a, b = rows[f"{detail}_a"], rows[f"{detail}_b"]
        differs |= (a != b) & (a.notna() | b.notna())
    return rows[differs].reset_index(drop=True)
