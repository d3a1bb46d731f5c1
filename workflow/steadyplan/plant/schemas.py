"""What a clean input table is, as pandera schemas. Periods are positions on the calendar."""

from collections.abc import Callable

import numpy as np
import pandas as pd
from pandera import pandas as pa

from steadyplan.files.table_spec import POSITIONS, Column, Kind, TableSpec
from steadyplan.model.problem import RESOLUTION
from steadyplan.plant.definitions import TABLE_SPECS


def _lots_in_order(items: pd.DataFrame) -> "pd.Series[bool]":
    return ~(items["min_lot"] > items["max_lot"])


def _a_multiple_fits(items: pd.DataFrame) -> "pd.Series[bool]":
    multiple = items["lot_multiple"].where(items["lot_multiple"] > 0)
    count = np.ceil((items["min_lot"].fillna(0) - RESOLUTION / 2) / multiple)
    too_large: pd.Series[bool] = multiple * np.maximum(count, 1) > items["max_lot"] + RESOLUTION / 2
    # Lots that are out of order, or a largest lot of 0, have faults of their own.
    return ~(too_large & _lots_in_order(items) & (items["max_lot"] > 0))


# What the lot rules of an item or a route must obey, and which rows do.
LOT_RULES: dict[str, Callable[[pd.DataFrame], "pd.Series[bool]"]] = {
    "min_lot must not be above max_lot": _lots_in_order,
    "a multiple of lot_multiple must lie between min_lot and max_lot": _a_multiple_fits,
    # ERP systems write 0 for no limit, and here it would forbid making the item.
    "max_lot must be above 0, or empty for no limit": lambda items: items["max_lot"] != 0,
}
_ACROSS_COLUMNS = {
    "items": [pa.Check(holds, ignore_na=False, error=rule) for rule, holds in LOT_RULES.items()]
}


def _column(column: Column) -> pa.Column:
    if not column.is_number:
        dtype = "Int64" if column.kind in POSITIONS else None
        return pa.Column(dtype, nullable=not column.required)
    least = -column.most if column.signed else 0
    most = 1 if column.kind is Kind.SHARE else column.most
    within = pa.Check.in_range(
        least, most, include_min=not column.positive, error=f"must be {least:g} to {most:g}"
    )
    return pa.Column(float, within, nullable=not column.required)


def _schema(spec: TableSpec) -> pa.DataFrameSchema:
    return pa.DataFrameSchema(
        {column.name: _column(column) for column in spec.columns},
        checks=_ACROSS_COLUMNS.get(spec.name),
        unique=spec.keys,
        strict=True,
        name=spec.name,
    )


SCHEMAS = {name: _schema(spec.clean) for name, spec in TABLE_SPECS.items()}
