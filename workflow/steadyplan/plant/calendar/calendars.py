"""Calendars: each numbers its periods consecutively, and writes them as the forecast does."""

from abc import ABC, abstractmethod
from bisect import bisect_right
from calendar import monthrange
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta

from steadyplan.errors import InputError
from steadyplan.files.raw import BadCell
from steadyplan.files.spelling import quoted
from steadyplan.files.values.periods import (
    Count,
    Label,
    YearPart,
    as_date,
    read_label,
    spelled_out,
)
from steadyplan.wording import counted

WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
MONTH_END = 31
WORKING_WEEK = (0, 1, 2, 3, 4)


@dataclass(frozen=True, kw_only=True)
class Calendar(ABC):
    """`first` and `last` are the forecast's ends.

    Positions continue beyond them in both directions.
    """

    first: int = 0
    last: int = 0
    date_order: str | None = field(default=None, compare=False)

    @property
    @abstractmethod
    def period_type(self) -> str | None:
        """The `period_type` with which this calendar's labels read back as this calendar."""

    @abstractmethod
    def label(self, position: int) -> str: ...

    @abstractmethod
    def place(self, label: Label) -> int:
        """The position of the period that holds this label. Raises BadCell."""

    @abstractmethod
    def _periods(self) -> str:
        """What the periods are, in words."""

    def describe(self) -> str:
        length = counted(self.last - self.first + 1, "period")
        return f"{length} ({self._periods()}): {self.span(self.first, self.last)}"

    def working_days(self, position: int) -> list[date]:
        """The days among which a period's capacity is shared. Numbered periods have none."""
        return []

    def span(self, first: int, last: int) -> str:
        return self.label(first) if first == last else f"{self.label(first)} to {self.label(last)}"

    def position(self, label: object) -> int:
        try:
            cell = label.strip() if isinstance(label, str) else label
            return self.place(read_label(cell, self.date_order))
        except BadCell as complaint:
            raise InputError(f"The period {quoted(label)} {complaint}") from None

    def _foreign(self) -> BadCell:
        return BadCell(
            f"is not on the forecast's calendar ({self._periods()}). "
            f"Write a period such as {self.label(self.first)}"
        )


@dataclass(frozen=True, kw_only=True)
class Numbers(Calendar):
    prefix: str = ""

    @property
    def period_type(self) -> str:
        return "number"

    def label(self, position: int) -> str:
        return f"{self.prefix}{position}"

    def place(self, label: Label) -> int:
        if not isinstance(label, Count):
            raise self._foreign()
        return label.number

    def _periods(self) -> str:
        return "numbered"


@dataclass(frozen=True, kw_only=True)
class Dated(Calendar):
    # The format of a week or month, from its year and its number. If None, labels are dates.
    pattern: str | None = None

    @abstractmethod
    def holding(self, day: date) -> int: ...

    @abstractmethod
    def day(self, position: int) -> date:
        """The date that stands for a period."""

    def first_day(self, position: int) -> date:
        return self.day(position)

    def working_days(self, position: int) -> list[date]:
        first, stop = self.first_day(int(position)), self.first_day(int(position) + 1)
        if self.period_type == "day":
            return [first]
        days = (first + timedelta(offset) for offset in range((stop - first).days))
        return [day for day in days if day.weekday() in WORKING_WEEK]

    def label(self, position: int) -> str:
        day = self.day(int(position))
        if self.pattern is None:
            return day.isoformat()
        # A week has the ISO number of its Thursday, on whichever day it starts.
        thursday = day + timedelta((3 - day.weekday()) % 7)
        weekly = self.period_type == "week"
        year, part = thursday.isocalendar()[:2] if weekly else (day.year, day.month)
        return self.pattern.format(year=year, part=part)

    def place(self, label: Label) -> int:
        label = as_date(label) or spelled_out(label)
        if isinstance(label, datetime):
            return self.holding(label.date())
        unit = self.period_type
        if isinstance(label, YearPart) and unit in ("week", "month") and self._fits(label):
            return self.holding(self._day_within(label.first_day(unit)))
        raise self._foreign()

    def is_named_by(self, label: Label) -> bool:
        """Whether the label stands for a whole period, as the forecast's do."""
        if day := as_date(label):
            return self.pattern is None and day.date() == self.day(self.holding(day.date()))
        label = spelled_out(label)
        return isinstance(label, YearPart) and self.period_type == "month" and self._fits(label)

    def _fits(self, label: YearPart) -> bool:
        if label.unit or self.period_type == "month":
            return label.unit in (None, self.period_type)
        # 2026-03 is a month, unless the forecast writes its weeks so.
        return label.pattern == self.pattern or not label.suggests_month

    @abstractmethod
    def _day_within(self, first_day: date) -> date:
        """A day of the period that best matches the ISO week or month from `first_day`."""


@dataclass(frozen=True, kw_only=True)
class Days(Dated):
    """A period starts on each of `weekdays` (0 is Monday), once every `weeks` weeks."""

    weekdays: tuple[int, ...]
    weeks: int = 1
    phase: int = 0  # which of the `weeks` weeks

    @property
    def period_type(self) -> str | None:
        if len(self.weekdays) > 1:
            return "day"
        return "week" if self.weeks == 1 else None

    def holding(self, day: date) -> int:
        # Ordinal 1 is a Monday.
        turn, offset = divmod(day.toordinal() - 1 - 7 * self.phase, 7 * self.weeks)
        return turn * len(self.weekdays) + bisect_right(self.weekdays, offset) - 1

    def day(self, position: int) -> date:
        turn, index = divmod(position, len(self.weekdays))
        return date.fromordinal(1 + 7 * (turn * self.weeks + self.phase) + self.weekdays[index])

    def _day_within(self, first_day: date) -> date:
        return date.fromordinal(first_day.toordinal() + 3)

    def _periods(self) -> str:
        names = [WEEKDAYS[weekday] for weekday in self.weekdays]
        if len(names) > 1:
            return "days" if len(names) == 7 else f"days: {', '.join(name[:3] for name in names)}"
        if self.pattern:
            return "ISO weeks" + f", but from {names[0]}" * (self.weekdays != (0,))
        return f"{'weeks' if self.weeks == 1 else f'{self.weeks} weeks each,'} from {names[0]}"


@dataclass(frozen=True, kw_only=True)
class Months(Dated):
    """Periods of `months` months. They start on `day_of_month`, or end on it if it is 31."""

    day_of_month: int = 1
    months: int = 1
    phase: int = 0

    @property
    def period_type(self) -> str | None:
        return "month" if self.months == 1 else None

    def holding(self, day: date) -> int:
        month = 12 * day.year + day.month - 1 - self.phase
        if self.day_of_month == MONTH_END:
            return -(-month // self.months)
        return (month - (day.day < self.day_of_month)) // self.months

    def day(self, position: int) -> date:
        year, month = divmod(position * self.months + self.phase, 12)
        return date(year, month + 1, min(self.day_of_month, monthrange(year, month + 1)[1]))

    def first_day(self, position: int) -> date:
        if self.day_of_month == MONTH_END:
            return self.day(position - 1) + timedelta(1)
        return self.day(position)

    def _day_within(self, first_day: date) -> date:
        return first_day.replace(day=28)

    def _periods(self) -> str:
        length = "months" if self.months == 1 else f"{self.months} months each"
        if self.day_of_month == MONTH_END:
            return f"{length}, dated at their end"
        return length if self.day_of_month == 1 else f"{length}, from day {self.day_of_month}"
