"""Where two copies of a result table differ."""

import csv
import io
import math
from collections.abc import Iterator
from itertools import zip_longest

from steadyplan.wording import counted, listed, one_line

TOLERANCE = 1e-6  # relative, and absolute near 0

_MOST_CELLS = 3
_KEYS = ("cell", "policy", "replication", "cycle", "item", "resource", "period")


def table_differences(archived: bytes, again: bytes) -> list[str]:
    """In words that follow the file's name. A column that only `again` has is ignored."""
    if archived == again:
        return []
    try:
        return _differences(_rows(archived), _rows(again))
    except csv.Error:
        return [": is not a table in the archive"]


def text_differences(archived: bytes, again: bytes) -> list[str]:
    """The first line that differs, for a table in Markdown or LaTeX."""
    lines = (text.decode(errors="replace").splitlines() for text in (archived, again))
    for number, (then, now) in enumerate(zip_longest(*lines, fillvalue=""), 1):
        if then != now:
            return [f", line {number}: is {then[:200]!r} in the archive, and {now[:200]!r} here"]
    return []


def _differences(archived: Iterator[list[str]], again: Iterator[list[str]]) -> list[str]:
    old_header, new_header = next(archived, []), next(again, [])
    found, cells, counts = [], 0, [0, 0]
    if lost := [one_line(name) for name in old_header if name not in new_header]:
        found.append(f": has columns in the archive that it lacks here ({listed(lost)})")
    for number, (old, new) in enumerate(zip_longest(archived, again), 2):
        counts = [counts[0] + (old is not None), counts[1] + (new is not None)]
        if old is None or new is None or (old == new and old_header == new_header):
            continue
        then = dict(zip_longest(old_header, old, fillvalue=""))
        now = dict(zip(new_header, new, strict=True))
        for column in (name for name in then if name in now and not _same(name, then, now)):
            if (cells := cells + 1) <= _MOST_CELLS:
                keys = ", ".join(f"{k} {now[k]}" for k in _KEYS if now.get(k) and k != column)
                where = f", row {number}{f' ({keys})' * bool(keys)}, column {column}"
                values = f"is {_cell(then[column])} in the archive, and {_cell(now[column])} here"
                found.append(one_line(f"{where}: {values}"))
    if cells > _MOST_CELLS:
        found.append(f": differs in {counted(cells - _MOST_CELLS, 'more cell')}")
    if counts[0] != counts[1]:
        found.insert(0, f": has {counted(counts[0], 'row')} in the archive, and {counts[1]:,} here")
    return found


def _rows(table: bytes) -> Iterator[list[str]]:
    return csv.reader(io.TextIOWrapper(io.BytesIO(table), "utf-8-sig", "replace", newline=""))


def _same(column: str, then: dict[str, str], now: dict[str, str]) -> bool:
    if then[column] == now[column] or column in _KEYS:  # the items 7 and 007 are not the same
        return then[column] == now[column]
    try:
        numbers = float(then[column]), float(now[column])
    except ValueError:
        return False
    return math.isclose(*numbers, rel_tol=TOLERANCE, abs_tol=TOLERANCE)


def _cell(text: str) -> str:
    return text[:80] or "empty"
