"""From the numbers in a table's rows to its quantities: apply `minus`, units and returns."""

import numpy as np
import pandas as pd

from steadyplan.files.column_kinds import names_units
from steadyplan.files.findings import Findings
from steadyplan.files.raw import RawColumn, RawTable
from steadyplan.files.spelling import quoted
from steadyplan.files.table_spec import Kind
from steadyplan.files.values.names import Register, read_name
from steadyplan.files.values.numbers import as_written, read_numbers
from steadyplan.model.problem import Floats, rounded
from steadyplan.plant.reading.units import Conversion, Units, unit_pairs
from steadyplan.wording import counted, listed, quantity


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

    def convert(self, items: Register, units: Units) -> bool:
        """To each item's own unit. It returns whether every row is then known to be in that."""
        table, findings = self._table, self._findings
        if (column := table.unit) is None:
            if units and table.spec.takes_units:
                self._point_out_unread(items, units)
            return False
        if not units:
            if table.options.unit:
                said = "is NOT CONVERTED, since there is no units table and no item has a unit"
                findings.alarms.append(f"{table.grid.place}: {said}")
            return False
        column.parse(read_name, findings)
        pairs = sorted(each for each in unit_pairs(table, column, items)[0] if all(each[1:]))
        found = {pair: units.conversion(*pair[1:]) for pair in pairs}
        self._point_out_unknown(column, [pair for pair in pairs if not found[pair]], units)
        self._point_out_common(list(filter(None, found.values())))
        if len(blank := column.cells_of(column.blank)):
            findings.notices.append(
                f"{column.place(blank[0])}: is empty, so the quantity is not converted "
                f"({counted(len(blank), 'row')})"
            )
        by_row = units.factors(items, table)
        for each in table.spec.columns:
            if each.name in table.spec.in_units or (each.derived and each.is_number):
                own = self.numbers[each.name] * by_row
                self.numbers[each.name] = as_written(
                    rounded(own) if each.kind is Kind.QUANTITY else own
                )
        self._note("by converting units")
        return all(found.values())

    def _point_out_unknown(
        self, column: RawColumn, pairs: list[tuple[int, str, str]], units: Units
    ) -> None:
        unlisted = [
            f"{column.place(at)}: {quoted(column.cell(at))} is not a unit of {quoted(item)} in the "
            "units table. Add it there, with a factor of 1 if it is the item's own"
            for at, item, _ in pairs
            if units.listed and item not in units.own
        ]
        self._findings.add(unlisted, len(unlisted))
        if unlike := [pair for pair in pairs if pair[1] in units.own]:
            cases = [
                f"{quoted(unit)} to {quoted(units.own[item])} for {quoted(item)} in row "
                f"{column.rows[at]}"
                for at, item, unit in unlike
            ]
            self._findings.alarms.append(
                f"{column.grid.place}: quantities are NOT CONVERTED from {listed(cases)}, and are "
                "used as they are written. Give each factor in a units table, with the columns "
                "item, unit and factor"
            )

    def _point_out_common(self, conversions: list[Conversion]) -> None:
        place = self._table.grid.place
        if common := sorted({each.common for each in conversions} - {""}):
            self._findings.notices.append(f"{place}: is converted at {listed(common, most=12)}")
        self._findings.alarms += [
            f"{place}: it is ASSUMED that {assumed}. To confirm or change that, give the factor in "
            "a units table"
            for assumed in sorted({each.assumed for each in conversions} - {""})
        ]

    def _point_out_unread(self, items: Register, units: Units) -> None:
        table = self._table
        for title in filter(names_units, table.unread):
            if units.listed or units.differ_from(table, table.extras[title], items):
                self._findings.alarms.append(
                    f"{table.grid.place}: is NOT CONVERTED by column {quoted(title)}. To have that "
                    f"done, name it in tables.yaml ({table.spec.name}: {{unit: {title}}})"
                )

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
