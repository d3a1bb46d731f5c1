"""The input tables and their columns."""

from dataclasses import replace
from typing import Any

from steadyplan.files.table_spec import UNIT, Column, Kind, TableSpec
from steadyplan.model.scale import LARGEST_TOTAL


def _optional(kind: Kind, *names: str) -> tuple[Column, ...]:
    return tuple(Column(name, kind, required=False) for name in names)


def _detected(name: str, kind: Kind, **traits: Any) -> Column:
    return Column(name, kind, required=False, auto_detected=True, **traits)


COSTS = ("production_cost", "holding_cost", "setup_cost")
ROUTE_VALUES = ("production_cost", "setup_cost", "min_lot", "max_lot")
_TARGETS = ("safety_stock", "max_stock")
_CO_PRODUCT = ". If the line is a co-product, write co-product in a column such as Type"

_ITEM = Column("item", Kind.NAME)
_RESOURCE = Column("resource", Kind.NAME)
_PERIOD = Column("period", Kind.PERIOD)
_DEMAND = Column("demand", Kind.QUANTITY)
_QUANTITY = Column("quantity", Kind.QUANTITY)
_PRODUCTION = Column("production", Kind.QUANTITY)
_ROUTE = _detected("route", Kind.LABEL)
_EXPIRES = _detected("expires", Kind.EXPIRY)

TABLE_SPECS = {
    spec.name: spec
    for spec in (
        TableSpec(
            "forecast",
            (*_optional(Kind.CYCLE, "cycle"), _ITEM, _PERIOD, _DEMAND),
            required=True,
            quantity="demand",
            flows=True,
            wide=True,
            summable=True,
        ),
        TableSpec(
            "items",
            (
                _ITEM,
                Column("holding_cost", Kind.MONEY),
                Column("setup_cost", Kind.MONEY),
                *_optional(Kind.MONEY, "production_cost"),
                Column("initial_stock", Kind.QUANTITY, required=False, signed=True),
                *_optional(Kind.QUANTITY, "safety_stock", "min_lot", "max_lot", "lot_multiple"),
                *_optional(Kind.DURATION, "lead_time"),
                *_optional(Kind.MONEY, "backlog_cost"),
                *_optional(Kind.AMOUNT, "weight"),
                _detected("max_stock", Kind.QUANTITY),
                _detected("shelf_life", Kind.DURATION, positive=True),
                _detected("yield", Kind.SHARE, positive=True),
                _detected("phantom", Kind.FLAG),
                _detected("family", Kind.LABEL, describes=True),
                _detected(UNIT, Kind.LABEL, describes=True),
                _detected("supplier", Kind.LABEL, describes=True),
                _detected("whole_units", Kind.FLAG),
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
                _detected("carry_over", Kind.FLAG),
            ),
        ),
        TableSpec(
            "usage",
            (
                _ITEM,
                _RESOURCE,
                _ROUTE,
                Column("unit_time", Kind.AMOUNT),
                *_optional(Kind.AMOUNT, "setup_time"),
                _detected("space", Kind.AMOUNT, stands_in_for="unit_time"),
            ),
        ),
        TableSpec(
            "actuals",
            (_ITEM, _PERIOD, _DEMAND),
            quantity="demand",
            flows=True,
            wide=True,
            summable=True,
        ),
        TableSpec(
            "receipts",
            (
                _ITEM,
                _PERIOD,
                _detected("order", Kind.LABEL),
                _detected("supplier", Kind.LABEL),
                _EXPIRES,
                _QUANTITY,
            ),
            quantity="quantity",
            flows=True,
            wide=True,
            summable=True,
            lines=True,
        ),
        TableSpec(
            "stock",
            (_ITEM, *_optional(Kind.PERIOD, "period"), _EXPIRES, replace(_QUANTITY, signed=True)),
            quantity="quantity",
            summable=True,
        ),
        TableSpec(
            "released",
            (
                Column("cycle", Kind.CYCLE),
                _ITEM,
                _PERIOD,
                # A plan's own lots may be larger than any number that it was made from.
                replace(_PRODUCTION, most=LARGEST_TOTAL),
                _ROUTE,
                # A label, since an old release may name a resource that is gone.
                _detected("resource", Kind.LABEL),
                _detected("position", Kind.POSITION),
            ),
            quantity="production",
            flows=True,
            # Those of a plan.csv.
            passed_over=(
                "demand",
                "setup",
                "arrivals",
                "inventory",
                "atp",
                "forecast",
                "level",
                "dependentdemand",
            ),
        ),
        TableSpec(
            "orders",
            (
                _ITEM,
                _PERIOD,
                *_optional(Kind.LABEL, "order", "customer"),
                _detected("priority", Kind.AMOUNT, signed=True, tells_apart=True),
                _QUANTITY,
                _detected("shipped", Kind.QUANTITY, derived=True),  # what `minus` took off
                # Under `plan_by`: the period of the forecast's own calendar that holds its date.
                _detected("forecast_period", Kind.PERIOD, derived=True),
            ),
            quantity="quantity",
            flows=True,
            wide=True,
            summable=True,
            lines=True,
            auto_detected=True,
        ),
        TableSpec(
            "firm",
            (_ITEM, _PERIOD, _ROUTE, _PRODUCTION),
            quantity="production",
            flows=True,
            wide=True,
            lines=True,
            auto_detected=True,
        ),
        TableSpec(
            "targets",
            (_ITEM, _PERIOD, *_optional(Kind.QUANTITY, *_TARGETS)),
            needs_one_of=_TARGETS,
            auto_detected=True,
        ),
        TableSpec(
            "days_off",
            (Column("date", Kind.DAY), *_optional(Kind.NAME, "resource")),
            lines=True,
            auto_detected=True,
        ),
        TableSpec(
            "units",
            (_ITEM, Column(UNIT, Kind.LABEL), Column("factor", Kind.AMOUNT, positive=True)),
            auto_detected=True,
        ),
        TableSpec(
            "bom",
            (
                Column("parent", Kind.NAME),
                Column("component", Kind.NAME),
                # A trace of a component needs all its decimals.
                Column("quantity", Kind.AMOUNT, if_negative=_CO_PRODUCT),
                Column("per", Kind.AMOUNT, required=False, positive=True),
                *_optional(Kind.PERIOD, "from", "until"),
                _detected("scrap", Kind.SHARE, temporary=True),
                _detected("fixed", Kind.FLAG, tells_apart=True),
                Column("level", Kind.LABEL, required=False, stands_in_for="parent", temporary=True),
            ),
            quantity="quantity",
            auto_detected=True,
        ),
        TableSpec(
            "routes",
            (
                _ITEM,
                Column("route", Kind.LABEL),
                *_optional(Kind.MONEY, "production_cost", "setup_cost"),
                *_optional(Kind.QUANTITY, "min_lot", "max_lot"),
            ),
            needs_one_of=ROUTE_VALUES,
            auto_detected=True,
        ),
        TableSpec(
            "changeovers",
            (
                _RESOURCE,
                Column("from", Kind.NAME, may_be_empty=True),
                Column("to", Kind.NAME, may_be_empty=True),
                *_optional(Kind.AMOUNT, "time"),
                *_optional(Kind.MONEY, "cost"),
            ),
            needs_one_of=("time", "cost"),
            matrix=True,
            auto_detected=True,
        ),
        TableSpec(
            "current_setup",
            (_RESOURCE, replace(_ITEM, may_be_empty=True, describes=True)),
            auto_detected=True,
        ),
    )
}
