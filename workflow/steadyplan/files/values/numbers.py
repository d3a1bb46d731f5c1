"""Numbers as people write them: either decimal mark, thousands marks, currency signs."""

import math
import re
from collections.abc import Iterable
from dataclasses import replace
from decimal import Decimal
from functools import partial
from itertools import compress

import numpy as np

from steadyplan.files.csv_output import number_text
from steadyplan.files.findings import Findings
from steadyplan.files.limits import MAX_NUMBER, MAX_PERIODS, MIN_SHARE
from steadyplan.files.raw import BadCell, RawColumn, RawTable
from steadyplan.files.spelling import ascii_digits
from steadyplan.files.table_spec import Column, Kind
from steadyplan.model.problem import DECIMALS, Floats, rounded

_MARK_NAMES = {".": "point", ",": "comma"}
_LOOKALIKES = str.maketrans("−–－＋．，’\u00a0\u202f\u2009", "---+.,'   ")
_CURRENCY = r"(?:[A-Z]{0,2}\$|[€£¥₹₩₽₺₪฿]|EUR|USD|GBP|CHF|JPY|CNY|INR|SEK|NOK|DKK|PLN|kr|zł|Kč)"
_SIGNED = re.compile(
    rf"(?P<before>[-+]?) ?(?:(?P<prefix>{_CURRENCY}) ?(?P<inside>-?))?"
    rf"(?P<digits>[0-9.,][0-9.,' ]*?(?:[eE][-+]?[0-9]{{1,3}})?)"
    rf"(?P<after>-?)(?: ?(?P<suffix>{_CURRENCY}))?"
)
_LONGEST = 400
DASHES = ("-", "–", "—")
_YES = "1 x y yes true t j ja wahr oui vrai si sí sì sim waar ✓ ✔"
_NO = "0 n no false f nein falsch non faux falso não nee onwaar"
# Nearly every number in a clean file is one of these, which can be read in one way only.
_PLAIN = re.compile(r"0\.[0-9]+|[0-9]{1,12}(?:\.[0-9]{1,2}|\.[0-9]{4,})?")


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
    text = ascii_digits(text.translate(_LOOKALIKES))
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


def is_number(cell: object) -> bool:
    return (
        bool(readings(cell)) if isinstance(cell, str) else isinstance(cell, int | float | Decimal)
    )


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
    """Every numeric column of the table's spec, and `minus`, with NaN for what is not given."""
    numeric = [column for column in table.spec.columns if column.is_number]
    given = dict(table.columns)
    if table.options.minus and (minus := table.headed(table.options.minus)):
        numeric.append(Column("minus", Kind.QUANTITY, required=False))
        given["minus"] = minus
    if table.options.sum_over:  # returns net off
        numeric = [replace(column, signed=True) for column in numeric]
    present = [_Numbers(each, given[each.name]) for each in numeric if each.name in given]
    in_table = set().union(*(each.marks for each in present))
    numbers = {column.name: np.full(len(table.rows), np.nan) for column in numeric}
    for each in present:
        marks = each.marks or in_table
        mark = min(marks) if len(marks) == 1 else None
        # The option applies to ambiguous cells. A column that has none may use the other mark.
        if table.options.decimal and (mark is None or any(map(is_ambiguous, each.odd.distinct))):
            mark = table.options.decimal
        numbers[each.column.name] = each.read(
            mark, table.grid.expects_point and not marks, findings
        )
    findings.faults += _mixed_currencies(each.odd for each in present)
    return numbers


class _Numbers:
    """One column. Plain numbers are read directly, and only the others are parsed in full."""

    def __init__(self, column: Column, raw: RawColumn) -> None:
        self.column, self.raw = column, raw
        plain = np.array(list(map(_plain_number, raw.distinct)), dtype=float)
        self.values = plain[raw.inverse]
        self.odd = raw.take(np.isnan(self.values))
        self.marks = proven_marks(self.odd.distinct)
        if any("." in cell for cell in compress(raw.distinct, plain >= 0) if isinstance(cell, str)):
            self.marks.add(".")

    def read(self, mark: str | None, expects_point: bool, findings: Findings) -> Floats:
        bounded = self.column.kind in (Kind.DURATION, Kind.FLAG, Kind.SHARE) or self.column.positive
        check_all = bounded or (mark == "," and "." in self.marks)
        chosen = np.isnan(self.values) | check_all
        raw = self.raw if check_all else self.odd
        parsed = raw.parse(partial(read_value, self.column, mark, expects_point), findings)
        values = self.values.copy()
        values[chosen] = np.array(parsed, dtype=float)[raw.inverse]
        return as_written(rounded(values) if self.column.kind is Kind.QUANTITY else values)


def _plain_number(cell: object) -> float:
    if isinstance(cell, str):
        return float(cell) if _PLAIN.fullmatch(cell) else math.nan
    return cell if isinstance(cell, int | float) and 0 <= cell <= MAX_NUMBER else math.nan


def as_written(values: Floats) -> Floats:
    """To the 15 digits that our files keep, so that reading them back changes nothing."""
    written = values + 0.0
    long = (rounded(values) != values) | (np.abs(values) >= 10 ** (15 - DECIMALS))
    long &= ~np.isnan(values)
    written[long] = [float(number_text(value)) for value in values[long].tolist()]
    return written


def read_value(column: Column, mark: str | None, expects_point: bool, cell: object) -> float:
    if cell in DASHES and (column.kind is Kind.QUANTITY or not column.required):
        # Accounting formats show zero as a dash, and people write one for "none".
        return 0.0 if column.required else math.nan
    if column.kind is Kind.SHARE:
        return _read_share(column, cell)
    if column.kind is Kind.FLAG:
        return _read_flag(column, cell)
    value = read_number(cell, mark, expects_point=expects_point)
    if not abs(value) <= column.most:
        blank = "" if column.required else ", or leave the cell empty"
        raise BadCell(f"is past the limit for a number. Write at most {column.most:,.15g}{blank}")
    if value == 0 and column.positive and column.kind is Kind.DURATION:
        return math.nan  # exports write 0 for no limit
    if value <= 0 and column.positive:
        empty = "no limit" if column.kind is Kind.DURATION else "1"
        raise BadCell("must be above 0" + ("" if column.required else f", or empty for {empty}"))
    if value < 0 and not column.signed:
        noun = "quantity" if column.name == "minus" else column.name
        raise BadCell(f"is negative. Write a {noun} of 0 or more{column.if_negative}")
    if column.kind in (Kind.QUANTITY, Kind.DURATION) and _currency(cell):
        raise BadCell(f"is money. Write the {column.name} as a plain number")
    if column.kind is Kind.DURATION and (value > MAX_PERIODS or not value.is_integer()):
        raise BadCell(f"must be a whole number of periods, up to the limit of {MAX_PERIODS}")
    return value


def _read_share(column: Column, cell: object) -> float:
    """A share never has a thousands mark, so either decimal mark is accepted."""
    in_percent = isinstance(cell, str) and cell.endswith("%")
    number = str(cell).removesuffix("%").strip().replace(",", ".")
    value = read_number(number, ".") / (100 if in_percent else 1)
    least, lossless = (MIN_SHARE, 1) if column.positive else (0, 0)
    # A scrap of 1 is more likely to be 1% than 100%.
    if least <= value < 1 or (value == 1 and (in_percent or column.positive)):
        return value
    hint = f"A {column.name} of {lossless} loses nothing"
    if 1 <= value <= 100 and not in_percent:
        hint = f"If it is {value:g}%, write {value / 100:g}"
    raise BadCell(f"is not a share from {least} to {'below ' * (value == 1)}1. {hint}")


def flag_of(cell: object) -> bool | None:
    text = re.sub("[.,]0+$", "", str(cell).casefold())
    return True if text in _YES.split() else False if text in _NO.split() else None


def _read_flag(column: Column, cell: object) -> float:
    flag = str(cell).casefold() == column.name or flag_of(cell)
    if flag is not None:
        return float(flag)
    raise BadCell("is neither yes nor no. Write yes, x or 1, and otherwise no, 0 or nothing")


def _currency(cell: object) -> str | None:
    found = re.search(_CURRENCY, cell) if isinstance(cell, str) else None
    return found[0] if found and readings(found.string) else None


def _mixed_currencies(columns: Iterable[RawColumn]) -> list[str]:
    seen = {
        sign: (raw, cell) for raw in columns for cell in raw.distinct if (sign := _currency(cell))
    }
    if len(seen) < 2:
        return []
    first, *_, last = seen
    raw, cell = seen[last]
    return [raw.fault(cell, f"is in {last}, and other cells are in {first}. Use one currency")]
