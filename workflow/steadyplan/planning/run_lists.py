"""What runs on each resource in each period, in order."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from steadyplan.model.lines.lots import least_run
from steadyplan.model.lines.sequences import changeovers, run_quantities, transitions
from steadyplan.model.plan import Plan
from steadyplan.model.problem import rounded
from steadyplan.model.window import Window


class Run(NamedTuple):
    """A route that needs several resources has a run on each, with the same production."""

    resource: str
    period: str
    position: int  # from 1
    item: str
    route: str
    production: float
    setup_time: float  # or changeover time
    run_time: float
    continues: bool  # the line was set up for it already


def run_list(window: Window, plan: Plan) -> list[Run]:
    """By resource, period and position. A resource with no sequence has the order of the items."""
    problem, lines, runs = window.problem, window.problem.lines, plan.routed
    on_lines = (
        *(runs.resource, runs.period, runs.route),
        run_quantities(lines, runs, least_run(problem)),
        changeovers(lines, runs).time,
        np.equal(*transitions(lines, runs)),
    )
    user, resource = np.nonzero(lines.uses & ~lines.carries_over)
    use, period = np.nonzero(runs.lots[user] > 0)
    resource, route = resource[use], user[use]
    elsewhere = (
        *(resource, period, route),
        runs.lots[route, period],
        lines.setup_time[route, resource],
        route < 0,
    )
    columns = [np.append(*both) for both in zip(on_lines, elsewhere, strict=True)]
    order, found, placed = np.lexsort(columns[1::-1]), [], Counter[tuple[int, int]]()
    rows = zip(*(column[order].tolist() for column in columns), strict=True)
    for r, t, x, quantity, setup_time, continues in rows:
        placed[r, t] += 1
        names = window.items[lines.item[x]], window.routes[x]
        figures = rounded([quantity, setup_time, quantity * lines.unit_time[x, r]]).tolist()
        at = window.resources[r], window.periods[t], placed[r, t]
        found.append(Run._make((*at, *names, *figures, continues)))
    return found


def route_name(window: Window, route: int) -> str:
    """For a sentence: "L1" if the route is named after a resource, and otherwise "route 2"."""
    name = window.routes[route]
    return f"route {name}" if name and name not in window.resources else name


def on_route(window: Window, route: int) -> str:
    """Empty for a route that has no name."""
    return f" on {name}" if (name := route_name(window, route)) else ""
