"""Figure 1's data: the cost and NF of F2 along λ in one cycle, with λ_d and λ_max."""

from bisect import bisect_right
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from steadyplan.model.goal import tolerance
from steadyplan.model.measures import measures, ratio
from steadyplan.model.plan import QUANTITY_TOLERANCE, cost
from steadyplan.model.problem import Floats
from steadyplan.model.window import Window
from steadyplan.plant.plan_files import StoredPlan
from steadyplan.policies.base import Request
from steadyplan.policies.f2 import F2

_STEPS_OFF_GRID = 32  # up to λ_max, where the search had no grid of its own
_MOST_ROWS = 5000  # past this, only the values that were solved are listed


def tradeoff(
    window: Window, request: Request, adopted: StoredPlan, time_limit: float | None
) -> list[dict[str, Any]]:
    """One row for each λ, to somewhat past the λ of the plan that F2 adopted."""
    facts, problem = adopted.facts, request.problem
    step, at_max = _grid(facts["lambda"], facts["settings"]["lambda_step"])
    last = at_max + max(at_max // 4, 3)

    def solve(index: int) -> Floats:
        limited = replace(request, effort=request.effort.within(time_limit))
        return F2(lambda_=index * step).decide(limited).production

    plans = {0: solve(0), at_max: adopted.production, last: solve(last)}
    for low, high in ((0, at_max), (at_max, last)):
        _fill_in(plans, low, high, solve)

    solved = sorted(plans)
    costs = [cost(problem, plans[index]) for index in solved]
    nf = [
        measures(np.where(problem.covered, plans[index], np.nan), request.earlier)["nf"]
        for index in solved
    ]
    totals = [float(np.nansum(by_item)) for by_item in nf]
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
            "nf": totals[at],
            **{f"nf_{item}": value for item, value in zip(window.items, nf[at], strict=True)},
            "within_budget": costs[at] <= facts["cost_limit"] + tolerance(facts["cost_limit"]),
            "is_lambda_d": index == at_knee,
            "is_lambda_max": index == at_max,
        }

    return [row(index) for index in (range(last + 1) if last < _MOST_ROWS else solved)]


def knee(costs: Sequence[float], nervousness: Sequence[float]) -> int:
    """The point furthest below the chord from the first to the last: the first of equals."""
    run, rise = costs[-1] - costs[0], nervousness[-1] - nervousness[0]
    # In proportion to the distance below the chord, whatever the units of the two axes.
    below = rise * (np.array(costs) - costs[0]) - run * (np.array(nervousness) - nervousness[0])
    noise = 1e-9 * abs(run) * max(nervousness)
    return int(np.argmax(below >= below.max() - noise))


def _grid(lambda_max: float, step: float) -> tuple[float, int]:
    """The step, and how many of them make λ_max."""
    if step and abs(lambda_max / step - round(lambda_max / step)) < 1e-6:
        return step, round(lambda_max / step)
    return (lambda_max / _STEPS_OFF_GRID, _STEPS_OFF_GRID) if lambda_max else (1.0, 0)


def _fill_in(plans: dict[int, Floats], low: int, high: int, solve: Callable[[int], Floats]) -> None:
    """Find where the plan changes. One that is optimal at two values is optimal between them."""
    if high - low > 1 and np.abs(plans[low] - plans[high]).max() > QUANTITY_TOLERANCE:
        middle = (low + high) // 2
        plans[middle] = solve(middle)
        _fill_in(plans, low, middle, solve)
        _fill_in(plans, middle, high, solve)
