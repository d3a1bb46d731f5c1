"""The run lists: what each line makes in each period, in order, with a page for each line."""

import numpy as np
from xlsxwriter import Workbook

from steadyplan.model.stock import QUANTITY_TOLERANCE
from steadyplan.planner.proposal import Proposal
from steadyplan.planner.summary import title
from steadyplan.planning.run_lists import Run, run_list
from steadyplan.report.workbook.sheet import (
    CAUTION,
    HEADER_ROW,
    INDENTED,
    INK,
    Sheet,
    Style,
    Value,
    number_style,
    width_for,
    width_of,
)

_NEW_PERIOD: Style = {"top": 1, "top_color": INK}


def add_runs(book: Workbook, proposal: Proposal) -> None:
    window = proposal.plan.window
    if not window.problem.routing:
        return
    runs, changed = run_list(window, proposal.plan.decision.plan), _changed(proposal)
    note = "Times are in each resource's own unit." if runs else "Nothing is to be made."
    note += " Yellow: differs from the last release." * bool(changed)
    note += " To change a route or the order, edit runs.csv." * bool(runs)
    sheet = Sheet(book, "Runs", title(proposal).replace("Plan", "Run lists", 1), note)
    lines = {window.resources[r] for r in np.flatnonzero(window.problem.lines.carries_over)}
    columns: dict[str, list[Value]] = {
        "Resource": [run.resource for run in runs],
        "Period": [run.period for run in runs],
        "No.": [run.position for run in runs],
        "Item": [run.item for run in runs],
        "Route": [run.route for run in runs],
        "Quantity": [run.production for run in runs],
        "Setup time": [run.setup_time for run in runs],
        "Run time": [run.run_time for run in runs],
        "Note": _notes(proposal, runs, lines),
    }
    if all(run.route in ("", run.resource) for run in runs):
        del columns["Route"]
    headings: list[tuple[str, float, Style]] = []
    for heading, values in columns.items():
        if all(isinstance(value, str) for value in values):
            headings.append((heading, width_of(map(str, values)), INDENTED))
        else:
            numbers = np.array(values, dtype=float)
            width = 0 if heading == "No." else width_for(numbers)
            headings.append((heading, width, number_style(numbers)))
    sheet.header(headings)
    sheet.cells.repeat_rows(0, HEADER_ROW)  # the pages go to different people

    first_rows: dict[str, int] = {}
    for run, *cells in zip(runs, *columns.values(), strict=True):
        first_rows.setdefault(run.resource, sheet.next_row)
        marks = {"Quantity": (run.item, run.route, run.period), "No.": (run.resource, run.period)}
        border = _NEW_PERIOD if run.position == 1 else {}
        sheet.append(
            (value, style | border | (CAUTION if marks.get(heading) in changed else {}))
            for value, (heading, _, style) in zip(cells, headings, strict=True)
        )
    sheet.cells.set_h_pagebreaks(list(first_rows.values())[1:])
    if runs:
        sheet.add_filter(columns=2)


def _changed(proposal: Proposal) -> set[tuple[str, ...]]:
    """Each (item, route, period) with a changed lot, and each (line, period) that is reordered."""
    window, runs, was = (
        proposal.plan.window,
        proposal.plan.decision.plan.routed,
        proposal.released_runs,
    )
    differs = (np.abs(proposal.plan.production - proposal.released) > QUANTITY_TOLERANCE)[runs.item]
    if was:
        is_named = ~np.isnan(was.lots)
        differs[is_named] = np.abs(runs.lots - was.lots)[is_named] > QUANTITY_TOLERANCE
    return {
        *(
            (window.items[runs.item[x]], window.routes[x], window.periods[t])
            for x, t in np.argwhere(differs & (runs.lots > 0))
        ),
        *((line.resource, line.period) for line in proposal.reordered_lines),
    }


def _notes(proposal: Proposal, runs: list[Run], lines: set[str]) -> list[Value]:
    """How each run on a line begins."""
    window, routing = proposal.plan.window, proposal.plan.window.problem.lines
    set_up = {
        window.resources[r]: window.items[routing.item[x]] for x, r in np.argwhere(routing.set_up)
    }
    notes: list[Value] = []
    for run in runs:
        before, set_up[run.resource] = set_up.get(run.resource), run.item
        note = f"Change over from {before}" if before else "Set up"
        if run.continues:
            note = "Already set up"
        elif not run.production:
            note += ", and make none yet"
        notes.append(note if run.resource in lines else "")
    return notes
