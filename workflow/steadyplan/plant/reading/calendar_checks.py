"""Check for dates that may not mean what they seem to, once placed on the calendar."""

from collections.abc import Iterator
from datetime import date, timedelta
from functools import partial
from itertools import pairwise

import pandas as pd

from steadyplan.errors import InputError
from steadyplan.files.findings import Findings
from steadyplan.files.raw import RawColumn, RawTable
from steadyplan.files.spelling import quoted, words
from steadyplan.files.table_spec import Kind
from steadyplan.files.values.periods import Label, as_date, read_label
from steadyplan.model.problem import Floats
from steadyplan.plant.calendar.calendars import WEEKDAYS, Calendar, Dated, Days
from steadyplan.plant.calendar.inference import common_day_of_month
from steadyplan.plant.reading.options import CalendarOptions
from steadyplan.wording import counted, listed

_A_SERIES = 3  # two are not enough: Christmas and New Year's Day are a week apart


def check_durations(items: RawTable, calendar: Calendar | None, findings: Findings) -> None:
    """An ERP system often gives lead times and shelf lives in days, whatever the periods are."""
    if not isinstance(calendar, Dated):
        return
    for column in items.spec.columns:
        if column.kind is Kind.DURATION and column.name in items.positions:
            title = items.titles[items.positions[column.name]]
            said = {word.removesuffix("s") for word in words(title)}
            if units := said & {"hour", "day", "week", "month", "year"} - {calendar.period_type}:
                findings.alarms.append(
                    f"{items.grid.place}: column {quoted(title)} is read as a number of PERIODS, "
                    f"not of {min(units)}s. Convert it to the periods of the plan"
                )


def labels_of(column: RawColumn, date_order: str | None) -> list[Label | None]:
    """Faults in single cells are noted when the column is placed on the calendar."""
    return column.parse(partial(read_label, date_order=date_order), Findings())


def days_of(column: RawColumn, date_order: str | None) -> list[date | None]:
    """For each distinct cell, its date if it is one."""
    return [
        day.date() if (day := as_date(label)) else None for label in labels_of(column, date_order)
    ]


def check_not_monthly(column: RawColumn, date_order: str | None) -> None:
    """Read as weeks, a month's demand would fall in one of them, with nothing left to spread."""
    days = sorted(set(filter(None, days_of(column, date_order))))
    if len(days) > 1 and common_day_of_month(days):
        raise InputError(
            f"{column.grid.place}: its dates are months apart, and period_type: week would put "
            "each month's demand in one week. For plan_by to spread it, set period_type: month"
        )


def check_capacity_dates(
    table: RawTable, capacity: Floats, calendar: Dated, date_order: str | None, findings: Findings
) -> None:
    """A row replaces its whole period's capacity, so one for a holiday would close the week."""
    column = table.columns["period"]
    days = {
        day: index
        for index, day in enumerate(days_of(column, date_order))
        # The forecast's own date for a period means the whole period.
        if day and (calendar.pattern or day != calendar.day(calendar.holding(day)))
    }
    unit, series = calendar.period_type or "period", _is_series(sorted(days), calendar)
    faults, doubts = [], []
    for day, index in sorted(days.items()):
        position, cell = calendar.holding(day), column.distinct[index]
        one_day = f"is one day, a {WEEKDAYS[day.weekday()]}"
        readings = (
            f"If the row is for the whole {unit}, write {calendar.label(position)}. If only that "
            "day is lost, take the row out and list the date in the days_off table"
        )
        closes = (capacity[column.inverse == index] == 0).any()
        if unit == "day":
            said = f"is not a working day, and would set the capacity of {calendar.label(position)}"
            faults.append(column.fault(cell, f"{said}. Take the row out"))
        elif closes and not series and day != calendar.first_day(position):
            faults.append(column.fault(cell, f"{one_day}, but would close its {unit}. {readings}"))
        else:
            said = f"{one_day}, and is read as its WHOLE {unit.upper()}"
            doubts.append(column.fault(cell, f"{said}. {readings}"))
    findings.add(faults, len(faults))
    if doubts:
        more = f". The same goes for {counted(len(doubts) - 1, 'other date')}" * (len(doubts) > 1)
        (findings.notices if series else findings.alarms).append(doubts[0] + more)


def _is_series(days: list[date], calendar: Dated) -> bool:
    """Whether the dates name periods in a row, each by the same day, as weeks ending Friday do."""
    in_a_row = sum(calendar.holding(b) - calendar.holding(a) == 1 for a, b in pairwise(days))
    ways = ((day.weekday(), day.day, (day + timedelta(1)).day) for day in days)
    return in_a_row >= _A_SERIES - 1 and any(len(set(way)) == 1 for way in zip(*ways, strict=True))


def calendar_notices(
    calendar: Calendar,
    written_in: Calendar | None,
    options: CalendarOptions,
    forecast: pd.DataFrame,
) -> Iterator[str]:
    """What was assumed of the calendar."""
    if written_in and written_in != calendar:
        yield (
            f"forecast: is spread over weeks, from {written_in.describe()}. Capacity, holding "
            "costs and lead times are taken to be for weeks"
        )
    if isinstance(calendar, Days) and calendar.period_type == "day":
        seen = {calendar.day(int(period)).weekday() for period in forecast["period"].unique()}
        within = range(calendar.first, min(calendar.last, calendar.first + 7))
        if idle := sorted({calendar.day(period).weekday() for period in within} - seen):
            yield (
                f"forecast: {listed([WEEKDAYS[day] + 's' for day in idle])} have no demand, and "
                "are treated as working days. If the plant is closed then, list them in days_off"
            )
    if not options.week_start:
        return
    if not isinstance(calendar, Days) or calendar.period_type == "day":
        yield "week_start has no effect, as the periods are not weeks. Set period_type or plan_by"
    elif calendar.pattern and options.first_weekday:
        yield (
            f"forecast: weeks keep their ISO numbers, so {calendar.label(calendar.first)} starts "
            f"on {calendar.day(calendar.first)}. If yours are numbered otherwise, write dates"
        )
