"""A linear model written an array at a time."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from steadyplan.model.problem import Flags, Floats, Ints
from steadyplan.solving.backends.highs import Entries, LinearProgram

ABSENT = -1  # in an array of columns: no variable here, so its value is 0

Sum = Sequence[tuple[Ints, ArrayLike]]  # columns, each with its factors


class Matrix:
    """Columns and rows take a `unit`, in which the solver is shown them."""

    def __init__(self) -> None:
        self.lower, self.upper, self.unit = np.zeros(0), np.zeros(0), np.zeros(0)
        self.whole = np.zeros(0, dtype=bool)
        self._row_data: list[Floats] = []  # lower bounds, upper bounds and units
        self._entries: list[tuple[Ints, Ints, Floats]] = []
        self._rows = 0
        self._limits: list[tuple[Sum, float]] = []

    def columns(
        self,
        where: Flags,
        lower: ArrayLike = 0.0,
        upper: ArrayLike = math.inf,
        unit: ArrayLike = 1.0,
        whole: ArrayLike = False,
    ) -> Ints:
        numbers = np.full(where.shape, ABSENT)
        numbers[where] = len(self.lower) + np.arange(np.count_nonzero(where))
        self.lower = np.append(self.lower, _picked(lower, where))
        self.upper = np.append(self.upper, _picked(upper, where))
        self.unit = np.append(self.unit, _picked(unit, where))
        self.whole = np.append(self.whole, _picked(whole, where))
        return numbers

    def rows(
        self,
        where: Flags,
        terms: Sum,
        lower: ArrayLike = -math.inf,
        upper: ArrayLike = math.inf,
        unit: ArrayLike = 1.0,
    ) -> Ints:
        """A row for each flag that is set. Terms with more axes than the flags are summed."""
        numbers = np.full(where.shape, ABSENT)
        if not (count := np.count_nonzero(where)):
            return numbers
        numbers[where] = self._rows + np.arange(count)
        self._rows += int(count)
        self._row_data.append(np.array([_picked(each, where) for each in (lower, upper, unit)]))
        self.add(numbers, terms)
        return numbers

    def add(self, rows: Ints, terms: Sum) -> None:
        """Put further terms in these rows."""
        for columns, factors in terms:
            row, column, factor = np.broadcast_arrays(rows, columns, np.asarray(factors))
            kept = (row != ABSENT) & (column != ABSENT) & (factor != 0)
            self._entries.append((row[kept], column[kept], factor[kept]))

    def limit(self, terms: Sum, most: float) -> None:
        """One row over prices, which may be in any currency."""
        self._limits.append((terms, most))

    def loaded(self, objective: Sum, constant: float) -> LinearProgram:
        program = LinearProgram()
        program.add_columns(self.lower, self.upper, self.unit)
        lower, upper, unit = np.hstack(self._row_data)
        program.add_rows(lower, upper, unit, Entries.joined(self._entries))
        for terms, most in self._limits:
            program.add_priced_row(self._dense(terms), most)
        program.set_objective(self._dense(objective), constant)
        return program

    def _dense(self, terms: Sum) -> Floats:
        """A sum as one factor for each column."""
        factors = np.zeros(len(self.lower))
        for columns, given in terms:
            present = columns != ABSENT
            factors[columns[present]] += _picked(given, present)
        return factors


def of_columns(values: Floats, columns: Ints) -> Floats:
    """The values of an array of columns, and 0 for an absent one."""
    return np.append(values, 0.0)[columns]


def earlier(columns: Ints, periods: int = 1) -> Ints:
    """In each period, the column of so many periods before."""
    moved = np.full_like(columns, ABSENT)
    moved[:, periods:] = columns[:, : max(columns.shape[1] - periods, 0)]
    return moved


def in_periods(columns: Ints, start: Ints) -> Ints:
    """In each period, the column of the given period. There is none for a period below 0."""
    return np.where(start >= 0, np.take_along_axis(columns, start.clip(0), 1), ABSENT)


def _picked(values: ArrayLike, where: Flags) -> Any:
    return np.broadcast_to(values, where.shape)[where]
