"""From the numbers in a table's rows to its quantities: apply `minus`, units and returns."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from steadyplan.files.column_kinds import names_units
from steadyplan.files.findings import Findings
from steadyplan.files.raw import RawTable
from steadyplan.files.spelling import quoted
from steadyplan.files.table_spec import Kind
from steadyplan.files.values.names import Register, appearance, read_name
from steadyplan.files.values.numbers import as_written, read_numbers
from steadyplan.model.problem import Floats, Ints, rounded
from steadyplan.wording import counted, listed, quantity

Factors = Mapping[tuple[str, str], float]  # by item and unit


def unit_name(cell: object) -> str:
    return appearance(read_name(cell)).casefold()


def factors_of(units: pd.DataFrame, items: pd.DataFrame) -> Factors:
    units = units[units["item"].isin(items["item"])]
    keys = zip(units["item"], units["unit"], strict=True)
    return dict(zip(keys, units["factor"], strict=True))


def row_factors(
    factors: Factors | None, items: Register | None, table: RawTable, unknown: float = 1.0
) -> Floats:
    """Each row's unit factor, or 1 if it has none. Faults are reported later, for the rows kept."""
    if not (factors and items and (column := table.unit)):
        return np.ones(len(table.rows))
    names = [items.find(name or "") for name in table.names.parse(read_name, Findings())]
    units = column.parse(unit_name, Findings())
    pairs, inverse = np.unique(
        table.names.inverse * len(units) + column.inverse, return_inverse=True
    )
    keys = ((names[pair // len(units)] or "", units[pair % len(units)] or "") for pair in pairs)
    return np.array([factors.get(key, unknown if key[1] else 1.0) for key in keys])[inverse]


class Quantities:
    """`numbers` are by column. `steps` say what was done to the table's total."""

    def __init__(self, table: RawTable, findings: Findings) -> None:
        self._table, self._findings = table, findings
        self.numbers = read_numbers(table, findings)
        self._name = table.spec.quantity
        self.steps: dict[str, float] = {}
        self._total = 0.0
        self._note("as written")
        if "shipped" in self.numbers:
            self.numbers["shipped"] = np.zeros(len(table.rows))
        if (minus := self.numbers.pop("minus", None)) is not None and self._name:
            given = self.numbers[self._name]
            left = given - np.nan_to_num(minus)
            # A return stays negative.
            left = np.where(given < 0, np.minimum(left, 0), np.maximum(left, 0))
            self.numbers[self._name] = as_written(rounded(left))
            if "shipped" in self.numbers:
                self.numbers["shipped"] = as_written(rounded((given - left).clip(0) * (given > 0)))
            self._note(f"for {table.options.minus}")

    def _note(self, step: str, values: Floats | None = None) -> None:
        if self._name:
            total = float(np.nansum(self.numbers[self._name] if values is None else values))
            self.steps[step], self._total = total - self._total, total

    def convert(self, items: list[str], ranks: Ints, factors: Factors | None) -> None:
        """To each item's own unit. `ranks` are each row's index into `items`, or negative."""
        table, findings = self._table, self._findings
        if (column := table.unit) is None:
            if factors and table.spec.takes_units:
                self._point_out_unread()
            return
        units = [
            unit or "" for unit in column.parse(unit_name, findings if factors else Findings())
        ]
        firsts = np.unique(ranks * len(units) + column.inverse, return_index=True)[1]
        pairs = [
            (items[ranks[at]] if ranks[at] >= 0 else "", units[column.inverse[at]]) for at in firsts
        ]
        if not factors:
            if table.options.unit:
                said = "is NOT CONVERTED, since there is no units table"
                findings.alarms.append(f"{table.grid.place}: {said}")
            self._point_out_mixed(pairs)
            return
        unknown = [
            f"{column.place(at)}: {quoted(column.cell(at))} is not a unit of {quoted(item)} in the "
            "units table. Add it there, with a factor of 1 if it is the item's own"
            for at, (item, unit) in sorted(zip(firsts, pairs, strict=True))
            if item and unit and (item, unit) not in factors
        ]
        findings.add(unknown, len(unknown))
        if len(blank := column.cells_of(column.blank)):
            findings.notices.append(
                f"{column.place(blank[0])}: is empty, so the quantity is not converted "
                f"({counted(len(blank), 'row')})"
            )
        by_row = row_factors(factors, Register(items, "items"), table)
        for each in table.spec.columns:
            if each.name in table.spec.in_units or each.derived:
                own = self.numbers[each.name] * by_row
                self.numbers[each.name] = as_written(
                    rounded(own) if each.kind is Kind.QUANTITY else own
                )
        self._note("by converting units")

    def _point_out_unread(self) -> None:
        table = self._table
        unknown = (str(table.titles[at]) for at, noticed in table.unused.items() if noticed)
        self._findings.alarms += [
            f"{table.grid.place}: is NOT CONVERTED by column {quoted(title)}. To have that done, "
            f"name it in tables.yaml ({table.spec.name}: {{unit: {title}}})"
            for title in filter(names_units, unknown)
        ]

    def _point_out_mixed(self, pairs: list[tuple[str, str]]) -> None:
        seen: dict[str, str] = {}
        for item, unit in pairs:
            if unit and seen.setdefault(item, unit) != unit:
                self._findings.alarms.append(
                    f"{self._table.grid.place}: {quoted(item)} has rows in {quoted(seen[item])} "
                    f"and in {quoted(unit)}, which are NOT CONVERTED. Add a units table, with the "
                    "columns item, unit and factor"
                )
                return

    def net(self, frame: pd.DataFrame) -> None:
        """Subtract returns from the other rows of their item and period, but not below 0."""
        if not self._name or not (frame[self._name] < 0).any():
            return
        keys = [frame[key] for key in ("cycle", "item", "period") if key in frame]
        values = frame[self._name]
        net = values.groupby(keys).transform("sum")
        positive = values.clip(lower=0)
        before = positive.groupby(keys).cumsum() - positive
        left = as_written(rounded((net - before).clip(0, positive).to_numpy(dtype=float)))
        frame[self._name] = left
        if (below := rounded(net.to_numpy(dtype=float)) < 0).any():
            self._note(step := "for returns beyond their period's quantity", left)
            self._findings.notices.append(
                f"{self._table.grid.place}: returns of {quantity(self.steps[step])} are left out, "
                "as they are more than their period holds "
                f"({listed(list(map(quoted, frame['item'][below].unique())))})"
            )
