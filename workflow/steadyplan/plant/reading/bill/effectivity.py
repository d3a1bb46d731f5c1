"""`from` and `until`: the periods in which a line is in force."""

import math
from datetime import date
from functools import partial

import numpy as np

from steadyplan.files.findings import Findings
from steadyplan.files.raw import RawTable
from steadyplan.files.spelling import quoted
from steadyplan.files.values.periods import proven_date_order
from steadyplan.model.problem import Floats
from steadyplan.plant.calendar.bounds import read_bound
from steadyplan.plant.calendar.calendars import Calendar, Dated
from steadyplan.wording import counted

_OPEN = {"from": -math.inf, "until": math.inf}


def periods_in_force(
    table: RawTable, calendar: Calendar | None, findings: Findings
) -> tuple[Floats, Floats]:
    """Each line's first and last period. An open end is infinite."""
    given = {side: table.columns[side] for side in _OPEN if side in table.columns and calendar}
    date_order = table.options.date_order or proven_date_order(
        cell for raw in given.values() for cell in raw.distinct
    )
    bounds = {side: np.full((len(table.rows), 3), end) for side, end in _OPEN.items()}
    for side, raw in given.items():
        assert calendar
        parsed = raw.parse(partial(read_bound, side, calendar, date_order), findings)
        bounds[side] = np.array([each or (_OPEN[side],) * 3 for each in parsed])[raw.inverse]
    if len(given) == len(_OPEN):
        first, last = given.values()
        backward = np.flatnonzero(bounds["from"][:, 1] > bounds["until"][:, 2])
        faults = (
            f"{first.place(at)}: {quoted(first.cell(at))} is after the line's until, "
            f"{quoted(last.cell(at))}. Swap them, or take the line out"
            for at in backward.tolist()
        )
        findings.add(faults, len(backward))
    if isinstance(calendar, Dated) and "from" in given:
        _point_out_late_starts(table, bounds["from"], calendar, findings)
    return bounds["from"][:, 0], bounds["until"][:, 0]


def _point_out_late_starts(
    table: RawTable, bounds: Floats, calendar: Dated, findings: Findings
) -> None:
    near = np.flatnonzero((calendar.first < bounds[:, 0]) & (bounds[:, 0] <= calendar.last + 1))
    starts = {day: calendar.holding(date.fromordinal(int(day))) for day in set(bounds[near, 1])}
    if late := [at for at in near.tolist() if starts[bounds[at, 1]] < bounds[at, 0]]:
        raw, at = table.columns["from"], late[0]
        findings.notices.append(
            f"{raw.place(at)}: {quoted(raw.cell(at))} is inside a period, so the line applies from "
            f"the next, {calendar.label(int(bounds[at, 0]))}. A lot uses the lines that apply on "
            f"its period's first working day ({counted(len(late), 'such line')})"
        )
