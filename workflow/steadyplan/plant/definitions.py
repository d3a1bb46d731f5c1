"""The input tables and their columns."""

from steadyplan.files.table_spec import Column, Kind, TableSpec


def _optional(kind: Kind, *names: str) -> tuple[Column, ...]:
    return tuple(Column(name, kind, required=False) for name in names)


COSTS = ("production_cost", "holding_cost", "setup_cost")
_TARGETS = ("safety_stock", "max_stock")

_ITEM = Column("item", Kind.NAME)
_RESOURCE = Column("resource", Kind.NAME)
_PERIOD = Column("period", Kind.PERIOD)
_DEMAND = Column("demand", Kind.QUANTITY)

TABLE_SPECS = {
    spec.name: spec
    for spec in (
        TableSpec(
            "forecast",
            (*_optional(Kind.CYCLE, "cycle"), _ITEM, _PERIOD, _DEMAND),
            required=True,
            holds_demand=True,
            flows=True,
        ),
        TableSpec(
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
                *_optional(Kind.QUANTITY, "max_stock"),
                *_optional(Kind.DURATION, "shelf_life"),
                *_optional(Kind.SHARE, "yield"),
            ),
            required=True,
        ),
        TableSpec("costs", (_ITEM, _PERIOD, *_optional(Kind.MONEY, *COSTS)), needs_one_of=COSTS),
        TableSpec(
            "capacity",
            (
                _RESOURCE,
                *_optional(Kind.PERIOD, "period"),
                Column("capacity", Kind.AMOUNT),
                *_optional(Kind.AMOUNT, "overtime"),
                *_optional(Kind.MONEY, "overtime_cost"),
            ),
        ),
        TableSpec(
            "usage",
            (
                _ITEM,
                _RESOURCE,
                Column("unit_time", Kind.AMOUNT),
                *_optional(Kind.AMOUNT, "setup_time"),
            ),
        ),
        TableSpec("actuals", (_ITEM, _PERIOD, _DEMAND), holds_demand=True, flows=True),
        TableSpec("receipts", (_ITEM, _PERIOD, Column("quantity", Kind.QUANTITY)), flows=True),
        TableSpec("stock", (_ITEM, _PERIOD, Column("quantity", Kind.BALANCE))),
        TableSpec(
            "released",
            (Column("cycle", Kind.CYCLE), _ITEM, _PERIOD, Column("production", Kind.QUANTITY)),
            flows=True,
        ),
        TableSpec(
            "orders",
            (
                _ITEM,
                _PERIOD,
                *_optional(Kind.LABEL, "order", "customer"),
                Column("quantity", Kind.QUANTITY),
            ),
            flows=True,
        ),
        TableSpec("firm", (_ITEM, _PERIOD, Column("production", Kind.QUANTITY)), flows=True),
        TableSpec(
            "targets", (_ITEM, _PERIOD, *_optional(Kind.QUANTITY, *_TARGETS)), needs_one_of=_TARGETS
        ),
        TableSpec("days_off", (Column("date", Kind.DAY), *_optional(Kind.NAME, "resource"))),
    )
}
