"""Which demand a plan leaves late, and the cause."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from steadyplan.model.capacity import CAPACITY
from steadyplan.model.firm import around_firm_lots, firm_lots
from steadyplan.model.lots import lot_at_least, lot_at_most
from steadyplan.model.plan import Plan
from steadyplan.model.problem import RESOLUTION, Flags, Floats, Problem
from steadyplan.model.stock import (
    QUANTITY_TOLERANCE,
    backlog,
    exploded,
    late_units,
    least_ahead,
    on_hand,
)
from steadyplan.model.stock_limits import most_started
from steadyplan.model.window import Window
from steadyplan.planning.roots import Roots
from steadyplan.policies.base import Decision
from steadyplan.wording import quantity

Cause = Literal[
    "lead time", "largest lot", "firm lot", "freeze", "resource", "stock limit", "search limit"
]

_Blame = tuple[Cause, str | None, str | None, tuple[str, ...]]  # a shortage's last fields

# Larger than any lot, but small enough to round accurately to a lot multiple.
_UNLIMITED = 1e15


@dataclass(frozen=True)
class Shortage:
    item: str
    period: str
    quantity: float
    cause: Cause
    resource: str | None = None
    component: str | None = None  # the component that the cause applies to, if not the item itself
    path: tuple[str, ...] = ()  # from that component up to the item

    @property
    def reason(self) -> str:
        """Don't reword this or `__str__`: `audit` compares them with the notes in cycles.csv."""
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
        why = self.reason
        if self.component:
            why = f"component {self.component} is lacking, as {why} ({' > '.join(self.path)})"
        return f"{self.item} is {units} short in period {self.period}: {why}"


def shortages(window: Window, decision: Decision) -> list[Shortage]:
    """The shortages, earliest first, each with the limit that causes it."""
    problem, production = window.problem, decision.production
    late = late_units(problem, production)
    if not late.any():
        return []
    maxima = _maximum_lots(problem, decision)
    forced = {cause: _late_at(most, problem, production) for cause, most in maxima.items()}
    may_grow = production < np.min(list(maxima.values()), axis=0) - QUANTITY_TOLERANCE
    more = lot_at_least(problem, production + 1000 * RESOLUTION) - production
    blocked = _no_room_for(more, problem, production) & may_grow[:, None, :]
    capped = _passes_stock_limits(more, exploded(problem, production), production) & may_grow
    fits = _room_on_resources(problem, production)
    roots = Roots(problem, production, _rooms(maxima, fits, capped, production))
    is_held_back = on_hand(problem, production) > 0

    def traced(item: int, period: int) -> _Blame:
        cause, path, in_time = roots.trace(item, period)
        resource = None
        if cause == "resource":
            room = fits[path[0], :, :in_time]
            tightest = (room == room.min(axis=0)) & np.isfinite(room) & may_grow[path[0], :in_time]
            resource = window.resources[_most_often_full(tightest)]
        names = tuple(window.items[each] for each in path)
        return (cause, resource, names[0], names) if len(path) > 1 else (cause, resource, None, ())

    def blame(item: int, period: int) -> _Blame:
        for cause, units in forced.items():
            if units[item, period] >= late[item, period] - QUANTITY_TOLERANCE:
                return cause, None, None, ()
        # If stock is reserved for a parent's lot, any lot that arrives in time for it would help.
        period += int(is_held_back[item, period:].argmin())
        extra = roots.more(item, period) if problem.is_parent[item] else np.inf
        if not extra and (root := traced(item, period))[-1]:
            return root
        in_time = blocked[item, :, : max(period - problem.lead_time[item] + 1, 0)]
        if in_time.any():
            return "resource", window.resources[_most_often_full(in_time)], None, ()
        if capped[item, : in_time.shape[1]].any():
            return "stock limit", None, None, ()
        # Each level may have spare capacity by itself, while all the levels together do not.
        if not extra or (np.isfinite(extra) and not decision.timed_out):
            return traced(item, period)
        return "search limit", None, None, ()

    return [
        Shortage(window.items[item], window.periods[t], float(late[item, t]), *blame(item, t))
        for t, item in np.argwhere(late.T > 0).tolist()
    ]


def delivered(problem: Problem, production: Floats) -> Floats:
    """The cumulative quantity delivered to external demand, including any opening backlog."""
    return np.maximum.accumulate((problem.owed - backlog(problem, production)).clip(0), axis=1)


def _late_at(maximum: Floats, problem: Problem, production: Floats) -> Floats:
    """What would be late if each item made these maximum lots and its parents kept their lots."""
    late = np.zeros(problem.shape)
    for of_level in problem.levels:
        lots = production.copy()
        lots[of_level] = maximum[of_level]
        late[of_level] = late_units(problem, lots)[of_level]
    return late


def _rooms(
    maxima: dict[Cause, Floats], fits: Floats, capped: Flags, production: Floats
) -> dict[Cause, Floats]:
    """The extra that each item could start, under each limit together with all the earlier ones."""
    rooms = {
        cause: np.where(most > _UNLIMITED / 2, np.inf, most - production)
        for cause, most in maxima.items()
    }
    rooms["resource"] = np.min([*rooms.values(), fits.min(axis=1, initial=np.inf)], axis=0)
    rooms["stock limit"] = np.where(capped, 0.0, rooms["resource"])
    return rooms


def _maximum_lots(problem: Problem, decision: Decision) -> dict[Cause, Floats]:
    """Each item's maximum lots, under each of its own limits together with all the earlier ones."""
    unlimited = np.full(problem.shape, _UNLIMITED)
    maxima: dict[Cause, Floats] = {
        "lead time": unlimited,
        "largest lot": np.maximum(lot_at_most(problem, unlimited), decision.production),
    }
    maxima["firm lot"] = np.fmin(maxima["largest lot"], problem.firm)
    if decision.fence:
        fenced = lot_at_most(problem, np.fmin(maxima["firm lot"], decision.fence[1]))
        maxima["freeze"] = np.maximum(fenced, decision.production)
    return maxima


def _passes_stock_limits(more: Floats, problem: Problem, production: Floats) -> Flags:
    """Whether that much more in a period would be too much stock, then or later."""
    room = most_started(around_firm_lots(problem)) - np.cumsum(production - firm_lots(problem), 1)
    return more > least_ahead(room)


def _no_room_for(more: Floats, problem: Problem, production: Floats) -> Flags:
    """By item, resource and period: whether that much more would overload the resource."""
    extra = problem.unit_time[:, :, None] * more[:, None, :]
    extra += problem.setup_time[:, :, None] * (production == 0)[:, None, :]
    spare = CAPACITY.slack(problem, Plan.of(production))
    return (extra > 0) & (extra > spare)


def _room_on_resources(problem: Problem, production: Floats) -> Floats:
    """By item, resource and period: how much more fits."""
    setups = problem.setup_time[:, :, None] * (production == 0)[:, None, :]
    spare = (CAPACITY.slack(problem, Plan.of(production)) - CAPACITY.tolerance(problem)).clip(0)
    time, unit_time = spare - setups, problem.unit_time[:, :, None]
    untimed = np.where(time < 0, 0.0, np.inf)
    return np.asarray(np.divide(time.clip(0), unit_time, out=untimed, where=unit_time > 0))


def _most_often_full(full: Flags) -> int:
    """On a tie, the resource that is full nearest to the shortage."""
    return max(range(len(full)), key=lambda r: (full[r].sum(), full[r, ::-1].tolist()))
