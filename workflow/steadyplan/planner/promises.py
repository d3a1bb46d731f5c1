"""What a plan means for customers: what can still be promised, and which orders are late."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from steadyplan.model.problem import Floats, Problem, rounded
from steadyplan.model.stock import QUANTITY_TOLERANCE, arrivals, dependent_demand, least_ahead
from steadyplan.planning.shortages import delivered
from steadyplan.plant.outlook import Outlook
from steadyplan.wording import first_few, quantity

_ORDERS_IN_A_SENTENCE = 5


@dataclass(frozen=True)
class LateOrder:
    item: str
    period: str  # when it is due, which is before the plan for an overdue order
    order: str
    customer: str
    quantity: float  # the part that is late
    complete_in: str | None  # None if not within the plan

    @property
    def name(self) -> str:
        return self.order or f"an order due in {self.period}"

    def __str__(self) -> str:
        whose = f" for {self.customer}" if self.customer else ""
        until = f"until {self.complete_in}" if self.complete_in else "past the plan's end"
        return f"{self.name}{whose} ({quantity(self.quantity)} late, {until})"


# Late orders, oldest first, keyed by the item and period of the shortage that causes them. With a
# backlog cost, an order that is completed within the plan is not a shortage, and its period is
# None.
LateOrders = dict[tuple[str, str | None], list[LateOrder]]


def available_to_promise(outlook: Outlook, production: Floats) -> Floats:
    """The cumulative quantity that new orders can have by each period without making any order
    late.

    Stock that parents will use is not available.
    """
    problem = outlook.window.problem
    ordered = outlook.orders.ordered if outlook.orders else 0.0
    taken = dependent_demand(problem, production) + ordered
    free = problem.opening_stock[:, None] + np.cumsum(arrivals(problem, production) - taken, 1)
    return problem.as_stock(least_ahead(free))


def late_orders(outlook: Outlook, production: Floats) -> LateOrders:
    if not outlook.orders:
        return {}
    window, lines = outlook.window, outlook.orders.lines
    served = delivered_to_orders(window.problem, outlook.orders.ordered, production)
    lines = lines.assign(so_far=lines.groupby("row")["quantity"].cumsum())
    lacking = lines["so_far"] - served[lines["row"], lines["column"]]
    lines = lines.assign(late=rounded(np.minimum(lacking, lines["quantity"])))
    found: LateOrders = {}
    for line in lines[lines["late"] > QUANTITY_TOLERANCE].to_dict("records"):
        complete = np.flatnonzero(served[line["row"]] >= line["so_far"] - QUANTITY_TOLERANCE)
        complete_in = window.periods[complete[0]] if len(complete) else None
        short_in: str | None = window.periods[line["column"]]
        if window.problem.lateness_priced[line["row"]]:
            short_in = None if complete_in else window.periods[-1]
        late = LateOrder(
            line["item"], line["period"], line["order"], line["customer"], line["late"], complete_in
        )
        found.setdefault((late.item, short_in), []).append(late)
    return found


def making_late(orders: Sequence[LateOrder]) -> str:
    """The text to append to the sentence about a shortage."""
    return f". Late as a result: {_named(orders)}" if orders else ""


def late_at_a_price(late: LateOrders) -> list[str]:
    return [
        f"{item} has orders that are planned late, at its backlog cost: {_named(orders)}"
        for (item, period), orders in late.items()
        if period is None
    ]


def _named(orders: Sequence[LateOrder]) -> str:
    return first_few(list(map(str, orders)), _ORDERS_IN_A_SENTENCE)


def delivered_to_orders(problem: Problem, ordered: Floats, production: Floats) -> Floats:
    """Running totals. Each period serves an opening backlog, then open orders, then forecast."""
    supply = delivered(problem, production) + np.minimum(problem.opening_stock, 0.0)[:, None]
    orders, forecast = np.cumsum(ordered, axis=1), np.cumsum(problem.demand - ordered, axis=1)
    to_orders, to_forecast = np.zeros(problem.shape), np.zeros(problem.shape[0])
    for t in range(problem.shape[1]):
        to_orders[:, t] = np.clip(supply[:, t] - to_forecast, 0.0, orders[:, t])
        to_forecast = np.clip(supply[:, t] - to_orders[:, t], 0.0, forecast[:, t])
    return to_orders
