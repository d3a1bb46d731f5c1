"""What a reader is told of a table: its columns, and how the user's export spells them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Enum, auto


class Kind(Enum):
    NAME = auto()
    LABEL = auto()  # text that no table defines, such as an order's number
    CYCLE = auto()
    PERIOD = auto()
    DAY = auto()
    QUANTITY = auto()  # of an item, kept to six decimals
    BALANCE = auto()  # a quantity that is negative for a backlog
    MONEY = auto()
    AMOUNT = auto()  # any other number that is not negative
    DURATION = auto()  # whole periods
    SHARE = auto()  # above 0, and at most 1


@dataclass(frozen=True)
class Column:
    name: str
    kind: Kind
    required: bool = True

    @property
    def is_key(self) -> bool:
        return self.kind in (Kind.NAME, Kind.LABEL, Kind.CYCLE, Kind.PERIOD, Kind.DAY)


@dataclass(frozen=True)
class TableSpec:
    name: str
    columns: tuple[Column, ...]
    required: bool = False
    # Demand may come with a column for each period, and may be summed over sites or customers.
    holds_demand: bool = False
    # The last column flows over time, so that the days of one period add up.
    flows: bool = False
    needs_one_of: tuple[str, ...] = ()  # optional columns that can't all be absent

    @property
    def names(self) -> list[str]:
        return [column.name for column in self.columns]

    @property
    def keys(self) -> list[str]:
        return [column.name for column in self.columns if column.is_key]


@dataclass(frozen=True)
class TableOptions:
    file: str | None = None
    sheet: str | None = None
    decimal: str | None = None
    date_order: str | None = None
    encoding: str | None = None
    sum_over: tuple[str, ...] = ()
    ignore: tuple[str, ...] = ()
    headers: Mapping[str, str] = field(default_factory=dict)  # our column: the export's header
