"""A hidden sheet of formulas, with a row for each figure and a column for each period.

Its rows never move, and the other sheets refer to them by absolute address, so those may be sorted.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from xlsxwriter import Workbook
from xlsxwriter.utility import xl_col_to_name

from steadyplan.model.arrays import Floats
from steadyplan.report.workbook.sheet import HEADER_ROW, RIGHT, Formula, Sheet, Style, Value

NAME = "Workings"
_OPENING = 2  # the column before the first period
_TERMS_IN_A_FORMULA = 100  # Excel allows a formula 8,192 characters


class Term(NamedTuple):
    """A part of a sum, by period. Its text is empty where it is always 0."""

    texts: list[str]
    values: Floats


def constant(values: ArrayLike) -> Term:
    values = np.asarray(values, dtype=float)
    return Term([number(value) if value else "" for value in values.tolist()], values)


def number(value: float) -> str:
    return f"{value:.15G}"


@dataclass(frozen=True, eq=False)
class Row:
    number: int  # as a spreadsheet counts
    values: Floats

    def cell(self, period: int) -> str:
        """Period -1 is the opening."""
        return f"{xl_col_to_name(_OPENING + 1 + period)}{self.number}"

    @property
    def links(self) -> list[str]:
        """Its periods, for another sheet."""
        columns = range(_OPENING + 1, _OPENING + 1 + len(self.values))
        return [f"{NAME}!{xl_col_to_name(column, True)}${self.number}" for column in columns]

    def times(self, factor: ArrayLike = 1.0) -> Term:
        return _product(factor, list(map(self.cell, range(len(self.values)))), self.values)

    def if_any(self, amount: ArrayLike) -> Term:
        tests = [f"({self.cell(t)}>0)" for t in range(len(self.values))]
        return _product(amount, tests, (self.values > 0).astype(float), is_test=True)


def _product(factor: ArrayLike, texts: list[str], values: Floats, is_test: bool = False) -> Term:
    factors = np.broadcast_to(np.asarray(factor, dtype=float), values.shape)
    products = [
        text if each == 1 and not is_test else f"{number(each)}*{text}" if each else ""
        for each, text in zip(factors.tolist(), texts, strict=True)
    ]
    return Term(products, factors * values)


def sums(terms: list[Term]) -> list[str]:
    by_period = zip(*(term.texts for term in terms), strict=True)
    return ["+".join(filter(None, texts)).replace("+-", "-") or "0" for texts in by_period]


class Workings:
    """Rows are gathered first, since the sheet comes after those that refer to it."""

    def __init__(self, periods: tuple[str, ...]) -> None:
        self.periods = periods
        self._rows: list[list[Value | Formula]] = []

    def next_row(self, values: Floats) -> Row:
        """The row that `add` will give, for a formula that refers to its own row."""
        return Row(HEADER_ROW + 2 + len(self._rows), values)

    def add(
        self, name: str, figure: str, texts: list[str], values: Floats, opening: float | Formula = 0
    ) -> Row:
        row = self.next_row(values)
        self._rows.append([name, figure, opening, *map(Formula, texts, values.tolist())])
        return row

    def total(self, name: str, figure: str, terms: list[Term]) -> Row:
        terms = [term for term in terms if any(term.texts)] or [constant([0] * len(self.periods))]
        while len(terms) > _TERMS_IN_A_FORMULA:
            part = self.total(name, f"{figure}, in part", terms[:_TERMS_IN_A_FORMULA])
            terms = [*terms[_TERMS_IN_A_FORMULA:], part.times()]
        return self.add(name, figure, sums(terms), np.sum([x.values for x in terms], axis=0))

    def block(self, rows: list[Row]) -> str:
        """The periods of rows that follow each other, for another sheet."""
        return f"{rows[0].links[0]}:{rows[-1].links[-1].removeprefix(f'{NAME}!')}"

    def write(self, book: Workbook) -> None:
        note = (
            "Stock and Load are calculated here, from the lots in Schedule. Don't edit this sheet."
        )
        sheet = Sheet(book, NAME, NAME, note)
        labels: list[tuple[str, float, Style]] = [
            ("Name", 30, {}),
            ("Figure", 24, {}),
            ("Place or opening", 0, RIGHT),
        ]
        sheet.header([*labels, *((period, 12, RIGHT) for period in self.periods)], _OPENING)
        for row in self._rows:
            sheet.append((cell, {}) for cell in row)
        sheet.cells.hide()
