"""The forecast's versions, and the period in which each one opens."""

from dataclasses import dataclass

import numpy as np

from steadyplan.errors import InputError
from steadyplan.plant.arrays import Series
from steadyplan.plant.calendar.cycles import dated_position
from steadyplan.plant.tables import Tables, indices
from steadyplan.wording import counted, listed, units


@dataclass(frozen=True, eq=False)
class Version:
    name: str  # empty for a forecast without cycles
    opens: int
    stop: int  # the position after its last period
    demand: Series
    replaces: tuple[str, ...]  # older versions that open in the same period


def forecast_versions(tables: Tables) -> tuple[list[Version], list[str]]:
    """The versions that count, by the period in which they open, and notices."""
    forecast = tables.frames["forecast"]
    items = indices(forecast["item"], tables.items)
    periods = forecast["period"].to_numpy(dtype=np.int64)
    demand = forecast["demand"].to_numpy(dtype=float)
    by_opening: dict[int, Version] = {}
    outdated = []
    groups = forecast.groupby("cycle", sort=False).indices
    for name in forecast["cycle"].unique():
        rows = groups[name][periods[groups[name]].argsort(kind="stable")]
        series = Series(items[rows], periods[rows], demand[rows])
        first, stop = int(series.periods[0]), int(series.periods[-1]) + 1
        dated = dated_position(name, tables.calendar)
        opens = first if dated is None else max(first, dated)
        if opens >= stop:
            outdated.append(name)
            continue
        older = by_opening.get(opens)
        replaces = (*older.replaces, older.name) if older else ()
        by_opening[opens] = Version(name, opens, stop, series, replaces)
    problem = f"all the periods of version {listed(outdated)} are before its date"
    if not by_opening:
        raise InputError(f"forecast: {problem}. Date a version by the day on which it was made")
    notices = [f"forecast: {problem}, so it is left out"] if outdated else []
    return [by_opening[opens] for opens in sorted(by_opening)], notices


def version_notices(versions: list[Version]) -> list[str]:
    """What was left out of the versions that are used."""
    notices = []
    early = {each.name: each.demand.between(None, each.opens).values for each in versions}
    if names := [name for name, rows in early.items() if len(rows)]:
        demand = np.concatenate(list(early.values()))
        notices.append(
            f"forecast: rows before their version's date are left out: {units(demand.sum())} "
            f"({counted(len(demand), 'row')} of version {listed(names)})"
        )
    if replaced := [name for version in versions for name in version.replaces]:
        notices.append(
            f"forecast: version {listed(replaced)} is left out, "
            "since a newer one opens in the same period"
        )
    return notices
