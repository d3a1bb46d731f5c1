"""Writing tables clean and long, so that reading them back gives the same windows."""

import pandas as pd

from steadyplan.files.csv_output import csv_bytes
from steadyplan.files.table_spec import TableSpec
from steadyplan.plant.calendar.calendars import Calendar
from steadyplan.plant.definitions import TABLE_SPECS
from steadyplan.plant.reading.options import FORMAT
from steadyplan.plant.tables import Tables


def table_files(tables: Tables) -> dict[str, bytes]:
    """Always the same file names. An absent table is a header alone."""
    files = {
        f"{name}.csv": _table_bytes(spec, tables.frames[name], tables.calendar)
        for name, spec in TABLE_SPECS.items()
        if name != "released"
    }
    options = f"format: {FORMAT}\n"
    if tables.calendar.period_type:
        options += f"period_type: {tables.calendar.period_type}\n"
    return files | {"tables.yaml": options.encode()}


def _table_bytes(spec: TableSpec, frame: pd.DataFrame, calendar: Calendar) -> bytes:
    columns = {}
    for column in spec.columns:
        values = frame[column.name]
        if column.name == "period":
            labels = {position: calendar.label(position) for position in values.dropna().unique()}
            columns[column.name] = [labels.get(position, "") for position in values.tolist()]
        # An empty table shows every column that could be filled in.
        elif frame.empty or (values.notna() & (values != "")).any():
            columns[column.name] = values.tolist()
    if spec.needs_one_of and len(columns) == len(spec.keys):
        return csv_bytes(spec.names, [])
    return csv_bytes(list(columns), zip(*columns.values(), strict=True))
