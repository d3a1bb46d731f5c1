"""Labels of time as people write them: whole numbers, dates, ISO weeks and months."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from decimal import Decimal

from steadyplan.files.raw import BadCell
from steadyplan.files.spelling import ascii_digits

FIRST_YEAR, LAST_YEAR = 1900, 2199
# A spreadsheet's numbers for the days of 1990 to 2099.
SERIAL_DAYS = range(32_874, 73_051)
_SERIAL_ORIGIN = datetime(1899, 12, 30)
_LARGEST = 10**15

# English, German, French, Spanish, Italian, Portuguese and Dutch, without accents.
_MONTH_NAMES = (
    "january januar janner janvier enero gennaio janeiro januari",
    "february februar fevrier febrero febbraio fevereiro februari",
    "march marz mrz mars marzo marco maart mrt",
    "april avril abril aprile",
    "may mai mayo maggio maio mei",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august aout agosto augustus",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember decembre diciembre dicembre dezembro",
)
_WEEK = r"(?:w|wk|week|kw|cw)\.? ?"
_YEAR = r"(?P<year>[0-9]{4})"
_ANY_YEAR = r"(?P<year>[0-9]{4}|[0-9]{2})"
_PART = r"(?P<part>[0-9]{1,2})"
_NAME = r"(?P<name>[a-z]{3,10})\.?"
_DAY = r"(?P<day>[0-9]{1,2})(?:st|nd|rd|th|\.)?"
_NUMBER = re.compile(
    rf"(?P<prefix>{_WEEK}|(?:p|t|m|period|month|day)[ _]?)?"
    r"(?P<number>-?[0-9]{1,15})(?:[.,]00?)?",
    re.IGNORECASE,
)
_SMALL_SCIENTIFIC = re.compile(r"[0-9](?:\.[0-9]+)?[eE]\+0[0-3]")
_WEEKS = [
    re.compile(rf"{_YEAR}[-/. ]?{_WEEK}{_PART}"),
    re.compile(rf"{_WEEK}{_PART}(?:[-/. ]|, ){_YEAR}"),
]
_MONTHS = [re.compile(rf"{_YEAR}[- ]?m{_PART}"), re.compile(rf"m ?{_PART}[-/. ]{_YEAR}")]
_NAMED_MONTHS = [re.compile(rf"{_NAME}[-/ ]?'?{_ANY_YEAR}"), re.compile(rf"{_YEAR}[-/ ]{_NAME}")]
_YEAR_PARTS = [
    # A spreadsheet turns 2026.10 into 2026.1.
    re.compile(rf"{_YEAR}(?P<mark>[-/]|\.(?=..)){_PART}"),
    re.compile(rf"{_PART}(?P<mark>[-/.]){_YEAR}"),
]
_NAMED_DATES = [
    re.compile(rf"{_DAY}[-/ ]?{_NAME}[-/, ]*{_ANY_YEAR}"),
    re.compile(rf"{_NAME}[-/ ]{_DAY}[-/, ]+{_ANY_YEAR}"),
    re.compile(rf"{_YEAR}[-/ ]{_NAME}[-/ ]{_DAY}"),
]
_NUMERIC_DATE = re.compile(r"([0-9]{1,4})([-/.]) ?([0-9]{1,2})\2 ?([0-9]{1,4})\.?")
_WEEKDAY = re.compile(r"^(?:mon|tues?|wed(?:nes)?|thu(?:rs)?|fri|sat(?:ur)?|sun)(?:day)?,? ")
_CLOCK = re.compile(
    r"(?:t|,? )([0-9]{1,2}):([0-9]{2})(?::([0-9]{2})(?:[.,][0-9]+)?)? ?([ap]m)?"
    r" ?(?:z|utc|gmt|[-+][0-9]{2}(?::?[0-9]{2})?)?$"
)


class FarYear(BadCell):
    """A year outside the supported range."""

    def __init__(self, year: int) -> None:
        super().__init__(f"is in the year {year}. Write a year from {FIRST_YEAR} to {LAST_YEAR}")
        self.year = year


@dataclass(frozen=True)
class Count:
    """A whole number. It may yet turn out to be 202652, a week, or 20261221, a date."""

    number: int
    prefix: str = ""


@dataclass(frozen=True)
class YearPart:
    """A week or a month of a year. `unit` is None where the label does not say which."""

    year: int
    part: int
    unit: str | None
    pattern: str  # writes another label in the same way

    @property
    def suggests_month(self) -> bool:
        """2026-03 and 03/2026 do. ERP systems write weeks too as 202603 and 03.2026."""
        return "-" in self.pattern or "/" in self.pattern

    def first_day(self, unit: str) -> date:
        try:
            if unit == "week":
                return date.fromisocalendar(self.year, self.part, 1)
            return date(self.year, self.part, 1)
        except ValueError:
            last = date(self.year, 12, 28).isocalendar().week if unit == "week" else 12
            raise BadCell(f"is not a {unit}: {self.year} has {unit}s 1 to {last}") from None


Label = Count | YearPart | datetime
ISO_PATTERNS = {"week": "{year}-W{part:02}", "month": "{year}-{part:02}"}


def read_label(cell: object, date_order: str | None = None) -> Label:
    if isinstance(cell, date):
        clock = cell.time() if isinstance(cell, datetime) else time()
        return datetime.combine(date(_year(str(cell.year).zfill(4)), cell.month, cell.day), clock)
    if (
        isinstance(cell, int | float | Decimal)
        and -_LARGEST < cell < _LARGEST
        and cell == int(cell)
    ):
        return Count(int(cell))
    if isinstance(cell, str) and len(cell) < 60:
        if number := _NUMBER.fullmatch(ascii_digits(cell)):
            return Count(int(number["number"]), number["prefix"] or "")
        # Larger numbers in this notation have usually lost digits.
        if _SMALL_SCIENTIFIC.fullmatch(cell):
            return read_label(float(cell))
        text = _plain(cell)
        if label := _year_part(text) or _moment(text, date_order):
            return label
    raise BadCell(
        "is not a whole number, a date (2026-12-21), an ISO week (2026-W52) or a month (2026-12)"
    )


def looks_like_period(cell: object) -> bool:
    for date_order in ("dmy", "mdy"):
        try:
            read_label(cell, date_order)
        except BadCell:
            continue
        return True
    return False


def proven_date_order(cells: Iterable[object]) -> str | None:
    """Whether the day or the month comes first, if dates such as 21/12/2026 agree on it."""
    orders: set[str] = set()
    for cell in cells:
        if isinstance(cell, str) and (found := _NUMERIC_DATE.fullmatch(_without_clock(cell))):
            dates = _numeric_dates(found)
            if len(dates) == 1 and len(found[1]) <= 2:
                orders |= dates.keys()
    return orders.pop() if len(orders) == 1 else None


def spelled_out(label: Label) -> Label:
    """202652 as a part of a year, and 20261221 as a date."""
    if isinstance(label, Count) and not label.prefix:
        year, part = divmod(label.number, 100)
        if FIRST_YEAR <= year <= LAST_YEAR:
            return YearPart(year, part, None, "{year}{part:02}")
    return _compact_date(label) or label


def unspelt(label: Label) -> tuple[object, ...]:
    """The same for labels that differ only in how they are written."""
    label = as_date(label) or spelled_out(label)
    if isinstance(label, YearPart):
        return label.year, label.part
    return (label.number if isinstance(label, Count) else label,)


def as_date(label: Label | None) -> datetime | None:
    """The date that a label means where dates are expected."""
    if isinstance(label, Count):
        return _compact_date(label) or serial_date(label)
    return label if isinstance(label, datetime) else None


def _compact_date(label: Label) -> datetime | None:
    """20261221 as a date."""
    if isinstance(label, Count) and FIRST_YEAR <= label.number // 10_000 <= LAST_YEAR:
        return _date(label.number // 10_000, label.number // 100 % 100, label.number % 100)
    return None


def serial_date(label: Label) -> datetime | None:
    """46377 as a spreadsheet's date."""
    if isinstance(label, Count) and not label.prefix and label.number in SERIAL_DAYS:
        return _SERIAL_ORIGIN + timedelta(label.number)
    return None


def _plain(cell: str) -> str:
    letters = unicodedata.normalize("NFKD", cell.casefold().replace("–", "-").replace("‐", "-"))
    return " ".join("".join(char for char in letters if not unicodedata.combining(char)).split())


def _without_clock(cell: str) -> str:
    return _CLOCK.sub("", _WEEKDAY.sub("", _plain(cell)))


def _match(patterns: list[re.Pattern[str]], text: str) -> re.Match[str] | None:
    return next(filter(None, (pattern.fullmatch(text) for pattern in patterns)), None)


def _year(digits: str) -> int:
    year = int(digits) + (2000 if len(digits) == 2 else 0)
    if not FIRST_YEAR <= year <= LAST_YEAR:
        raise FarYear(year)
    return year


def month_named(cell: str) -> int | None:
    found = re.fullmatch(_NAME, _plain(cell))
    return _month(found["name"]) if found else None


def _month(name: str) -> int | None:
    months = [
        month
        for month, names in enumerate(_MONTH_NAMES, start=1)
        if any(full.startswith(name) for full in names.split())
    ]
    return months[0] if len(months) == 1 else None


def _year_part(text: str) -> YearPart | None:
    for unit, patterns in (("week", _WEEKS), ("month", _MONTHS)):
        if found := _match(patterns, text):
            return YearPart(_year(found["year"]), int(found["part"]), unit, ISO_PATTERNS[unit])
    if (found := _match(_NAMED_MONTHS, text)) and (month := _month(found["name"])):
        return YearPart(_year(found["year"]), month, "month", ISO_PATTERNS["month"])
    if found := _match(_YEAR_PARTS, text):
        fields = ["{year}", "{part:02}"][:: 1 if found.start("year") == 0 else -1]
        return YearPart(_year(found["year"]), int(found["part"]), None, found["mark"].join(fields))
    return None


def _moment(text: str, date_order: str | None) -> datetime | None:
    day_text = _without_clock(text)
    if found := _NUMERIC_DATE.fullmatch(day_text):
        day = _settled(found, date_order)
    elif (found := _match(_NAMED_DATES, day_text)) and (month := _month(found["name"])):
        day = _date(_year(found["year"]), month, int(found["day"]))
    else:
        return None
    if day is None:
        order = f" in the order {date_order}" if date_order else ""
        raise BadCell(f"is not a date{order}. Write one such as 2026-12-21")
    if not (clock := _CLOCK.search(text)):
        return day
    hour = int(clock[1]) % 12 + 12 * (clock[4] == "pm") if clock[4] else int(clock[1])
    return day + timedelta(hours=hour, minutes=int(clock[2]), seconds=int(clock[3] or 0))


def _settled(found: re.Match[str], date_order: str | None) -> datetime | None:
    first, mark, middle, last = found.groups()
    if len(first) == 4 or (date_order == "ymd" and len(first) == 2 >= len(last)):
        return _date(_year(first), int(middle), int(last))
    _year(last)
    dates = _numeric_dates(found)
    # Where dots are used, the day comes first.
    if date_order := date_order or ("dmy" if mark == "." else None):
        return dates.get(date_order)
    if len(set(dates.values())) > 1:
        options = " or ".join(f"{day:%Y-%m-%d} ({order})" for order, day in dates.items())
        raise BadCell(f"could be {options}. Set `date_order` in tables.yaml, as in date_order: dmy")
    return next(iter(dates.values()), None)


def _numeric_dates(found: re.Match[str]) -> dict[str, datetime]:
    first, middle, last = int(found[1]), int(found[3]), int(found[4])
    year = last + (2000 if len(found[4]) == 2 else 0)
    dates = {"dmy": _date(year, middle, first), "mdy": _date(year, first, middle)}
    if found[2] == "-" and len(found[1]) == len(found[4]) == 2:
        dates["ymd"] = _date(2000 + first, middle, last)
    return {order: day for order, day in dates.items() if day}


def _date(year: int, month: int, day: int) -> datetime | None:
    try:
        return datetime(year, month, day)
    except ValueError:
        return None
