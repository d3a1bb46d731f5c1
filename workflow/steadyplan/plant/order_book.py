"""Open customer orders, and the forecast that they consume."""

import re
from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from steadyplan.errors import InputError
from steadyplan.files.limits import MAX_PERIODS
from steadyplan.learning.lessons import Lessons
from steadyplan.model.problem import Floats, rounded
from steadyplan.plant.arrays import Series
from steadyplan.plant.tables import Tables, indices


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

    def demand(self, forecast: Floats, ordered: Floats) -> Floats:
        """The orders, plus the forecast that they have not consumed.

        Each period's orders consume its own forecast first. Then, period by period, any excess
        consumes the remaining forecast before it and then after it, nearest first.
        """
        left, excess = np.maximum(forecast - ordered, 0.0), np.maximum(ordered - forecast, 0.0)
        for period in np.flatnonzero(excess.any(axis=0)).tolist():
            before = range(period - 1, max(period - self.back, 0) - 1, -1)
            after = range(period + 1, min(period + self.forward + 1, left.shape[1]))
            for other in (*before, *after):
                taken = np.minimum(excess[:, period], left[:, other])
                left[:, other] -= taken
                excess[:, period] -= taken
        left[:, : self.fence] = 0.0
        return rounded(ordered + left)


@dataclass(frozen=True, eq=False)
class OrderBook:
    """A window's demand, and what it is made of. The arrays are (items, periods)."""

    forecast: Floats
    ordered: Floats  # overdue orders are in the first period
    demand: Floats
    # The orders table's rows up to the window's end, oldest first for each item. `row` and
    # `column` are their place in the arrays, and `period` is the label of their own period.
    lines: pd.DataFrame

    @classmethod
    def of(
        cls,
        tables: Tables,
        forecast: Series,
        periods: range,
        rule: Consumption,
        lessons: Lessons | None = None,
    ) -> Self:
        """With lessons, the orders consume the corrected forecast."""
        orders, length = tables.frames["orders"], len(periods)
        lines = orders.assign(
            row=indices(orders["item"], tables.items),
            column=np.maximum(orders["period"].to_numpy(dtype=np.int64) - periods.start, 0),
        ).sort_values(["row", "period"], kind="stable")
        # Orders just after the window can consume forecast in it, so the horizon doesn't affect
        # demand.
        expected = forecast.over(np.zeros(len(tables.items)), periods.start, length + rule.back)
        near, ordered = lines[lines["column"] < expected.shape[1]], np.zeros(expected.shape)
        np.add.at(ordered, (near["row"], near["column"]), near["quantity"].to_numpy(dtype=float))
        believed = lessons.applied_to(expected) if lessons else expected
        arrays = expected, ordered, rule.demand(believed, ordered)
        expected, ordered, demand = (rounded(array[:, :length]) for array in arrays)
        lines = lines[(lines["column"] < length) & (lines["quantity"] > 0)]
        labels = {position: tables.calendar.label(position) for position in set(lines["period"])}
        return cls(expected, ordered, demand, lines.assign(period=lines["period"].map(labels)))
