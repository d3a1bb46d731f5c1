"""Which demand a plan leaves late, and what is to blame."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from steadyplan.model.firm import around_firm_lots, firm_lots
from steadyplan.model.lots import lot_at_least, lot_at_most
from steadyplan.model.plan import QUANTITY_TOLERANCE, late_units, least_ahead, load
from steadyplan.model.problem import RESOLUTION, Flags, Floats, Problem
from steadyplan.model.stock_limits import most_started
from steadyplan.model.window import Window
from steadyplan.policies.base import Decision
from steadyplan.wording import quantity

Cause = Literal[
    "lead time", "largest lot", "firm lot", "freeze", "resource", "stock limit", "search limit"
]

# No lot is larger, and rounding it to a multiple is still exact enough to compare with demand.
_UNLIMITED = 1e15


@dataclass(frozen=True)
class Shortage:
    item: str
    period: str
    quantity: float
    cause: Cause
    resource: str | None = None

    @property
    def reason(self) -> str:
        return {
            "lead time": "its lead time is too long",
            "largest lot": "its largest lot is too small",
            "firm lot": "a firm lot or a closed period allows no more",
            "freeze": "the freeze or fence allows no more",
            "resource": f"resource {self.resource} is full",
            "stock limit": "no further lot fits its largest stock or its shelf life",
            "search limit": "the search stopped before it found room",
        }[self.cause]

    def __str__(self) -> str:
        units = quantity(self.quantity)
        return f"{self.item} is {units} short in period {self.period}: {self.reason}"


def shortages(window: Window, decision: Decision) -> list[Shortage]:
    """Nearest first, each blamed on the limit that keeps the plan from doing better."""
    problem, production = window.problem, decision.production
    late = late_units(problem, production)
    if not late.any():
        return []
    ceilings = _ceilings(problem, decision)
    forced = {cause: late_units(problem, ceiling) for cause, ceiling in ceilings.items()}
    may_grow = production < np.min(list(ceilings.values()), axis=0) - QUANTITY_TOLERANCE
    more = lot_at_least(problem, production + 1000 * RESOLUTION) - production
    blocked = _no_room_for(more, problem, production) & may_grow[:, None, :]
    capped = _passes_stock_limits(more, problem, production) & may_grow

    def blame(item: int, period: int) -> tuple[Cause, str | None]:
        for cause, units in forced.items():
            if units[item, period] >= late[item, period] - QUANTITY_TOLERANCE:
                return cause, None
        in_time = blocked[item, :, : period - problem.lead_time[item] + 1]
        if in_time.any():
            return "resource", window.resources[_most_often_full(in_time)]
        return "stock limit" if capped[item, : in_time.shape[1]].any() else "search limit", None

    return [
        Shortage(window.items[item], window.periods[t], float(late[item, t]), *blame(item, t))
        for t, item in np.argwhere(late.T > 0).tolist()
    ]


def _ceilings(problem: Problem, decision: Decision) -> dict[Cause, Floats]:
    """The most that an item's own limits let it make, each on top of those before it."""
    unlimited = np.full(problem.shape, _UNLIMITED)
    ceilings: dict[Cause, Floats] = {
        "lead time": unlimited,
        "largest lot": np.maximum(lot_at_most(problem, unlimited), decision.production),
    }
    ceilings["firm lot"] = np.fmin(ceilings["largest lot"], problem.firm)
    if decision.fence:
        fenced = lot_at_most(problem, np.fmin(ceilings["firm lot"], decision.fence[1]))
        ceilings["freeze"] = np.maximum(fenced, decision.production)
    return ceilings


def _passes_stock_limits(more: Floats, problem: Problem, production: Floats) -> Flags:
    """Whether that much more in a period would be too much stock, then or later."""
    room = most_started(around_firm_lots(problem)) - np.cumsum(production - firm_lots(problem), 1)
    return more > least_ahead(room)


def _no_room_for(more: Floats, problem: Problem, production: Floats) -> Flags:
    """By item, resource and period: whether that much more would overload the resource."""
    extra = problem.unit_time[:, :, None] * more[:, None, :]
    extra += problem.setup_time[:, :, None] * (production == 0)[:, None, :]
    spare = problem.available - load(problem, production)
    return (extra > 0) & (extra > spare)


def _most_often_full(full: Flags) -> int:
    """On a tie, the resource that is full nearest to the shortage."""
    return max(range(len(full)), key=lambda r: (full[r].sum(), full[r, ::-1].tolist()))
