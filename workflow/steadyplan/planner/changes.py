"""How a plan differs from the last release: in its lots, their routes and their order."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import product
from typing import Literal, get_args

import numpy as np

from steadyplan.model.lines.changes import reordered, rerouted
from steadyplan.model.lines.runs import Runs
from steadyplan.model.plan import Plan
from steadyplan.model.problem import Flags, Floats, Ints
from steadyplan.model.stock import QUANTITY_TOLERANCE
from steadyplan.model.window import PastPlan, Window
from steadyplan.planning.run_lists import route_name
from steadyplan.wording import listed, quantity

Kind = Literal["new", "cancelled", "raised", "lowered", "moved", "rerouted"]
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
    # With a routing: where the released and the planned lot are made, as "L1 (60) and L2 (40)".
    from_route: str | None = None
    to_route: str | None = None

    def __str__(self) -> str:
        was, now = quantity(self.released), quantity(self.planned)
        what = {
            "new": f"new lot of {now}",
            "cancelled": f"lot of {was} cancelled",
            "moved": f"lot of {was} moved to {self.moved_to}" + f", as {now}" * (was != now),
            "rerouted": f"lot of {was} moved from {self.from_route} to {self.to_route}",
        }.get(self.kind, f"{self.kind} from {was} to {now}")
        if self.kind == "new" and self.to_route:
            what += f" on {self.to_route}"
        elif self.kind != "rerouted" and len({self.from_route, self.to_route} - {None}) > 1:
            what += f", on {self.to_route} instead of {self.from_route}"
        why = f" ({self.reason})" * bool(self.reason)
        return f"Period {self.period}, {self.item}: {what}{why}"


@dataclass(frozen=True)
class ReorderedLine:
    resource: str
    period: str
    released: tuple[str, ...]  # the items that it makes then in both plans, in order
    planned: tuple[str, ...]
    reason: str = ""

    @property
    def what(self) -> str:
        return f"runs {', '.join(self.planned)} instead of {', '.join(self.released)}"

    def __str__(self) -> str:
        why = f" ({self.reason})" * bool(self.reason)
        return f"Period {self.period}, {self.resource}: {self.what}{why}"


def as_released(window: Window, release: PastPlan) -> Floats:
    """The release's quantities in the window: NaN where either plan does not cover."""
    released = release.seen_from(window.start, len(window.periods))
    # The measures skip an item that the release lacks, but here its lots count as new.
    lacking = np.isnan(release.production).all(axis=1, keepdims=True)
    reached = ~np.isnan(released).all(axis=0)
    released = np.where(lacking & reached, 0.0, released)
    return np.where(window.problem.covered, released, np.nan)


def changes(
    window: Window,
    released: Floats,
    production: Floats,
    runs: Runs | None = None,
    released_runs: Runs | None = None,
) -> list[Change]:
    """The changes, earliest first. A move is sorted by the earlier of its two periods."""
    problem, found = window.problem, []
    # A parent's lot after the end of the release also changes its components' demand.
    before = np.nan_to_num(released)
    redrawn = (np.abs(production - before) > QUANTITY_TOLERANCE)[problem.parent]
    redrawn &= problem.draws(production) != problem.draws(before)

    def with_routes(change: Change, item: int, start: int, end: int) -> Change:
        was, now = _made_on(window, released_runs, item, start), _made_on(window, runs, item, end)
        return replace(change, from_route=was, to_route=now) if runs else change

    for i in range(len(window.items)):
        links = np.flatnonzero(problem.component == i)
        for t, u in _differences(released[i], production[i]):
            change = _change(window, i, t, u, released[i, t], production[i, u])
            if len(links):
                served = _periods_served(released[i], production[i], t, u, problem.arrival[i])
                parents = problem.parent[links[redrawn[links, served].any(axis=1)]]
                change = replace(change, follows=tuple(window.items[each] for each in parents))
            found.append((min(t, u), i, with_routes(change, i, t, u)))
    for i, t in np.argwhere(on_other_routes(released, runs, released_runs)).tolist():
        lots = float(released[i, t]), float(production[i, t])
        change = Change(window.items[i], window.periods[t], "rerouted", *lots)
        found.append((t, i, with_routes(change, i, t, t)))
    return [change for *_, change in sorted(found, key=lambda entry: entry[:2])]


def on_other_routes(released: Floats, runs: Runs | None, released_runs: Runs | None) -> Flags:
    """(items, periods): the lots that have their released quantity, but not their routes."""
    return (released > 0) & rerouted(runs, released_runs)


def reordered_lines(window: Window, runs: Runs | None, was: Runs | None) -> list[ReorderedLine]:
    """Earliest first."""
    if not (runs and was):
        return []
    in_both, orders, found = (
        np.minimum(runs.lots, was.lots) > 0,
        (was.sequences, runs.sequences),
        [],
    )
    for line, t in sorted(reordered(runs, was), key=lambda at: at[::-1]):
        before, now = (
            tuple(window.items[runs.item[x]] for x in each[line, t] if in_both[x, t])
            for each in orders
        )
        found.append(ReorderedLine(window.resources[line], window.periods[t], before, now))
    return found


def are_the_same(plan: Plan, other: Plan) -> bool:
    """In their lots, and in any routes and sequences."""
    one, two = plan.runs, other.runs
    if one and two:
        return np.array_equal(one.lots, two.lots) and one.sequences == two.sequences
    return np.array_equal(plan.production, other.production)


def _made_on(window: Window, runs: Runs | None, item: int, period: int) -> str | None:
    """None if there is no lot, or its route is not known or has no name."""
    if not runs:
        return None
    routes = range(*runs.item.searchsorted([item, item + 1]))
    lots = {route_name(window, x): lot for x in routes if (lot := runs.lots[x, period]) > 0}
    if len(lots) > 1:
        return listed([f"{name} ({quantity(lot)})" for name, lot in lots.items()])
    return next(iter(lots), "") or None


def _periods_served(
    released: Floats, planned: Floats, start: int, end: int, arrival: Ints
) -> slice:
    """The periods from a changed lot's arrival until the next lot has arrived in both plans."""
    after = max(start, end) + 1
    following = (np.append(lots[after:] > 0, True).argmax() for lots in (released, planned))
    stop = after + max(following)
    return slice(arrival[min(start, end)], arrival[stop] if stop < len(arrival) else None)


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
