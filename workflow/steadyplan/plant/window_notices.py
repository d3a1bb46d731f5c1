"""What a user should know about the windows that were cut."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from steadyplan.files.spelling import quoted
from steadyplan.model.capacity import is_bought
from steadyplan.model.problem import RESOLUTION, Flags, Ints, Problem, rounded
from steadyplan.model.window import Cycle, PastPlan, Window
from steadyplan.plant.arrays import Plant, Series
from steadyplan.plant.calendar.calendars import Calendar
from steadyplan.plant.tables import indices
from steadyplan.wording import first_few, listed, quantity

_LONGEST_CLOSURE = 60  # the periods beyond a lead time in which closures are looked for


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


def lots_without_receipts(plant: Plant, start: int, releases: list[PastPlan]) -> list[str]:
    """`releases` are in time order, and hold their quantities in all their periods."""
    items, calendar, notices = plant.tables.items, plant.tables.calendar, []
    for item, lots in _under_way(plant, start, releases).items():
        receipts = plant.receipts.where(plant.receipts.owners == item)
        expected = rounded(np.cumsum([lot.arriving for lot in lots]))
        received = np.cumsum(receipts.values)
        # The receipts stand for the lots in turn.
        last = received.searchsorted(expected - _rounding(plant, item, lots))
        name, found = quoted(items[item]), receipts.values.sum()
        if not found or last[-1] == len(receipts):
            notices.append(
                f"receipts: {expected[-1]:.15g} of {name}, released for period "
                f"{spans(calendar, (lot.start for lot in lots))}, should be under way, but "
                + (f"its receipts come to only {found:.15g}" if found else "it has no receipt")
                + ". Add a receipt, or the plan makes it again"
            )
            continue
        notices += [
            f"receipts: the lot of {quantity(lot.arriving)} of {name} that was released for period "
            f"{calendar.label(lot.start)} has slipped. It was due in period "
            f"{calendar.label(lot.due)}, and the plan takes it in period {calendar.label(now)}, as "
            "its receipt is dated"
            for lot, now in zip(lots, receipts.periods[last].tolist(), strict=True)
            if now > lot.due
        ]
    return notices


def unstarted_receipts(plant: Plant, window: Window, releases: Sequence[PastPlan]) -> list[str]:
    """For a plan. A released lot whose receipt has slipped did start, and is not one of these."""
    problem, label, found = window.problem, plant.tables.calendar.label, []
    is_made, under_way = ~is_bought(problem), _under_way(plant, window.start, releases)
    for item in np.unique(plant.receipts.owners[is_made[plant.receipts.owners]]).tolist():
        receipts, lots = (
            plant.receipts.where(plant.receipts.owners == item),
            under_way.get(item, []),
        )
        arrival, column = problem.arrival[item], receipts.periods - window.start
        started = sum(lot.arriving for lot in lots) - _rounding(plant, item, lots)
        waits = (np.cumsum(receipts.values) - receipts.values > started) & (receipts.values > 0)
        waits &= (arrival[0] <= column) & (column <= arrival[-1])
        starts = arrival.searchsorted(column[waits], "right") - 1
        found += [
            f"{quantity(units)} of {quoted(window.items[item])}, due in period {label(due)}, would "
            f"start in period {window.periods[start]}"
            for units, due, start in zip(
                receipts.values[waits], receipts.periods[waits].tolist(), starts, strict=True
            )
        ]
    if not found:
        return []
    return [
        f"receipts: {first_few(found, 5)}. Such a lot has not started, and its components and "
        "capacity are NOT PLANNED. Move it to the firm table, with the period of its start"
    ]


class _Lot(NamedTuple):
    start: int
    due: int
    arriving: float


def _under_way(plant: Plant, start: int, releases: Sequence[PastPlan]) -> dict[int, list[_Lot]]:
    """By item: the released lots that started before this period, and were not due before it."""
    if not (releases and plant.lead_time.any()):
        return {}
    found: dict[int, list[_Lot]] = {}
    first = min(start, *(plan.start for plan in releases))
    if not plant.tables.working_lead_times:
        first = max(first, start - int(plant.lead_time.max()))
    # The lot started in a period is taken from the newest release at that time.
    started = np.zeros((len(plant.lead_time), start - first))
    for plan in releases:
        lots = plan.production[:, max(first - plan.start, 0) : max(start - plan.start, 0)]
        started[:, max(plan.start - first, 0) :][:, : lots.shape[1]] = lots
    due = arrivals(plant, range(first, start))
    for item, t in np.argwhere((started > 0) & (due >= start)).tolist():
        arriving = float(rounded(started[item, t] * plant.yields[item]))
        found.setdefault(item, []).append(_Lot(first + t, int(due[item, t]), arriving))
    return found


def arrivals(plant: Plant, starts: range) -> Ints:
    """(items, starts): the period in which a lot arrives, after any closures that it waits for."""
    if not plant.tables.working_lead_times:
        return np.array(starts, dtype=np.int64) + plant.lead_time[:, None]
    periods = range(starts.start, starts.stop + int(plant.lead_time.max()) + _LONGEST_CLOSURE)
    paused = plant.days_off.closed(periods) & made_items(plant)[:, None]
    problem = Problem.of(0.0 * paused, lead_time=plant.lead_time, paused=paused)
    return starts.start + problem.arrival[:, : len(starts)]


def _rounding(plant: Plant, item: int, lots: list[_Lot]) -> float:
    """Receipts are counted in whole units, which a yield seldom gives."""
    return len(lots) if lots and plant.yields[item] < 1 else RESOLUTION


def made_items(plant: Plant) -> Flags:
    """The items that have components or use a resource."""
    usage, items = plant.tables.frames["usage"], plant.tables.items
    users = indices(usage["item"][usage[["unit_time", "setup_time"]].sum(axis=1) > 0], items)
    return np.isin(np.arange(len(items)), np.append(users, plant.bill.parent))
