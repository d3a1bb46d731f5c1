"""Everything that a plan is made from, built from the tables and the planner's flags."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from steadyplan.learning.correction import corrected, own_forecast
from steadyplan.learning.notices import marked_bias
from steadyplan.model.problem import Floats
from steadyplan.model.window import PastPlan, Window
from steadyplan.plant.accounts import Account
from steadyplan.plant.arrays import Plant, Series
from steadyplan.plant.consumption import Consumption
from steadyplan.plant.days_off import DaysOff
from steadyplan.plant.history import lessons_for
from steadyplan.plant.left_out import actuals_outside, orders_outside
from steadyplan.plant.order_book import OrderBook
from steadyplan.plant.receipt_notices import unstarted_receipts
from steadyplan.plant.tables import Tables, indices
from steadyplan.plant.window_notices import full_stores
from steadyplan.plant.windows import newest_version, newest_window, with_rules


@dataclass(frozen=True, eq=False)
class Outlook:
    window: Window
    past: Sequence[PastPlan] = ()  # the releases that count, oldest first
    notices: Sequence[str] = ()  # about the tables and the window
    accounts: Sequence[Account] = ()  # what was read of each table
    orders: OrderBook | None = None  # None where demand is the forecast alone
    closed: Sequence[int] = ()  # the window's periods, from 0, in which the whole plant is off
    alarms: Sequence[str] = ()  # the notices that probably change the plan
    # The keyword arguments of `outlook_of` that reproduce this demand and these lot rules.
    flags: Mapping[str, Any] = field(default_factory=dict)
    # The receipts table's rows. `row` and `column` are their place in the window's arrays, where
    # overdue ones are in column 0. `period` is a label, and `last_use` counts as `column` does.
    receipts: pd.DataFrame = field(default_factory=pd.DataFrame)
    suppliers: Sequence[str] = ()  # by item
    demand_after: Floats | float = 0.0  # by item, after the window: forecast or orders if more
    units: Sequence[str] = ()  # by item

    @property
    def forecast(self) -> Floats:
        """The planner's own, before learning corrects it or orders consume it."""
        return self.orders.forecast if self.orders else own_forecast(self.window)


def outlook_of(
    tables: Tables,
    *,
    start: str | None = None,
    horizon: int | None = None,
    demand_fence: int = 0,
    consume: str | Sequence[int] = "0/0",
    whole_units: bool = False,
    end_backlog: str = "short",
    service: float | None = None,
) -> Outlook:
    """`service` is the fill rate that a learning policy aims at."""
    rule = Consumption.of(demand_fence, consume)
    window, past, notices = newest_window(tables, start=start, horizon=horizon)
    periods = range(window.start, window.start + len(window.periods))
    window = with_rules(window, tables, whole_units, end_backlog)
    if end_backlog == "priced" and not window.problem.lateness_priced.any():
        notices.append("items: none has a backlog_cost, so no backlog at the end is priced")
    [lessons] = lessons_for(tables, [window])
    learns, orders = service is not None, None
    notices += actuals_outside(tables, window.start) if learns else marked_bias(window, lessons)
    forecast = newest_version(tables, start)[0].demand
    if rule.fence or len(tables.frames["orders"]):
        orders = OrderBook.of(tables, forecast, periods, rule, lessons if learns else None)
        notices += orders_outside(tables, periods) + orders.notices
    if service is not None:
        booked = (orders.ordered, orders.demand) if orders else None
        window = corrected(window, lessons, service, booked)
    if orders:
        problem = replace(window.problem, demand=orders.demand, orders=orders.listed)
        window = replace(window, problem=problem)
    if tables.frames["orders"].empty and rule != Consumption():
        fenced = tables.calendar.span(periods.start, periods[: rule.fence or 1][-1])
        notices.append(
            f"orders: there are none, so the demand fence leaves NO DEMAND in period {fenced}"
            if rule.fence
            else "orders: there are none, so nothing consumes the forecast"
        )
    unstarted = unstarted_receipts(Plant(tables), window, past)
    known = forecast, Series.of(tables.frames["orders"], "quantity", tables.items)
    return Outlook(
        window,
        past,
        [*tables.notices, *notices, *unstarted],
        tables.accounts,
        orders,
        DaysOff(tables).closed(periods).nonzero()[0].tolist(),
        (*tables.alarms, *full_stores(window), *unstarted),
        {
            "demand_fence": rule.fence,
            "consume": f"{rule.back}/{rule.forward}",
            "whole_units": bool(whole_units),
            **({} if end_backlog == "short" else {"end_backlog": end_backlog}),
            **({} if service is None else {"service": service}),
        },
        _open_receipts(tables, window.start),
        tuple(tables.frames["items"]["supplier"]),
        np.maximum(*(x.between(periods.stop, None).totals(len(tables.items)) for x in known)),
        tuple(tables.frames["items"]["unit"]),
    )


def _open_receipts(tables: Tables, start: int) -> pd.DataFrame:
    rows = tables.frames["receipts"]
    labels = {position: tables.calendar.label(position) for position in set(rows["period"])}
    return rows.drop(columns="expires").assign(
        row=indices(rows["item"], tables.items),
        column=np.maximum(rows["period"].to_numpy(dtype=np.int64) - start, 0),
        period=rows["period"].map(labels),
        last_use=rows["expires"].to_numpy(dtype=float, na_value=np.nan) - start,
    )
