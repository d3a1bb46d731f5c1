"""Tables of plans: our own releases, or the schedules of another system."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd

from steadyplan.errors import InputError
from steadyplan.files.findings import Findings
from steadyplan.files.formats.grid import grid_of_frame
from steadyplan.files.headers import find_table
from steadyplan.files.limits import MAX_PERIODS
from steadyplan.files.spelling import natural_key, quoted
from steadyplan.model.lines.runs import Runs
from steadyplan.model.problem import Flags, Floats, Ints, rounded
from steadyplan.model.window import PastPlan, Window
from steadyplan.plant.calendar.cycles import cycle_order, is_numbered, release_numbers
from steadyplan.plant.definitions import TABLE_SPECS
from steadyplan.plant.reading.cleaning import Cleaner
from steadyplan.plant.reading.options import options_from
from steadyplan.plant.routes import route_numbers
from steadyplan.plant.tables import indices


@dataclass(frozen=True, eq=False)
class KnownRoutes:
    """The routes and lines that a table of plans may name. Any other counts as not named."""

    names: pd.DataFrame  # item and route, in the order of their numbers
    resources: tuple[str, ...]
    on_line: Flags  # (routes, resources)

    @classmethod
    def of(cls, window: Window) -> Self | None:
        if not (lines := window.problem.routing):
            return None
        names = {"item": [window.items[item] for item in lines.item], "route": window.routes}
        return cls(pd.DataFrame(names), window.resources, lines.on_line)

    @classmethod
    def named_in(cls, frame: pd.DataFrame, items: tuple[str, ...]) -> Self | None:
        """For plans that come without their tables."""
        named = frame.loc[frame["route"] != "", ["item", "route"]].drop_duplicates()
        names = pd.DataFrame({"item": items}).merge(named, how="left").fillna("")
        return cls(names, (), np.zeros((len(names), 0), dtype=bool)) if len(named) else None


def plans_from_frame(
    frame: pd.DataFrame, lead_times: Mapping[str, int] | None = None, **options: object
) -> tuple[tuple[str, ...], dict[int | str, PastPlan]]:
    """The items of a table (cycle, item, period, production), and its plans in time order.

    `options` are those of tables.yaml, such as `period_type`.
    """
    settings, findings = options_from(options, "options"), Findings()
    clean = None
    with findings.collecting():
        grid = grid_of_frame("plans", frame)
        if table := find_table(
            grid, TABLE_SPECS["released"], settings.tables["released"], findings
        ):
            clean = Cleaner(findings, settings.calendar).clean(table, sets_calendar=True)
    findings.raise_faults()
    if clean is None or clean.empty:
        raise InputError("plans: has no rows. Give the columns cycle, item, period and production")
    items = tuple(sorted(clean["item"].unique(), key=natural_key))
    joined, routes = joined_releases({"plans": clean}), KnownRoutes.named_in(clean, items)
    plans = plans_by_cycle(joined, items, _lead_times(lead_times or {}, items), routes)
    return items, {int(name) if is_numbered(name) else name: plan for name, plan in plans.items()}


def _lead_times(given: Mapping[str, int], items: tuple[str, ...]) -> Ints:
    by_name = {str(item): periods for item, periods in given.items()}
    if faults := [
        f"lead_times, item {quoted(item)}: {quoted(periods)} must be a whole number of periods, "
        f"up to the limit of {MAX_PERIODS}"
        for item, periods in by_name.items()
        if periods not in range(MAX_PERIODS + 1)
    ]:
        raise InputError(*faults)
    return np.array([by_name.get(item, 0) for item in items], dtype=np.int64)


def joined_releases(frames: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """One table from clean ones (by place). A re-saved copy may repeat a release, unchanged."""
    releases: dict[str, tuple[str, pd.DataFrame]] = {}
    faults = []
    for place, frame in frames.items():
        for cycle, rows in frame.groupby("cycle", sort=False):
            rows = rows.reset_index(drop=True)
            other, kept = releases.setdefault(str(cycle), (place, rows))
            if not kept.equals(rows):
                faults.append(f"{place}: cycle {cycle} differs from that in {other}. Keep one")
            if (span := np.ptp(rows["period"].to_numpy(dtype=np.int64)) + 1) > MAX_PERIODS:
                faults.append(
                    f"{place}: cycle {cycle} spans {span:,} periods, past the limit of "
                    f"{MAX_PERIODS} for a plan. Is a period mistyped?"
                )
    if faults:
        raise InputError(*faults)
    ordered = [releases[cycle][1] for cycle in sorted(releases, key=cycle_order)]
    return pd.concat(ordered, ignore_index=True)


def next_release(released: pd.DataFrame) -> int:
    return max(release_numbers(released["cycle"].unique()).values(), default=0) + 1


def plans_by_cycle(
    frame: pd.DataFrame, items: tuple[str, ...], lead_times: Ints, routes: KnownRoutes | None = None
) -> dict[str, PastPlan]:
    """A clean table's plans, by their first period and then by their cycle."""
    item = indices(frame["item"], items)
    period = frame["period"].to_numpy(dtype=np.int64)
    quantity = frame["production"].to_numpy(dtype=float)
    plans = {}
    for cycle, rows in frame.groupby("cycle", sort=False).indices.items():
        plan = _plan(item[rows], period[rows], quantity[rows], lead_times)
        runs = (
            _runs(plan, frame.take(np.asarray(rows)[item[rows] >= 0]), items, routes)
            if routes
            else None
        )
        plans[str(cycle)] = replace(plan, runs=runs)
    order = sorted(plans, key=lambda cycle: (plans[cycle].start, cycle_order(cycle)))
    return {cycle: plans[cycle] for cycle in order}


def _plan(item: Ints, period: Ints, quantity: Floats, lead_times: Ints) -> PastPlan:
    start, length = int(period.min()), int(np.ptp(period)) + 1
    known = item >= 0
    production = np.full((len(lead_times), length), np.nan)
    # A table made by hand may list only the lots.
    production[item[known]] = 0.0
    np.add.at(production, (item[known], period[known] - start), quantity[known])
    production[np.arange(length) >= length - lead_times[:, None]] = np.nan
    return PastPlan(start, rounded(production))


def _runs(plan: PastPlan, rows: pd.DataFrame, items: tuple[str, ...], routes: KnownRoutes) -> Runs:
    """An item's lots are NaN in a period in which any part of its quantity has no known route."""
    owner, item = indices(routes.names["item"], items), indices(rows["item"], items)
    has_one = np.bincount(owner)[item] == 1
    route = np.where(has_one, np.searchsorted(owner, item), route_numbers(routes.names, rows))
    period = rows["period"].to_numpy(dtype=np.int64) - plan.start
    quantity, named = rows["production"].to_numpy(dtype=float), route >= 0
    is_unknown, unnamed = np.zeros(plan.production.shape, dtype=bool), ~named & (quantity > 0)
    is_unknown[item[unnamed], period[unnamed]] = True
    lots = np.where(is_unknown | np.isnan(plan.production), np.nan, 0.0)[owner]
    np.add.at(lots, (route[named], period[named]), quantity[named])

    resource = indices(rows["resource"], routes.resources)
    position = rows["position"].fillna(0).to_numpy(dtype=np.int64)
    at = np.flatnonzero(named & ~is_unknown[item, period] & (resource >= 0) & (position > 0))
    at = at[routes.on_line[route[at], resource[at]]]
    at = at[np.lexsort((position[at], period[at], resource[at]))]
    places = np.array([resource[at], period[at], route[at]])
    # Two runs of one route are a single one, if what came between them is no longer known.
    return Runs(owner, rounded(lots), *places[:, np.diff(places, prepend=-1).any(axis=0)])
