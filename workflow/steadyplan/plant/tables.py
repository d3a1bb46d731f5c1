"""A plant's input, read and checked."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from steadyplan.model.arrays import Ints
from steadyplan.plant.accounts import Account
from steadyplan.plant.calendar.calendars import Calendar


@dataclass(frozen=True, eq=False)
class Tables:
    """`frames` holds every table of `TABLE_SPECS`, with all its columns, sorted by its keys.

    An absent table has no rows, and a number that is not given is NaN. A period is its position
    on the calendar. A cycle is text: a number, an ISO date, or empty in a forecast without any.
    Quantities are in each item's own unit, and those of `bom` include its scrap.

    A flag is 1, 0 or NaN. `expires` is the period that holds the last day of use. A stock row
    with no period is the count when the plan opens. An order that has fully shipped has quantity 0.
    """

    items: tuple[str, ...]
    resources: tuple[str, ...]
    calendar: Calendar
    frames: Mapping[str, pd.DataFrame]
    notices: list[str]
    accounts: tuple[Account, ...] = ()
    # The most important notices: data that was probably meant for the plan is missing or counted
    # twice.
    alarms: tuple[str, ...] = ()
    working_lead_times: bool = False  # a made item's lead time skips closed periods
    forecast_calendar: Calendar | None = None  # the forecast's own, where `plan_by` spread it
    unspread_forecast: pd.DataFrame | None = None  # its frame on that calendar


def indices(column: "pd.Series[str]", names: tuple[str, ...]) -> Ints:
    """Where each cell stands among the names, or -1."""
    return pd.Index(names, dtype="str").get_indexer(pd.Index(column)).astype(np.int64)


def stores(frames: Mapping[str, pd.DataFrame]) -> list[str]:
    """The resources on which stock takes space."""
    return sorted(frames["usage"]["resource"][frames["usage"]["space"] > 0].unique())
