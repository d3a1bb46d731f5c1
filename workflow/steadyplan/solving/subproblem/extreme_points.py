"""F2 for one item in a short window with no capacity and no lot rules, with no solver.

Whatever λ is, some optimal plan is an extreme point. It is made of runs of equal lots, and for each
run there is a period in which the running total exactly meets the need. Eight periods have a few
thousand such points, each a fixed linear function of the need, so one product lists them all.
"""

from functools import cache, lru_cache
from itertools import combinations

import numpy as np

from steadyplan.model.goal import Goal
from steadyplan.model.plan import Plan
from steadyplan.model.problem import RESOLUTION, Flags, Floats, Ints, Problem
from steadyplan.model.rates import Rates, steps
from steadyplan.model.requirements import highest_floor, running_need, split_off_service
from steadyplan.model.stock import per_unit_started, tidy, to_the_end

# Each further period brings about four times as many extreme points.
MOST_PERIODS = 10


def can_solve(problem: Problem, goal: Goal) -> Flags:
    """The items that it serves. The goal must be service, then cost and unevenness in any mix."""
    on_time, own = split_off_service(problem, goal)
    kinds = "fixed", "unit", "setup", "holding", "backlog", "overtime", "step"
    suits = all(rates.has_only(*kinds) for rates in own)
    short = problem.covered.sum(axis=1) <= MOST_PERIODS
    return np.asarray(suits & short & on_time.all(axis=1))


def best_plans(problem: Problem, goal: Goal, items: Ints) -> Floats:
    """The best plan of each of these items."""
    need, production = running_need(problem, highest_floor(problem, goal)), np.zeros(problem.shape)
    prices = [_on_lots(problem, rates) for rates in split_off_service(problem, goal)[1]]
    for item in items[need[items, -1] > 0]:
        covered = problem.covered[item]
        plans, priced = _feasible_points(tuple(need[item, covered].tolist()))
        best = np.arange(len(plans))
        for of_an_objective in prices:
            values = priced[best] @ of_an_objective[:, item, covered].ravel()
            best = best[values <= np.min(values) + 1e-13 * np.max(values)]
        production[item, covered] = plans[best[0]]
    return tidy(production[items])


def _on_lots(problem: Problem, rates: Rates) -> Floats:
    """The prices of a unit, a setup and a step.

    A unit is charged as held to the window's end. That is too much, by the same in every plan.
    """
    held = to_the_end(per_unit_started(problem, rates.holding + np.zeros(problem.shape)))
    return np.array(np.broadcast_arrays(rates.unit + held, rates.setup, rates.step))


@lru_cache(maxsize=128)  # a search asks for the same items at each λ
def _feasible_points(running_need: tuple[float, ...]) -> tuple[Floats, Floats]:
    """The extreme points that meet a need, and each one's units, setups and steps side by side."""
    need = np.array(running_need)
    noise = max(RESOLUTION / 4, 1e-14 * need[-1])
    found = []
    for in_run, tight, inverse in _shapes(len(need)):
        lots = np.einsum("crt,ct->cr", inverse, need[tight])
        positive = (lots > noise).all(axis=1)
        plans = np.einsum("cr,crp->cp", lots[positive], in_run[positive])
        found.append(plans[(np.cumsum(plans, axis=1) >= need - noise).all(axis=1)])
    plans = Plan.of(np.concatenate(found))
    return plans.production, np.hstack([plans.production, plans.setups, steps(plans)])


@cache
def _shapes(periods: int) -> list[tuple[Flags, Ints, Floats]]:
    """For each number of runs: each point's runs, its tight periods, and lots per unit of need."""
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
