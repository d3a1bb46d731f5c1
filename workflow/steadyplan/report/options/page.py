"""options.html: one file, whose script draws the chosen plan's grids from the data beside it."""

import base64
import hashlib
import math
from collections import defaultdict
from collections.abc import Sequence
from itertools import compress
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from steadyplan.model.capacity import CAPACITY, load
from steadyplan.model.plan import Plan
from steadyplan.model.problem import Floats, rounded
from steadyplan.model.stock import QUANTITY_TOLERANCE
from steadyplan.planner.changes import are_the_same
from steadyplan.planner.options import Option
from steadyplan.planner.proposal import Proposal
from steadyplan.planner.summary import by_level, shortage_lines
from steadyplan.planning.room import stores
from steadyplan.planning.run_lists import run_list
from steadyplan.report.options import summary
from steadyplan.report.options.chart import chart_of
from steadyplan.report.templating import template
from steadyplan.shell import command_line


def options_page(options: Sequence[Option], folder: Path, source: Path | None) -> bytes:
    problem = options[0].proposal.plan.window.problem
    script = template("page.js", __package__).render(has_routes=bool(problem.routing))
    page = template("options.html", __package__).render(
        title=summary.options_title(options),
        headline=summary.headline(options),
        cautions=summary.cautions(options),
        outlook=options[0].proposal.outlook,
        has_release=summary.has_release(options),
        has_closed_periods=not problem.may_start[~problem.phantom].all(),
        has_routes=bool(problem.routing),
        has_stores=stores(problem).any(),
        gantt_charts=_gantt_charts(options) if problem.routing else {},
        options=options,
        knee=summary.knee_of(options),
        suggested=summary.suggested(options),
        setting=options[0].sweep.setting,
        baseline=summary.baseline(options),
        cost_note=summary.cost_note(options),
        chart=chart_of(summary.compared(options)),
        twins={option.name: _twin(option, options) for option in options},
        commands={option.name: release_command(folder / option.name, source) for option in options},
        figures=summary.figures,
        shortages=shortage_lines,
        facts=summary.facts,
        described=summary.described,
        by_level=by_level,
        data=_data(options),
        script=script,
        script_digest=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )
    return page.encode(errors="replace")  # a file's name need not be valid text


def release_command(plan: Path, source: Path | None) -> str:
    """The paths are absolute, so that the command works from any folder."""
    paths = [path.absolute() if path else "TABLES" for path in (plan, source)]
    return command_line("steadyplan", "release", *paths)


def _twin(option: Option, options: Sequence[Option]) -> Option | None:
    """The first option before this one that has the very same lots and runs."""
    plan = option.proposal.plan.decision.plan
    first = next(o for o in options if are_the_same(o.proposal.plan.decision.plan, plan))
    return None if first is option else first


def _gantt_charts(options: Sequence[Option]) -> dict[str, object]:
    """By name, for the options that have any run."""
    from steadyplan.report.gantt import gantt_chart  # loads seaborn, which takes a second

    window, charts = options[0].proposal.plan.window, dict[str, object]()
    capacity = pd.DataFrame(window.problem.capacity, list(window.resources), list(window.periods))
    for option in options:
        if runs := run_list(window, option.proposal.plan.decision.plan):
            same = (twin := _twin(option, options)) and charts[twin.name]
            charts[option.name] = same or gantt_chart(pd.DataFrame(runs), capacity, window.items)
    return charts


def _data(options: Sequence[Option]) -> dict[str, Any]:
    proposal = options[0].proposal
    window, problem = proposal.plan.window, proposal.plan.window.problem
    has_news = problem.may_start | (proposal.released > 0)
    shown = np.flatnonzero(~problem.phantom)

    def of_plan(proposal: Proposal) -> dict[str, Any]:
        lots, runs = proposal.plan.production, proposal.plan.decision.plan.runs
        return {
            "lots": _cells(np.where(has_news | (lots > 0), lots, np.nan)[shown]),
            "load": _cells(load(problem, Plan.of(lots, runs))),
            **({"rerouted": _rerouted(proposal)} if runs else {}),
        }

    return {
        "items": [window.items[item] for item in shown],
        "periods": window.periods,
        "resources": window.resources,
        "released": _cells(proposal.released[shown]),
        "capacity": _cells(problem.capacity),
        "available": _cells(problem.available),
        "lotTolerance": QUANTITY_TOLERANCE,
        "loadTolerance": CAPACITY.tolerance(problem).ravel().tolist(),
        "plans": {option.name: of_plan(option.proposal) for option in options},
    }


def _rerouted(proposal: Proposal) -> dict[int, dict[int, list[str | None]]]:
    """By the page's numbers for the item and the period: the released and the planned routes."""
    window, found = proposal.plan.window, defaultdict[int, dict[int, list[str | None]]](dict)
    row = {item: k for k, item in enumerate(compress(window.items, ~window.problem.phantom))}
    for change in proposal.changes:
        if change.kind == "rerouted":
            period = window.periods.index(change.period)
            found[row[change.item]][period] = [change.from_route, change.to_route]
    return found


def _cells(values: Floats) -> list[list[float | None]]:
    """JSON has no NaN and no infinity, so both are null."""
    rows = rounded(values).tolist()
    return [[value if math.isfinite(value) else None for value in row] for row in rows]
