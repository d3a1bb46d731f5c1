"""Which demand a plan leaves late, and what is to blame."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from steadyplan.model.lots import lot_at_least, lot_at_most
from steadyplan.model.plan import QUANTITY_TOLERANCE, at_arrival, late_units, load
from steadyplan.model.problem import RESOLUTION, Floats, Problem
from steadyplan.model.window import Window
from steadyplan.policies.base import Decision

Cause = Literal["lead time", "largest lot", "freeze", "resource", "search limit"]

# No lot is larger, and rounding it to a multiple is still exact enough to compare with demand.
_UNLIMITED = 1e15


@dataclass(frozen=True)
class Shortage:
    item: str
    period: str
    quantity: float
    cause: Cause
    resource: str | None = None

    def __str__(self) -> str:
        why = {
            "lead time": "its lead time is too long",
            "largest lot": "its largest lot is too small",
            "freeze": "the freeze or fence allows no more",
            "resource": f"resource {self.resource} is full",
            "search limit": "the search stopped before it found room",
        }[self.cause]
        return f"{self.item} is {self.quantity:,.10g} short in period {self.period}: {why}"


def shortages(window: Window, decision: Decision) -> list[Shortage]:
    """Nearest first. The cause is the first limit under which no plan could be on time."""
    problem = window.problem
    late = late_units(problem, decision.production)
    if not late.any():
        return []
    largest = lot_at_most(problem, np.full(problem.shape, _UNLIMITED))
    ceilings: dict[Cause, Floats] = {
        "lead time": np.full(problem.shape, _UNLIMITED),
        "largest lot": largest,
    }
    if decision.fence:
        ceilings["freeze"] = np.fmin(largest, decision.fence[1])
    best_stock = {
        cause: problem.idle_stock + np.cumsum(at_arrival(problem, ceiling), axis=1)
        for cause, ceiling in ceilings.items()
    }
    spare = problem.capacity + problem.overtime - load(problem, decision.production)

    def blame(item: int, period: int) -> tuple[Cause, str | None]:
        for cause, stock in best_stock.items():
            if stock[item, period] < -QUANTITY_TOLERANCE:
                return cause, None
        resource = _fullest_resource(problem, decision.production, spare, item, period)
        if resource is None:
            return ("freeze" if decision.fence else "search limit"), None
        return "resource", window.resources[resource]

    return [
        Shortage(window.items[item], window.periods[t], float(late[item, t]), *blame(item, t))
        for t, item in np.argwhere(late.T > 0).tolist()
    ]


def _fullest_resource(
    problem: Problem, production: Floats, spare: Floats, item: int, period: int
) -> int | None:
    """The resource that most often has no room for more of the item in time, the latest first."""
    alone = problem.for_items(np.array([item]))
    now = production[item : item + 1]
    more = lot_at_least(alone, now + 1000 * RESOLUTION)
    extra = load(alone, more) - load(alone, now)
    blocked = ((extra > 0) & (extra > spare))[:, : period - problem.lead_time[item] + 1]
    if not blocked.any():
        return None
    return max(range(len(blocked)), key=lambda r: (blocked[r].sum(), blocked[r, ::-1].tolist()))
