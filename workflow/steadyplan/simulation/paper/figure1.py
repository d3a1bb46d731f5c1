"""Figure 1's data: the cost and nervousness of F2 along λ in one cycle, with λ_d and λ_max."""

from bisect import bisect_right
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from steadyplan.config.paths import RunFolder
from steadyplan.files.csv_output import csv_bytes
from steadyplan.model.cost import cost
from steadyplan.model.measures import mean_change, ratio
from steadyplan.model.objective import tolerance
from steadyplan.model.plan import Plan
from steadyplan.model.stock import QUANTITY_TOLERANCE
from steadyplan.policies.base import Request
from steadyplan.policies.f2 import F2
from steadyplan.simulation.paper.planned_cycle import PlannedCycle
from steadyplan.simulation.paper.readings import READINGS, changes
from steadyplan.solving.effort import Effort

_STEPS_OFF_GRID = 32  # up to λ_max, where the search had no grid of its own
_MOST_ROWS = 5000  # past this, only the values that were solved are listed


def figure1_data_files(
    adopted: PlannedCycle, effort: Effort, time_limit: float | None, layout: RunFolder
) -> dict[Path, bytes]:
    """A CSV file for each reading, from one set of solves."""
    plans, files = plans_along_lambda(adopted, effort, time_limit), {}
    for reading in READINGS:
        rows = tradeoff(adopted, plans, reading.under_nf)
        (path,) = layout.files(reading.named("figure1"), "csv")
        files[path] = csv_bytes(list(rows[0]), (row.values() for row in rows))
    return files


def plans_along_lambda(
    adopted: PlannedCycle, effort: Effort, time_limit: float | None
) -> dict[int, Plan]:
    """F2's plans by steps of λ, to a little past λ_max. Each applies until the next one listed."""
    window, (step, at_max) = adopted.window, _grid(adopted)
    last = at_max + max(at_max // 4, 3)

    def solve(index: int) -> Plan:
        limited = effort.within(time_limit)
        request = Request(window.problem, adopted.earlier, window.interval, limited)
        return F2(lambda_=index * step).decide(request).plan

    plans = {0: solve(0), at_max: adopted.plan.in_window(window), last: solve(last)}
    for low, high in ((0, at_max), (at_max, last)):
        _fill_in(plans, low, high, solve)
    return plans


def tradeoff(adopted: PlannedCycle, plans: dict[int, Plan], measure: str) -> list[dict[str, Any]]:
    """One row for each λ, measured against the plans that F2 adopted in earlier cycles."""
    window, facts, (step, at_max) = adopted.window, adopted.plan.facts, _grid(adopted)
    solved = sorted(plans)
    costs = [cost(window.problem, plans[index]) for index in solved]
    covered = (np.where(window.problem.covered, plans[at].production, np.nan) for at in solved)
    values = [
        mean_change(changes(measure, plan, adopted.earlier, window.cycle)) for plan in covered
    ]
    totals = [float(np.nansum(by_item)) for by_item in values]
    up_to_max = solved.index(at_max) + 1
    at_knee = solved[knee(costs[:up_to_max], totals[:up_to_max])]

    def row(index: int) -> dict[str, Any]:
        at = bisect_right(solved, index) - 1
        return {
            "cycle": window.cycle,
            "lambda": float(index * step),
            "cost": costs[at],
            "cost_ratio": float(ratio(np.array(costs[at]), np.array(facts["f1_cost"]))),
            "cost_limit": facts["cost_limit"],
            measure: totals[at],
            **{f"{measure}_{item}": values[at][i] for i, item in enumerate(window.items)},
            "within_budget": costs[at] <= facts["cost_limit"] + tolerance(facts["cost_limit"]),
            "is_lambda_d": index == at_knee,
            "is_lambda_max": index == at_max,
        }

    return [row(index) for index in (range(solved[-1] + 1) if solved[-1] < _MOST_ROWS else solved)]


def knee(costs: Sequence[float], nervousness: Sequence[float]) -> int:
    """The point furthest below the straight line from the first to the last.

    On a tie, the first.
    """
    run, rise = costs[-1] - costs[0], nervousness[-1] - nervousness[0]
    # In proportion to the distance below the chord, whatever the units of the two axes.
    below = rise * (np.array(costs) - costs[0]) - run * (np.array(nervousness) - nervousness[0])
    noise = 1e-9 * abs(run) * max(nervousness)
    return int(np.argmax(below >= below.max() - noise))


def _grid(adopted: PlannedCycle) -> tuple[float, int]:
    """The step, and how many of them make λ_max."""
    lambda_max, step = adopted.plan.facts["lambda"], adopted.plan.facts["settings"]["lambda_step"]
    if step and abs(lambda_max / step - round(lambda_max / step)) < 1e-6:
        return step, round(lambda_max / step)
    return (lambda_max / _STEPS_OFF_GRID, _STEPS_OFF_GRID) if lambda_max else (1.0, 0)


def _fill_in(plans: dict[int, Plan], low: int, high: int, solve: Callable[[int], Plan]) -> None:
    """Bisect to find where the plan changes.

    A plan optimal at two values is optimal between them.
    """
    moved = np.abs(plans[low].production - plans[high].production).max()
    if high - low > 1 and moved > QUANTITY_TOLERANCE:
        middle = (low + high) // 2
        plans[middle] = solve(middle)
        _fill_in(plans, low, middle, solve)
        _fill_in(plans, middle, high, solve)
