"""The compiled moves. Each shifts a quantity or edits a sequence, and then makes room for that.

Further transfers follow, as in an ejection chain. Each relieves an overload that the move has
caused, fills the time that it has freed, or balances a stock. Under a bill of materials, most moves
also balance the stock of every component that they touch.
"""
# ruff: noqa: NPY002

import numpy as np

from steadyplan.model.problem import Ints
from steadyplan.solving.lines.sequencing import NONE, busy_period, edit, position_of
from steadyplan.solving.lines.tables import LONGEST_MOVE, Shop
from steadyplan.solving.lines.transfers import (
    ANY,
    FILL,
    Transfer,
    between,
    carry_out,
    chance,
    on_arrival,
)
from steadyplan.solving.subproblem.compiling import inner

TRIES = 8  # at drawing a route that has a lot
LONGEST_CHAIN = 5


@inner
def make_move(shop: Shop, focus: Ints) -> bool:
    """It starts at one of these lots, by flat index. Says whether it has changed anything."""
    route, t = divmod(focus[between(0, len(focus))], shop.lots.shape[1])
    is_resequenced = chance(0.15) and _resequence(shop, route, t)
    with_components = len(shop.links) > 0 and chance(0.7)
    for step in range(LONGEST_CHAIN):
        if step or is_resequenced:
            transfer = _follow_up(shop)
        elif chance(0.15):
            transfer = _balance(shop, shop.routes[route].item, t)
        else:
            transfer = _first_transfer(shop, route, t)
        if transfer.quantity == 0:
            return bool(step or is_resequenced)
        follower = shop.move[0].items + 1
        if not carry_out(shop, transfer):
            return False
        while with_components and follower < shop.move[0].items:
            if not _follow_parents(shop, shop.journal[follower].item):
                return False
            follower += 1
    return True


@inner
def _follow_parents(shop: Shop, component: int) -> bool:
    """Balance each of a component's lots whose stock the move has changed."""
    t = max(_first_touched(shop, component), 0)
    for _ in range(LONGEST_CHAIN):
        if shop.move[0].lots > LONGEST_MOVE - 4 * LONGEST_CHAIN:
            return False
        transfer = _balance(shop, component, t)
        if transfer.quantity and not carry_out(shop, transfer):
            return False
        later, t = _lot_from(shop, component, t + 1, 1)
        cell = on_arrival(shop, component, t)
        if later == NONE or (abs(cell.stock - cell.was_stock) < 1e-8 and not transfer.quantity):
            break
    return True


@inner
def _first_touched(shop: Shop, item: int) -> int:
    """The last period whose lot arrives by the first stock that the move has changed."""
    touched = shop.items[item].touched_from
    inside = min(touched, shop.cells.shape[1] - 1)
    return int(shop.cells[item, inside].last_start + touched - inside)


@inner
def _first_transfer(shop: Shop, route: int, t: int) -> Transfer:
    item = shop.routes[route].item
    if shop.lots[route, t].lot > 0 and chance(0.75):
        target, then = _partner(shop, item, route, t, 0.5)
        return Transfer(route, t, target, then, ANY)
    source, then = _partner(shop, item, route, t, 0.0)
    return Transfer(source, then, route, t, ANY)


@inner
def _partner(shop: Shop, item: int, route: int, t: int, new: float) -> tuple[int, int]:
    """Another lot of the item, a new one with the given chance, or NONE."""
    own, direction = shop.items[item], 1 if chance(0.5) else -1
    if chance(0.15):
        return NONE, 0
    if chance(new):
        then = t + direction * int(3.2 * np.random.random() ** 1.3)
        other = between(own.first_route, own.end_route)
        return (other, then) if 0 <= then < shop.lots.shape[1] else (NONE, 0)
    other, then = _lot_from(shop, item, t if chance(0.5) else t + direction, direction)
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
            first = between(0, count)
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
    least, short_from, on_floor = np.inf, NONE, chance(0.7)
    until = periods if later == NONE else shop.cells[item, end].arrival
    for k in range(shop.cells[item, first].arrival, until):
        cell = shop.cells[item, min(k, periods - 1)]
        least = min(least, cell.stock - cell.level * on_floor)
        if short_from == NONE and least < -own.tolerance:
            short_from = max(cell.last_start, first)
    multiple = shop.routes[own.first_route].multiple
    spare = multiple * np.floor(least / own.yield_ / multiple + 1e-3)
    if short_from != NONE:
        if earlier == NONE or chance(0.2):
            earlier, first = between(own.first_route, own.end_route), short_from
        return Transfer(later, end, earlier, first, -spare)
    has_spare = earlier != NONE and own.tolerance < spare < np.inf
    return Transfer(earlier, first, later, end, spare if has_spare else 0.0)


@inner
def _follow_up(shop: Shop) -> Transfer:
    move, journal = shop.move[0], shop.journal
    if move.items and chance(0.3):
        item = journal[between(0, move.items)].item
        t = _first_touched(shop, item) + between(-1, 2)
        return _balance(shop, item, min(max(t, 0), shop.lots.shape[1] - 1))
    overloaded, freed, first = NONE, NONE, between(0, move.periods)
    for step in range(move.periods):
        k = (first + step) % move.periods
        own = shop.periods[journal[k].resource, journal[k].period]
        if own.excess > max(own.was_excess, 0.0) + 1e-6:
            overloaded = k
        elif own.excess < min(own.was_excess, 0.0) - 1e-6:
            freed = k
    if overloaded != NONE and chance(0.85):
        return _relief(shop, overloaded, freed)
    if freed != NONE and chance(0.45):
        resource, t = journal[freed].resource, journal[freed].period
        use = _user(shop, resource, t, chance(0.85))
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
    excess = own.excess - (max(own.was_excess, 0.0) if chance(0.5) else 0.0)
    quantity = excess / per_unit if per_unit and chance(0.8) else np.inf
    item = shop.routes[route].item
    if freed != NONE and chance(0.5):
        first, end = shop.items[item].first_route, shop.items[item].end_route
        for k in range(shop.routes[first].first_use, shop.routes[end - 1].end_use):
            if shop.uses[k].resource == shop.journal[freed].resource:
                return Transfer(route, t, shop.uses[k].route, shop.journal[freed].period, quantity)
    target, then = _partner(shop, item, route, t, 0.2)
    return Transfer(route, t, target, then, quantity)


@inner
def _relief_of_a_store(shop: Shop, store: int, t: int) -> Transfer:
    """Make some of an item's stock later. On any other resource, it does nothing."""
    item = between(0, len(shop.items))
    own, start = shop.items[item], shop.cells[item, t].last_start
    source, since = _lot_from(shop, item, start, -1)
    for k in range(own.first_store, own.end_store if source != NONE else 0):
        if shop.stores[k].resource == store and t + 1 < shop.lots.shape[1]:
            target, until = _lot_from(shop, item, start + 1, 1)
            if target == NONE or chance(0.5):
                target, until = source, start + 1
            most = shop.periods[store, t].excess / shop.stores[k].space if chance(0.5) else np.inf
            quantity = max(min(shop.cells[item, t].stock, most), 0.0) / own.yield_
            return Transfer(source, since, target, until, quantity)
    return Transfer(NONE, 0, NONE, 0, 0.0)


@inner
def _user(shop: Shop, resource: int, t: int, has_lot: bool) -> int:
    """A use of the resource by a route that this move has not set last, or NONE."""
    own, move = shop.resources[resource], shop.move[0]
    for _ in range(TRIES if own.end_use > own.first_use else 0):
        use = shop.uses[between(own.first_use, own.end_use)].in_turn
        route, is_new = shop.uses[use].route, True
        for k in range(move.lots):
            is_new &= shop.journal[k].route != route or shop.journal[k].start != t
        if is_new and (shop.lots[route, t].lot > 0 or not has_lot):
            return int(use)
    return NONE


@inner
def _resequence(shop: Shop, route: int, t: int) -> bool:
    """Edit the sequence on one of the route's lines. Says whether there was anything to edit."""
    own = shop.routes[route]
    if own.first_use == own.end_use:
        return False
    use = shop.uses[between(own.first_use, own.end_use)]
    line, state, kind = use.resource, use.state, np.random.random()
    if state < 0:
        return False
    count, later = shop.periods[line, t].count, busy_period(shop, line, t, 1)
    if kind < 0.2 and later != NONE:  # change over ahead of the next run
        edit(shop, line, t, count, shop.places[line, later, 0].state)
        return True
    if kind < 0.25:  # pass through a route, or return to it
        edit(shop, line, t, between(0, count + 1), state)
        return True
    if not count:
        return False
    position = between(0, count)
    state = shop.places[line, t, position].state
    edit(shop, line, t, position, NONE)
    is_needed = (
        shop.lots[shop.states[state, t].route, t].lot > 0
        and position_of(shop, line, t, state) == NONE
    )
    if not is_needed and chance(0.7):
        return True
    there = position_of(shop, line, later, state) if later != NONE else NONE
    if kind < 0.5 and there != NONE:
        edit(shop, line, later, there, NONE)  # join two runs across the period's end
        edit(shop, line, later, 0, state)
        edit(shop, line, t, count - 1, state)
    else:
        edit(shop, line, t, between(0, count), state)
    return True
