"""The moves of simulated annealing, each judged by exploding it down the bill. It is compiled.

A plan is stated as the periods in which each item's order cycles begin. A lot arrives when stock
would run out, and covers the rest of its cycle. So components follow whatever their parents do.

Parents come before their components, and an item's periods are those in which its lots arrive.
Quantities are in units started. `tables.py` describes the fields of every table.
"""

from typing import Any

import numpy as np

from steadyplan.solving.subproblem.compiling import Compiled, inner

# An array of records. With a tuple of arrays, numba's reference counts triple the time of a move.
Table = Any

# Even the smallest violation counts as this share of a usual lot, so that it pays to end it.
FIXED_PENALTY = 0.3


@Compiled
def try_moves(
    moves: Table,
    plan: Table,
    items: Table,
    cells: Table,
    limits: Table,
    links: Table,
    usage: Table,
    resources: Table,
) -> None:
    """Bring the plan up to date with its cycles and the penalties, and then try each move."""
    for item in range(len(items)):
        _size_lots(item, plan, items, cells, limits)
        _book_lots(item, plan, items, cells, links, usage, resources)

    saved, changed = plan.copy(), np.zeros(len(items), np.int64)
    is_due, period = np.zeros(len(items), np.bool_), np.zeros(len(items), np.int64)
    for move in moves:
        is_due[move.item], period[move.item] = True, move.period
        begins, count, rise = not plan[move.item, move.period].begins_cycle, 0, 0.0
        for item in range(move.item, len(items)):
            if not is_due[item]:
                continue
            is_due[item], changed[count], count = False, item, count + 1
            _copy(item, plan, saved)
            if item == move.item or move.with_components:
                _apply(item, plan, period[item], move.shift, move.extra, begins)
            rise += _size_lots(item, plan, items, cells, limits)
            has_changed, on_capacity = _book_lots(item, plan, items, cells, links, usage, resources)
            rise += on_capacity
            for link in range(items[item].first_link, items[item].end_link if has_changed else 0):
                component = links[link, 0].component
                is_due[component] = True
                period[component] = cells[item, period[item]].start if period[item] >= 0 else -1
        # An extra quantity that changes nothing now would only get in the way later.
        if rise > move.threshold or (rise == 0 and plan[move.item, move.period].extra > 0):
            for k in range(count):
                _copy(changed[k], saved, plan)
                _book_lots(changed[k], plan, items, cells, links, usage, resources)


@inner
def _apply(item: int, plan: Table, period: int, shift: int, extra: float, begins: bool) -> None:
    if min(period, period + shift) < 0:
        return
    this, other = plan[item, period], plan[item, period + shift]
    if extra > 0:
        this.extra = extra if shift or not this.extra else 0.0
    elif this.begins_cycle != begins:
        other.begins_cycle, other.extra = not begins, 0.0
        this.begins_cycle, this.extra = begins, 0.0


@inner
def _size_lots(item: int, plan: Table, items: Table, cells: Table, limits: Table) -> float:
    """Set an item's lots for what its parents now draw, and return the rise in its charge."""
    _net_requirements(item, plan, items, cells, limits)
    rules, total, rise = items[item], 0.0, 0.0
    for t in range(plan.shape[1]):
        own, cell, lot = plan[item, t], cells[item, t], 0.0
        if total < cell.due or own.extra > 0:
            lot = _at_least(cell.due_in_cycle + own.extra - total, rules.multiple, rules.min_lot)
            fits = cell.room + rules.tolerance - total
            if lot > fits:
                lot = np.floor(fits / rules.multiple) * rules.multiple * (fits >= rules.min_lot)
                lot = max(lot, _at_least(cell.due - total, rules.multiple, rules.min_lot))
        own.lot = min(max(lot, cell.smallest), cell.largest)
        total += own.lot
        own.violation, charge = max(cell.need - total - 2 * rules.tolerance, 0.0), 0.0
        if own.lot > 0:
            own.violation += max(total - cell.room - 2 * rules.tolerance, 0.0)
            charge = cell.setup_cost + cell.unit_cost * own.lot
        if own.violation > 0:
            charge += cell.penalty * (FIXED_PENALTY + own.violation / rules.usual_lot)
        rise += charge - own.charge
        own.charge = charge
    return rise


@inner
def _net_requirements(item: int, plan: Table, items: Table, cells: Table, limits: Table) -> None:
    """Work out the least and the greatest totals from what the item's parents draw."""
    rules, taken = items[item], 0.0
    for t in range(plan.shape[1]):
        cell = cells[item, t]
        taken += cell.drawn
        cell.taken, cell.room, cell.need = taken, cell.most, max(cell.least, cell.own_need + taken)
    for k in range(rules.first_limit, rules.end_limit):
        cell = cells[item, limits[k].arrival]
        cell.room = min(cell.room, limits[k].room + cells[item, limits[k].until].taken)

    # What later lots can't make, since they are closed or too small, is due earlier.
    due, due_in_cycle = 0.0, 0.0
    for t in range(plan.shape[1] - 1, -1, -1):
        cell = cells[item, t]
        cell.due = max(due, cell.need - rules.tolerance)
        cell.due_in_cycle = max(due_in_cycle, cell.due)
        due = cell.due - cell.largest
        due_in_cycle = 0.0 if plan[item, t].begins_cycle and cell.largest else cell.due_in_cycle


@inner
def _at_least(quantity: float, multiple: float, min_lot: float) -> float:
    return max(np.ceil(quantity / multiple) * multiple, min_lot) if quantity > 0 else 0.0


@inner
def _book_lots(
    item: int, plan: Table, items: Table, cells: Table, links: Table, usage: Table, resources: Table
) -> tuple[bool, float]:
    """Book draws and loads. Return whether a lot has changed, and the rise in capacity's charge."""
    rules, has_changed, rise = items[item], False, 0.0
    for t in range(plan.shape[1]):
        new, old, start = plan[item, t].lot, cells[item, t].booked, cells[item, t].start
        if new == old:
            continue
        cells[item, t].booked, has_changed = new, True
        setups = np.sign(new) - np.sign(old)
        for k in range(rules.first_link, rules.end_link):
            link = links[k, start]
            cells[link.component, start].drawn += link.draw * (new - old) + link.lot_draw * setups
        for r in range(len(resources)):
            use, resource = usage[item, r], resources[r, start]
            more = use.per_unit * (new - old) + use.per_setup * setups
            if more:
                rise -= _resource_charge(resource)
                resource.excess += more
                rise += _resource_charge(resource)
    return has_changed, rise


@inner
def _resource_charge(resource: Table) -> float:
    charge: float = resource.overtime_cost * min(max(resource.excess, 0.0), resource.overtime)
    if resource.excess > resource.overtime:
        overload = (resource.excess - resource.overtime) / resource.usual_load
        charge += resource.penalty * (FIXED_PENALTY + overload)
    return charge


@inner
def _copy(item: int, source: Table, target: Table) -> None:
    for t in range(source.shape[1]):
        target[item, t] = source[item, t]
