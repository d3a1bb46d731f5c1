"""Lots on one level, made feasible with no solver."""

import numpy as np

from steadyplan.model.capacity import CAPACITY, load, room_for
from steadyplan.model.lots import lot_at_least, lot_at_most
from steadyplan.model.plan import Plan
from steadyplan.model.problem import Floats, Problem
from steadyplan.model.stock import still_needed
from steadyplan.model.stock_limits import most_started
from steadyplan.solving.parameters import RepairParameters


def within_capacity(
    problem: Problem,
    wished: Floats,
    need: Floats,
    parameters: RepairParameters,
    fill_gaps: bool = False,
) -> Floats:
    """The wished lots, raised to keep totals on the need, and put off where they don't fit.

    With `fill_gaps`, later items still try a resource that an item found full. That is slow.
    """
    production, made = np.zeros(problem.shape), np.zeros((problem.shape[0], 1))
    most = most_started(problem)
    totals = np.maximum(np.cumsum(wished, axis=1), need)
    # What falls due while an item can't be made is made before.
    for period in reversed(np.flatnonzero((problem.firm[:, 1:] == 0).any(axis=0))):
        closed = problem.firm[:, period + 1] == 0
        totals[closed, period] = totals[closed, period + 1]
    # A lot that is made anyway takes on what would otherwise call for a small one of its own.
    for period in reversed(range(problem.shape[1] - 1)):
        goes_on = (wished[:, period + 1] == 0) & wished[:, : period + 1].any(axis=1)
        totals[goes_on, period] = totals[goes_on, period + 1]

    for period in range(problem.shape[1]):
        now = slice(period, period + 1)
        steps = np.minimum(
            np.hstack([need[:, period : period + parameters.periods_ahead], totals[:, now]]),
            totals[:, now],
        )
        lots = lot_at_most(problem, lot_at_least(problem, still_needed(steps, made)))
        room = lot_at_most(problem, (most[:, now] - made).clip(0))
        lots = np.minimum(lots, room) * problem.may_start[:, now]
        production[:, now] = _cut_to_fit(problem, lots, problem.available[:, now], fill_gaps)
        made += production[:, now]
    return production


def _cut_to_fit(problem: Problem, steps: Floats, available: Floats, fill_gaps: bool) -> Floats:
    """Make what is due now, and then raise those lots step by step while there is room."""
    if (load(problem, Plan.of(steps[:, -1:])) <= available).all():
        return steps[:, -1:]
    lots = _raised(problem, np.zeros((len(steps), 1)), steps[:, :1], available, fill_gaps)
    for step in steps.T[1:, :, None]:
        lots = _raised(problem, lots, np.where(lots > 0, step, 0.0), available, fill_gaps=False)
    return lots


def _raised(
    problem: Problem, lots: Floats, towards: Floats, available: Floats, fill_gaps: bool
) -> Floats:
    """Raise lots in the items' order. The first item to fill a resource gets what is left of it."""
    lots, waiting = lots.copy(), (towards > lots)[:, 0]
    uses, every = CAPACITY.users(problem), np.arange(len(lots))
    while waiting.any():
        extra = CAPACITY.usage_of_lots(problem, every, (towards - lots)[:, 0], lots[:, 0] == 0)
        spare = (available - load(problem, Plan.of(lots))).T
        overflows = uses & (np.cumsum(extra * waiting[:, None], axis=0) > spare) & waiting[:, None]
        first = int(overflows.any(axis=1).argmax()) if overflows.any() else len(lots)
        served = waiting & (every < first)
        lots[served] = towards[served]
        if first == len(lots):
            break
        alone = problem.for_items(np.array([first]))
        others = load(problem, Plan.of(lots)) - load(alone, Plan.of(lots[[first]]))
        room = room_for(alone, available - others)
        lots[first] = np.maximum(lots[first], lot_at_most(alone, np.minimum(room, towards[first])))
        waiting[: first + 1] = False
        if not fill_gaps:
            waiting &= ~uses[:, overflows[first]].any(axis=1)
    return lots
