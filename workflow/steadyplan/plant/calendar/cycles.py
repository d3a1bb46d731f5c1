"""The `cycle` column: what tells forecast versions, or releases, apart."""

from collections.abc import Iterable
from datetime import datetime, time, timedelta

from steadyplan.files.values.periods import Count, YearPart, as_date, read_label
from steadyplan.plant.calendar.calendars import Calendar, Dated


def cycle_name(cell: object, date_order: str | None, calendar: Calendar | None) -> str:
    """One spelling for each cycle: a whole number, or an ISO date with its time if it has one."""
    label = read_label(cell, date_order)
    # 20261221 or 46377 is a date if it falls near the forecast, and otherwise a run's number.
    if isinstance(calendar, Dated) and (day := as_date(label)):
        earliest, latest = calendar.day(calendar.first), calendar.day(calendar.last + 1)
        label = day if earliest - timedelta(days=366) <= day.date() < latest else label
    if isinstance(label, Count):
        return str(label.number)
    if isinstance(label, YearPart):
        weekly = label.part > 12 or (isinstance(calendar, Dated) and _by_week(label, calendar))
        unit = label.unit or ("week" if weekly else "month")
        if isinstance(calendar, Dated) and calendar.period_type == unit:
            return calendar.day(calendar.place(label)).isoformat()
        return label.first_day(unit).isoformat()
    return label.date().isoformat() if label.time() == time() else label.isoformat(" ", "seconds")


def _by_week(label: YearPart, calendar: Dated) -> bool:
    return calendar.period_type == "week" and label.pattern == calendar.pattern


def is_numbered(name: str) -> bool:
    return name.removeprefix("-").isdigit()


def cycle_order(name: str) -> tuple[int, int, str]:
    """Oldest first. Our numbered releases come after any dated ones that the user supplied."""
    return (1, int(name), "") if is_numbered(name) else (0, 0, name)


def release_numbers(names: Iterable[str]) -> dict[str, int]:
    """Each release's number, oldest first. Dated releases are counted."""
    ordered = enumerate(sorted(names, key=cycle_order), start=1)
    return {name: int(name) if is_numbered(name) else count for count, name in ordered}


def dated_position(name: str, calendar: Calendar) -> int | None:
    """The period that holds a cycle's date."""
    if name and not is_numbered(name) and isinstance(calendar, Dated):
        return calendar.holding(datetime.fromisoformat(name).date())
    return None
