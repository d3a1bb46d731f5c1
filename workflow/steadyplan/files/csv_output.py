"""How values are spelled in the CSV files that we write. Solve jobs use this without pandas."""

import csv
import io
import math
from collections.abc import Iterable, Sequence

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def protect(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run."""
    # Skipping apostrophes first lets a name that itself starts with '= be told from a protected
    # one.
    return f"'{text}" if text.lstrip("'").startswith(_FORMULA_STARTS) else text


def unprotect(text: str) -> str:
    """Undo `protect`."""
    return text[1:] if text.startswith("'") and protect(text) != text else text


def number_text(value: float) -> str:
    """A number without binary noise or a negative zero. NaN is an empty cell."""
    return "" if math.isnan(value) else f"{value + 0.0:.15g}"


def csv_bytes(header: Sequence[str], rows: Iterable[Iterable[object]]) -> bytes:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(map(protect, header))
    writer.writerows(map(_cell, row) for row in rows)
    return text.getvalue().encode()


def _cell(value: object) -> object:
    if isinstance(value, str):
        return protect(value)
    return number_text(value) if isinstance(value, float) else value
