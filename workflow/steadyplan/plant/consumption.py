"""How orders consume the forecast."""

import re
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import chain
from typing import Self

import numpy as np

from steadyplan.errors import InputError
from steadyplan.files.limits import MAX_PERIODS
from steadyplan.model.problem import Floats, Ints, rounded
from steadyplan.plant.calendar.calendars import Dated
from steadyplan.plant.tables import Tables


@dataclass(frozen=True)
class Consumption:
    """How orders and forecast make up demand. All three are numbers of periods."""

    fence: int = 0  # in this many first periods, only orders count
    back: int = 0  # how many periods back an excess of orders may consume forecast
    forward: int = 0

    @classmethod
    def of(cls, fence: int, consume: object) -> Self:
        """`consume` is BACK/FORWARD, as text or as a pair."""
        text = "/".join(map(str, consume)) if isinstance(consume, tuple | list) else str(consume)
        reach = re.fullmatch(r"\s*(\d{1,9})\s*/\s*(\d{1,9})\s*", text)
        if not reach or max(map(int, reach.groups())) > MAX_PERIODS:
            raise InputError(
                f"consume is {consume!r}, and must be BACK/FORWARD, such as 1/2: two whole "
                f"numbers of periods, from 0 to {MAX_PERIODS}"
            )
        return cls(int(fence), int(reach[1]), int(reach[2]))

    def forecast_left(self, left: Floats, excess: Floats) -> Floats:
        """Given what is left and what is in excess once each period's own orders are counted."""

        def reach(period: int) -> Iterable[int]:
            before = range(period - 1, max(period - self.back, 0) - 1, -1)
            return chain(before, range(period + 1, min(period + self.forward + 1, left.shape[1])))

        left = _consumed(left, excess, reach)[0]
        left[:, : self.fence] = 0.0
        return left


@dataclass(frozen=True, eq=False)
class Parts:
    """The plan's periods, cut where a period of the forecast's own calendar ends.

    Under `plan_by`, a week can lie in two months. Otherwise each period is one part.
    """

    period: Ints
    month: Ints  # or whichever period the forecast is written in
    days: Ints

    @classmethod
    def over(cls, tables: Tables, periods: range) -> Self:
        """All the parts of the months that these periods touch."""
        weeks, months = tables.calendar, tables.forecast_calendar
        if not (isinstance(weeks, Dated) and isinstance(months, Dated)):
            return cls(np.array(periods), np.array(periods), np.ones(len(periods), dtype=np.int64))
        first, last = weeks.working_days(periods[0])[0], weeks.working_days(periods[-1])[-1]
        days = Counter(
            (weeks.holding(day), month)
            for month in range(months.holding(first), months.holding(last) + 1)
            for day in months.working_days(month)
        )
        return cls(*np.array([(*part, count) for part, count in days.items()]).T)

    @property
    def periods(self) -> range:
        return range(self.period[0], self.period[-1] + 1)

    def holding(self, period: Ints, month: Floats) -> Ints:
        """The part of each period that is in this month, or else its longest."""
        first = np.searchsorted(self.period, period)
        last = np.searchsorted(self.period, period, side="right") - 1
        is_longer = (self.days[last] > self.days[first]) & (self.month[first] != month)
        return np.where((self.month[last] == month) | is_longer, last, first)

    def shared_out(self, forecast: Floats, of_periods: Floats) -> Floats:
        """Values by period, shared among the parts as the spread `forecast` was."""
        at = self.period - self.period[0]
        is_whole = np.bincount(at)[at] == 1
        is_whole[[0, -1]] = False  # these periods may reach into another month
        same_month = (self.month[:, None] == self.month) & is_whole[:, None]
        daily = (forecast[:, at] @ same_month) / np.maximum(self.days @ same_month, 1)
        weights: Floats = np.where(self.by_period(daily)[:, at] > 0, daily, 1.0) * (1.0 * self.days)
        return np.asarray(of_periods[:, at] * (weights / self.by_period(weights)[:, at]))

    def by_period(self, values: Floats) -> Floats:
        return np.add.reduceat(values, np.searchsorted(self.period, self.periods), axis=1)

    def consumed(self, forecast: Floats, ordered: Floats, start: int) -> tuple[Floats, Floats]:
        """By period from `start` on: the forecast that is left, and the orders in excess of it.

        Orders consume their own part, and then the rest of their month, nearest first. The forecast
        of a past period is consumed only by what was due in the past.
        """

        def reach(part: int) -> Iterable[int]:
            is_open = (self.period >= start) | (self.period[part] < start)
            others = np.flatnonzero((self.month == self.month[part]) & is_open).tolist()
            return [x for x in others[::-1] if x < part] + [x for x in others if x > part]

        both = _consumed((forecast - ordered).clip(0), (ordered - forecast).clip(0), reach)
        left, excess = (rounded(self.by_period(x))[:, start - self.period[0] :] for x in both)
        return left, excess


def _consumed(
    left: Floats, excess: Floats, reach: Callable[[int], Iterable[int]]
) -> tuple[Floats, Floats]:
    """Both, once each column's excess in turn has consumed what is left within its reach."""
    left, excess = left.copy(), excess.copy()
    for column in np.flatnonzero(excess.any(axis=0)).tolist():
        for other in reach(column):
            taken = np.minimum(excess[:, column], left[:, other])
            left[:, other] -= taken
            excess[:, column] -= taken
    return left, excess
