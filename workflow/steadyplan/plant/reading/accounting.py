"""Build a table's account: which rows were used or left out, and their totals."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import pandas as pd

from steadyplan.files.choosing.leaving import row_numbers
from steadyplan.files.raw import RawTable
from steadyplan.files.spelling import quoted
from steadyplan.files.values.names import Register
from steadyplan.model.problem import DECIMALS
from steadyplan.plant.accounts import Account, Omission
from steadyplan.plant.calendar.calendars import Calendar
from steadyplan.wording import listed


def account_of(
    table: RawTable,
    frame: pd.DataFrame,
    steps: Mapping[str, float],
    calendar: Calendar | None,
    items: Register | None,
    converted: bool,
) -> Account:
    spec = table.spec
    titles = {str(table.titles[at]): unknown for at, unknown in table.unused.items()}
    if converted and table.unit:
        titles = {
            title: each
            for title, each in titles.items()
            if table.extras.get(title) is not table.unit
        }
    left_out = tuple(
        Omission(each.reason, len(each.rows), row_numbers(each.rows), _tidy(each.quantity))
        for each in table.left_out
        if len(each.rows)
    )
    parts = list(_parts(frame, spec.quantity, calendar)) if spec.quantity and len(frame) else []
    if spec.name == "released" and items and (gone := ~frame["item"].isin(items.names)).any():
        parts.append(("left out, as not in the items table", frame["production"][gone].sum()))
    return Account(
        spec.name,
        table.grid.place,
        table.rows_read,
        int(np.count_nonzero(np.bincount(table.rows))),
        left_out,
        tuple(titles),
        tuple(title for title, unknown in titles.items() if unknown),
        tuple((step, round(float(amount), DECIMALS)) for step, amount in steps.items()),
        _tidy(frame[spec.quantity].sum()) if spec.quantity else None,
        tuple((part, round(float(amount), DECIMALS)) for part, amount in parts),
    )


def unread_columns(accounts: Sequence[Account]) -> Iterator[str]:
    """A notice for each file's columns that no table reads."""
    for place in dict.fromkeys(each.place for each in accounts):
        sharing = [each for each in accounts if each.place == place]
        if unread := [
            quoted(title)
            for title in sharing[0].unknown_columns
            if all(title in each.unknown_columns for each in sharing)
        ]:
            yield f"{place}: columns that are not read: {listed(unread, most=20)}"


def _tidy(amount: float | None) -> float | None:
    return None if amount is None else round(float(amount), DECIMALS)


def _parts(
    frame: pd.DataFrame, column: str, calendar: Calendar | None
) -> Iterator[tuple[str, float]]:
    if "cycle" in frame:
        if frame["cycle"].iloc[0] != (newest := frame["cycle"].iloc[-1]):
            yield f"in the newest cycle, {newest}", frame[column][frame["cycle"] == newest].sum()
    elif calendar and "period" in frame:
        for part, rows in (
            (f"dated before {calendar.label(calendar.first)}", frame["period"] < calendar.first),
            (f"dated after {calendar.label(calendar.last)}", frame["period"] > calendar.last),
        ):
            if rows.any():
                yield part, frame[column][rows].sum()
