"""Notices about rows outside the planned periods, or whose effect may surprise the user."""

import numpy as np

from steadyplan.files.spelling import quoted
from steadyplan.model.problem import Ints
from steadyplan.plant.arrays import Plant, Series
from steadyplan.plant.calendar.calendars import Dated
from steadyplan.plant.forecasts import Version
from steadyplan.plant.tables import Tables
from steadyplan.plant.window_notices import spans
from steadyplan.wording import counted, listed, units

_STALE = 3  # periods without actuals; the last one or two are often not in yet


def rows_outside(plant: Plant, version: Version, periods: range) -> list[str]:
    """`version` is the forecast with which the periods open."""
    return [
        *_skipped_demand(plant.tables, version, periods.start),
        *_firm_lots_outside(plant, periods),
        *_targets_outside(plant.tables, periods),
        *_days_off_without_effect(plant, periods),
        *_days_off_on_top(plant, periods),
        *_lead_times_across_closures(plant, periods),
    ]


def _skipped_demand(tables: Tables, version: Version, start: int) -> list[str]:
    """Forecast for periods that already have actuals is history, and needs no notice."""
    known = _actual_periods(tables)
    first = int(known[known < start].max(initial=version.opens - 1)) + 1
    if not (skipped := version.demand.between(first, start)).values.any():
        return []
    return [
        f"forecast: the demand before the start, {tables.calendar.label(start)}, is left out: "
        f"{units(skipped.values.sum())} ({_whose(tables, skipped)}). "
        "Give what is still owed as a negative stock"
    ]


def actuals_outside(tables: Tables, start: int) -> list[str]:
    """For a plan that learns, which can use only those before its start."""
    known, label = _actual_periods(tables), tables.calendar.label
    if len(later := known[known > start]):  # the current period's are often entered already
        return [
            f"actuals: those from the plan's first period on, {label(start)}, are not learned "
            f"from. They go up to {label(int(later.max()))}: to plan what follows, give --start"
        ]
    if len(known) and (missing := start - 1 - int(known.max())) >= _STALE:
        return [
            f"actuals: they end in {label(int(known.max()))}, so nothing is learned from the "
            f"{missing} periods since. Bring them up to date"
        ]
    return []


def _actual_periods(tables: Tables) -> Ints:
    return tables.frames["actuals"]["period"].to_numpy(dtype=np.int64)


def orders_outside(tables: Tables, periods: range) -> list[str]:
    orders, label = _orders(tables), tables.calendar.label
    notices = []
    if (overdue := orders.between(None, periods.start)).values.any():
        notices.append(
            f"orders: overdue ones fall in period {label(periods.start)}: "
            f"{units(overdue.values.sum())} ({_whose(tables, overdue)})"
        )
    if (later := orders.between(periods.stop, None)).values.any():
        notices.append(
            f"orders: those due after the last period, {label(periods[-1])}, are left out: "
            f"{units(later.values.sum())} ({_whose(tables, later)})"
        )
    return notices


def orders_in_a_run(tables: Tables) -> list[str]:
    if not len(orders := _orders(tables)):
        return []
    return [
        f"orders: open orders are left out ({counted(len(orders), 'row')}, "
        f"{units(orders.values.sum())}), since the earlier cycles could not have known "
        "them. What was ordered in the past belongs in actuals"
    ]


def _firm_lots_outside(plant: Plant, periods: range) -> list[str]:
    tables, firm = plant.tables, plant.firm
    notices = []
    if len(past := firm.between(None, periods.start).positive()):
        notices.append(
            f"firm: lots before the start are left out ({_whose(tables, past)}). Move one that is "
            "still to be made, and give one that is under way as a receipt"
        )
    if len(later := firm.between(periods.stop, None)):
        notices.append(f"firm: lots after the last period are left out ({_whose(tables, later)})")
    lots = firm.between(periods.start, periods.stop).positive()
    due = plant.arrivals(periods)[lots.owners, lots.periods - periods.start]
    if len(lost := lots.where(due >= periods.stop)):
        notices.append(
            "firm: lots that arrive after the last period take capacity, and meet no demand of "
            f"this plan ({_whose(tables, lost)})"
        )
    is_closed = plant.days_off.closed(periods)[lots.periods - periods.start]
    is_ordered = np.isin(lots.owners, plant.bill.component) & ~plant.is_made[lots.owners]
    if len(shut := lots.where(is_closed & ~is_ordered)):
        notices.append(
            f"firm: lots are kept although the plant is closed then ({_whose(tables, shut)})"
        )
    return notices


def _targets_outside(tables: Tables, periods: range) -> list[str]:
    """Past rows are normal, and get a notice only if there are no others."""
    targets = Series.of(tables.frames["targets"], "period", tables.items)
    if len(later := targets.between(periods.stop, None)):
        return [
            "targets: those after the last period are left out, so no stock is built up or run "
            f"down for them ({_whose(tables, later)})"
        ]
    if len(targets) and targets.periods[-1] < periods.start:
        return [f"targets: all are before the start, and are left out ({_whose(tables, targets)})"]
    return []


def _days_off_without_effect(plant: Plant, periods: range) -> list[str]:
    calendar, dates = plant.tables.calendar, plant.days_off.dates
    if not (dates and isinstance(calendar, Dated)):
        return []
    first, stop = calendar.first_day(periods.start), calendar.first_day(periods.stop)
    if dates[-1] < first:
        return [f"days_off: the last is {dates[-1]}, before the start, so none counts"]
    notices = []
    working = {day for period in periods for day in calendar.working_days(period)}
    if idle := [day for day in dates if first <= day < stop and day not in working]:
        notices.append(f"days_off: {listed(idle)} takes no capacity, since it is not a working day")
    if not plant.tables.resources:
        part = {calendar.holding(day) for day in working.intersection(dates)}
        if part := part - set(np.array(periods)[plant.days_off.closed(periods)].tolist()):
            notices.append(
                f"days_off: period {spans(calendar, part)} is only partly off, which limits "
                "nothing without a capacity table"
            )
    return notices


def _days_off_on_top(plant: Plant, periods: range) -> list[str]:
    """The user may have entered a short week both as days off and as a capacity row."""
    tables = plant.tables
    rows = Series.of(tables.frames["capacity"], "capacity", tables.resources)
    rows = rows.between(periods.start, periods.stop).positive()
    share = plant.days_off.open_share(periods)[rows.owners, rows.periods - periods.start]
    if not len(both := rows.where(share < 1)):
        return []
    resources = listed([quoted(tables.resources[each]) for each in np.unique(both.owners)])
    return [
        f"days_off: they also reduce the capacity that {resources} has for period "
        f"{spans(tables.calendar, both.periods)} in a row of its own. If that row already allows "
        "for them, remove it"
    ]


def _lead_times_across_closures(plant: Plant, periods: range) -> list[str]:
    """A lot does not start in a closed period, so only a lead time of 2 or more can span one."""
    closed = plant.days_off.closed(periods)
    # It must come after a period in which a lot can start, and before one in which it can arrive.
    spanned = np.flatnonzero((closed & (np.cumsum(~closed) > 0))[:-1]) + periods.start
    is_slow = plant.is_made & (plant.lead_time > 1) & (plant.lead_time < len(periods))
    if plant.tables.working_lead_times or not (len(spanned) and is_slow.any()):
        return []
    items = listed([quoted(plant.tables.items[item]) for item in np.flatnonzero(is_slow)], 4)
    shut = spans(plant.tables.calendar, spanned)
    return [
        f"days_off: the plant is closed in period {shut}, but the lead time of {items} counts that "
        "time as if work went on. To skip closed periods, put `lead_times: working` in tables.yaml"
    ]


def _orders(tables: Tables) -> Series:
    return Series.of(tables.frames["orders"], "quantity", tables.items).positive()


def _whose(tables: Tables, rows: Series) -> str:
    items = listed([quoted(tables.items[item]) for item in np.unique(rows.owners)], 4)
    return f"{items}, period {spans(tables.calendar, rows.periods)}"
