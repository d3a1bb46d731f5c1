"""Periods that an export writes in two parts: in two columns, or in two rows of a header."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from steadyplan.errors import InputError
from steadyplan.files.formats.grid import Grid, Unreadable
from steadyplan.files.raw import RawColumn
from steadyplan.files.spelling import folded, quoted, words
from steadyplan.files.values.periods import FIRST_YEAR, LAST_YEAR, looks_like_period, month_named
from steadyplan.files.values.total_words import wording

_UNIT_WORDS = {
    "week": ("w", "wk", "week", "weeknum", "isoweek", "kw", "cw", "woche", "semaine", "semana"),
    "month": ("m", "mth", "month", "monat", "mois", "mes", "mese", "maand"),
}
_PART = re.compile(r"([^\W\d_]*)[ ._]*0?([0-9]{1,2})")
_LABELS = {"week": "{}-W{:02}", "month": "{}-M{:02}", None: "{}{:02}"}


def _text(cell: object) -> str:
    return f"{cell:.15g}" if isinstance(cell, float) else str(cell).removesuffix(".0")


def _unit_in(text: object) -> str | None:
    said = words(text)
    return next((unit for unit, names in _UNIT_WORDS.items() if set(said) & set(names)), None)


def _year(cell: object) -> int | None:
    text = _text(cell)
    is_year = re.fullmatch("[0-9]{4}", text) and FIRST_YEAR <= int(text) <= LAST_YEAR
    return int(text) if is_year else None


def _part(cell: object) -> tuple[int, str | None] | None:
    """A week's or a month's number, and which it is if the cell says so."""
    if found := _PART.fullmatch(_text(cell)):
        unit = _unit_in(found[1])
        # Q1 is neither.
        return (int(found[2]), unit) if unit or folded(found[1]) in ("", "p", "period") else None
    month = month_named(_text(cell))
    return (month, "month") if month else None


def _joined(one: object, other: object, unit: str | None) -> str | None:
    for first, second in ((one, other), (other, one)):
        if (year := _year(first)) and (part := _part(second)):
            return _LABELS[part[1] or unit].format(year, part[0])
    return None


def joined_columns(one: RawColumn, other: RawColumn, headers: Sequence[str]) -> RawColumn:
    """One column of periods from a year and its week or month."""
    unit, size = _unit_in(" ".join(headers)), len(other.distinct)
    pairs, inverse = np.unique(one.inverse * size + other.inverse, return_inverse=True)
    code_of: dict[object, int] = {"": 0}
    codes = []
    for pair in pairs.tolist():
        cells = one.distinct[pair // size], other.distinct[pair % size]
        shown = " ".join(map(_text, cells)).strip()
        label: object = _joined(*cells, unit) or shown
        if label is shown and shown and not any(map(wording, cells)):
            label = Unreadable(shown, "is not a year of four digits with its week or month")
        codes.append(code_of.setdefault(label, len(code_of)))
    return RawColumn(
        replace(one.grid, cells=list(code_of)),
        np.array(codes, dtype=np.int32)[inverse],
        one.rows,
        np.zeros(len(one.rows), dtype=np.int64),
        [" and ".join(headers)],
    )


@dataclass(frozen=True)
class Stacked:
    """A header of several rows, as one."""

    titles: list[object]
    last: int  # its last row in the grid
    notice: str | None = None


def stacked_header(
    grid: Grid, top: int, keys: Sequence[int], measure: str | None, period_type: str | None
) -> Stacked:
    """`keys` are the positions of the columns that row `top` names, such as the item's."""
    rows = [at for at in (top - 2, top - 1) if at >= 0] + [top]
    below = top + 1
    if below < len(grid.rows) and all(
        grid.row(below)[at] in ("", grid.row(top)[at]) for at in keys
    ):
        rows.append(below)
    for upper, lower in reversed(list(pairwise(rows))):
        for years, parts in ((upper, lower), (lower, upper)):
            if stacked := _years_and_parts(grid, top, years, parts, period_type):
                return stacked
    return _periods_over_measures(grid, top, keys, measure) or Stacked(grid.row(top), top)


def _years_and_parts(
    grid: Grid, top: int, year_row: int, part_row: int, period_type: str | None
) -> Stacked | None:
    years, cells, titles = grid.row(year_row), grid.row(part_row), grid.row(top)
    parts = {at: part for at, cell in enumerate(cells) if (part := _part(cell))}
    if not any(_year(years[at]) for at in parts):
        return None
    if top not in (year_row, part_row) and any(titles[at] != "" for at in parts):
        return None
    place = f"{grid.place}, row {grid.rows[year_row]}"
    numbers = [number for number, _ in parts.values()]
    # Numbers that keep rising are valid periods without a year, and other tables may use them so.
    stand_alone = part_row == top and all(looks_like_period(cells[at]) for at in parts)
    if stand_alone and numbers == sorted(set(numbers)) and period_type not in _UNIT_WORDS:
        advice = "To read weeks or months of that year, set `period_type` in tables.yaml"
        return Stacked(titles, top, f"{place}: the year is not read. {advice}")
    said = (_unit_in(cell) for cell in cells[: min(parts)])
    unit = next(filter(None, said), period_type if period_type in _UNIT_WORDS else None)
    year, before = None, 0
    for at, (number, _) in parts.items():
        # A year stands over all its columns, or only over the first.
        year = _year(years[at]) if years[at] != "" else year if number > before else None
        if year is None:
            raise InputError(f"{place}, column {at + 1}: has no year for {quoted(cells[at])}")
        titles[at], before = _joined(year, cells[at], unit), number
    last = max(top, year_row, part_row)
    for at in set(range(len(titles))) - parts.keys():
        if titles[at] == "" or _year(titles[at]):
            titles[at] = cells[at] or years[at]
    return Stacked(titles, last)


def _periods_over_measures(
    grid: Grid, top: int, keys: Sequence[int], measure: str | None
) -> Stacked | None:
    """Each period over one or more columns, such as Forecast and Sales. `measure` picks one."""
    titles = grid.row(top)
    if not top or any(map(looks_like_period, titles)):
        return None
    above, period = grid.row(top - 1), None
    periods = {}
    for at, cell in enumerate(above):
        period = cell if looks_like_period(cell) else period if cell == "" else None
        if period is not None and at not in keys and (titles[at] != "" or cell != ""):
            periods[at] = period
    chosen = [at for at in periods if folded(titles[at]) == folded(measure)]
    if len(chosen) < 2:
        # A single date in a title, above a table that lacks its period column, is not such a
        # header.
        alike = len({titles[at] for at in periods}) == 1
        chosen = list(periods) if alike and len(set(periods.values())) > 1 else []
    for at in chosen:
        titles[at] = periods[at]
    return Stacked(titles, top) if chosen else None
