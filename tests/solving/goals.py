"""The goals that the policies really ask for, and plants on which capacity binds."""

from dataclasses import replace
from unittest import mock

import numpy as np

from steadyplan.model.goal import Goal, service
from steadyplan.model.objective import COST, value
from steadyplan.model.plan import Plan
from steadyplan.model.problem import Problem
from steadyplan.policies import base
from steadyplan.solving.optimise import optimise
from tests.plants import random_earlier
from tests.policies.deciding import AUTO, REFERENCE, request_for


def goals_of(policy, problem, earlier=None):
    """Each goal of one decision, with the reference method's optimal plan for it."""
    asked = []

    def noting(posed, goal, effort):
        solution = optimise(posed, goal, effort)
        if posed is problem:  # not a relaxed or aggregate plant of the policy's own
            asked.append((goal, solution.plan.production))
        return solution

    earlier = random_earlier(problem, 0) if earlier is None else earlier
    with mock.patch.object(base, "optimise", noting):
        policy.decide(request_for(problem, REFERENCE, earlier))
    return asked


def values(problem, goal, production):
    return [value(objective, problem, Plan.of(production)) for objective in goal.objectives]


def tuned(effort=AUTO, **methods):
    """The effort with other parameters, such as `stages={"few_items": 0}`."""
    old = effort.parameters
    new = {method: replace(getattr(old, method), **given) for method, given in methods.items()}
    return replace(effort, parameters=replace(old, **new))


def cheapest(problem):
    return Goal((*service(problem), COST))


def tight_plant(seed, items, periods, **given):
    """Making each period's demand in that period just fits, so a plan with no shortage exists."""
    rng = np.random.default_rng(seed)
    demand, setup_time = rng.integers(20, 120, (items, periods)), rng.integers(5, 20, (items, 1))
    drawn = {
        "holding_cost": rng.uniform(1, 4, (items, 1)),
        "setup_cost": rng.uniform(200, 700, (items, 1)),
        "unit_time": 1,
        "setup_time": setup_time,
        "capacity": demand.sum(axis=0).max() + setup_time.sum(),
    }
    return Problem.of(demand, resources=1, **(drawn | given))
