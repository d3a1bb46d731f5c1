"""Rounding lots up can pass a limit. Then capacity is held back, and the program solved again."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from steadyplan.model.capacity import CAPACITY
from steadyplan.model.plan import Plan
from steadyplan.model.problem import Floats
from steadyplan.solving.formulation.lexicographic import Lexicographic

NOTICED = 1e-8  # the least share of a capacity that a solver's tolerances do not hide


def holding_back(
    model: Lexicographic, solve_and_round: Callable[[Lexicographic], Floats | None], tries: int
) -> Iterator[Floats | None]:
    """Each attempt in turn, until one is within capacity and the limits, or there is none."""
    problem, narrowed = model.problem, model
    for times in 2.0 ** np.arange(tries):
        yield (lots := solve_and_round(narrowed))
        if lots is None:
            return
        excess = model.excess(plan := Plan.of(lots)).clip(0)
        if CAPACITY.holds(problem, plan) and not excess.any():
            return
        overload = -CAPACITY.slack(problem, plan)
        held_back = np.where(overload > 0, np.maximum(overload, NOTICED * problem.available), 0.0)
        capacity = narrowed.problem.capacity - times * held_back
        limits = tuple(
            each._replace(most=each.most - times * over)
            for each, over in zip(narrowed.limits, excess, strict=True)
        )
        space = replace(model.space, problem=replace(problem, capacity=capacity))
        narrowed = replace(model, space=space, limits=limits)
