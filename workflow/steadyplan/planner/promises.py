"""What a plan means for customers: what can still be promised, and which orders are late."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from steadyplan.model.capacity import CAPACITY
from steadyplan.model.problem import Floats, Problem, rounded
from steadyplan.model.stock import QUANTITY_TOLERANCE
from steadyplan.planning.shortages import Shortage, delivered
from steadyplan.planning.write_offs import free_to_take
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
    """The most that new orders can have in each period without making any order late.

    Stock that parents will use is not available, and nor is stock that has expired by then.
    """
    problem = outlook.window.problem
    ordered = outlook.orders.ordered if outlook.orders else np.zeros(problem.shape)
    return free_to_take(problem, production, ordered)


class Claim(NamedTuple):
    """A part of an item's outside demand."""

    kind: Literal["opening backlog", "order", "forecast"]
    column: int  # the period in which it falls due in the window
    quantity: float
    period: str | None = None  # its own, which is before the plan for an overdue order
    order: str = ""
    customer: str = ""


class Queue:
    """Who waits when an item is short.

    Each period serves an opening backlog, then the orders that are due, by rank and oldest first,
    and then the forecast. No stock is held back for an order that is due later.
    """

    def __init__(self, outlook: Outlook) -> None:
        self._window, problem = outlook.window, outlook.window.problem
        self._forecast = problem.demand
        self._orders: dict[int, list[Claim]] = {}
        if orders := outlook.orders:
            self._forecast = rounded(problem.demand - orders.ordered)
            lines = orders.lines.sort_values(["rank", "column"], kind="stable")
            for row, *facts in lines[["row", *Claim._fields[1:]]].itertuples(index=False):
                self._orders.setdefault(row, []).append(Claim("order", *facts))

    def claims(self, item: int) -> list[Claim]:
        """In the order of service."""
        window, forecast = self._window, self._forecast[item].tolist()
        return [
            Claim("opening backlog", 0, max(-float(window.problem.opening_stock[item]), 0.0)),
            *self._orders.get(item, []),
            *(Claim("forecast", t, x, window.periods[t]) for t, x in enumerate(forecast) if x > 0),
        ]

    def waiting(self, claims: Sequence[Claim], late: Floats) -> Floats:
        """(periods, claims): what is still owed at each period's end, given the item's backlog."""
        column, size = np.array([(claim.column, claim.quantity) for claim in claims]).T
        waiting = np.zeros((len(late), len(claims)))
        for t in np.flatnonzero(late > 0):
            owed = size * (column == t) + (waiting[t - 1] if t else 0.0)
            behind = np.cumsum(owed[::-1])[::-1] - owed
            waiting[t] = (late[t] - behind).clip(0, owed)
        return waiting

    def late_orders(self, item: int, late: Floats) -> dict[int, LateOrder]:
        """By their place among the item's claims."""
        if item not in self._orders:
            return {}
        claims, window, found = self.claims(item), self._window, {}
        waiting = rounded(self.waiting(claims, late))
        is_late = waiting > QUANTITY_TOLERANCE
        for at in np.flatnonzero(is_late.any(axis=0)).tolist():
            kind, column, _, period, order, customer = claims[at]
            if kind == "order":
                complete = column + np.count_nonzero(is_late[:, at])
                complete_in = window.periods[complete] if complete < len(late) else None
                units, name = float(waiting[column, at]), window.items[item]
                found[at] = LateOrder(name, str(period), order, customer, units, complete_in)
        return found


def owed_to_customers(problem: Problem, production: Floats) -> Floats:
    """The backlog, without what only parents lack."""
    return rounded(problem.owed - delivered(problem, production))


def late_orders(outlook: Outlook, production: Floats) -> LateOrders:
    if not outlook.orders:
        return {}
    window, queue = outlook.window, Queue(outlook)
    late = owed_to_customers(window.problem, production)
    found: LateOrders = {}
    for item in np.flatnonzero((late > 0).any(axis=1)).tolist():
        claims, orders = queue.claims(item), queue.late_orders(item, late[item])
        for at in sorted(orders, key=lambda at: claims[at].column):
            short_in: str | None = window.periods[claims[at].column]
            if window.problem.lateness_priced[item]:
                short_in = None if orders[at].complete_in else window.periods[-1]
            found.setdefault((window.items[item], short_in), []).append(orders[at])
    return found


def served_first(
    outlook: Outlook, production: Floats, shortages: Sequence[Shortage]
) -> dict[Shortage, list[str]]:
    """For a shortage on a full resource: the other items that it must make by then for orders."""
    if not (outlook.orders and shortages):
        return {}
    window, problem, found = outlook.window, outlook.window.problem, {}
    arrival = problem.arrival.clip(max=problem.shape[1] - 1)
    spare = np.take_along_axis(available_to_promise(outlook, production), arrival, axis=1)
    for_orders = production * problem.yield_[:, None] > spare.clip(0) + QUANTITY_TOLERANCE
    for_orders &= problem.covered & outlook.orders.ordered.any(axis=1, keepdims=True)
    first = np.where(for_orders.any(axis=1), for_orders.argmax(axis=1), np.inf)
    users, item_at = CAPACITY.users(problem), {item: i for i, item in enumerate(window.items)}
    for shortage in shortages:
        if shortage.cause == "resource" and shortage.resource:
            item, period = item_at[shortage.item], window.periods.index(shortage.period)
            full = [window.resources.index(x) for x in shortage.resources or [shortage.resource]]
            ahead = users[:, full].any(axis=1) & (first <= problem.last_start[item, period])
            found[shortage] = [window.items[i] for i in np.flatnonzero(ahead).tolist() if i != item]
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
