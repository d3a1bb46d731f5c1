"""Example forecasts that are revised each week, and the actual demand that followed."""

import random
from dataclasses import dataclass

from steadyplan.planner.example.plant import CHRISTMAS, HORIZON, NEWS, THIS_WEEK, Product

_SEED = 2009
# each is the largest relative change, up or down
_WEEK_TO_WEEK, _REVISION, _SURPRISE = 0.15, 0.10, 0.10
_CHANCE_OF_A_REVISION = 0.25


@dataclass(frozen=True)
class History:
    forecasts: list[list[int]]  # by version, then by week, counted from the version's first
    actuals: list[int]


def history(product: Product) -> History:
    """This has one more version than the tables hold, which is next week's forecast."""
    # Python promises the same stream from random() in every version, which numpy does not.
    draw = random.Random(f"{_SEED} {product.name}").random

    def varied(quantity: float, by: float) -> float:
        return quantity * (1 + by * (2 * draw() - 1))

    def first_guess(week: int) -> float:
        lift = product.christmas_lift if CHRISTMAS - 3 <= week < CHRISTMAS else 0
        return varied(product.weekly_demand * (1 + lift), _WEEK_TO_WEEK)

    outlook = [first_guess(week) for week in range(HORIZON)]
    forecasts, actuals = [], []
    for week in range(THIS_WEEK):
        forecasts.append([5 * round(quantity / 5) for quantity in outlook])
        actuals.append(round(varied(outlook[0], _SURPRISE)))
        revised = (
            varied(quantity, _REVISION) if draw() < _CHANCE_OF_A_REVISION else quantity
            for quantity in outlook[1:]
        )
        outlook = [*revised, first_guess(week + HORIZON)]
    now, news = [5 * round(quantity / 5) for quantity in outlook], 1 + NEWS.get(product.name, 0)
    then = [round(quantity * news) for quantity in (*now[1:], first_guess(THIS_WEEK + HORIZON))]
    return History([*forecasts, now, then], [*actuals, round(now[0] * news)])
