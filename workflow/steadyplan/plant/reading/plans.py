"""Tables of plans: our own releases, or the schedules of another system."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from steadyplan.errors import InputError
from steadyplan.files.findings import Findings
from steadyplan.files.formats.grid import grid_of_frame
from steadyplan.files.headers import find_table
from steadyplan.files.limits import MAX_PERIODS
from steadyplan.files.spelling import natural_key, quoted
from steadyplan.model.problem import Floats, Ints
from steadyplan.model.window import PastPlan
from steadyplan.plant.arrays import indices
from steadyplan.plant.calendar.cycles import cycle_order, is_numbered, release_numbers
from steadyplan.plant.definitions import TABLE_SPECS
from steadyplan.plant.reading.cleaning import Cleaner
from steadyplan.plant.reading.options import options_from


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
    plans = plans_by_cycle(
        joined_releases({"plans": clean}), items, _lead_times(lead_times or {}, items)
    )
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
    frame: pd.DataFrame, items: tuple[str, ...], lead_times: Ints
) -> dict[str, PastPlan]:
    """A clean table's plans, by their first period and then by their cycle."""
    item = indices(frame["item"], items)
    period = frame["period"].to_numpy(dtype=np.int64)
    quantity = frame["production"].to_numpy(dtype=float)
    plans = {
        str(cycle): _plan(item[rows], period[rows], quantity[rows], lead_times)
        for cycle, rows in frame.groupby("cycle", sort=False).indices.items()
    }
    order = sorted(plans, key=lambda cycle: (plans[cycle].start, cycle_order(cycle)))
    return {cycle: plans[cycle] for cycle in order}


def _plan(item: Ints, period: Ints, quantity: Floats, lead_times: Ints) -> PastPlan:
    start, length = int(period.min()), int(np.ptp(period)) + 1
    known = item >= 0
    production = np.full((len(lead_times), length), np.nan)
    # A table made by hand may list only the lots.
    production[item[known]] = 0.0
    production[item[known], period[known] - start] = quantity[known]
    production[np.arange(length) >= length - lead_times[:, None]] = np.nan
    return PastPlan(start, production)
