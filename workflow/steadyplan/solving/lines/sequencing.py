"""Compiled edits to a line's sequence, which keep its changeover time and cost up to date."""

import numpy as np

from steadyplan.solving.lines.tables import Shop
from steadyplan.solving.subproblem.compiling import inner

NONE = -1


@inner
def touch(shop: Shop, resource: int, t: int) -> None:
    """Keep what a resource's period holds, before the move first changes it."""
    own, move = shop.periods[resource, t], shop.move[0]
    if own.is_touched:
        return
    own.is_touched, own.was_excess, own.was_count = True, own.excess, own.count
    own.was_time, own.was_cost, own.was_short, own.was_owed = (
        own.time,
        own.cost,
        own.short,
        own.owed,
    )
    for k in range(own.count):
        shop.places[resource, t, k].was_state = shop.places[resource, t, k].state
    shop.journal[move.periods].resource, shop.journal[move.periods].period = resource, t
    move.periods += 1


@inner
def changeover(shop: Shop, before: int, after: int, t: int) -> tuple[float, float]:
    """The time and the charge."""
    if before == after:
        return 0.0, 0.0
    was, now = shop.states[before, t], shop.states[after, t]
    given = shop.changeovers[was.row + now.column]
    cost = shop.move[0].routing * (now.own_cost if np.isnan(given.cost) else given.cost)
    if was.first > now.last:
        cost += now.if_later
    return now.own_time if np.isnan(given.time) else given.time, cost


@inner
def busy_period(shop: Shop, line: int, t: int, direction: int) -> int:
    """The nearest period before or after this one that has a sequence."""
    t += direction
    while 0 <= t < shop.periods.shape[1]:
        if shop.periods[line, t].count:
            return t
        t += direction
    return NONE


@inner
def opening(shop: Shop, line: int, t: int) -> int:
    earlier = busy_period(shop, line, t, -1)
    if earlier == NONE:
        return int(shop.resources[line].opening)
    return int(shop.places[line, earlier, shop.periods[line, earlier].count - 1].state)


@inner
def position_of(shop: Shop, line: int, t: int, state: int) -> int:
    for k in range(shop.periods[line, t].count):
        if shop.places[line, t, k].state == state:
            return k
    return NONE


@inner
def best_position(shop: Shop, line: int, t: int, state: int) -> int:
    """Where the state adds least to the changeovers. Chance decides among equals."""
    count, later = shop.periods[line, t].count, busy_period(shop, line, t, 1)
    before, price = opening(shop, line, t), shop.resources[line].time_price
    best, least = 0, np.inf
    for k in range(count + 1):
        time, cost = changeover(shop, before, state, t)
        score = cost + price * time
        if k < count or later != NONE:
            then = t if k < count else later
            after = shop.places[line, then, k if k < count else 0].state
            more, less = changeover(shop, state, after, then), changeover(shop, before, after, then)
            score += more[1] - less[1] + price * (more[0] - less[0])
            before = after
        score += 1e-6 * np.random.random()  # noqa: NPY002, as numba has a generator for each thread
        if score < least:
            best, least = k, score
    return best


@inner
def edit(shop: Shop, line: int, t: int, position: int, state: int) -> None:
    """Insert the state at this position. With NONE, remove the place that is there."""
    own, places = shop.periods[line, t], shop.places
    if state != NONE and own.count == places.shape[2]:
        shop.move[0].rise = np.inf
        return
    touch(shop, line, t)
    if state == NONE:
        own.count -= 1
        for k in range(position, own.count):
            places[line, t, k].state = places[line, t, k + 1].state
    else:
        for k in range(own.count, position, -1):
            places[line, t, k].state = places[line, t, k - 1].state
        places[line, t, position].state = state
        own.count += 1
    book(shop, line, t)
    later = busy_period(shop, line, t, 1)
    if later != NONE and position >= own.count - (state != NONE):
        touch(shop, line, later)
        book(shop, line, later)


@inner
def book(shop: Shop, line: int, t: int) -> None:
    """Add up a period's changeovers."""
    own, before, time, cost = shop.periods[line, t], opening(shop, line, t), 0.0, 0.0
    for k in range(own.count):
        after = shop.places[line, t, k].state
        more = changeover(shop, before, after, t)
        time, cost, before = time + more[0], cost + more[1], after
    own.excess += time - own.time
    own.time, own.cost = time, cost


@inner
def check_runs(shop: Shop, line: int, t: int) -> None:
    """Work out how short the period's runs are, and how much the last of them still owes."""
    own, state, short = shop.periods[line, t], opening(shop, line, t), 0.0
    owed = shop.periods[line, t - 1].owed if t else 0.0
    for k in range(own.count):
        each = shop.states[shop.places[line, t, k].state, t]
        lot = shop.lots[each.route, t]
        each.left = np.inf if lot.is_firm else lot.lot
    for k in range(own.count):
        after = shop.places[line, t, k].state
        each = shop.states[after, t]
        if after != state:
            short += _share_lacking(shop, state, owed)
            state, owed = after, shop.routes[each.route].least_run
        made = min(owed, each.left)
        owed, each.left = owed - made, each.left - made
    own.short = short + _share_lacking(shop, state, owed) * own.ends_runs
    own.owed = 0.0 if own.ends_runs else owed


@inner
def _share_lacking(shop: Shop, state: int, owed: float) -> float:
    return owed / shop.routes[shop.states[state, 0].route].least_run if owed > 1e-6 else 0.0
