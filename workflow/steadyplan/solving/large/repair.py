"""Make any wish into a feasible plan, at once and with no solver."""

import numpy as np

from steadyplan.model.lots import lot_at_least, lot_at_most
from steadyplan.model.plan import load
from steadyplan.model.problem import Floats, Problem, rounded
from steadyplan.model.requirements import room_for


def repaired(problem: Problem, wished: Floats, need: Floats) -> Floats:
    """The wished lots, raised to keep totals on the need, and put off where they don't fit."""
    production, made = np.zeros(problem.shape), np.zeros((problem.shape[0], 1))
    totals = np.maximum(np.cumsum(wished, axis=1), need)
    # A lot that is made anyway takes on what would otherwise call for a small one of its own.
    for period in reversed(range(problem.shape[1] - 1)):
        goes_on = (wished[:, period + 1] == 0) & wished[:, : period + 1].any(axis=1)
        totals[goes_on, period] = totals[goes_on, period + 1]

    available = problem.capacity + problem.overtime
    for period in range(problem.shape[1]):
        now = slice(period, period + 1)
        lots, urgent = (
            lot_at_most(problem, lot_at_least(problem, rounded(total[:, now] - made)))
            * problem.covered[:, now]
            for total in (totals, need)
        )
        production[:, now] = _cut_to_fit(problem, lots, urgent, available[:, now])
        made += production[:, now]
    return production


def _cut_to_fit(problem: Problem, lots: Floats, urgent: Floats, available: Floats) -> Floats:
    """Serve the urgent lots first, and then fill them up while there is room."""
    if (load(problem, lots) <= available).all():
        return lots
    kept = _raised(problem, np.zeros_like(lots), urgent, available)
    return _raised(problem, kept, np.where(kept > 0, lots, 0.0), available)


def _raised(problem: Problem, lots: Floats, towards: Floats, available: Floats) -> Floats:
    """Raise lots in the items' order. The first item to fill a resource gets what is left of it."""
    lots, waiting = lots.copy(), (towards > lots)[:, 0]
    uses = problem.unit_time + problem.setup_time > 0
    while waiting.any():
        extra = problem.unit_time * (towards - lots) + problem.setup_time * (lots == 0)
        spare = (available - load(problem, lots)).T
        overflows = uses & (np.cumsum(extra * waiting[:, None], axis=0) > spare) & waiting[:, None]
        first = int(overflows.any(axis=1).argmax()) if overflows.any() else len(lots)
        served = waiting & (np.arange(len(lots)) < first)
        lots[served] = towards[served]
        if first == len(lots):
            break
        alone = problem.for_items(np.array([first]))
        room = room_for(alone, available - load(problem, lots) + load(alone, lots[[first]]))
        lots[first] = np.maximum(lots[first], lot_at_most(alone, np.minimum(room, towards[first])))
        waiting &= ~served & ~uses[:, overflows[first]].any(axis=1)
    return lots
