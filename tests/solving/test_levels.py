"""The search along a bill of materials, held to the reference on plants that it can prove."""

from dataclasses import replace

import numpy as np
import pytest

from steadyplan.model.capacity import load
from steadyplan.model.check import is_feasible
from steadyplan.model.cost import cost
from steadyplan.model.goal import service
from steadyplan.model.lots import in_whole_units
from steadyplan.model.plan import Plan
from steadyplan.policies.anchored import Anchored
from steadyplan.policies.f1 import F1
from steadyplan.policies.f2 import F2
from steadyplan.policies.mrp import Mrp
from steadyplan.solving.dual.volume import volume_algorithm
from steadyplan.solving.effort import Effort
from steadyplan.solving.formulation.lexicographic import Lexicographic
from steadyplan.solving.mip.compact import Compact
from steadyplan.solving.parameters import RepairParameters, RoundParameters, SubproblemSizes
from steadyplan.solving.repair.first_plan import as_needed, first_plan
from steadyplan.solving.search import solve_large
from tests.plants import random_earlier, with_bill
from tests.policies.deciding import AUTO, REFERENCE, decide, request_for
from tests.policies.test_bills import mixed_plant
from tests.solving.goals import cheapest, tight_plant, tuned, values

# Small plants take the stages that are meant for large ones.
EVERY_STAGE = tuned(
    short_cuts={"tiny_cells": 0},
    stages={"few_choices": 0},
    rounds={"extra_cells": 0, "rounds": RoundParameters().rounds[:2]},
    fix_and_optimise={"along_links": SubproblemSizes(first=4, growth=1.5, most_nodes=200)},
)
FIRST_PLANS = tuned(EVERY_STAGE, stages={"left_out": ("fix and optimise", "branch and bound")})


def linked_plant(seed, items=6, periods=6):
    """Making every level's need in its own period just fits."""
    plant = with_bill(tight_plant(seed, items, periods), seed)
    unlimited = replace(plant, capacity=plant.capacity + np.inf)
    highest = load(plant, as_needed(unlimited, cheapest(plant), RepairParameters())).max()
    return replace(plant, capacity=np.full_like(plant.capacity, np.ceil(1.1 * highest)))


def roughly(policy, problem, earlier=(), effort=AUTO):
    return policy.decide(request_for(problem, replace(effort, gap=0.1), earlier))


@pytest.mark.parametrize("seed", [40, 42, 43, 44])
@pytest.mark.parametrize("policy", [F1(), Anchored(), F2(lambda_=0.5)], ids=lambda p: p.name)
def test_every_stage_ends_at_the_references_optimum(policy, seed):
    problem = mixed_plant(seed)
    earlier = random_earlier(problem, seed, plans=1)
    found, best = (decide(policy, problem, e, earlier=earlier) for e in (EVERY_STAGE, REFERENCE))
    assert is_feasible(problem, found.plan)
    assert found.gap <= 1e-6
    goal = cheapest(problem)
    assert values(problem, goal, found.production) == pytest.approx(
        values(problem, goal, best.production), rel=1e-5, abs=1e-3
    )


@pytest.mark.parametrize("seed", range(3))
def test_prices_on_components_bound_the_optimum_nearly_as_the_linear_program_does(seed):
    problem = linked_plant(seed)
    optimum = cost(problem, decide(F1(), problem, REFERENCE).plan)
    model = Lexicographic.of(problem, cheapest(problem)).fix_objectives(
        *[0.0] * len(service(problem))
    )
    linear = Compact(model, Effort(), cover_span=6).relax().bound
    assert 0.95 * linear <= volume_algorithm(model, Effort()).bound <= optimum * (1 + 1e-9)


def test_the_first_plans_serve_demand_and_beat_planning_level_by_level():
    problem = linked_plant(0, items=14, periods=8)
    goal = cheapest(problem)
    late, spent = values(problem, goal, solve_large(problem, goal, FIRST_PLANS).plan.production)
    assert late == 0
    assert spent < cost(problem, roughly(Mrp(), problem).plan)


def test_a_release_that_is_too_expensive_is_given_up_only_in_part():
    """With no later stage, so that the first plan is what is judged."""
    problem = linked_plant(0, items=14, periods=8)
    f1 = roughly(F1(), problem, effort=FIRST_PLANS).production
    released = first_plan(problem, cheapest(problem), Effort()).production
    assert cost(problem, Plan.of(released)) > 1.3 * cost(problem, Plan.of(f1))
    decision = roughly(Anchored(0.25, "total"), problem, released[None], FIRST_PLANS)
    assert cost(problem, decision.plan) <= decision.details["cost_limit"] + 1e-6
    assert np.abs(decision.production - released).sum() < 0.8 * np.abs(f1 - released).sum()


@pytest.mark.parametrize("seed", [1, 2])
def test_whole_units_are_whole_on_every_level(seed):
    fractions = linked_plant(seed, items=7, periods=6)
    problem = in_whole_units(fractions)
    made = F1().decide(request_for(problem, Effort(gap=0.01))).production
    assert is_feasible(problem, Plan.of(made))
    assert made.tolist() == made.round().tolist()
    late, spent = values(problem, cheapest(problem), made)
    assert late == 0
    assert spent <= 1.02 * cost(fractions, roughly(F1(), fractions).plan)
