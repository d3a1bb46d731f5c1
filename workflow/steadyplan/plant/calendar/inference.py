"""Infer the calendar from the forecast's periods, and ask for an option if they are ambiguous."""

from collections import Counter
from dataclasses import replace
from datetime import date, datetime, timedelta
from itertools import pairwise
from math import gcd

from steadyplan.errors import InputError
from steadyplan.files.limits import MAX_PERIODS
from steadyplan.files.raw import BadCell, RawColumn
from steadyplan.files.values.periods import (
    ISO_PATTERNS,
    Count,
    Label,
    YearPart,
    as_date,
    serial_date,
    spelled_out,
)
from steadyplan.plant.calendar.calendars import (
    MONTH_END,
    WORKING_WEEK,
    Calendar,
    Dated,
    Days,
    Months,
    Numbers,
)

_EXAMPLE = date(2026, 12, 1)


class _Doubt(Exception):
    def __init__(self, label: Label, complaint: str) -> None:
        self.label, self.complaint = label, complaint


def infer_calendar(
    column: RawColumn, labels: list[Label | None], period_type: str | None, week_start: int | None
) -> Calendar:
    """`labels` are the column's distinct cells, as read. Weeks start on `week_start`, if given."""
    cells = {
        _meaning(label, period_type): cell
        for label, cell in zip(labels, column.distinct, strict=True)
        if label is not None
    }
    try:
        calendar = _kind_of_calendar(list(cells), period_type)
        if week_start is not None and isinstance(calendar, Days) and len(calendar.weekdays) == 1:
            calendar = _starting_on(week_start, calendar)
        return _bounded(calendar, list(cells))
    except _Doubt as doubt:
        raise InputError(column.fault(cells[doubt.label], doubt.complaint)) from None


def _starting_on(weekday: int, weeks: Days) -> Days:
    """Each period starts on the last such weekday up to its date."""
    phase = (weeks.phase - (weekday > weeks.weekdays[0])) % weeks.weeks
    return replace(weeks, weekdays=(weekday,), phase=phase)


def _meaning(label: Label, period_type: str | None) -> Label:
    if period_type == "number":
        return label
    return (as_date(label) if period_type else None) or spelled_out(label)


def _kind_of_calendar(labels: list[Label], period_type: str | None) -> Calendar:
    counts = [label for label in labels if isinstance(label, Count)]
    parts = [label for label in labels if isinstance(label, YearPart)]
    days = {label.date(): label for label in labels if isinstance(label, datetime)}
    # The commonest kind of label sets the calendar, and any others are then named as faults.
    if period_type == "number" or len(counts) > max(len(parts), len(days)):
        if not counts:
            raise _Doubt(labels[0], "is not a whole number, as period_type: number says it is")
        return _numbered(counts, period_type)
    if len(parts) >= len(days):
        return _weeks_or_months(parts, period_type)
    return _dated(days, period_type)


def _numbered(counts: list[Count], period_type: str | None) -> Calendar:
    counts = sorted(counts, key=lambda count: (count.number, count.prefix))
    numbers = [count.number for count in counts]
    if period_type != "number":
        if all(map(serial_date, counts)):
            raise _Doubt(
                counts[0],
                f"looks like a spreadsheet's number for the date {serial_date(counts[0]):%Y-%m-%d}."
                " Set `period_type` in tables.yaml: day, week or month if it is, and number if not",
            )
        widest = max((after - before for before, after in pairwise(numbers)), default=0)
        if numbers[0] == 1 and numbers[-1] in (52, 53) and widest > 13:
            raise _Doubt(
                counts[-1],
                "and 1 look like weeks on both sides of a new year. Write them with their year, "
                "as in 2026-W52, or set period_type: number in tables.yaml",
            )
    return Numbers(prefix=counts[0].prefix)


def _weeks_or_months(parts: list[YearPart], period_type: str | None) -> Calendar:
    parts = sorted(parts, key=lambda part: (part.year, part.part, part.pattern))
    stated = Counter(part.unit for part in parts if part.unit)
    unit = max(sorted(stated), key=stated.__getitem__) if stated else period_type or _unit(parts)
    if unit == "day" or period_type not in (None, unit):
        raise _Doubt(parts[0], f"is not a {period_type}, as period_type says it is")
    pattern = ISO_PATTERNS[unit] if stated else parts[0].pattern
    return Days(weekdays=(0,), pattern=pattern) if unit == "week" else Months(pattern=pattern)


def _unit(parts: list[YearPart]) -> str:
    """Weeks or months, for labels in time order that don't say."""
    if any((a.year + 1, a.part, b.part) == (b.year, 12, 1) for a, b in pairwise(parts)):
        return "month"
    if any(part.part > 12 for part in parts):
        return "week"
    if parts[0].suggests_month:
        return "month"
    raise _Doubt(
        parts[0],
        "could be a week or a month. Set `period_type` in tables.yaml: "
        "period_type: week, or period_type: month",
    )


def _dated(labels: dict[date, datetime], period_type: str | None) -> Dated:
    days = sorted(labels)
    weekdays = Counter(day.weekday() for day in days)
    day_of_month = common_day_of_month(days)
    if period_type == "month":
        return Months(day_of_month=day_of_month or 1)
    if period_type == "week":
        usual, times = weekdays.most_common(1)[0]
        return Days(weekdays=(usual if times > len(days) / 2 else 0,))
    if period_type is None and day_of_month and (len(days) > 1 or day_of_month == 1):
        months, phase = _stride([12 * day.year + day.month - 1 for day in days])
        return Months(day_of_month=day_of_month, months=months, phase=phase)
    if period_type is None and len(weekdays) == 1:
        weeks, phase = _stride([(day.toordinal() - 1) // 7 for day in days])
        return Days(weekdays=tuple(weekdays), weeks=weeks, phase=phase)
    daily = Days(weekdays=tuple(sorted(weekdays)))
    steps = [daily.holding(after) - daily.holding(before) for before, after in pairwise(days)]
    gaps = sorted((after - before).days for before, after in pairwise(days))
    # Weeks with one date moved for a holiday must not be mistaken for a calendar of two weekdays.
    if period_type is None and (gaps[len(gaps) // 2] > 5 or steps.count(1) < len(steps) / 2):
        odd = min(days, key=lambda day: weekdays[day.weekday()])
        raise _Doubt(
            labels[odd],
            "leaves the forecast's dates unevenly spaced. Correct it, or set `period_type` in "
            "tables.yaml to day, week or month",
        )
    return Days(weekdays=_working_week(set(weekdays)))


def _working_week(seen: set[int]) -> tuple[int, ...]:
    """Monday to Friday always count as working days, unless five other consecutive days do."""
    in_a_row = sum((weekday + 1) % 7 not in seen for weekday in seen) == 1
    return tuple(
        sorted(seen if in_a_row and len(seen) >= len(WORKING_WEEK) else {*seen, *WORKING_WEEK})
    )


def common_day_of_month(days: list[date]) -> int | None:
    if all((day + timedelta(1)).day == 1 for day in days):
        return MONTH_END
    return days[0].day if all(day.day == days[0].day <= 28 for day in days) else None


def _stride(indices: list[int]) -> tuple[int, int]:
    """How many weeks or months a period lasts, and where it starts. Two dates show no pattern."""
    steps = [after - before for before, after in pairwise(indices)]
    stride = gcd(*steps) if len(steps) > 1 else 1
    return stride, indices[0] % stride


def _bounded(calendar: Calendar, labels: list[Label]) -> Calendar:
    placed = {}
    complaints = []
    if isinstance(calendar, Dated):
        # A complaint shows the first period as an example, and there is no year 0.
        calendar = replace(calendar, first=calendar.holding(_EXAMPLE))
    for label in labels:
        try:
            placed[calendar.place(label)] = label
        except BadCell as complaint:
            complaints.append(_Doubt(label, str(complaint)))
    if not placed:
        raise complaints[0]
    positions = sorted(placed)
    # Five years, whether of weeks or of months.
    limit = 60 if isinstance(calendar, Months) else MAX_PERIODS
    for index, (before, after) in enumerate(pairwise(positions), start=1):
        if after - before > limit:
            outlier, near = (before, after) if index < len(positions) / 2 else (after, before)
            raise _Doubt(
                placed[outlier],
                f"is {after - before:,} periods from the rest of the forecast "
                f"({calendar.label(near)}), past the limit of {limit} for a gap. Is it mistyped?",
            )
    return replace(calendar, first=positions[0], last=positions[-1])
