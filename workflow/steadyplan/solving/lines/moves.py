"""The compiled moves. Each shifts a quantity or edits a sequence, and then makes room for that.

A *transfer* takes a quantity from one of an item's lots, the source, and adds it to another, the
target. Either may be NONE. Further transfers follow, as in an ejection chain: one relieves an
overload that the move has caused, one fills the time that it has freed, or one balances a stock.
Under a bill of materials, most moves also balance the stock of every component that they touch.
"""
# ruff: noqa: NPY002
# In compiled code, each thread has its own state of `np.random`.

from typing import NamedTuple

import numpy as np

from steadyplan.model.problem import Ints
from steadyplan.solving.lines.booking import set_lot
from steadyplan.solving.lines.sequencing import (
    NONE,
    best_position,
    busy_period,
    edit,
    position_of,
)
from steadyplan.solving.lines.tables import LONGEST_MOVE, Shop
from steadyplan.solving.subproblem.compiling import inner

TRIES = 8  # at drawing a route that has a lot
LONGEST_CHAIN = 5
FILL, ANY = -1.0, -2.0  # as a transfer's quantity: all that fits the target, or one drawn by chance


class Transfer(NamedTuple):
    source: int
    source_period: int
    target: int
    target_period: int
    quantity: float


@inner
def _chance(share: float) -> bool:
    return np.random.random() < share


@inner
def _between(first: int, end: int) -> int:
    return first + int(np.random.random() * (end - first))


@inner
def make_move(shop: Shop, focus: Ints) -> bool:
    """It starts at one of these lots, by flat index. Says whether it has changed anything."""
    route, t = divmod(focus[_between(0, len(focus))], shop.lots.shape[1])
    is_resequenced = _chance(0.15) and _resequence(shop, route, t)
    with_components = len(shop.links) > 0 and _chance(0.7)
    for step in range(LONGEST_CHAIN):
        if step or is_resequenced:
            transfer = _follow_up(shop)
        elif _chance(0.15):
            transfer = _balance(shop, shop.routes[route].item, t)
        else:
            transfer = _first_transfer(shop, route, t)
        if transfer.quantity == 0:
            return bool(step or is_resequenced)
        follower = shop.move[0].items + 1
        if not _carry_out(shop, transfer):
            return False
        while with_components and follower < shop.move[0].items:
            if not _follow_parents(shop, shop.journal[follower].item):
                return False
            follower += 1
    return True


@inner
def _follow_parents(shop: Shop, component: int) -> bool:
    """Balance each of a component's lots whose stock the move has changed."""
    own = shop.items[component]
    t = max(own.touched_from - own.lead_time, 0)
    for _ in range(LONGEST_CHAIN):
        if shop.move[0].lots > LONGEST_MOVE - 4 * LONGEST_CHAIN:
            return False
        transfer = _balance(shop, component, t)
        if transfer.quantity and not _carry_out(shop, transfer):
            return False
        later, t = _lot_from(shop, component, t + 1, 1)
        cell = shop.cells[component, min(t + own.lead_time, shop.cells.shape[1] - 1)]
        if later == NONE or (abs(cell.stock - cell.was_stock) < 1e-8 and not transfer.quantity):
            break
    return True


@inner
def _first_transfer(shop: Shop, route: int, t: int) -> Transfer:
    item = shop.routes[route].item
    if shop.lots[route, t].lot > 0 and _chance(0.75):
        target, then = _partner(shop, item, route, t, 0.5)
        return Transfer(route, t, target, then, ANY)
    source, then = _partner(shop, item, route, t, 0.0)
    return Transfer(source, then, route, t, ANY)


@inner
def _partner(shop: Shop, item: int, route: int, t: int, new: float) -> tuple[int, int]:
    """Another lot of the item, a new one with the given chance, or NONE."""
    own, direction = shop.items[item], 1 if _chance(0.5) else -1
    if _chance(0.15):
        return NONE, 0
    if _chance(new):
        then = t + direction * int(3.2 * np.random.random() ** 1.3)
        other = _between(own.first_route, own.end_route)
        return (other, then) if 0 <= then < shop.lots.shape[1] else (NONE, 0)
    other, then = _lot_from(shop, item, t if _chance(0.5) else t + direction, direction)
    if (other, then) == (route, t):
        return _lot_from(shop, item, t + direction, direction)
    return other, then


@inner
def _lot_from(shop: Shop, item: int, t: int, direction: int) -> tuple[int, int]:
    """The item's nearest lot from this period on, going forward or back."""
    own = shop.items[item]
    count = own.end_route - own.first_route
    while 0 <= t < shop.lots.shape[1]:
        if shop.cells[item, t].total > 0:
            first = _between(0, count)
            for k in range(count):
                route = own.first_route + (first + k) % count
                if shop.lots[route, t].lot > 0:
                    return route, t
        t += direction
    return NONE, 0


@inner
def _balance(shop: Shop, item: int, t: int) -> Transfer:
    """Make the lot at or before this period last exactly until the next one."""
    own, periods = shop.items[item], shop.lots.shape[1]
    (earlier, first), (later, end) = _lot_from(shop, item, t, -1), _lot_from(shop, item, t + 1, 1)
    least, short_from, on_floor = np.inf, NONE, _chance(0.7)
    for k in range(first, periods - own.lead_time if later == NONE else end):
        cell = shop.cells[item, min(k + own.lead_time, periods - 1)]
        least = min(least, cell.stock - cell.level * on_floor)
        if short_from == NONE and least < -own.tolerance:
            short_from = k
    multiple = shop.routes[own.first_route].multiple
    spare = multiple * np.floor(least / own.yield_ / multiple + 1e-3)
    if short_from != NONE:
        if earlier == NONE or _chance(0.2):
            earlier, first = _between(own.first_route, own.end_route), short_from
        return Transfer(later, end, earlier, first, -spare)
    has_spare = earlier != NONE and own.tolerance < spare < np.inf
    return Transfer(earlier, first, later, end, spare if has_spare else 0.0)


@inner
def _follow_up(shop: Shop) -> Transfer:
    move, journal = shop.move[0], shop.journal
    if move.items and _chance(0.3):
        item = journal[_between(0, move.items)].item
        t = shop.items[item].touched_from - shop.items[item].lead_time + _between(-1, 2)
        return _balance(shop, item, min(max(t, 0), shop.lots.shape[1] - 1))
    overloaded, freed, first = NONE, NONE, _between(0, move.periods)
    for step in range(move.periods):
        k = (first + step) % move.periods
        own = shop.periods[journal[k].resource, journal[k].period]
        if own.excess > max(own.was_excess, 0.0) + 1e-6:
            overloaded = k
        elif own.excess < min(own.was_excess, 0.0) - 1e-6:
            freed = k
    if overloaded != NONE and _chance(0.85):
        return _relief(shop, overloaded, freed)
    if freed != NONE and _chance(0.45):
        resource, t = journal[freed].resource, journal[freed].period
        use = _user(shop, resource, t, _chance(0.85))
        if use != NONE:
            route = shop.uses[use].route
            source, then = _partner(shop, shop.routes[route].item, route, t, 0.0)
            return Transfer(source, then, route, t, FILL)
    return Transfer(NONE, 0, NONE, 0, 0.0)


@inner
def _relief(shop: Shop, overloaded: int, freed: int) -> Transfer:
    """Take a lot, or enough of it, off an overloaded resource. Both are rows of the journal."""
    resource, t = shop.journal[overloaded].resource, shop.journal[overloaded].period
    use = _user(shop, resource, t, True)
    if use == NONE:
        return _relief_of_a_store(shop, resource, t)
    own, route, per_unit = shop.periods[resource, t], shop.uses[use].route, shop.uses[use].per_unit
    excess = own.excess - (max(own.was_excess, 0.0) if _chance(0.5) else 0.0)
    quantity = excess / per_unit if per_unit and _chance(0.8) else np.inf
    item = shop.routes[route].item
    if freed != NONE and _chance(0.5):
        first, end = shop.items[item].first_route, shop.items[item].end_route
        for k in range(shop.routes[first].first_use, shop.routes[end - 1].end_use):
            if shop.uses[k].resource == shop.journal[freed].resource:
                return Transfer(route, t, shop.uses[k].route, shop.journal[freed].period, quantity)
    target, then = _partner(shop, item, route, t, 0.2)
    return Transfer(route, t, target, then, quantity)


@inner
def _relief_of_a_store(shop: Shop, store: int, t: int) -> Transfer:
    """Make some of an item's stock later. On any other resource, it does nothing."""
    item = _between(0, len(shop.items))
    own = shop.items[item]
    source, since = _lot_from(shop, item, t - own.lead_time, -1)
    for k in range(own.first_store, own.end_store if source != NONE else 0):
        if shop.stores[k].resource == store and t + 1 < shop.lots.shape[1]:
            target, until = _lot_from(shop, item, t - own.lead_time + 1, 1)
            if target == NONE or _chance(0.5):
                target, until = source, t - own.lead_time + 1
            most = shop.periods[store, t].excess / shop.stores[k].space if _chance(0.5) else np.inf
            quantity = max(min(shop.cells[item, t].stock, most), 0.0) / own.yield_
            return Transfer(source, since, target, until, quantity)
    return Transfer(NONE, 0, NONE, 0, 0.0)


@inner
def _user(shop: Shop, resource: int, t: int, has_lot: bool) -> int:
    """A use of the resource by a route that this move has not set last, or NONE."""
    own, move = shop.resources[resource], shop.move[0]
    for _ in range(TRIES if own.end_use > own.first_use else 0):
        use = shop.uses[_between(own.first_use, own.end_use)].in_turn
        route, is_new = shop.uses[use].route, True
        for k in range(move.lots):
            is_new &= shop.journal[k].route != route or shop.journal[k].start != t
        if is_new and (shop.lots[route, t].lot > 0 or not has_lot):
            return int(use)
    return NONE


@inner
def _room(shop: Shop, route: int, t: int) -> float:
    """How much more fits on the route. It is below 0 where the route is overloaded."""
    room, is_new, with_overtime = np.inf, shop.lots[route, t].lot == 0, _chance(0.3)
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
        t = _between(min(ends), max(ends) + 1 + 4 * _chance(0.5)) + own.lead_time
        cell = shop.cells[item, min(t, shop.lots.shape[1] - 1)]
        stock: float = (cell.stock - cell.level * _chance(0.7)) / own.yield_
        is_brought_forward = (
            source != NONE and target != NONE and until < since <= t - own.lead_time
        )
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
def _carry_out(shop: Shop, transfer: Transfer) -> bool:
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
    quantity = rules.multiple * (np.ceil(count - 1e-3) if _chance(0.5) else np.floor(count + 1e-3))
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
            quantity = lot.lot if _chance(0.5) else lot.lot - shop.routes[source].min_lot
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
            if _is_followed_by(shop, line, t, position, state) and _chance(0.3):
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


@inner
def _resequence(shop: Shop, route: int, t: int) -> bool:
    """Edit the sequence on one of the route's lines. Says whether there was anything to edit."""
    own = shop.routes[route]
    if own.first_use == own.end_use:
        return False
    use = shop.uses[_between(own.first_use, own.end_use)]
    line, state, kind = use.resource, use.state, np.random.random()
    if state < 0:
        return False
    count, later = shop.periods[line, t].count, busy_period(shop, line, t, 1)
    if kind < 0.2 and later != NONE:  # change over ahead of the next run
        edit(shop, line, t, count, shop.places[line, later, 0].state)
        return True
    if kind < 0.25:  # pass through a route, or return to it
        edit(shop, line, t, _between(0, count + 1), state)
        return True
    if not count:
        return False
    position = _between(0, count)
    state = shop.places[line, t, position].state
    edit(shop, line, t, position, NONE)
    is_needed = (
        shop.lots[shop.states[state, t].route, t].lot > 0
        and position_of(shop, line, t, state) == NONE
    )
    if not is_needed and _chance(0.7):
        return True
    there = position_of(shop, line, later, state) if later != NONE else NONE
    if kind < 0.5 and there != NONE:
        edit(shop, line, later, there, NONE)  # join two runs across the period's end
        edit(shop, line, later, 0, state)
        edit(shop, line, t, count - 1, state)
    else:
        edit(shop, line, t, _between(0, count), state)
    return True
