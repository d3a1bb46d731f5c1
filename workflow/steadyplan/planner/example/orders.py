"""The open orders in a given week: regular ones, and a few one-offs that were not forecast."""

from collections.abc import Iterator, Mapping

from steadyplan.planner.example.demand import History
from steadyplan.planner.example.plant import CHRISTMAS, THIS_WEEK, Product, week_label

ORDER_COLUMNS = ("order", "customer", "item", "period", "quantity")

# For each customer: its share of every product's forecast, and how many weeks ahead it orders.
_REGULARS = {"Northgate Stores": (0.4, 2), "Valley Wholesale": (0.3, 1), "Corner Deli": (0.15, 0)}
# The week in which it was placed, the week in which it is due, customer, product and cases.
_ONE_OFFS = (
    (THIS_WEEK - 2, CHRISTMAS - 2, "Harbour Catering", "Cranberry sauce", 340),
    (THIS_WEEK, THIS_WEEK + 2, "Harbour Catering", "Barbecue sauce", 220),
    (THIS_WEEK + 1, THIS_WEEK + 3, "Stadium Foods", "Ketchup 5 l", 150),
)


def open_orders(histories: Mapping[Product, History], now: int) -> Iterator[tuple[object, ...]]:
    for number, (customer, (share, ahead)) in enumerate(_REGULARS.items(), start=1):
        for week in range(now, now + ahead + 1):
            for product, past in histories.items():
                cases = 5 * int(share * past.forecasts[THIS_WEEK][week - THIS_WEEK] / 5)
                yield f"SO-{week}{number:02}", customer, product.name, week_label(week), cases
    for number, (placed, week, customer, name, cases) in enumerate(_ONE_OFFS, start=51):
        if placed <= now <= week:
            yield f"SO-{week}{number}", customer, name, week_label(week), cases
