"""Where the receipts and the released lots that are under way do not agree."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from steadyplan.files.spelling import quoted
from steadyplan.model.problem import RESOLUTION, rounded
from steadyplan.model.window import PastPlan, Window
from steadyplan.plant.arrays import Plant
from steadyplan.plant.window_notices import spans
from steadyplan.wording import first_few, quantity


def lots_without_receipts(plant: Plant, start: int, releases: list[PastPlan]) -> list[str]:
    """`releases` are in time order, and hold their quantities in all their periods."""
    items, calendar, notices = plant.tables.items, plant.tables.calendar, []
    for item, lots in _under_way(plant, start, releases).items():
        receipts = plant.receipts.where(plant.receipts.owners == item)
        expected = rounded(np.cumsum([lot.arriving for lot in lots]))
        received = np.cumsum(receipts.values)
        # The receipts stand for the lots in turn.
        last = received.searchsorted(expected - _rounding(plant, item, lots))
        name, found = quoted(items[item]), receipts.values.sum()
        if not found or last[-1] == len(receipts):
            notices.append(
                f"receipts: {expected[-1]:.15g} of {name}, released for period "
                f"{spans(calendar, (lot.start for lot in lots))}, should be under way, but "
                + (f"its receipts come to only {found:.15g}" if found else "it has no receipt")
                + ". Add a receipt, or the plan makes it again"
            )
            continue
        notices += [
            f"receipts: the lot of {quantity(lot.arriving)} of {name} that was released for period "
            f"{calendar.label(lot.start)} has slipped. It was due in period "
            f"{calendar.label(lot.due)}, and the plan takes it in period {calendar.label(now)}, as "
            "its receipt is dated"
            for lot, now in zip(lots, receipts.periods[last].tolist(), strict=True)
            if now > lot.due
        ]
    return notices


def unstarted_receipts(plant: Plant, window: Window, releases: Sequence[PastPlan]) -> list[str]:
    """For a plan. A released lot whose receipt has slipped did start, and is not one of these."""
    problem, label, found = window.problem, plant.tables.calendar.label, []
    is_made, under_way = plant.is_made, _under_way(plant, window.start, releases)
    for item in np.unique(plant.receipts.owners[is_made[plant.receipts.owners]]).tolist():
        receipts, lots = (
            plant.receipts.where(plant.receipts.owners == item),
            under_way.get(item, []),
        )
        arrival, column = problem.arrival[item], receipts.periods - window.start
        started = sum(lot.arriving for lot in lots) - _rounding(plant, item, lots)
        waits = (np.cumsum(receipts.values) - receipts.values > started) & (receipts.values > 0)
        waits &= (arrival[0] <= column) & (column <= arrival[-1])
        starts = arrival.searchsorted(column[waits], "right") - 1
        found += [
            f"{quantity(units)} of {quoted(window.items[item])}, due in period {label(due)}, would "
            f"start in period {window.periods[start]}"
            for units, due, start in zip(
                receipts.values[waits], receipts.periods[waits].tolist(), starts, strict=True
            )
        ]
    if not found:
        return []
    return [
        f"receipts: {first_few(found, 5)}. Such a lot has not started, and its components and "
        "capacity are NOT PLANNED. Move it to the firm table, with the period of its start"
    ]


class _Lot(NamedTuple):
    start: int
    due: int
    arriving: float


def _under_way(plant: Plant, start: int, releases: Sequence[PastPlan]) -> dict[int, list[_Lot]]:
    """By item: the released lots that started before this period, and were not due before it."""
    if not (releases and plant.lead_time.any()):
        return {}
    found: dict[int, list[_Lot]] = {}
    first = min(start, *(plan.start for plan in releases))
    if not plant.tables.working_lead_times:
        first = max(first, start - int(plant.lead_time.max()))
    # The lot started in a period is taken from the newest release at that time.
    started = np.zeros((len(plant.lead_time), start - first))
    for plan in releases:
        lots = plan.production[:, max(first - plan.start, 0) : max(start - plan.start, 0)]
        started[:, max(plan.start - first, 0) :][:, : lots.shape[1]] = lots
    due = plant.arrivals(range(first, start))
    for item, t in np.argwhere((started > 0) & (due >= start)).tolist():
        arriving = float(rounded(started[item, t] * plant.yields[item]))
        found.setdefault(item, []).append(_Lot(first + t, int(due[item, t]), arriving))
    return found


def _rounding(plant: Plant, item: int, lots: list[_Lot]) -> float:
    """Receipts are counted in whole units, which a yield seldom gives."""
    return len(lots) if lots and plant.yields[item] < 1 else RESOLUTION
