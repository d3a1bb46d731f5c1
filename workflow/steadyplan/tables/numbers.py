"""Numbers as people write them: either decimal mark, thousands marks, currency signs."""

import math
import re
import unicodedata
from collections.abc import Iterable
from decimal import Decimal
from functools import partial

import numpy as np

from steadyplan.model.problem import Floats, rounded
from steadyplan.tables.findings import Findings
from steadyplan.tables.layout import Column, Kind
from steadyplan.tables.limits import MAX_NUMBER, MAX_PERIODS
from steadyplan.tables.raw import BadCell, RawColumn, RawTable

_MARK_NAMES = {".": "point", ",": "comma"}
_LOOKALIKES = str.maketrans("−–’\u00a0\u202f\u2009", "--'   ")
_CURRENCY = r"(?:[A-Z]{0,2}\$|[€£¥₹₩₽₺₪฿]|EUR|USD|GBP|CHF|JPY|CNY|INR|SEK|NOK|DKK|PLN|kr|zł|Kč)"
_SIGNED = re.compile(
    rf"(?P<before>[-+]?) ?(?:(?P<prefix>{_CURRENCY}) ?(?P<inside>-?))?"
    rf"(?P<digits>[0-9.,][0-9.,' ]*?(?:[eE][-+]?[0-9]{{1,3}})?)"
    rf"(?P<after>-?)(?: ?(?P<suffix>{_CURRENCY}))?"
)
_LONGEST = 400
# Nearly every number in a clean file is one of these, and needs no closer look.
_PLAIN_DECIMAL = re.compile(r"[0-9]+\.(?:[0-9]{1,2}|[0-9]{4,})|(?:0|[0-9]{4,})\.[0-9]{3}")


def _digits_pattern(decimal: str, group: str) -> re.Pattern[str]:
    thousands = rf"[1-9][0-9]{{0,2}}(?P<group>[{group}' ])[0-9]{{3}}(?:(?P=group)[0-9]{{3}})*"
    lakhs = rf"[1-9][0-9]?(?:[{group}][0-9]{{2}})+[{group}][0-9]{{3}}"
    whole = f"{thousands}|{lakhs}" if group == "," else thousands
    return re.compile(
        rf"(?:{whole})(?:[{decimal}][0-9]*)?"
        rf"|(?:[0-9]+(?:[{decimal}][0-9]*)?|[{decimal}][0-9]+)(?:[eE][-+]?[0-9]+)?"
    )


_DIGITS = {".": _digits_pattern(".", ","), ",": _digits_pattern(",", ".")}


def readings(text: str) -> dict[str, float]:
    """The text's value under each decimal mark that makes it a number."""
    if len(text) > _LONGEST:
        return {}
    if text.isascii() and text.isdigit():
        return dict.fromkeys(_DIGITS, float(text))
    if _PLAIN_DECIMAL.fullmatch(text):
        return {".": float(text)}
    text = text.translate(_LOOKALIKES)
    if not text.isascii():
        text = "".join(str(unicodedata.decimal(char, char)) for char in text)
    bracketed = text.startswith("(") and text.endswith(")")
    parts = _SIGNED.fullmatch(text[1:-1] if bracketed else text)
    if not parts:
        return {}
    signs = "-" * bracketed + parts["before"] + (parts["inside"] or "") + parts["after"]
    if len(signs) > 1:
        return {}
    return {
        mark: float(signs + re.sub(rf"[^0-9eE+{mark}-]", "", parts["digits"]).replace(",", "."))
        for mark, pattern in _DIGITS.items()
        if pattern.fullmatch(parts["digits"])
    }


def is_ambiguous(cell: object) -> bool:
    return isinstance(cell, str) and len(set(readings(cell).values())) > 1


def proven_marks(cells: Iterable[object]) -> set[str]:
    """The decimal marks of the cells that can be read in one way only."""
    texts = (cell for cell in cells if isinstance(cell, str) and ("." in cell or "," in cell))
    return {next(iter(found)) for found in map(readings, texts) if len(found) == 1}


def read_number(cell: object, mark: str | None, *, expects_point: bool = False) -> float:
    if isinstance(cell, int | float | Decimal):
        return float(cell) if -1e300 < cell < 1e300 else math.inf
    found = readings(cell) if isinstance(cell, str) else {}
    if not found:
        if str(cell).endswith("%"):
            raise BadCell("is a percentage. Write the amount itself, such as 0.25")
        raise BadCell("is not a number. Write one such as 120 or 0.25")
    if mark:
        if mark not in found:
            raise BadCell(
                f"does not go with this table's decimal {_MARK_NAMES[mark]}. Use one mark"
            )
        return found[mark]
    if len(set(found.values())) == 1 or (expects_point and "," not in str(cell)):
        return next(iter(found.values()))
    raise BadCell(
        f"could be {found['.']:.15g} or {found[',']:.15g}. Set `decimal` in tables.yaml: "
        'decimal: "." for the first, or decimal: "," for the second'
    )


def read_numbers(table: RawTable, findings: Findings) -> dict[str, Floats]:
    """Every numeric column of the table's layout, with NaN for what is not given."""
    numeric = [column for column in table.layout.columns if not column.is_key]
    present = {c: table.columns[c.name] for c in numeric if c.name in table.columns}
    proven = {column: proven_marks(raw.distinct) for column, raw in present.items()}
    in_table = set().union(*proven.values())
    numbers = {column.name: np.full(len(table.rows), np.nan) for column in numeric}
    for column, raw in present.items():
        marks = proven[column] or in_table
        mark = min(marks) if len(marks) == 1 else None
        # The option settles doubts. A column that leaves none may use the other mark.
        if table.options.decimal and (mark is None or any(map(is_ambiguous, raw.distinct))):
            mark = table.options.decimal
        expects_point = table.grid.expects_point and not marks
        values = raw.parse(partial(_read_value, column, mark, expects_point), findings)
        distinct = np.array(values, dtype=float)
        if column.kind in (Kind.QUANTITY, Kind.BALANCE):
            distinct = rounded(distinct)
        numbers[column.name] = as_written(distinct)[raw.inverse]
    findings.faults += _mixed_currencies(present.values())
    return numbers


def as_written(values: Floats) -> Floats:
    """To the 15 digits that our files keep, so that reading them back changes nothing."""
    return np.array([float(f"{value + 0.0:.15g}") for value in values.tolist()])


def _read_value(column: Column, mark: str | None, expects_point: bool, cell: object) -> float:
    if cell in ("-", "–", "—") and (column.kind is Kind.QUANTITY or not column.required):
        # Accounting formats show zero as a dash, and people write one for "none".
        return 0.0 if column.required else math.nan
    value = read_number(cell, mark, expects_point=expects_point)
    if not abs(value) <= MAX_NUMBER:
        blank = "" if column.required else ", or leave the cell empty"
        raise BadCell(f"is past the limit for a number. Write at most {MAX_NUMBER:,.0f}{blank}")
    if value < 0 and column.kind is not Kind.BALANCE:
        raise BadCell(f"is negative. Write a {column.name} of 0 or more")
    if column.kind in (Kind.QUANTITY, Kind.BALANCE, Kind.DURATION) and _currency(cell):
        raise BadCell(f"is money. Write the {column.name} as a plain number")
    if column.kind is Kind.DURATION and (value > MAX_PERIODS or not value.is_integer()):
        raise BadCell(f"must be a whole number of periods, up to the limit of {MAX_PERIODS}")
    return value


def _currency(cell: object) -> str | None:
    if not isinstance(cell, str) or (cell[:1].isdigit() and cell[-1:].isdigit()):
        return None
    found = re.search(_CURRENCY, cell) if readings(cell) else None
    return found[0] if found else None


def _mixed_currencies(columns: Iterable[RawColumn]) -> list[str]:
    seen = {
        sign: (raw, cell) for raw in columns for cell in raw.distinct if (sign := _currency(cell))
    }
    if len(seen) < 2:
        return []
    first, *_, last = seen
    raw, cell = seen[last]
    return [raw.fault(cell, f"is in {last}, and other cells are in {first}. Use one currency")]
