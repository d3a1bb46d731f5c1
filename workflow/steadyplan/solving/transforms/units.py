"""Solve in units in which every number is of an ordinary size.

A float holds about 15 digits, and the methods work to six decimals. So an item whose quantities
are very large is counted in tens, hundreds and so on, and likewise a resource's time.
"""

import math
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from steadyplan.model.capacity import with_load_in_units
from steadyplan.model.goal import Goal
from steadyplan.model.limits import Limit
from steadyplan.model.objective import Objective, value
from steadyplan.model.plan import Plan
from steadyplan.model.problem import (
    PRICES_OF_A_UNIT,
    QUANTITIES,
    RESOLUTION,
    Flags,
    Floats,
    Problem,
    rounded,
)
from steadyplan.model.stock import at_start, exploded, lacking, tidy
from steadyplan.solving.effort import Effort, Solution, Solve
from steadyplan.solving.repair.first_plan import first_plan, floor_reached, repaired


def is_ordinary(problem: Problem) -> bool:
    return bool(not problem.has_large_items and (problem.time_unit == 1).all())


def solve_in_ordinary_units(problem: Problem, goal: Goal, effort: Effort, solve: Solve) -> Solution:
    """Every objective keeps its own unit, and so do the bounds."""

    def restated(objective: Objective) -> Objective:
        return tuple(term.in_units(problem) for term in objective)

    ordinary = in_ordinary_units(problem)
    starts = [Plan.of(tidy(start.production / problem.unit)) for start in goal.starts]
    limits = []
    for limit in goal.limits:
        # A start that obeys a limit must still do so once it has lost its last digits.
        kept = (s for s, own in zip(starts, goal.starts, strict=True) if limit.holds(problem, own))
        objective = restated(limit.objective)
        reached = min((value(objective, ordinary, start) for start in kept), default=-math.inf)
        limits.append(Limit(objective, max(limit.most, reached)))
    objectives = tuple(map(restated, goal.objectives))
    found = solve(ordinary, Goal(objectives, tuple(limits), tuple(starts), goal.settled), effort)
    scaled_back = rounded(found.plan.production * problem.unit)
    lots = _on_exact_needs(problem, scaled_back)
    # A need that is tiny beside an item's others had no digit left, so a repair may be better.
    floor = floor_reached(problem, goal, lots)
    candidates = [lots, repaired(problem, floor, lots, effort.parameters.repair), scaled_back]
    for released, _ in goal.rates(problem).released:
        is_kept = found.plan.keeps(released / problem.unit)
        candidates.insert(0, np.where(is_kept, released, lots))
    to_15_digits = np.vectorize(lambda lot: float(f"{lot:.15g}"))  # as files keep them
    plans = [Plan.of(to_15_digits(each)) for each in candidates]
    if not any(goal.admits(problem, plan) for plan in plans):
        plans = [first_plan(problem, goal, effort)]
    return replace(found, plan=goal.best_of(problem, plans))


def in_ordinary_units(problem: Problem) -> Problem:
    """The same plant, with each item counted in its `unit` and each resource in its `time_unit`."""
    unit, time_unit = problem.unit[:, 0], problem.time_unit[:, 0]

    def times(names: Iterable[str], factor: Floats) -> dict[str, Any]:
        return {name: (getattr(problem, name).T * factor).T for name in names}

    ordinary = replace(
        problem,
        **times(QUANTITIES, 1 / unit),
        **times(PRICES_OF_A_UNIT, unit),
        **times(("capacity", "overtime"), 1 / time_unit),
        overtime_cost=problem.overtime_cost * problem.time_unit,
        draw=problem.draw * (unit[problem.parent] / unit[problem.component])[:, None],
        lot_draw=problem.lot_draw / problem.unit[problem.component],
        whole=problem.whole & (unit == 1),
        batches=problem.batches and problem.batches.in_units(unit),
        orders=None,  # a goal's own terms hold them
    )
    multiple = ordinary.lot_multiple
    return replace(
        with_load_in_units(ordinary, unit, time_unit),
        min_lot=rounded(ordinary.min_lot),
        max_lot=rounded(ordinary.max_lot),
        # A multiple below the last decimal is restored with the exact quantities.
        lot_multiple=np.where(multiple < RESOLUTION * (1 - 1e-9), 0.0, multiple),
    )


def _on_exact_needs(problem: Problem, lots: Floats) -> Floats:
    """The lots with their last digits: a total within rounding of a need becomes that need."""
    production, is_made, multiple = lots.copy(), lots > 0, problem.lot_multiple[:, None]
    noise = problem.stock_noise / problem.yield_[:, None]
    for items in problem.levels:
        level, totals = exploded(problem, production), np.cumsum(production, axis=1)
        needs = [
            at_start(level, lacking(level, floor), np.maximum) for floor in (0, level.stock_floor)
        ]
        met = np.max(needs, axis=0, where=np.abs(needs - totals) <= noise, initial=0.0)
        # A lot's total holds until the next lot, so it meets the highest need until then.
        for t in reversed(range(problem.shape[1] - 1)):
            met[:, t] = np.maximum(met[:, t], met[:, t + 1] * ~is_made[:, t + 1])
        exact = np.where(met > 0, met, totals)
        step = np.where(multiple > 0, multiple, np.nan)
        exact = np.where(multiple > 0, np.round(exact / step) * step, exact)
        exact = np.maximum.accumulate(exact * is_made, axis=1)
        sizes = _within_lot_sizes(problem, exact, is_made)
        items = items[(problem.unit[items, 0] > 1) | problem.is_component[items]]
        production[items] = rounded(sizes)[items]
    return production


def _within_lot_sizes(problem: Problem, totals: Floats, is_made: Flags) -> Floats:
    """The lots for these totals. What would pass the largest lot goes to the lot before."""
    totals, largest = totals.copy(), np.where(is_made, problem.max_lot[:, None], 0.0)
    for t in reversed(range(problem.shape[1] - 1)):
        totals[:, t] = np.maximum(totals[:, t], totals[:, t + 1] - largest[:, t + 1])
    sizes = np.diff(totals, axis=1, prepend=0.0)
    return np.minimum(np.where(sizes > 0, sizes.clip(problem.min_lot[:, None]), 0.0), largest)
