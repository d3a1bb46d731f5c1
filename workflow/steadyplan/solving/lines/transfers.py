"""Compiled transfers: a quantity leaves one of an item's lots, the source, and joins another.

Either the source or the target may be NONE. The quantity is kept within the lot rules.
"""
# ruff: noqa: NPY002
# In compiled code, each thread has its own state of `np.random`.

from typing import NamedTuple

import numpy as np

from steadyplan.solving.annealing.moves import Table
from steadyplan.solving.lines.booking import set_lot
from steadyplan.solving.lines.sequencing import NONE, best_position, busy_period, edit, position_of
from steadyplan.solving.lines.tables import Shop
from steadyplan.solving.subproblem.compiling import inner

FILL, ANY = -1.0, -2.0  # as a transfer's quantity: all that fits the target, or one drawn by chance


class Transfer(NamedTuple):
    source: int
    source_period: int
    target: int
    target_period: int
    quantity: float


@inner
def chance(share: float) -> bool:
    return np.random.random() < share


@inner
def between(first: int, end: int) -> int:
    return first + int(np.random.random() * (end - first))


@inner
def on_arrival(shop: Shop, item: int, t: int) -> Table:
    """The cell in which a lot that starts in this period arrives, or else the last."""
    last = shop.cells.shape[1] - 1
    return shop.cells[item, min(shop.cells[item, min(t, last)].arrival, last)]


@inner
def _room(shop: Shop, route: int, t: int) -> float:
    """How much more fits on the route. It is below 0 where the route is overloaded."""
    room, is_new, with_overtime = np.inf, shop.lots[route, t].lot == 0, chance(0.3)
    for k in range(shop.routes[route].first_use, shop.routes[route].end_use):
        use = shop.uses[k]
        own = shop.periods[use.resource, t]
        if use.per_unit:
            spare = own.overtime * with_overtime - own.excess - use.per_setup * is_new
            room = min(room, spare / use.per_unit)
    return room


@inner
def _any_quantity(shop: Shop, transfer: Transfer, item: int) -> float:
    """Most of these bring a stock, a load or a lot to a value at which its price changes."""
    source, since, target, until, _ = transfer
    own, kind = shop.items[item], np.random.random()
    has: float = shop.lots[source, since].lot if source != NONE else np.inf
    if kind < 0.3 and source != NONE:
        return has
    if kind < 0.6:
        ends = since if source != NONE else until, until if target != NONE else since
        t = between(min(ends), max(ends) + 1 + 4 * chance(0.5))
        cell = on_arrival(shop, item, t)
        stock: float = (cell.stock - cell.level * chance(0.7)) / own.yield_
        is_brought_forward = source != NONE and target != NONE and until < since <= t
        return has - stock if is_brought_forward else abs(stock)
    if kind < 0.72:
        return _room(shop, target, until) if target != NONE else -_room(shop, source, since)
    if kind < 0.77 and source != NONE:
        wished: float = shop.cells[item, since].total - shop.cells[item, since].wished
        return wished if wished > 0 else -_room(shop, source, since)
    if kind < 0.85 and target != NONE:
        wished = shop.cells[item, until].wished - shop.cells[item, until].total
        lacking: float = shop.routes[target].least_run - shop.lots[target, until].lot
        return wished if wished > 0 else lacking
    return float(min(has, 4 * own.usual_lot) * 0.01 ** np.random.random())


@inner
def carry_out(shop: Shop, transfer: Transfer) -> bool:
    """Says whether the lot rules allow any of it."""
    source, since, target, until, quantity = transfer
    if (source == target and (source == NONE or since == until)) or not _keeps_firm_lots(
        shop, transfer
    ):
        return False
    rules = shop.routes[max(source, target)]
    if target != NONE:
        if shop.lots[target, until].lot >= shop.lots[target, until].largest:
            return False
        _set_places(shop, target, until, True)
    if quantity < 0:
        quantity = (
            _room(shop, target, until)
            if quantity == FILL
            else _any_quantity(shop, transfer, rules.item)
        )
    count = quantity / rules.multiple
    quantity = rules.multiple * (np.ceil(count - 1e-3) if chance(0.5) else np.floor(count + 1e-3))
    quantity = _within_lot_rules(shop, transfer, quantity)
    if not 0 < quantity < np.inf:
        return False
    for route, t, more in ((target, until, quantity), (source, since, -quantity)):
        if route != NONE:
            lot = shop.lots[route, t].lot + more
            set_lot(shop, route, t, lot if lot > 1e-7 else 0.0)
    if source != NONE and shop.lots[source, since].lot == 0:
        _set_places(shop, source, since, False)
    return True


@inner
def _keeps_firm_lots(shop: Shop, transfer: Transfer) -> bool:
    source, since, target, until, _ = transfer
    if source != NONE and target != NONE and since == until:
        return True
    is_taken = source != NONE and shop.lots[source, since].is_firm
    return not (is_taken or (target != NONE and shop.lots[target, until].is_firm))


@inner
def _within_lot_rules(shop: Shop, transfer: Transfer, quantity: float) -> float:
    """The nearest quantity that leaves both lots within their rules, or else 0."""
    source, since, target, until, _ = transfer
    least, most = 0.0, np.inf
    if target != NONE:
        lot = shop.lots[target, until]
        least, most = (
            shop.routes[target].min_lot * (not lot.is_firm) - lot.lot,
            lot.largest - lot.lot,
        )
    quantity = min(max(quantity, least), most) if quantity > 0 else 0.0
    if source != NONE:
        lot = shop.lots[source, since]
        quantity = min(quantity, lot.lot - lot.smallest)
        if not lot.is_firm and 1e-7 < lot.lot - quantity < shop.routes[source].min_lot:
            quantity = lot.lot if chance(0.5) else lot.lot - shop.routes[source].min_lot
    return quantity if least - 1e-7 <= quantity <= most + 1e-7 else 0.0


@inner
def _set_places(shop: Shop, route: int, t: int, is_made: bool) -> None:
    """Give the route a place on each of its lines, or take its places away."""
    for k in range(shop.routes[route].first_use, shop.routes[route].end_use):
        line, state = shop.uses[k].resource, shop.uses[k].state
        if state < 0:
            continue
        position = position_of(shop, line, t, state)
        if is_made and position == NONE:
            edit(shop, line, t, best_position(shop, line, t, state), state)
        while not is_made and position != NONE:
            if _is_followed_by(shop, line, t, position, state) and chance(0.3):
                break  # it stays as the changeover for the next run
            edit(shop, line, t, position, NONE)
            earlier = busy_period(shop, line, t, -1)
            if position == 0 and earlier != NONE and shop.lots[route, earlier].lot == 0:
                last = shop.periods[line, earlier].count - 1
                if shop.places[line, earlier, last].state == state:
                    edit(shop, line, earlier, last, NONE)
            position = position_of(shop, line, t, state)


@inner
def _is_followed_by(shop: Shop, line: int, t: int, position: int, state: int) -> bool:
    """Whether this place ends its period, and the line's next sequence begins with the state."""
    later = busy_period(shop, line, t, 1)
    if later == NONE or position < shop.periods[line, t].count - 1:
        return False
    return bool(shop.places[line, later, 0].state == state)
