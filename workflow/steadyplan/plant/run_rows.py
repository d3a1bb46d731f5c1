"""A plan's runs as rows, for runs.csv and for a release. Solve jobs use this without pandas."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from itertools import product
from operator import itemgetter
from pathlib import Path
from typing import Any

import numpy as np

from steadyplan.model.lines.runs import Runs
from steadyplan.model.plan import Plan
from steadyplan.model.problem import Floats, rounded
from steadyplan.model.window import Window
from steadyplan.planning.run_lists import Run, run_list

PLAN_RUNS = "runs.csv"
RUN_COLUMNS = (
    *("resource", "period", "position", "item", "route"),
    *("production", "setup_time", "run_time"),
)
PLACES = ("route", "resource", "position")  # the columns that a routing adds to a release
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


def released_rows(window: Window, plan: Plan) -> list[dict[str, Any]]:
    """item, period, `PLACES` and production, for a plan with a routing.

    An item's rows in a period add up to its lot. So a route that needs several lines has its
    quantity on the first, and 0 on the others. Only a run on a line has a resource and a position.
    """
    lines, runs = window.problem.lines, plan.routed
    is_line = dict(zip(window.resources, lines.carries_over, strict=True))
    on_lines = defaultdict[tuple[str, str, str], list[Run]](list)
    for run in run_list(window, plan):
        if is_line[run.resource]:
            on_lines[run.item, run.period, run.route].append(run)
    rows = []
    first_route = np.searchsorted(lines.item, np.arange(len(window.items) + 1))
    for (i, item), (t, period) in product(enumerate(window.items), enumerate(window.periods)):
        parts: list[tuple[str, str, int | None, float]] = []
        for x in range(first_route[i], first_route[i + 1]):
            if own := on_lines.get((item, period, window.routes[x])):
                parts += [
                    (
                        r.route,
                        r.resource,
                        r.position,
                        r.production * (r.resource == own[0].resource),
                    )
                    for r in own
                ]
            elif runs.lots[x, t] > 0:
                parts.append((window.routes[x], "", None, float(runs.lots[x, t])))
        rows += [(item, period, *part) for part in parts or [("", "", None, 0.0)]]
    return [dict(zip(("item", "period", *PLACES, "production"), x, strict=True)) for x in rows]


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
