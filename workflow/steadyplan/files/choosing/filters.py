"""`where` and `where_not`: the rows that the user asks for."""

from collections.abc import Iterator
from datetime import datetime, time

import numpy as np

from steadyplan.files.findings import Findings
from steadyplan.files.raw import RawColumn, RawTable
from steadyplan.files.spelling import near_miss, quoted
from steadyplan.files.values.names import appearance
from steadyplan.model.problem import Flags
from steadyplan.wording import listed

_SEARCHED = 1_000


def _plain(cell: object) -> str:
    """Normalise a value, so that Open equals open, and 0010 equals 10.0."""
    if isinstance(cell, datetime) and cell.time() == time():
        cell = cell.date()
    text = appearance(f"{cell:.15g}" if isinstance(cell, float) else str(cell)).casefold().strip()
    whole = text.removesuffix(".0")
    return whole.lstrip("0") or "0" if whole.isdigit() else text


def unwanted(table: RawTable, findings: Findings) -> Iterator[tuple[str, str, Flags]]:
    """For each condition: its key, its header, and the rows that fail it."""
    for key, conditions in (("where", table.options.where), ("where_not", table.options.where_not)):
        for header, values in conditions.items():
            column = table.headed(header)
            assert column, "the header was checked"
            cells = [text or "" for text in column.parse(_plain, findings)]
            wanted = set(map(_plain, values))
            matches = np.array([cell in wanted for cell in cells], dtype=bool)
            findings.alarms += _misspellings(column, key, wanted, cells)
            failing = matches if key == "where_not" else ~matches
            yield key, header, failing[column.inverse]


def dropped_values(table: RawTable, header: str, rows: Flags) -> str:
    column = table.headed(header)
    assert column, "the header was checked"
    return f"{header} {listed(list(map(quoted, column.take(rows).distinct)), most=5)}"


def _misspellings(column: RawColumn, key: str, wanted: set[str], cells: list[str]) -> list[str]:
    """Warn if a wanted value is in no row but a very similar value is, as that suggests a typo."""
    others = [cell for cell in cells[:_SEARCHED] if cell not in wanted and not cell.isdigit()]
    return [
        column.fault(
            column.distinct[cells.index(meant)],
            f"does NOT MATCH {quoted(value)} under `{key}`, and no row does. Is one misspelt?",
        )
        for value in sorted(wanted - set(cells))
        if (meant := near_miss(value, others))
    ]
