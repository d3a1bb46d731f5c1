"""What a user should know about the windows that were cut."""

from collections.abc import Iterable

import numpy as np

from steadyplan.files.spelling import quoted
from steadyplan.model.problem import rounded
from steadyplan.model.window import Cycle, PastPlan, Window
from steadyplan.plant.arrays import Plant, Series
from steadyplan.plant.calendar.calendars import Calendar
from steadyplan.wording import listed, quantity


def spans(calendar: Calendar, positions: Iterable[int]) -> str:
    """Periods as text, with consecutive ones joined into ranges."""
    ordered = np.array(sorted(set(positions)))
    runs = np.split(ordered, np.flatnonzero(np.diff(ordered) > 1) + 1)
    return listed([calendar.span(int(run[0]), int(run[-1])) for run in runs])


def missing_periods(
    calendar: Calendar, table: str, stretches: Iterable[tuple[Series, range]]
) -> list[str]:
    missing: set[int] = set()
    for series, periods in stretches:
        given = series.between(periods.start, periods.stop).periods
        missing |= set(periods) - set(np.unique(given).tolist())
    if not missing:
        return []
    return [f"{table}: no item has a row for period {spans(calendar, missing)}, so no demand then"]


def long_waits(calendar: Calendar, cycles: list[Cycle], horizon: int) -> list[str]:
    """Where the next version opens after the horizon, or even after the forecast's end."""
    longer = [cycle.window.cycle for cycle in cycles if len(cycle.window.periods) > horizon]
    unplanned = [
        cycle.window.start + offset
        for cycle in cycles
        if cycle.outcome
        for offset in range(len(cycle.window.periods), len(cycle.outcome.periods))
    ]
    notices = []
    if longer:
        notices.append(
            f"forecast: cycle {listed(longer)} plans beyond the horizon of {horizon}, to last "
            "until the next version opens"
        )
    if unplanned:
        notices.append(
            f"forecast: no version covers period {spans(calendar, unplanned)}, so NOTHING IS MADE "
            "then, under any policy"
        )
    return notices


def unused_actuals(plant: Plant, stop: int) -> list[str]:
    if (last := int(plant.actuals.periods[-1])) < stop:
        return []
    span = plant.tables.calendar.span(stop, last)
    return [f"actuals: period {span} is not replayed, since no forecast version starts then"]


def unlimited_capacity(calendar: Calendar, windows: list[Window]) -> list[str]:
    periods: dict[str, set[int]] = {}
    for window in windows:
        for resource, offset in np.argwhere(np.isinf(window.problem.capacity)).tolist():
            periods.setdefault(window.resources[resource], set()).add(window.start + offset)
    return [
        f"capacity: {quoted(resource)} has no row for period {spans(calendar, positions)}, so it "
        "has NO LIMIT then. A row with an empty period gives its usual capacity"
        for resource, positions in periods.items()
    ]


def full_stores(window: Window) -> list[str]:
    """Where the stock on hand takes more than a store holds in the first period."""
    problem = window.problem
    taken = rounded(problem.space.T @ problem.opening_stock.clip(0))
    return [
        f"capacity: the stock on hand ALREADY EXCEEDS the store {quoted(window.resources[store])}. "
        f"It takes {quantity(taken[store])}, and the store holds "
        f"{quantity(problem.capacity[store, 0])} in period {window.periods[0]}"
        for store in np.flatnonzero(taken > problem.capacity[:, 0])
    ]


def long_changeovers(window: Window) -> list[str]:
    """A changeover that fits in no period usually has its time in another unit."""
    routing, most = window.problem.routing, window.problem.available.max(axis=1, initial=0)
    return [
        f"changeovers: one on {quoted(window.resources[line])} takes {quantity(longest)}, and the "
        f"line has at most {quantity(most[line])} in a period, so it CAN'T BE MADE. Times must be "
        "in the unit of the capacity"
        for line, (time, _) in (routing.changeovers.items() if routing else ())
        if (longest := np.fmax.reduce(time, axis=None)) > most[line] > 0
    ]


def setups_unlike_released(window: Window, releases: list[PastPlan]) -> list[str]:
    """Lines that open with another setup than the releases left, or with none."""
    if not (routing := window.problem.routing):
        return []
    left: dict[int, int] = {}
    in_order = sorted(releases, key=lambda plan: plan.start)
    # Each release was carried out until the next one opened.
    stops = [*(plan.start for plan in in_order), window.start][1:]
    for plan, stop in zip(in_order, stops, strict=True):
        if not plan.runs:
            left.clear()
            continue
        done = plan.runs.keeping(plan.runs.period < stop - plan.start)
        left.update(zip(done.resource.tolist(), routing.item[done.route].tolist(), strict=True))

    missing, different = [], []
    for line, item in sorted(left.items()):
        text = f"{quoted(window.resources[line])} set up for {quoted(window.items[item])}"
        if not len(given := routing.item[routing.set_up[:, line]]):
            missing.append(text)
        elif given[0] != item:
            different.append(f"{text} rather than {quoted(window.items[given[0]])}")
    return [
        f"current_setup: the released plans leave {listed(lines)}. {advice}"
        for lines, advice in (
            (missing, "Add a row for each line, or its first run pays the item's own setup"),
            (different, "The plan follows current_setup, so check that it is up to date"),
        )
        if lines
    ]


def uncounted_stock(plant: Plant, start: int) -> list[str]:
    counted = set(plant.stock.between(start, start + 1).owners.tolist())
    real = np.flatnonzero(~plant.bill.phantom).tolist()
    items = [quoted(plant.tables.items[at]) for at in real if at not in counted]
    if not (len(plant.stock) and items):
        return []
    return [
        f"stock: period {plant.tables.calendar.label(start)} has no count for "
        f"{listed(items) if counted else 'any item'}, so initial_stock (or 0) is used"
    ]
