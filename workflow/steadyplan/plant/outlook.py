"""Everything that a plan is made from, built from the tables and the planner's flags."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from steadyplan.learning.correction import corrected, own_forecast
from steadyplan.learning.notices import marked_bias
from steadyplan.model.problem import Floats
from steadyplan.model.window import PastPlan, Window
from steadyplan.plant.accounts import Account
from steadyplan.plant.days_off import DaysOff
from steadyplan.plant.history import lessons_for
from steadyplan.plant.left_out import actuals_outside, orders_outside
from steadyplan.plant.order_book import Consumption, OrderBook
from steadyplan.plant.tables import Tables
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
    window = with_rules(window, whole_units, end_backlog)
    if end_backlog == "priced" and not window.problem.lateness_priced.any():
        notices.append("items: none has a backlog_cost, so no backlog at the end is priced")
    [lessons] = lessons_for(tables, [window])
    learns, orders = service is not None, None
    notices += actuals_outside(tables, window.start) if learns else marked_bias(window, lessons)
    if rule.fence or len(tables.frames["orders"]):
        forecast = newest_version(tables, start)[0].demand
        orders = OrderBook.of(tables, forecast, periods, rule, lessons if learns else None)
        notices += orders_outside(tables, periods)
    if service is not None:
        booked = (orders.ordered, orders.demand) if orders else None
        window = corrected(window, lessons, service, booked)
    elif orders:
        window = replace(window, problem=replace(window.problem, demand=orders.demand))
    if tables.frames["orders"].empty and rule != Consumption():
        fenced = tables.calendar.span(periods.start, periods[: rule.fence or 1][-1])
        notices.append(
            f"orders: there are none, so the demand fence leaves NO DEMAND in period {fenced}"
            if rule.fence
            else "orders: there are none, so nothing consumes the forecast"
        )
    return Outlook(
        window,
        past,
        [*tables.notices, *notices],
        tables.accounts,
        orders,
        DaysOff(tables).closed(periods).nonzero()[0].tolist(),
        (*tables.alarms, *full_stores(window)),
        {
            "demand_fence": rule.fence,
            "consume": f"{rule.back}/{rule.forward}",
            "whole_units": bool(whole_units),
            **({} if end_backlog == "short" else {"end_backlog": end_backlog}),
            **({} if service is None else {"service": service}),
        },
    )
