"""An invented sauce kitchen: twelve products, counted in cases, that are cooked and then filled."""

from dataclasses import dataclass
from datetime import date, timedelta

FIRST_MONDAY = date(2026, 5, 4)
VERSIONS = 26  # of the forecast, one a week
HORIZON = 10  # weeks in each version
THIS_WEEK = VERSIONS - 1  # weeks are counted from 0
CHRISTMAS = 33


@dataclass(frozen=True)
class Product:
    name: str
    weekly_demand: int
    production_cost: float
    holding_cost: float
    setup_cost: int
    kettle: tuple[float, int] | None  # minutes for a case and for a setup; None if made cold
    filler: tuple[float, int]
    safety_stock: int
    min_lot: int
    max_lot: int | None = None
    lot_multiple: int | None = None
    lead_time: int = 0  # weeks of resting or of quality hold
    christmas_lift: float = 0.0  # extra demand in the three weeks before, as a share


PRODUCTS = (
    Product("Ketchup 500 ml", 620, 11.4, 0.21, 185, (1, 45), (0.5, 30), 150, 200, max_lot=1500),
    Product("Ketchup 1 l", 310, 17.9, 0.33, 210, (1, 45), (1, 40), 80, 150),
    Product("Ketchup 5 l", 60, 24.8, 0.47, 140, (1, 30), (1, 50), 20, 60, lot_multiple=60),
    Product("Barbecue sauce", 240, 13.2, 0.24, 230, (1, 60), (0.5, 30), 60, 120),
    Product("Sweet chilli sauce", 180, 14.6, 0.27, 245, (1, 60), (0.5, 45), 50, 100),
    Product("Hot pepper sauce", 70, 19.5, 0.35, 260, (1, 90), (0.5, 60), 20, 50, lead_time=2),
    Product("Mayonnaise", 540, 15.3, 0.41, 170, None, (0.5, 45), 130, 200),
    Product("Garlic mayonnaise", 150, 16.8, 0.44, 195, None, (1, 60), 40, 80),
    Product("Dijon mustard", 130, 12.7, 0.23, 160, None, (1, 45), 30, 80, lead_time=1),
    Product("Basil pasta sauce", 420, 12.1, 0.26, 205, (1, 45), (0.5, 30), 100, 200),
    Product("Mango chutney", 110, 18.2, 0.31, 280, (1, 75), (1, 45), 30, 60, christmas_lift=0.3),
    Product("Cranberry sauce", 90, 16.4, 0.29, 220, (1, 60), (1, 30), 25, 60, christmas_lift=1.5),
)


@dataclass(frozen=True)
class State:
    """A product at the start of the newest forecast."""

    stock: int
    started: int = 0  # this week, under the first plan that docs/planner.md makes
    arriving: tuple[int, ...] = ()  # from lots in their lead time, week by week


THIS_WEEKS_STATE = {
    "Ketchup 500 ml": State(260, started=1210),
    "Ketchup 1 l": State(520),
    "Barbecue sauce": State(145, started=735),
    "Sweet chilli sauce": State(480),
    "Hot pepper sauce": State(115, arriving=(0, 260)),
    "Mayonnaise": State(205, started=530),
    "Garlic mayonnaise": State(250),
    "Dijon mustard": State(70, started=420, arriving=(140,)),
    "Basil pasta sauce": State(180, started=750),
    "Mango chutney": State(310),
    "Cranberry sauce": State(235),
    "Ketchup 5 l": State(90),
}


# The share by which this week's sales, and next week's forecast, differ from this week's forecast.
NEWS = {"Garlic mayonnaise": 0.2, "Sweet chilli sauce": 0.15, "Ketchup 1 l": -0.02}


@dataclass(frozen=True)
class Resource:
    name: str
    minutes_a_day: int
    overtime: int  # minutes a week
    overtime_cost: float  # a minute


KETTLE, FILLER = Resource("Kettle", 600, 240, 0.9), Resource("Filling line", 620, 240, 1.2)
WORKING_DAYS = 5
DAYS_OFF = (*(date(2026, 12, day) for day in (24, 25, 28, 29, 30, 31)), date(2027, 1, 1))


def monday(week: int) -> date:
    return FIRST_MONDAY + timedelta(weeks=week)


def week_label(week: int) -> str:
    year, number, _ = monday(week).isocalendar()
    return f"{year}-W{number:02}"
