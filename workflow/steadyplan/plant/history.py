"""Old forecasts against actual demand, as far as each was known when a window opened."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence

import numpy as np

from steadyplan.learning.lessons import Lessons
from steadyplan.learning.track_record import TrackRecord
from steadyplan.model.problem import Floats
from steadyplan.model.window import Window
from steadyplan.plant.arrays import Series
from steadyplan.plant.forecasts import Version, forecast_versions
from steadyplan.plant.tables import Tables

# After a period with demand for this many items, a period with no rows counts as missing data.
_BUSY = 5


def lessons_for(tables: Tables, windows: Sequence[Window]) -> Iterator[Lessons]:
    """For each window in order of time, whose demand is the forecast alone."""
    versions, _ = forecast_versions(tables)
    actuals = Series.of(tables.frames["actuals"], "demand", tables.items)
    nothing = np.zeros(len(tables.items))
    # A forecast without versions is the same at any distance.
    distances = max(len(window.periods) for window in windows) if versions[0].name else 1
    record, told, is_busy = TrackRecord(len(nothing), distances), versions[0].opens, True
    for window in windows:
        for last in np.unique(actuals.between(told, window.start).periods).tolist():
            for period in range(last if is_busy else told, last + 1):
                demand = actuals.over(nothing, period, 1)[:, 0]
                record.add(_forecasts_of(period, versions, distances, nothing), demand)
            told, is_busy = last + 1, int(np.count_nonzero(demand)) >= _BUSY
        yield record.lessons(window.problem.demand)


def _forecasts_of(period: int, versions: list[Version], distances: int, nothing: Floats) -> Floats:
    """(items, distances): the forecast for this period in the newest version at each distance."""
    forecasts = np.full((len(nothing), distances), np.nan)
    for ahead in range(distances):
        opened = bisect_right(versions, period - ahead, key=lambda version: version.opens)
        if opened and period < (version := versions[opened - 1]).stop:
            forecasts[:, ahead] = version.demand.over(nothing, period, 1)[:, 0]
    return forecasts
