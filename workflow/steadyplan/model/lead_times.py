"""When a lot arrives. Its lead time does not count the periods that are paused."""

import numpy as np

from steadyplan.model.arrays import Flags, Ints


def arrival_periods(lead_time: Ints, paused: Flags) -> Ints:
    """By item and start. The periods after the window count as open."""
    periods = np.arange(paused.shape[1])
    arrival = periods + lead_time[:, None]
    for item in np.flatnonzero(paused.any(axis=1) & (lead_time > 0)):
        counted = np.flatnonzero(np.append(~paused[item], np.ones(lead_time[item], dtype=bool)))
        arrival[item] = counted[np.searchsorted(counted, periods) + lead_time[item] - 1] + 1
    return arrival


def last_starts(arrival: Ints) -> Ints:
    """The inverse of `arrival_periods`: the last start whose lot is there by then, or -1."""
    items, periods = arrival.shape
    last = np.full((items, periods + 1), -1)
    cells = np.arange(items)[:, None], arrival.clip(max=periods)
    np.maximum.at(last, cells, np.arange(periods)[None])
    return np.maximum.accumulate(last[:, :-1], axis=1)
