"""Write cleaned tables in long form, so that reading them back gives the same windows."""

from functools import cache, partial
from itertools import starmap

import pandas as pd

from steadyplan.files.csv_output import csv_bytes
from steadyplan.files.table_spec import Column, Kind, TableSpec
from steadyplan.model.problem import rounded
from steadyplan.plant.calendar.calendars import Calendar, Dated, Days
from steadyplan.plant.definitions import TABLE_SPECS
from steadyplan.plant.reading.options import FORMAT, WEEK_STARTS
from steadyplan.plant.tables import Tables


def table_files(tables: Tables) -> dict[str, bytes]:
    """Always the same file names. An absent table is a header alone."""
    frames = {**tables.frames, "orders": _as_ordered(tables)}
    files = {
        f"{name}.csv": _table_bytes(spec.clean, frames[name], tables.calendar)
        for name, spec in TABLE_SPECS.items()
        if name not in ("released", "units")  # the quantities are converted already
    }
    calendar, options = tables.calendar, f"format: {FORMAT}\n"
    own = calendar
    # Orders consume the forecast of its own periods, so they need it as it was written.
    if tables.forecast_calendar and tables.unspread_forecast is not None and len(frames["orders"]):
        own = tables.forecast_calendar
        files["forecast.csv"] = _table_bytes(TABLE_SPECS["forecast"], tables.unspread_forecast, own)
        options += "plan_by: week\n"
    if own.period_type:
        options += f"period_type: {own.period_type}\n"
    if (
        isinstance(calendar, Days)
        and calendar.weekdays != (0,)
        and (calendar.pattern or own is not calendar)
    ):
        options += f"week_start: {WEEK_STARTS[calendar.weekdays[0]]}\n"
    if tables.working_lead_times:
        options += "lead_times: working\n"
    # A line without a number may happen to equal the sum of the others.
    if len(orders := frames["orders"]):
        minus = ", minus: shipped" if orders["shipped"].notna().any() else ""
        options += f"orders: {{totals: none{minus}}}\n"
    receipts = frames["receipts"]
    if (receipts[["order", "supplier"]] != "").any(axis=None) or receipts["expires"].notna().any():
        options += "receipts: {totals: none}\n"
    usage = tables.frames["usage"]
    if (usage["route"] != "").any():
        options += "usage: {route: route}\n"  # it is known to be ours, whatever it looks like
    return files | {"tables.yaml": options.encode()}


def _as_ordered(tables: Tables) -> pd.DataFrame:
    """With the quantities from which `minus` takes what has shipped, and periods as labels."""
    orders = tables.frames["orders"]
    both = orders[["period", "forecast_period"]].itertuples(index=False, name=None)
    orders = orders.assign(period=list(starmap(cache(partial(_due, tables)), both)))
    whole = rounded((orders["quantity"] + orders["shipped"]).to_numpy())
    shipped = orders["shipped"].where(orders["shipped"] > 0)
    return orders.assign(quantity=whole, shipped=shipped).drop(columns="forecast_period")


def _due(tables: Tables, period: int, forecast_period: int) -> str:
    """Where a week lies in two of the forecast's periods, only a date says which is meant."""
    weeks, own = tables.calendar, tables.forecast_calendar
    if pd.isna(forecast_period) or not (isinstance(weeks, Dated) and isinstance(own, Dated)):
        return weeks.label(period)
    return max(weeks.first_day(int(period)), own.first_day(int(forecast_period))).isoformat()


def _is_offered(column: Column, frame: pd.DataFrame) -> bool:
    """An empty table shows the columns that could be filled in, except auto-detected ones.

    `audit` compares these bytes with those of earlier releases, which did not have them.
    """
    return frame.empty and not column.auto_detected


def _table_bytes(spec: TableSpec, frame: pd.DataFrame, calendar: Calendar) -> bytes:
    columns = {}
    for column in (each for each in spec.columns if each.name in frame):
        values = frame[column.name]
        is_given = (values.notna() & (values != "")).any()
        if column.kind is Kind.PERIOD or (column.kind is Kind.EXPIRY and is_given):
            labels = {
                x: x if isinstance(x, str) else calendar.label(x) for x in values.dropna().unique()
            }
            columns[column.name] = [labels.get(position, "") for position in values.tolist()]
        elif column.required or is_given or _is_offered(column, frame):
            columns[column.name] = values.tolist()
    if spec.needs_one_of and len(columns) == len(spec.keys):
        return csv_bytes(spec.names, [])
    return csv_bytes(list(columns), zip(*columns.values(), strict=True))
