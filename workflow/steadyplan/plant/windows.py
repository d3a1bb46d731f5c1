"""Cutting the tables into windows: one for each cycle of a run, or the newest for a plan."""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from steadyplan.errors import InputError
from steadyplan.files.limits import MAX_CELLS, MAX_CYCLES, MAX_PERIODS
from steadyplan.files.spelling import quoted
from steadyplan.model.lots import in_whole_units
from steadyplan.model.problem import Ints
from steadyplan.model.window import Cycle, PastPlan, Window
from steadyplan.plant import left_out
from steadyplan.plant import window_notices as say
from steadyplan.plant.arrays import Plant
from steadyplan.plant.bom_notices import bill_notices
from steadyplan.plant.calendar.cycles import cycle_order
from steadyplan.plant.forecasts import Version, forecast_versions, version_notices
from steadyplan.plant.reading.plans import KnownRoutes, next_release, plans_by_cycle
from steadyplan.plant.receipt_notices import lots_without_receipts
from steadyplan.plant.tables import Tables
from steadyplan.wording import counted, listed


@dataclass(frozen=True)
class _Opening:
    version: Version
    start: int
    interval: int
    carried_to: int  # the position after the last period that is carried out
    least: int = 1  # the periods that it must plan, however short the horizon

    def periods(self, horizon: int) -> range:
        return range(self.start, min(self.start + max(horizon, self.least), self.version.stop))


def cut_cycles(
    tables: Tables,
    *,
    horizon: int,
    interval: int,
    start: str | None,
    cycles: int | None,
    carry_stock: bool,
    whole_units: bool = False,
    end_backlog: str = "short",
) -> tuple[list[Cycle], list[str]]:
    """A run's cycles, and notices. No window depends on later actuals, later versions or orders."""
    _check_counts(horizon=horizon, interval=interval, cycles=cycles)
    versions, notices = forecast_versions(tables)
    first = versions[0].opens if start is None else tables.calendar.position(start)
    openings = _openings(tables, versions, first, interval)
    plant, calendar = Plant(tables, openings[0].start), tables.calendar
    if carry_stock:
        openings = [replace(opening, least=opening.interval) for opening in openings]
    against_actuals = carry_stock and len(plant.actuals) > 0
    if against_actuals:
        openings = _until_last_actual(plant, openings)
    if cycles is not None and cycles > len(openings):
        notices.append(
            f"The tables hold {counted(len(openings), 'cycle')}, not the {cycles} asked for"
        )
    ends_early = cycles is not None and cycles < len(openings)
    openings = openings[:cycles]
    _check_size(plant, openings, horizon)

    run = [
        _cycle(plant, number, opening, horizon, carry_stock, whole_units, end_backlog)
        for number, opening in enumerate(openings, start=1)
    ]
    first = openings[0].start
    notices += _window_notices(plant, openings, horizon, [cycle.window for cycle in run])
    if carry_stock:
        notices += say.long_waits(calendar, run, horizon)
    if against_actuals:
        carried_out = range(first, openings[-1].carried_to)
        notices += say.missing_periods(calendar, "actuals", [(plant.actuals, carried_out)])
        notices += [] if ends_early else say.unused_actuals(plant, carried_out.stop)
    if early := len(plant.receipts.between(None, first)):
        notices.append(
            f"receipts: those before the run's start, {calendar.label(first)}, are left out "
            f"({counted(early, 'row')})"
        )
    planned = range(first, max(opening.periods(horizon).stop for opening in openings))
    notices += left_out.rows_outside(plant, openings[0].version, planned)
    return run, notices + left_out.orders_in_a_run(tables)


def newest_version(tables: Tables, start: str | None) -> tuple[Version, int, list[str]]:
    """The forecast to plan now, the position of the plan's first period, and notices."""
    calendar = tables.calendar
    versions, notices = forecast_versions(tables)
    if start is not None:
        first = calendar.position(start)
        return _version_at(tables, versions, first), first, notices
    version = max(versions, key=lambda version: cycle_order(version.name))
    if version is not versions[-1]:
        notices.append(
            f"forecast: version {version.name} is the newest and is planned, although "
            f"version {versions[-1].name} opens later, in {calendar.label(versions[-1].opens)}"
        )
    return version, version.opens, notices


def newest_window(
    tables: Tables, *, start: str | None, horizon: int | None
) -> tuple[Window, list[PastPlan], list[str]]:
    """The newest forecast's window, the releases that count (oldest first), and notices."""
    _check_counts(horizon=horizon)
    version, first, notices = newest_version(tables, start)
    plant, calendar = Plant(tables, first), tables.calendar
    opening = _Opening(version, first, 1, first + 1)
    horizon = horizon or version.stop - first
    _check_size(plant, [opening], horizon)
    cycle, periods = next_release(tables.frames["released"]), opening.periods(horizon)
    window = plant.window(cycle, periods, 1, version.demand, plant.initial_stock, with_overdue=True)
    notices += _window_notices(plant, [opening], horizon, [window])
    if len(window.periods) < horizon:
        notices.append(f"forecast: it ends in period {window.periods[-1]}, and so does the plan")

    if len(overdue := plant.receipts.between(None, first)):
        late = listed([quoted(tables.items[item]) for item in np.unique(overdue.owners)])
        notices.append(f"receipts: overdue ones for {late} arrive in period {window.periods[0]}")

    whole = _standing_releases(tables, np.zeros_like(plant.lead_time))
    notices += lots_without_receipts(plant, first, whole)
    if later := [plan.start for plan in whole if plan.start > first]:
        notices.append(
            f"released: a release that starts in period {say.spans(calendar, later)} is ignored, "
            "because this plan starts earlier"
        )
    standing = _standing_releases(tables, plant.lead_time, KnownRoutes.of(window))
    past = [plant.where_covered(plan) for plan in standing if plan.start <= first]
    notices += say.setups_unlike_released(window, past)
    return window, past, notices + left_out.rows_outside(plant, version, periods)


def with_rules(window: Window, tables: Tables, whole_units: bool, end_backlog: str) -> Window:
    """With the rules that come from the planner's settings. An item's own `whole_units` wins."""
    whole = tables.frames["items"]["whole_units"].fillna(float(whole_units)).to_numpy(dtype=bool)
    problem = in_whole_units(window.problem, whole) if whole.any() else window.problem
    if end_backlog == "priced":
        problem = replace(problem, may_end_late=np.ones_like(problem.may_end_late))
    return replace(window, problem=problem)


def _standing_releases(
    tables: Tables, lead_times: Ints, routes: KnownRoutes | None = None
) -> list[PastPlan]:
    """Of the releases that open in one period, the last supersedes the others."""
    plans = plans_by_cycle(tables.frames["released"], tables.items, lead_times, routes)
    return list({plan.start: plan for plan in plans.values()}.values())


def _check_counts(**counts: int | None) -> None:
    limits = {"horizon": MAX_PERIODS, "interval": MAX_PERIODS, "cycles": MAX_CYCLES}
    if faults := [
        f"{name} is {count}, and must be from 1 to the limit of {limits[name]:,}"
        for name, count in counts.items()
        if count is not None and not 1 <= count <= limits[name]
    ]:
        raise InputError(*faults)


def _check_size(plant: Plant, openings: list[_Opening], horizon: int) -> None:
    lengths = [len(opening.periods(horizon)) for opening in openings]
    if len(openings) > MAX_CYCLES:
        raise InputError(
            f"The tables hold more than the limit of {MAX_CYCLES:,} cycles for a run. Ask for fewer"
        )
    if max(lengths) > MAX_PERIODS:
        raise InputError(
            f"The forecast spans {max(lengths):,} periods, past the limit of {MAX_PERIODS} for a "
            "window. Give a horizon, or a later start"
        )
    routes = plant.routes.names if plant.routes else ()
    for noun, owners in (
        ("item", plant.tables.items),
        ("link", plant.bill.links),
        ("route", routes),
    ):
        if (cells := sum(lengths) * len(owners)) > MAX_CELLS:
            raise InputError(
                f"The run's windows hold {cells:,} {noun}-periods, past the limit of "
                f"{MAX_CELLS:,}. Ask for fewer cycles, or a shorter horizon"
            )


def _version_at(tables: Tables, versions: list[Version], start: int) -> Version:
    opened = [version for version in versions if version.opens <= start]
    if not opened or start >= opened[-1].stop:
        nearest = opened[-1] if opened else versions[0]
        raise InputError(
            f"There is no forecast from period {tables.calendar.label(start)}. The nearest covers "
            f"{tables.calendar.span(nearest.opens, nearest.stop - 1)}: start within it"
        )
    return opened[-1]


def _openings(tables: Tables, versions: list[Version], first: int, interval: int) -> list[_Opening]:
    later = [(version, version.opens) for version in versions if version.opens > first]
    between_versions = later and not any(each.opens <= first < each.stop for each in versions)
    starts = later if between_versions else [(_version_at(tables, versions, first), first), *later]
    version, start = starts[-1]
    if not version.name:
        # One past the limit is enough to tell that the run is too long.
        starts = [
            (version, each) for each in range(start, version.stop, interval)[: MAX_CYCLES + 1]
        ]
    openings = [
        _Opening(version, start, following - start, following)
        for (version, start), (_, following) in pairwise(starts)
    ]
    version, start = starts[-1]
    return [*openings, _Opening(version, start, interval, min(start + interval, version.stop))]


def _until_last_actual(plant: Plant, openings: list[_Opening]) -> list[_Opening]:
    stop, label = int(plant.actuals.periods[-1]) + 1, plant.tables.calendar.label
    if stop <= openings[0].start:
        raise InputError(
            f"The actuals end in period {label(stop - 1)}, before the run starts in "
            f"{label(openings[0].start)}. Start earlier, or add actuals"
        )
    return [
        replace(opening, carried_to=min(opening.carried_to, stop))
        for opening in openings
        if opening.start < stop
    ]


def _cycle(
    plant: Plant,
    number: int,
    opening: _Opening,
    horizon: int,
    carry_stock: bool,
    whole: bool,
    end_backlog: str,
) -> Cycle:
    later = None if carry_stock else plant.nothing
    stock = plant.initial_stock if number == 1 else later
    forecast = opening.version.demand
    window = plant.window(number, opening.periods(horizon), opening.interval, forecast, stock)
    if number > 1 and (routing := window.problem.routing):
        # The current setups are those of the run's start.
        routing = replace(routing, set_up=np.zeros_like(routing.set_up))
        window = replace(window, problem=replace(window.problem, routing=routing))
    window = with_rules(window, plant.tables, whole, end_backlog)
    if not carry_stock:
        return Cycle(window)
    carried_out = range(opening.start, opening.carried_to)
    actual = plant.actuals if len(plant.actuals) else forecast
    return Cycle(window, plant.window(number, carried_out, len(carried_out), actual, stock))


def _window_notices(
    plant: Plant, openings: list[_Opening], horizon: int, windows: list[Window]
) -> list[str]:
    calendar = plant.tables.calendar
    stretches = [(opening.version.demand, opening.periods(horizon)) for opening in openings]
    return [
        *version_notices(list(dict.fromkeys(opening.version for opening in openings))),
        *say.missing_periods(calendar, "forecast", stretches),
        *say.unlimited_capacity(calendar, windows),
        *say.full_stores(windows[0]),
        *say.long_changeovers(windows[0]),
        *say.uncounted_stock(plant, openings[0].start),
        *bill_notices(plant, windows),
    ]
