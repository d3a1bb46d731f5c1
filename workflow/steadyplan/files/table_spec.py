"""What a reader is told of a table: its columns, and how the user's export spells them."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from typing import Self

from steadyplan.files.limits import MAX_NUMBER

UNIT = "unit"  # the column that says what a row's quantities are counted in


class Kind(Enum):
    NAME = auto()
    LABEL = auto()  # text that no table defines, such as an order's number
    CYCLE = auto()
    PERIOD = auto()
    EXPIRY = auto()  # a last day of use, kept as the period that holds it
    DAY = auto()
    POSITION = auto()  # in a sequence, from 1
    QUANTITY = auto()  # of an item, kept to six decimals
    MONEY = auto()
    AMOUNT = auto()  # any other number
    DURATION = auto()  # whole periods
    SHARE = auto()  # at most 1
    FLAG = auto()  # yes or no, kept as 1 or 0


POSITIONS = (Kind.PERIOD, Kind.EXPIRY, Kind.POSITION)  # the kinds that are kept as integers


@dataclass(frozen=True)
class Column:
    name: str
    kind: Kind
    required: bool = True
    signed: bool = False  # it may be negative
    if_negative: str = ""  # further advice, if it may not
    positive: bool = False  # it may not be 0. For a duration, 0 means that none is given
    most: float = MAX_NUMBER
    auto_detected: bool = False  # see TableSpec
    stands_in_for: str | None = None  # a required column that can be worked out from this one
    temporary: bool = False  # the table does not have it once it is read
    may_be_empty: bool = False  # its cells, even if the column is required
    describes: bool = False  # it is a name that does not tell rows apart
    tells_apart: bool = False  # it is a number that does
    derived: bool = False  # no file has it: the reader works it out

    @property
    def is_number(self) -> bool:
        return self.kind not in (Kind.NAME, Kind.LABEL, Kind.CYCLE, Kind.DAY, *POSITIONS)

    @property
    def is_key(self) -> bool:
        return self.tells_apart or not (self.is_number or self.describes)

    @property
    def must_be_filled(self) -> bool:
        return self.required and not self.may_be_empty


@dataclass(frozen=True)
class TableSpec:
    name: str
    columns: tuple[Column, ...]
    required: bool = False
    quantity: str | None = None  # the column whose total means something
    # The quantity flows over time, so that the days of one period add up.
    flows: bool = False
    wide: bool = False  # it may have a column for each period, or for each item
    matrix: bool = False  # it may have a row for each `from`, and a column for each `to`
    summable: bool = False  # over sites or customers, with `sum_over`
    lines: bool = False  # rows with the same key are separate lines, not a mistake
    needs_one_of: tuple[str, ...] = ()  # optional columns that can't all be absent
    passed_over: tuple[str, ...] = ()  # columns that it often has, and that need no notice
    # A user's folder may have an unrelated file of this name. Unless tables.yaml names the table, a
    # file without our columns is left out with a notice, and is not an error.
    auto_detected: bool = False

    @property
    def names(self) -> list[str]:
        return [column.name for column in self.columns if not column.derived]

    @property
    def keys(self) -> list[str]:
        return [column.name for column in self.columns if column.is_key]

    @property
    def defaultable(self) -> list[str]:
        """The columns that `defaults` may fill: not what a row is about, nor when, nor how much."""
        if self.name == "released" or self.matrix:
            return []
        return [
            each.name
            for each in self.columns
            if (each.is_number or each.kind is Kind.LABEL or each.name in ("parent", "resource"))
            and not (each.derived or each.stands_in_for)
            and (each.name != self.quantity or "period" not in self.keys)
            and (each.name != "resource" or "item" in self.keys)
        ]

    def default_advice(self, name: str) -> str:
        """A sentence to add to a fault about a missing value."""
        if name not in self.defaultable:
            return ""
        entry = f"{self.name}: {{defaults: {{{name}: VALUE}}}}"
        return f". Or give one value for all such rows in tables.yaml ({entry})"

    @property
    def takes_units(self) -> bool:
        return bool(self.in_units)

    @property
    def in_units(self) -> list[str]:
        """The columns that a row's unit is for."""
        dated = [each.name for each in self.columns if each.kind is Kind.QUANTITY]
        return [self.quantity] if self.quantity else dated * ("period" in self.keys)

    @property
    def clean(self) -> Self:
        """The spec with only the columns that the table has after it is read."""
        kept = (replace(each, derived=False) for each in self.columns if not each.temporary)
        return replace(self, columns=tuple(kept))


@dataclass(frozen=True)
class TableOptions:
    named: bool = False  # tables.yaml has an entry for the table
    file: str | None = None
    sheet: str | None = None
    decimal: str | None = None
    date_order: str | None = None
    encoding: str | None = None
    sum_over: tuple[str, ...] = ()
    ignore: tuple[str, ...] = ()
    headers: Mapping[str, str] = field(default_factory=dict)  # our column: the export's header
    defaults: Mapping[str, str] = field(default_factory=dict)  # by our column
    period_parts: tuple[str, ...] = ()  # the headers of a year, and of its week or month
    where: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    where_not: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    minus: str | None = None
    unit: str | None = None
    totals: str | None = None  # "none" where no row is a total, whatever it looks like
    quantities: str | None = None  # of an indented bill: "per_parent" or "extended"
    empty_parent: str | None = None  # of a bill: "above" or "top"
    cells: str | None = None  # of a matrix: "time" or "cost"

    def is_auto_detected(self, column: Column) -> bool:
        return column.auto_detected and column.name not in (*self.headers, *self.defaults)
