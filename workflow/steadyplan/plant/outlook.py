"""From the tables and a planner's flags to all that a plan is made from."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from steadyplan.model.lots import in_whole_units
from steadyplan.model.window import PastPlan, Window
from steadyplan.plant.accounts import Account
from steadyplan.plant.days_off import DaysOff
from steadyplan.plant.left_out import orders_outside
from steadyplan.plant.order_book import Consumption, OrderBook
from steadyplan.plant.tables import Tables
from steadyplan.plant.windows import newest_version, newest_window


@dataclass(frozen=True, eq=False)
class Outlook:
    window: Window
    past: Sequence[PastPlan] = ()  # the releases that count, oldest first
    notices: Sequence[str] = ()  # about the tables and the window
    accounts: Sequence[Account] = ()  # what was read of each table
    orders: OrderBook | None = None  # None where demand is the forecast alone
    closed: Sequence[int] = ()  # the window's periods, from 0, in which the whole plant is off
    alarms: Sequence[str] = ()  # the notices that probably change the plan
    # The keywords of `outlook_of` that give this demand and these lot rules again.
    flags: Mapping[str, Any] = field(default_factory=dict)


def outlook_of(
    tables: Tables,
    *,
    start: str | None = None,
    horizon: int | None = None,
    demand_fence: int = 0,
    consume: str | Sequence[int] = "0/0",
    whole_units: bool = False,
) -> Outlook:
    rule = Consumption.of(demand_fence, consume)
    window, past, notices = newest_window(tables, start=start, horizon=horizon)
    problem, periods = window.problem, range(window.start, window.start + len(window.periods))
    orders = None
    if rule.fence or len(tables.frames["orders"]):
        orders = OrderBook.of(tables, newest_version(tables, start)[0].demand, periods, rule)
        problem = replace(problem, demand=orders.demand)
        notices += orders_outside(tables, periods)
    if tables.frames["orders"].empty and rule != Consumption():
        fenced = tables.calendar.span(periods.start, periods[: rule.fence or 1][-1])
        notices.append(
            f"orders: there are none, so the demand fence leaves NO DEMAND in period {fenced}"
            if rule.fence
            else "orders: there are none, so nothing consumes the forecast"
        )
    return Outlook(
        replace(window, problem=in_whole_units(problem) if whole_units else problem),
        past,
        [*tables.notices, *notices],
        tables.accounts,
        orders,
        DaysOff(tables).closed(periods).nonzero()[0].tolist(),
        tables.alarms,
        {
            "demand_fence": rule.fence,
            "consume": f"{rule.back}/{rule.forward}",
            "whole_units": bool(whole_units),
        },
    )
