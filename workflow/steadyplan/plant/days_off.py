"""The share of each period's working time that remains after the days off."""

from datetime import date

import numpy as np

from steadyplan.model.problem import Flags, Floats
from steadyplan.plant.tables import Tables, stores


class DaysOff:
    def __init__(self, tables: Tables) -> None:
        self._calendar, self._resources = tables.calendar, tables.resources
        self._stores = stores(tables.frames)
        self._whole_plant: set[date] = set()
        self._own: dict[str, set[date]] = {resource: set() for resource in tables.resources}
        for day, resource in tables.frames["days_off"][["date", "resource"]].to_numpy():
            (self._own[resource] if resource else self._whole_plant).add(date.fromisoformat(day))
        self.dates = sorted(self._whole_plant.union(*self._own.values()))

    def open_share(self, periods: range) -> Floats:
        """By resource and period: the share of its working days on which the resource works.

        A store holds as much on a day off as on any other.
        """
        shares = [
            self._share(set() if r in self._stores else self._whole_plant | self._own[r], periods)
            for r in self._resources
        ]
        return np.reshape(shares, (len(self._resources), len(periods)))

    def closed(self, periods: range) -> Flags:
        return np.asarray(self._share(self._whole_plant, periods) == 0)

    def _share(self, off: set[date], periods: range) -> Floats:
        share = np.ones(len(periods))
        for offset, period in enumerate(periods if off else ()):
            if days := self._calendar.working_days(period):
                share[offset] = len(set(days) - off) / len(days)
        return share
