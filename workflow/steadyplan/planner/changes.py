"""How a plan differs from the last release: new, cancelled, raised, lowered and moved lots."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import product
from typing import Literal, get_args

import numpy as np

from steadyplan.model.problem import Floats
from steadyplan.model.stock import QUANTITY_TOLERANCE
from steadyplan.model.window import PastPlan, Window
from steadyplan.wording import quantity

Kind = Literal["new", "cancelled", "raised", "lowered", "moved"]
KINDS: tuple[Kind, ...] = get_args(Kind)


@dataclass(frozen=True)
class Change:
    item: str
    period: str  # of the released lot, where there is one
    kind: Kind
    released: float
    planned: float
    moved_to: str | None = None
    follows: tuple[str, ...] = ()  # the parents whose use of this lot has changed too
    reason: str = ""  # what undoing the change shows

    def __str__(self) -> str:
        was, now = quantity(self.released), quantity(self.planned)
        what = {
            "new": f"new lot of {now}",
            "cancelled": f"lot of {was} cancelled",
            "moved": f"lot of {was} moved to {self.moved_to}" + f", as {now}" * (was != now),
        }.get(self.kind, f"{self.kind} from {was} to {now}")
        why = f" ({self.reason})" * bool(self.reason)
        return f"Period {self.period}, {self.item}: {what}{why}"


def as_released(window: Window, release: PastPlan) -> Floats:
    """The release's quantities in the window: NaN where either plan does not cover."""
    released = release.seen_from(window.start, len(window.periods))
    # The measures skip an item that the release lacks, but here its lots count as new.
    lacking = np.isnan(release.production).all(axis=1, keepdims=True)
    reached = ~np.isnan(released).all(axis=0)
    released = np.where(lacking & reached, 0.0, released)
    return np.where(window.problem.covered, released, np.nan)


def changes(window: Window, released: Floats, production: Floats) -> list[Change]:
    """The changes, earliest first. A move is sorted by the earlier of its two periods."""
    problem, found = window.problem, []
    # A parent's lot after the end of the release also changes its components' demand.
    more = (production - np.nan_to_num(released))[problem.parent]
    redrawn = (np.abs(more) > QUANTITY_TOLERANCE) & (problem.draw > 0)
    for i in range(len(window.items)):
        links = np.flatnonzero(problem.component == i)
        for t, u in _differences(released[i], production[i]):
            change = _change(window, i, t, u, released[i, t], production[i, u])
            if len(links):
                served = _periods_served(released[i], production[i], t, u, problem.lead_time[i])
                parents = problem.parent[links[redrawn[links, served].any(axis=1)]]
                change = replace(change, follows=tuple(window.items[each] for each in parents))
            found.append((min(t, u), i, change))
    return [change for *_, change in sorted(found, key=lambda entry: entry[:2])]


def _periods_served(released: Floats, planned: Floats, start: int, end: int, lead: int) -> slice:
    """The periods from a changed lot's arrival until the next lot has arrived in both plans."""
    after = max(start, end) + 1
    following = (np.append(lots[after:] > 0, True).argmax() for lots in (released, planned))
    return slice(min(start, end) + lead, after + max(following) + lead)


def _change(window: Window, item: int, start: int, end: int, was: float, now: float) -> Change:
    kind: Kind = "raised" if now > was else "lowered"
    if start != end:
        kind = "moved"
    elif not was or not now:
        kind = "new" if now else "cancelled"
    moved_to = window.periods[end] if kind == "moved" else None
    return Change(window.items[item], window.periods[start], kind, float(was), float(now), moved_to)


def _differences(released: Floats, planned: Floats) -> Iterator[tuple[int, int]]:
    """For one item, each change's period in the release and in the plan."""
    moves = _moves(released, planned)
    yield from moves.items()
    for period in np.flatnonzero(np.abs(planned - released) > QUANTITY_TOLERANCE).tolist():
        if period not in moves and period not in moves.values():
            yield period, period


def _moves(released: Floats, planned: Floats) -> dict[int, int]:
    """Pair cancelled lots with new ones: equal lots first, and then the closest in time.

    Unequal lots count as one move if neither is double the other and no kept lot lies between them.
    """
    had, has = released > 0, planned > 0
    dropped, added = np.flatnonzero(had & ~has).tolist(), np.flatnonzero(has & ~had).tolist()
    kept_before = np.cumsum(had & has).tolist()
    was, now = released.tolist(), planned.tolist()
    pairs = []
    for start, end in product(dropped, added):
        differs = abs(was[start] - now[end]) > QUANTITY_TOLERANCE
        alike = 0.5 < now[end] / was[start] < 2 and kept_before[start] == kept_before[end]
        if alike or not differs:
            pairs.append((differs, abs(end - start), start, end))
    moves: dict[int, int] = {}
    for *_, start, end in sorted(pairs):
        if start not in moves and end not in moves.values():
            moves[start] = end
    return moves
