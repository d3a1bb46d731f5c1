"""The rows of runs.csv, and the runs that they describe. Solve jobs use this without pandas."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from operator import itemgetter
from pathlib import Path
from typing import Any

import numpy as np

from steadyplan.model.lines.runs import Runs
from steadyplan.model.plan import Plan
from steadyplan.model.problem import Floats, rounded
from steadyplan.model.window import Window
from steadyplan.planning.run_lists import run_list

PLAN_RUNS = "runs.csv"
RUN_COLUMNS = (
    *("resource", "period", "position", "item", "route"),
    *("production", "setup_time", "run_time"),
)
_HEADER = rb"\W*" + r"\W+".join(RUN_COLUMNS[:6]).encode()


def holds_runs(path: Path) -> bool:
    """Whether the file is ours. A spreadsheet may have saved it with other separators or quotes."""
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return bool(re.match(_HEADER, file.read(300)))


def run_rows(window: Window, plan: Plan) -> list[dict[str, Any]]:
    """By resource, period and position. There are none without a routing."""
    runs = run_list(window, plan) if window.problem.routing else []
    return [{name: getattr(run, name) for name in RUN_COLUMNS} for run in runs]


def runs_of(window: Window, rows: Iterable[Mapping[str, Any]], production: Floats) -> Runs:
    """Undo `run_rows`. A name that the window lacks raises KeyError.

    An item that needs no resource has no rows, so its lots are taken from `production`.
    """
    lines = window.problem.lines
    items = (window.items[item] for item in lines.item)
    routes, resources, periods = (
        {name: number for number, name in enumerate(names)}
        for names in (zip(items, window.routes, strict=True), window.resources, window.periods)
    )
    made, sequences = defaultdict[tuple[int, int, int], float](float), defaultdict(list)
    for row in sorted(rows, key=itemgetter("position")):
        route = routes[row["item"], row["route"]]
        resource, period = resources[row["resource"]], periods[row["period"]]
        made[route, period, resource] += row["production"]
        if lines.carries_over[resource]:
            sequences[resource, period].append(route)
    # A lot is listed on each resource that its route needs.
    lots = np.zeros(lines.firm.shape)
    for (route, period, _), quantity in made.items():
        lots[route, period] = max(lots[route, period], quantity)
    needs_nothing = np.flatnonzero(~lines.uses.any(axis=1))
    item, first = np.unique(lines.item[needs_nothing], return_index=True)
    lots[needs_nothing[first]] = (production - Runs.of(lines.item, lots).totals)[item].clip(0)
    return Runs.of(lines.item, rounded(lots), sequences)
