"""The columns that tell rows apart, and a frame with one row for each of their values."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd

from steadyplan.files.raw import RawTable
from steadyplan.files.spelling import natural_key
from steadyplan.files.table_spec import POSITIONS, Kind, TableSpec
from steadyplan.files.values.numbers import as_written
from steadyplan.model.problem import Flags, Floats, Ints, rounded
from steadyplan.plant.calendar.cycles import cycle_order

_TEXT_ORDERS: dict[Kind, Callable[[Any], Any]] = {
    Kind.NAME: natural_key,
    Kind.LABEL: natural_key,
    Kind.DAY: str,
    Kind.CYCLE: cycle_order,
}
_DTYPES = dict.fromkeys(_TEXT_ORDERS, "str") | dict.fromkeys(POSITIONS, "Int64")
NONE = -1  # the rank of a key that is not given


def empty_frame(spec: TableSpec) -> pd.DataFrame:
    dtypes = {each.name: _DTYPES.get(each.kind, "float64") for each in spec.clean.columns}
    return pd.DataFrame({name: pd.Series(dtype=dtype) for name, dtype in dtypes.items()})


@dataclass(frozen=True)
class Key:
    """A column's distinct values in order, and each row's rank among them."""

    kind: Kind
    values: list[Any]
    ranks: Ints

    @classmethod
    def of(cls, kind: Kind, parsed: Sequence[Any], inverse: Ints) -> Self:
        """`inverse` is each row's index into `parsed`, where None is a key that is not given."""
        values = sorted(set(parsed) - {None}, key=_TEXT_ORDERS.get(kind, float))
        rank_of = {value: rank for rank, value in enumerate(values)}
        return cls(kind, values, np.array([rank_of.get(value, NONE) for value in parsed])[inverse])

    @classmethod
    def of_numbers(cls, kind: Kind, numbers: Floats) -> Self:
        ranks, values = pd.factorize(numbers, sort=True)
        return cls(kind, values.tolist(), ranks)

    def series(self, chosen: Ints) -> "pd.Series[Any]":
        dtype = _DTYPES.get(self.kind, "float64")
        # The rank of a key that is not given picks the last value.
        values = pd.Series([*self.values, "" if dtype == "str" else None], dtype=dtype)
        return values.take(self.ranks[chosen]).reset_index(drop=True)


def key_numbers(table: RawTable, keys: dict[str, Key], names: Sequence[str]) -> Ints:
    """Each row's rank by the named keys, or `NONE` if one of its keys could not be read."""
    sound = np.flatnonzero(_has_keys(table, keys))
    order = sound[np.lexsort([keys[name].ranks[sound] for name in reversed(names)])]
    ranks = np.array([keys[name].ranks[order] for name in names])
    numbers = np.full(len(table.rows), NONE)
    numbers[order] = np.cumsum(np.diff(ranks, prepend=NONE - 1).any(axis=0)) - 1
    return numbers


def one_to_a_key(
    table: RawTable, keys: dict[str, Key], numbered: Ints, numbers: dict[str, Floats]
) -> tuple[pd.DataFrame, Ints]:
    """The frame, and the first row of each key. `numbered` are the rows' `key_numbers`."""
    spec = table.spec
    order = np.argsort(numbered, kind="stable")[np.count_nonzero(numbered == NONE) :]
    starts = np.flatnonzero(np.diff(numbered[order], prepend=NONE))
    kept = order[starts]
    values = {name: column[kept] for name, column in numbers.items() if name not in keys}
    if len(kept) < len(order):
        for name in values:
            if spec.quantity:
                values[name] = as_written(rounded(np.add.reduceat(numbers[name][order], starts)))
            elif table.across == "to":
                values[name] = np.fmax.reduceat(numbers[name][order], starts)
    columns = {name: key.series(kept) for name, key in keys.items()}
    return pd.DataFrame(columns | values)[spec.clean.names], kept


def _has_keys(table: RawTable, keys: dict[str, Key]) -> Flags:
    sound = np.ones(len(table.rows), dtype=bool)
    for column in table.spec.columns:
        # A placeholder in these is as good as an empty cell.
        is_lenient = column.is_number or column.kind is Kind.EXPIRY
        if column.is_key and not is_lenient and (raw := table.columns.get(column.name)):
            sound &= (keys[column.name].ranks != NONE) | (raw.blank & (not column.must_be_filled))
    return sound
