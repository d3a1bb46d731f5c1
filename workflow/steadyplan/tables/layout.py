"""The tables and their columns."""

from dataclasses import dataclass
from enum import Enum, auto


class Kind(Enum):
    NAME = auto()
    CYCLE = auto()
    PERIOD = auto()
    QUANTITY = auto()  # of an item, kept to six decimals
    BALANCE = auto()  # a quantity that is negative for a backlog
    MONEY = auto()
    AMOUNT = auto()  # any other number that is not negative
    DURATION = auto()  # whole periods


@dataclass(frozen=True)
class Column:
    name: str
    kind: Kind
    required: bool = True

    @property
    def is_key(self) -> bool:
        return self.kind in (Kind.NAME, Kind.CYCLE, Kind.PERIOD)


@dataclass(frozen=True)
class Layout:
    name: str
    columns: tuple[Column, ...]
    required: bool = False
    # Demand may come with a column for each period, and may be summed over sites or customers.
    holds_demand: bool = False
    # The last column flows over time, so that the days of one period add up.
    flows: bool = False

    @property
    def names(self) -> list[str]:
        return [column.name for column in self.columns]

    @property
    def keys(self) -> list[str]:
        return [column.name for column in self.columns if column.is_key]


def _optional(kind: Kind, *names: str) -> tuple[Column, ...]:
    return tuple(Column(name, kind, required=False) for name in names)


COSTS = ("production_cost", "holding_cost", "setup_cost")

_ITEM = Column("item", Kind.NAME)
_RESOURCE = Column("resource", Kind.NAME)
_PERIOD = Column("period", Kind.PERIOD)
_DEMAND = Column("demand", Kind.QUANTITY)

LAYOUTS = {
    layout.name: layout
    for layout in (
        Layout(
            "forecast",
            (*_optional(Kind.CYCLE, "cycle"), _ITEM, _PERIOD, _DEMAND),
            required=True,
            holds_demand=True,
            flows=True,
        ),
        Layout(
            "items",
            (
                _ITEM,
                Column("holding_cost", Kind.MONEY),
                Column("setup_cost", Kind.MONEY),
                *_optional(Kind.MONEY, "production_cost"),
                *_optional(Kind.BALANCE, "initial_stock"),
                *_optional(Kind.QUANTITY, "safety_stock", "min_lot", "max_lot", "lot_multiple"),
                *_optional(Kind.DURATION, "lead_time"),
                *_optional(Kind.MONEY, "backlog_cost"),
                *_optional(Kind.AMOUNT, "weight"),
            ),
            required=True,
        ),
        Layout("costs", (_ITEM, _PERIOD, *_optional(Kind.MONEY, *COSTS))),
        Layout(
            "capacity",
            (
                _RESOURCE,
                *_optional(Kind.PERIOD, "period"),
                Column("capacity", Kind.AMOUNT),
                *_optional(Kind.AMOUNT, "overtime"),
                *_optional(Kind.MONEY, "overtime_cost"),
            ),
        ),
        Layout(
            "usage",
            (
                _ITEM,
                _RESOURCE,
                Column("unit_time", Kind.AMOUNT),
                *_optional(Kind.AMOUNT, "setup_time"),
            ),
        ),
        Layout("actuals", (_ITEM, _PERIOD, _DEMAND), holds_demand=True, flows=True),
        Layout("receipts", (_ITEM, _PERIOD, Column("quantity", Kind.QUANTITY)), flows=True),
        Layout("stock", (_ITEM, _PERIOD, Column("quantity", Kind.BALANCE))),
        Layout(
            "released",
            (Column("cycle", Kind.CYCLE), _ITEM, _PERIOD, Column("production", Kind.QUANTITY)),
            flows=True,
        ),
    )
}
