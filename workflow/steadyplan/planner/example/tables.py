"""The example plant's files: its tables, and those that change a week later."""

from collections.abc import Iterable, Mapping

from steadyplan.files.csv_output import csv_bytes
from steadyplan.planner.example.demand import History, history
from steadyplan.planner.example.orders import ORDER_COLUMNS, open_orders
from steadyplan.planner.example.plant import (
    DAYS_OFF,
    FILLER,
    KETTLE,
    PRODUCTS,
    THIS_WEEK,
    THIS_WEEKS_STATE,
    VERSIONS,
    WORKING_DAYS,
    Product,
    monday,
    week_label,
)

Histories = dict[Product, History]

_NOTE = f"""\
# Example tables

These tables are synthetic: the plant, its products, costs, forecasts and orders are invented.

A sauce kitchen makes {len(PRODUCTS)} products, counted in cases. Most are cooked in a kettle, and
all go through one filling line. Times are in minutes, and holding costs are for a case and a week.

| File | Holds |
| --- | --- |
| forecast.csv | {VERSIONS} weekly versions of the forecast. `plan` uses the newest |
| items.csv | costs, safety stock, lot rules, lead times, and a backtest's opening stock |
| orders.csv | open customer orders, which consume the forecast |
| capacity.csv | a usual week, with its overtime |
| days_off.csv | the shutdown from Christmas Eve to New Year's Day |
| usage.csv | the time that a case and a setup take on each resource |
| stock.csv | the count at the start of {week_label(THIS_WEEK)}, where `plan` starts |
| receipts.csv | lots that are already on their way |
| actuals.csv | what was ordered in each past week, for backtests and learning |
| tables.yaml | the settings to plan with, such as the policy |

`../next-week/` holds the forecast, orders, stock and receipts of a week later, if the first plan
is carried out. To plan your own plant, replace the rows, and delete the files that you don't need:
only forecast.csv and items.csv are required.
"""

SAVED_SETTINGS = b"""\
# The settings that `plan`, `options`, `backtest` and `advise` use for these tables. Any flag of
# `steadyplan plan` can be saved here, with _ in place of -. A flag overrides what is saved.
plan:
  policy: steady  # steady:charge=4 changes fewer lots, and steady:charge=0.5 costs less
  time_limit: 15  # seconds, which is enough for this example. Without this line it is 60
  # whole_units: true
lead_times: working  # a lead time does not count the weeks in which the plant is closed
"""

_ITEM_COLUMNS = (
    *("production_cost", "holding_cost", "setup_cost", "safety_stock"),
    *("min_lot", "max_lot", "lot_multiple", "lead_time"),
)
_DATED_QUANTITY = ("item", "period", "quantity")


def example_files() -> dict[str, bytes]:
    """Each file's content, by its path in the project folder."""
    histories = {product: history(product) for product in PRODUCTS}
    under_way = {name: now.arriving for name, now in THIS_WEEKS_STATE.items()}
    still_under_way = {product.name: _supply(product)[1:] for product in PRODUCTS}
    return {
        "tables/README.md": _NOTE.encode(),
        "tables/tables.yaml": SAVED_SETTINGS,
        "tables/items.csv": _items(),
        "tables/capacity.csv": _capacity(),
        "tables/days_off.csv": csv_bytes(["date"], ([day.isoformat()] for day in DAYS_OFF)),
        "tables/usage.csv": _usage(),
        "tables/actuals.csv": _actuals(histories),
        "tables/forecast.csv": _forecast(histories, VERSIONS),
        "tables/orders.csv": csv_bytes(ORDER_COLUMNS, open_orders(histories, THIS_WEEK)),
        "tables/stock.csv": csv_bytes(_DATED_QUANTITY, _count()),
        "tables/receipts.csv": _receipts(THIS_WEEK, under_way),
        "next-week/forecast.csv": _forecast(histories, VERSIONS + 1),
        "next-week/orders.csv": csv_bytes(ORDER_COLUMNS, open_orders(histories, THIS_WEEK + 1)),
        "next-week/stock.csv": csv_bytes(_DATED_QUANTITY, _count_next_week(histories)),
        "next-week/receipts.csv": _receipts(THIS_WEEK + 1, still_under_way),
    }


def _items() -> bytes:
    rows = []
    for number, product in enumerate(PRODUCTS):
        # Enough stock to cover the lead time, varied between items as in a plant that is running.
        weeks = product.lead_time + 0.5 + number % 3
        stock = product.safety_stock + round(weeks * product.weekly_demand)
        rows.append([product.name, stock, *(getattr(product, name) for name in _ITEM_COLUMNS)])
    return csv_bytes(("item", "initial_stock", *_ITEM_COLUMNS), rows)


def _capacity() -> bytes:
    return csv_bytes(
        ("resource", "capacity", "overtime", "overtime_cost"),
        (
            (each.name, WORKING_DAYS * each.minutes_a_day, each.overtime, each.overtime_cost)
            for each in (KETTLE, FILLER)
        ),
    )


def _usage() -> bytes:
    return csv_bytes(
        ("item", "resource", "unit_time", "setup_time"),
        (
            (product.name, resource.name, *minutes)
            for product in PRODUCTS
            for resource, minutes in ((KETTLE, product.kettle), (FILLER, product.filler))
            if minutes
        ),
    )


def _actuals(histories: Histories) -> bytes:
    return csv_bytes(
        ("item", "period", "demand"),
        (
            (product.name, week_label(week), past.actuals[week])
            for week in range(VERSIONS)
            for product, past in histories.items()
        ),
    )


def _forecast(histories: Histories, versions: int) -> bytes:
    return csv_bytes(
        ("cycle", "item", "period", "demand"),
        (
            (monday(version).isoformat(), product.name, week_label(week), demand)
            for version in range(versions)
            for product, past in histories.items()
            for week, demand in enumerate(past.forecasts[version], start=version)
        ),
    )


def _count() -> Iterable[tuple[object, ...]]:
    return [(name, week_label(THIS_WEEK), now.stock) for name, now in THIS_WEEKS_STATE.items()]


def _receipts(first_week: int, arriving: Mapping[str, Iterable[int]]) -> bytes:
    rows = (
        (name, week_label(week), lot)
        for name, lots in arriving.items()
        for week, lot in enumerate(lots, first_week)
        if lot
    )
    return csv_bytes(_DATED_QUANTITY, rows)


def _supply(product: Product) -> list[int]:
    """What arrives in each week from this one, once this week's lot is started."""
    now = THIS_WEEKS_STATE[product.name]
    return [*now.arriving, *[0] * (product.lead_time - len(now.arriving)), now.started]


def _count_next_week(histories: Histories) -> Iterable[tuple[object, ...]]:
    for product, past in histories.items():
        stock = THIS_WEEKS_STATE[product.name].stock + _supply(product)[0] - past.actuals[THIS_WEEK]
        yield product.name, week_label(THIS_WEEK + 1), stock
