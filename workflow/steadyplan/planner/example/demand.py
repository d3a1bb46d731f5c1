"""Example forecasts that are revised each week, and the actual demand that followed."""

import random
from collections.abc import Callable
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


class Forecaster:
    """One item's forecasts. `usual` gives its demand in a week, before any chance."""

    def __init__(self, name: str, usual: Callable[[int], float], horizon: int) -> None:
        # Python promises the same stream from random() in every version, which numpy does not.
        self._draw, self._usual = random.Random(f"{_SEED} {name}").random, usual
        self._outlook = [self.first_guess(week) for week in range(horizon)]

    @property
    def newest(self) -> list[int]:
        return [5 * round(quantity / 5) for quantity in self._outlook]

    def first_guess(self, week: int) -> float:
        return self._varied(self._usual(week), _WEEK_TO_WEEK)

    def live_through(self, weeks: int) -> History:
        """The forecasts and the demand of the first weeks."""
        forecasts, actuals = [], []
        for week in range(weeks):
            forecasts.append(self.newest)
            actuals.append(round(self._varied(self._outlook[0], _SURPRISE)))
            revised = [
                self._varied(quantity, _REVISION)
                if self._draw() < _CHANCE_OF_A_REVISION
                else quantity
                for quantity in self._outlook[1:]
            ]
            self._outlook = [*revised, self.first_guess(week + len(self._outlook))]
        return History(forecasts, actuals)

    def _varied(self, quantity: float, by: float) -> float:
        return quantity * (1 + by * (2 * self._draw() - 1))


def history(product: Product) -> History:
    """This has one more version than the tables hold, which is next week's forecast."""

    def usual(week: int) -> float:
        lift = product.christmas_lift if CHRISTMAS - 3 <= week < CHRISTMAS else 0
        return product.weekly_demand * (1 + lift)

    forecaster = Forecaster(product.name, usual, HORIZON)
    past = forecaster.live_through(THIS_WEEK)
    now, news = forecaster.newest, 1 + NEWS.get(product.name, 0)
    later = (*now[1:], forecaster.first_guess(THIS_WEEK + HORIZON))
    then = [round(quantity * news) for quantity in later]
    return History([*past.forecasts, now, then], [*past.actuals, round(now[0] * news)])
