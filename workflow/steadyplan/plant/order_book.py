"""Open customer orders, and the demand that they make up with the forecast."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from steadyplan.learning.lessons import Lessons
from steadyplan.model.listed import Orders
from steadyplan.model.problem import Floats, rounded
from steadyplan.plant.arrays import Series
from steadyplan.plant.consumption import Consumption, Parts
from steadyplan.plant.tables import Tables, indices

MOST_RANKS = 40  # each takes a search of its own when demand is short


@dataclass(frozen=True, eq=False)
class OrderBook:
    """A window's demand, and what it is made of. The arrays are (items, periods)."""

    forecast: Floats
    ordered: Floats  # overdue orders are in the first period
    demand: Floats
    # The orders table's open rows up to the window's end, in each item's order of service. `row`
    # and `column` are their place in the arrays, and `period` is the label of their own period.
    # `rank` numbers the priorities from 0.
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
        orders, start, length = tables.frames["orders"], periods.start, len(periods)
        lines = orders.assign(
            row=indices(orders["item"], tables.items),
            column=np.maximum(orders["period"].to_numpy(dtype=np.int64) - start, 0),
        )
        # Later orders can consume forecast in the window, so the horizon doesn't affect demand.
        parts = Parts.over(tables, range(start, periods.stop + rule.back))
        past = start - parts.periods.start
        expected = forecast.over(np.zeros(len(tables.items)), start - past, len(parts.periods))
        believed = expected.copy()
        if lessons:
            believed[:, past:] = lessons.applied_to(expected[:, past:])
        taken = _by_part(lines, parts, start, len(tables.items))
        left = rule.forecast_left(
            *parts.consumed(parts.shared_out(expected, believed), taken, start)
        )

        lines = lines[(lines["column"] < length) & (lines["quantity"] > 0)]
        rank = np.unique(lines["priority"].fillna(np.inf), return_inverse=True)[1]
        lines = lines.assign(rank=rank).sort_values(["row", "column", "rank", "period"])
        ordered = rounded(_listed(lines).totals((len(tables.items), length)))
        labels = {position: tables.calendar.label(position) for position in set(lines["period"])}
        return cls(
            rounded(expected[:, past : past + length]),
            ordered,
            rounded(ordered + left[:, :length]),
            lines.assign(period=lines["period"].map(labels)),
        )

    @property
    def listed(self) -> Orders | None:
        """The orders as a `Problem` holds them."""
        return _listed(self.lines) if len(self.lines) else None

    @property
    def notices(self) -> list[str]:
        if not len(merged := self.lines["priority"][self.lines["rank"] >= MOST_RANKS]):
            return []
        first = self.lines["priority"][self.lines["rank"] == MOST_RANKS - 1].iloc[0]
        return [
            f"orders: there are more than {MOST_RANKS} different priorities. Those from {first:g} "
            f"on ({len(merged):,} more lines) count as one priority when items compete"
        ]


def _listed(lines: pd.DataFrame) -> Orders:
    item, period, rank = (lines[name].to_numpy(np.int64) for name in ("row", "column", "rank"))
    return Orders(item, period, lines["quantity"].to_numpy(float), rank.clip(max=MOST_RANKS - 1))


def _by_part(lines: pd.DataFrame, parts: Parts, start: int, items: int) -> Floats:
    """What consumes forecast. What has shipped stays in its own period, even if that is past."""
    taken, due = np.zeros((items, len(parts.period))), lines["period"].to_numpy(dtype=np.int64)
    month = lines["forecast_period"].to_numpy(dtype=float, na_value=np.nan)
    for name, period in {"quantity": np.maximum(due, start), "shipped": due}.items():
        near = np.isin(period, parts.period)
        cells = lines["row"][near], parts.holding(period[near], month[near])
        np.add.at(taken, cells, lines[name][near].fillna(0).to_numpy(dtype=float))
    return taken
