"""`from` and `until`: the periods in which a line is in force."""

import math
import re
from calendar import monthrange
from datetime import date, timedelta
from functools import partial

import numpy as np

from steadyplan.files.findings import Findings
from steadyplan.files.raw import BadCell, RawTable
from steadyplan.files.spelling import quoted
from steadyplan.files.values.numbers import DASHES
from steadyplan.files.values.periods import (
    FIRST_YEAR,
    LAST_YEAR,
    Count,
    FarYear,
    Label,
    YearPart,
    as_date,
    proven_date_order,
    read_label,
    spelled_out,
)
from steadyplan.model.problem import Floats
from steadyplan.plant.calendar.calendars import Calendar, Dated
from steadyplan.wording import counted

_OPEN = {"from": -math.inf, "until": math.inf}
_NO_DATE = re.compile(r"null|\\n|0+([-/.])0+\1[0]+(?: [0:.]+)?|00:00:00", re.IGNORECASE)
_FAR_NUMBER = re.compile(
    r"9999(?:[0-9]{2}){0,2}|(?:2[2-9]|[3-9][0-9])[0-9]{2}1231|2958465"
)  # the last is Excel's
_EMPTY_YEARS = (0, 1, 100, 1753, 1899)  # where databases' and spreadsheets' dates begin
_LAST_SHORT_YEAR = 2069  # 98 is 1998

# A cell's period, and the first and last moment that it may mean.
_Bound = tuple[float, float, float]


def periods_in_force(
    table: RawTable, calendar: Calendar | None, findings: Findings
) -> tuple[Floats, Floats]:
    """Each line's first and last period. An open end is infinite."""
    given = {side: table.columns[side] for side in _OPEN if side in table.columns and calendar}
    date_order = table.options.date_order or proven_date_order(
        cell for raw in given.values() for cell in raw.distinct
    )
    bounds = {side: np.full((len(table.rows), 3), end) for side, end in _OPEN.items()}
    for side, raw in given.items():
        assert calendar
        parsed = raw.parse(partial(_bound, side, calendar, date_order), findings)
        bounds[side] = np.array([each or (_OPEN[side],) * 3 for each in parsed])[raw.inverse]
    if len(given) == len(_OPEN):
        first, last = given.values()
        backward = np.flatnonzero(bounds["from"][:, 1] > bounds["until"][:, 2])
        faults = (
            f"{first.place(at)}: {quoted(first.cell(at))} is after the line's until, "
            f"{quoted(last.cell(at))}. Swap them, or take the line out"
            for at in backward.tolist()
        )
        findings.add(faults, len(backward))
    if isinstance(calendar, Dated) and "from" in given:
        _point_out_late_starts(table, bounds["from"], calendar, findings)
    return bounds["from"][:, 0], bounds["until"][:, 0]


def _point_out_late_starts(
    table: RawTable, bounds: Floats, calendar: Dated, findings: Findings
) -> None:
    near = np.flatnonzero((calendar.first < bounds[:, 0]) & (bounds[:, 0] <= calendar.last + 1))
    starts = {day: calendar.holding(date.fromordinal(int(day))) for day in set(bounds[near, 1])}
    if late := [at for at in near.tolist() if starts[bounds[at, 1]] < bounds[at, 0]]:
        raw, at = table.columns["from"], late[0]
        findings.notices.append(
            f"{raw.place(at)}: {quoted(raw.cell(at))} is inside a period, so the line applies from "
            f"the next, {calendar.label(int(bounds[at, 0]))}. A lot uses the lines that apply on "
            f"its period's first working day ({counted(len(late), 'such line')})"
        )


def _bound(side: str, calendar: Calendar, date_order: str | None, cell: object) -> _Bound | None:
    """None for an open end, which systems write as a distant date or as zeros."""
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
