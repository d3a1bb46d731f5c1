"""Dates at which something starts or ends. They may lie far off, or stand for no date at all."""

import math
import re
from calendar import monthrange
from datetime import date, timedelta

from steadyplan.files.raw import BadCell
from steadyplan.files.values.numbers import DASHES
from steadyplan.files.values.periods import (
    FIRST_YEAR,
    LAST_YEAR,
    Count,
    FarYear,
    Label,
    YearPart,
    as_date,
    read_label,
    spelled_out,
)
from steadyplan.plant.calendar.calendars import Calendar, Dated

_NO_EXPIRY = (date(1970, 1, 1), date(2099, 12, 31))  # a clock's zero, and 31.12.99
_NO_DATE = re.compile(r"null|none|n/a|\\n|0+([-/.])0+\1[0]+(?: [0:.]+)?|00:00:00", re.IGNORECASE)
_FAR_NUMBER = re.compile(
    r"9999(?:[0-9]{2}){0,2}|(?:2[2-9]|[3-9][0-9])[0-9]{2}1231|2958465"
)  # the last is Excel's
_EMPTY_YEARS = (0, 1, 100, 1753, 1899)  # where databases' and spreadsheets' dates begin
_LAST_SHORT_YEAR = 2069  # 98 is 1998

# A cell's period, and the first and last moment that it may mean.
_Bound = tuple[float, float, float]


def last_period_of_use(calendar: Calendar, date_order: str | None, cell: object) -> int | None:
    """The period that holds an expiry's last day. None for a placeholder."""
    if (bound := read_bound("until", calendar, date_order, cell)) is None:
        return None
    period, _, last = map(int, bound)
    if not isinstance(calendar, Dated):
        return period
    day = date.fromordinal(last)
    return None if day in _NO_EXPIRY else calendar.holding(day)


def read_bound(
    side: str, calendar: Calendar, date_order: str | None, cell: object
) -> _Bound | None:
    """`side` is from or until. None for an open end: systems write a distant date, or zeros."""
    if cell in DASHES or _NO_DATE.fullmatch(str(cell)):
        return None
    try:
        label = _in_its_century(read_label(cell, date_order), cell, side)
        if not isinstance(calendar, Dated):
            return (calendar.place(label),) * 3
        if label == Count(0):
            return None
        if isinstance(label, Count) and _FAR_NUMBER.fullmatch(str(label.number)):
            raise FarYear(LAST_YEAR + 1)
        return _dated_bound(side, calendar, label)
    except FarYear as far:
        if far.year < FIRST_YEAR and far.year not in _EMPTY_YEARS:
            raise
        return (math.inf,) * 3 if side == "from" and far.year > LAST_YEAR else None


def _in_its_century(label: Label, cell: object, side: str) -> Label:
    if not (isinstance(label, date) and isinstance(cell, str)) or str(label.year) in cell:
        return label
    is_open = side == "until" and (label.year, label.month, label.day) == (2099, 12, 31)
    is_past = label.year > _LAST_SHORT_YEAR and not is_open
    return label.replace(year=label.year - 100) if is_past else label


def _dated_bound(side: str, calendar: Dated, label: Label) -> _Bound | None:
    if moment := as_date(label):
        first = last = moment.date()
        if first == date(FIRST_YEAR, 1, 1):  # a database's empty date
            return None
        # The forecast's own date for a period means the whole period.
        is_period = calendar.is_named_by(label)
    elif isinstance(part := spelled_out(label), YearPart) and (
        unit := part.unit or ("month" if part.suggests_month else None)
    ):
        try:
            calendar.place(label)
            is_period = True
        except BadCell:
            first, is_period = part.first_day(unit), False
            days = 7 if unit == "week" else monthrange(first.year, first.month)[1]
            last = first + timedelta(days - 1)
    else:
        is_period = True
    if is_period:
        period = calendar.place(label)
        first, stop = calendar.first_day(period), calendar.first_day(period + 1)
        return period, first.toordinal(), stop.toordinal() - 1
    day = first if side == "from" else last
    period = calendar.holding(day)
    start = calendar.working_days(period)[0]
    period += (day > start) if side == "from" else -(day < start)
    return period, first.toordinal(), last.toordinal()
