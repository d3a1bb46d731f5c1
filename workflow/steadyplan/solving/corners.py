"""F2 for one item in a short window with no capacity and no lot rules, with no solver.

Whatever λ is, some optimal plan is a corner: it is made of runs of equal lots, and for each run
there is a period in which the running total exactly meets the need. Eight periods have a few
thousand corners, each a fixed linear function of the need, so one product lists them all.
"""

from functools import cache, lru_cache
from itertools import combinations

import numpy as np

from steadyplan.model.goal import Goal, Objective
from steadyplan.model.plan import per_unit_started, tidy
from steadyplan.model.problem import RESOLUTION, Flags, Floats, Ints, Problem
from steadyplan.model.requirements import highest_floor, running_need
from steadyplan.model.terms import BelowStock, Cost, Lateness, Unevenness

# Each further period brings about four times as many corners.
MOST_PERIODS = 10


def can_solve(problem: Problem, goal: Goal) -> Flags:
    """The items that it serves. The goal must be service, then cost and unevenness in any mix."""
    own = _after_service(goal)
    suits = len(own) < len(goal.objectives) and all(
        isinstance(term, Cost | Unevenness) for objective in own for term in objective
    )
    short = problem.covered.sum(axis=1) <= MOST_PERIODS
    return np.asarray(suits & short & ~problem.lateness_priced)


def best_corners(problem: Problem, goal: Goal, items: Ints) -> Floats:
    """The best plan of each of these items."""
    need = running_need(problem, highest_floor(problem, goal))
    # A unit is costed as held to the window's end. That is too much, by the same in every plan.
    held = np.cumsum(per_unit_started(problem, problem.holding_cost)[:, ::-1], axis=1)[:, ::-1]
    unit_cost = problem.production_cost + held
    production = np.zeros(problem.shape)
    for item in items[need[items, -1] > 0]:
        covered = problem.covered[item]
        plans, steps = _feasible_corners(tuple(need[item, covered].tolist()))
        costs = plans @ unit_cost[item, covered] + (plans > 0) @ problem.setup_cost[item, covered]
        best = np.arange(len(plans))
        for objective in _after_service(goal):
            values = sum(
                term.price * problem.weight[item] * steps[best]
                if isinstance(term, Unevenness)
                else costs[best]
                for term in objective
            )
            best = best[values <= np.min(values) + 1e-13 * np.max(values)]
        production[item, covered] = plans[best[0]]
    return tidy(production[items])


def _after_service(goal: Goal) -> tuple[Objective, ...]:
    own = goal.objectives
    while own and all(isinstance(term, Lateness | BelowStock) for term in own[0]):
        own = own[1:]
    return own


@lru_cache(maxsize=128)  # a search asks for the same items at each λ
def _feasible_corners(running_need: tuple[float, ...]) -> tuple[Floats, Floats]:
    """The corners that meet a need, and the sum of each one's steps."""
    need = np.array(running_need)
    noise = max(RESOLUTION / 4, 1e-14 * need[-1])
    found = []
    for in_run, tight, inverse in _corner_shapes(len(need)):
        lots = np.einsum("crt,ct->cr", inverse, need[tight])
        positive = (lots > noise).all(axis=1)
        plans = np.einsum("cr,crp->cp", lots[positive], in_run[positive])
        found.append(plans[(np.cumsum(plans, axis=1) >= need - noise).all(axis=1)])
    plans = np.concatenate(found)
    return plans, np.abs(np.diff(plans, axis=1)).sum(axis=1)


@cache
def _corner_shapes(periods: int) -> list[tuple[Flags, Ints, Floats]]:
    """For each number of runs: each corner's runs, its tight periods, and lots per unit of need."""
    shapes, period = [], np.arange(periods)
    for runs in range(1, periods + 1):
        # Runs may touch but not overlap. Moving each one a step on makes all their edges distinct.
        edges = np.array(list(combinations(range(periods + runs), 2 * runs)))
        first, after = edges[:, ::2] - np.arange(runs), edges[:, 1::2] - np.arange(runs)
        in_run = (first[..., None] <= period) & (period < after[..., None])
        tight = np.array(list(combinations(range(periods), runs)))

        # Need never falls, so of the periods between two lots only the last can be worth choosing.
        before_a_lot = np.pad(in_run.any(axis=1)[:, 1:], [(0, 0), (0, 1)], constant_values=True)
        # The tight periods fix the lots just if they interlace the runs (Schoenberg and Whitney).
        fixes_lots = (first[:, None] <= tight).all(axis=2)
        fixes_lots &= (tight[:, :-1] < after[:, None, 1:] - 1).all(axis=2)
        layout, choice = np.nonzero(fixes_lots & before_a_lot[:, tight].all(axis=2))

        made_by = tight[choice][:, :, None] + 1 - first[layout][:, None]
        lots_made = np.clip(made_by, 0, (after - first)[layout][:, None])
        shapes.append((in_run[layout], tight[choice], np.linalg.inv(lots_made)))
    return shapes
