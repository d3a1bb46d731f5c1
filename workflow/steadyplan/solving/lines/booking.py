"""Compiled changes to lots: their effect on stock and load, their cost, and how to undo them."""

import numpy as np

from steadyplan.solving.annealing.moves import Table
from steadyplan.solving.lines.sequencing import check_runs, touch
from steadyplan.solving.lines.tables import Shop
from steadyplan.solving.subproblem.compiling import inner

SAME = 2e-6  # lots that differ by no more are the same


@inner
def set_lot(shop: Shop, route: int, t: int, quantity: float) -> None:
    """The route must have its places on its lines already."""
    move, lot, item = shop.move[0], shop.lots[route, t], shop.routes[route].item
    more, setups = quantity - lot.lot, int(quantity > 0) - int(lot.lot > 0)
    entry = shop.journal[move.lots]
    entry.route, entry.start, entry.was_lot, entry.more = route, t, lot.lot, more
    move.lots += 1

    move.rise += lot.unit * more + lot.setup * setups - _lot_charge(shop, item, t)
    lot.lot, had_lot = quantity, shop.cells[item, t].total > 0
    _add_up(shop, item, t)
    lots = int(shop.cells[item, t].total > 0) - int(had_lot)
    move.rise += _lot_charge(shop, item, t)
    for k in range(shop.routes[route].first_use, shop.routes[route].end_use):
        use = shop.uses[k]
        touch(shop, use.resource, t)
        shop.periods[use.resource, t].excess += use.per_unit * more + use.per_setup * setups
    own = shop.items[item]
    _add_stock(shop, item, shop.cells[item, t].arrival, own.yield_ * more)
    for k in range(own.first_link, own.end_link):
        link = shop.links[k, t]
        _add_stock(shop, link.component, t, -link.draw * more - link.lot_draw * lots)


@inner
def _add_up(shop: Shop, item: int, t: int) -> None:
    total = 0.0
    for route in range(shop.items[item].first_route, shop.items[item].end_route):
        total += shop.lots[route, t].lot
    shop.cells[item, t].total = total


@inner
def _add_stock(shop: Shop, item: int, first: int, more: float) -> None:
    own, move = shop.items[item], shop.move[0]
    if own.touched_from < 0:
        shop.journal[move.items].item, own.touched_from = item, first
        move.items += 1
    own.touched_from = min(own.touched_from, first)
    for t in range(first, shop.cells.shape[1]):
        shop.cells[item, t].stock += more


@inner
def _lot_charge(shop: Shop, item: int, t: int) -> float:
    cell = shop.cells[item, t]
    total = cell.total
    charge: float = cell.unit * total + cell.setup * (total > 0)
    for k in range(shop.ranges.shape[2]):
        each = shop.ranges[item, t, k]
        charge += each.price * max(each.low - total, total - each.high, 0.0)
    for later in range(max(t, 1), min(t + 2, shop.cells.shape[1])):
        this = shop.cells[item, later]
        charge += this.step * abs(this.total - shop.cells[item, later - 1].total)
    if abs(total - cell.released) > SAME:
        charge += cell.not_kept
    elif cell.moved:
        for route in range(shop.items[item].first_route, shop.items[item].end_route):
            if abs(shop.lots[route, t].lot - shop.lots[route, t].released) > SAME:
                return float(charge + cell.moved)
    return charge


@inner
def _stock_charge(shop: Shop, item: int, t: int, stock: float) -> float:
    cell = shop.cells[item, t]
    charge: float = cell.holding * stock if stock > 0 else -cell.backlog * stock
    for k in range(shop.floors.shape[2]):
        charge += shop.floors[item, t, k].price * max(shop.floors[item, t, k].level - stock, 0.0)
    charge += cell.urgency * max(cell.due - stock, 0.0)
    outside = max(cell.lowest - stock, stock - cell.highest)
    if outside > shop.items[item].tolerance:
        charge += cell.penalty * outside
    return float(charge)


@inner
def over_limit(shop: Shop, limit: Table, before: bool) -> float:
    """By how much a component passes one of its limits, now or before the move."""
    item, stock = limit.item, shop.cells[limit.item, limit.until]
    own, newer, has_lot = shop.items[item], 0.0, False
    for t in range(limit.lot, stock.last_start + 1):
        total = shop.cells[item, t].total
        for k in range(shop.move[0].lots * before):
            entry = shop.journal[k]
            if entry.start == t and shop.routes[entry.route].item == item:
                total -= entry.more
        has_lot |= t == limit.lot and total > 1e-7
        newer += own.yield_ * total * (shop.cells[item, t].arrival > limit.since)
    over: float = (stock.was_stock if before else stock.stock) - newer - limit.with_lot
    return over if has_lot and over > own.tolerance else 0.0


@inner
def _load_charge(shop: Shop, resource: int, t: int, excess: float) -> float:
    own = shop.periods[resource, t]
    charge: float = own.overtime_cost * min(max(excess, 0.0), own.overtime)
    if excess - own.overtime > shop.resources[resource].tolerance:
        charge += own.penalty * (excess - own.overtime)
    return charge


@inner
def rise_in_stock(shop: Shop, item: int) -> float:
    """It also books the item's space in its stores."""
    own, rise = shop.items[item], 0.0
    for t in range(own.touched_from, shop.cells.shape[1]):
        now, was = shop.cells[item, t].stock, shop.cells[item, t].was_stock
        if abs(now - was) < 1e-8:
            continue
        rise += _stock_charge(shop, item, t, now) - _stock_charge(shop, item, t, was)
        for k in range(own.first_store, own.end_store):
            store = shop.stores[k]
            touch(shop, store.resource, t)
            shop.periods[store.resource, t].excess += store.space * (max(now, 0.0) - max(was, 0.0))
    for k in range(own.first_limit, own.end_limit):
        limit = shop.limits[k]
        if limit.until >= own.touched_from:
            more = over_limit(shop, limit, False) - over_limit(shop, limit, True)
            rise += shop.cells[item, limit.until].penalty * more
    return rise


@inner
def is_accepted(shop: Shop, threshold: float) -> bool:
    """Whether the move raises the charge by less than this."""
    move, journal = shop.move[0], shop.journal
    rise, may_fall = move.rise, 0.0
    for k in range(move.items):
        rise += rise_in_stock(shop, journal[k].item)
    for k in range(move.periods):
        resource, t = journal[k].resource, journal[k].period
        own = shop.periods[resource, t]
        rise += _load_charge(shop, resource, t, own.excess) + own.cost - own.was_cost
        rise -= _load_charge(shop, resource, t, own.was_excess)
        may_fall += own.short_penalty * own.short + (np.inf if own.owed else 0.0)
    if not rise - may_fall < threshold:  # the smallest runs are checked only where they matter
        return False
    for k in range(move.periods):
        line, t = journal[k].resource, journal[k].period
        while shop.resources[line].has_least_runs:
            own = shop.periods[line, t]
            short, owed = own.short, own.owed
            check_runs(shop, line, t)
            rise += own.short_penalty * (own.short - short)
            if own.owed == owed:
                break
            t += 1
            touch(shop, line, t)
    return bool(rise < threshold)


@inner
def finish(shop: Shop, keep: bool) -> None:
    """Keep the move or undo it, and empty the journal."""
    move, journal = shop.move[0], shop.journal
    for k in range(0 if keep else move.lots):
        entry = journal[move.lots - 1 - k]
        shop.lots[entry.route, entry.start].lot = entry.was_lot
        _add_up(shop, shop.routes[entry.route].item, entry.start)
    for k in range(move.items):
        item = journal[k].item
        for t in range(shop.items[item].touched_from, shop.cells.shape[1]):
            cell = shop.cells[item, t]
            cell.stock = cell.was_stock = cell.stock if keep else cell.was_stock
        shop.items[item].touched_from = -1
    for k in range(move.periods):
        resource, t = journal[k].resource, journal[k].period
        own = shop.periods[resource, t]
        own.is_touched = False
        if not keep:
            own.excess, own.count, own.time = own.was_excess, own.was_count, own.was_time
            own.cost, own.short, own.owed = own.was_cost, own.was_short, own.was_owed
            for position in range(own.count):
                place = shop.places[resource, t, position]
                place.state = place.was_state
    move.rise, move.lots, move.periods, move.items = 0.0, 0, 0, 0
