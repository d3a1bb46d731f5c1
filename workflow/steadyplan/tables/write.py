"""Writing tables clean and long, so that reading them back gives the same windows."""

import pandas as pd

from steadyplan.cells import csv_bytes
from steadyplan.tables.calendars import Calendar
from steadyplan.tables.layout import LAYOUTS, Layout
from steadyplan.tables.options import FORMAT
from steadyplan.tables.tables import Tables


def table_files(tables: Tables) -> dict[str, bytes]:
    """Always the same file names. An absent table is a header alone."""
    files = {
        f"{name}.csv": _table_bytes(layout, tables.frames[name], tables.calendar)
        for name, layout in LAYOUTS.items()
        if name != "released"
    }
    options = f"format: {FORMAT}\n"
    if tables.calendar.period_type:
        options += f"period_type: {tables.calendar.period_type}\n"
    return files | {"tables.yaml": options.encode()}


def _table_bytes(layout: Layout, frame: pd.DataFrame, calendar: Calendar) -> bytes:
    columns = {}
    for column in layout.columns:
        values = frame[column.name]
        if column.name == "period":
            labels = {position: calendar.label(position) for position in values.dropna().unique()}
            columns[column.name] = [labels.get(position, "") for position in values.tolist()]
        # An empty table shows every column that could be filled in.
        elif frame.empty or (values.notna() & (values != "")).any():
            columns[column.name] = values.tolist()
    if layout.name == "costs" and len(columns) == len(layout.keys):
        return csv_bytes(layout.names, [])
    return csv_bytes(list(columns), zip(*columns.values(), strict=True))
