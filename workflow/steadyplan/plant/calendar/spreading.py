"""`plan_by: week`: from months, or other long periods, to weeks."""

from dataclasses import replace

import numpy as np
import pandas as pd

from steadyplan.errors import InputError
from steadyplan.files.limits import MAX_CELLS
from steadyplan.files.values.numbers import as_written
from steadyplan.files.values.periods import ISO_PATTERNS
from steadyplan.model.problem import rounded
from steadyplan.plant.calendar.calendars import Calendar, Dated, Days


def weeks_over(calendar: Calendar, first_weekday: int | None) -> Dated:
    """The weeks that hold the calendar's working days."""
    if not isinstance(calendar, Dated):
        raise InputError(
            "plan_by: week needs a forecast with dates or months, and its periods are numbered. "
            "Write them as in 2027-02, or take plan_by out of tables.yaml"
        )
    if calendar.period_type == "week":
        return calendar
    weeks = Days(
        weekdays=(first_weekday or 0,),
        pattern=None if first_weekday else ISO_PATTERNS["week"],
        date_order=calendar.date_order,
    )
    first, last = calendar.working_days(calendar.first)[0], calendar.working_days(calendar.last)[-1]
    return replace(weeks, first=weeks.holding(first), last=weeks.holding(last))


def spread(frame: pd.DataFrame, calendar: Calendar, weeks: Dated) -> pd.DataFrame:
    """A clean table of demand, with each row shared among its weeks by their working days."""
    shares = []
    for period in frame["period"].unique():
        days = [weeks.holding(day) for day in calendar.working_days(period)]
        positions, counts = np.unique(days, return_counts=True)
        until = np.cumsum(counts) / len(days)
        before = np.concatenate([[0], until[:-1]])
        shares.append(
            pd.DataFrame({"period": period, "week": positions, "before": before, "until": until})
        )
    if len(frame) * max(map(len, shares)) > MAX_CELLS:
        raise InputError(f"plan_by: week would give more than the limit of {MAX_CELLS:,} rows")
    keys = [key for key in ("cycle", "item") if key in frame]
    rows = frame.merge(pd.concat(shares).astype({"period": "Int64", "week": "Int64"}), on="period")
    # Round the running total, not each week, so that the total is preserved.
    until, before = (
        rounded((rows["demand"] * rows[end]).to_numpy()) for end in ("until", "before")
    )
    rows = rows.assign(period=rows["week"], demand=until - before)
    weekly = rows.groupby([*keys, "period"], sort=False, as_index=False)[["demand"]].sum()
    return weekly.assign(demand=as_written(rounded(weekly["demand"].to_numpy())))
