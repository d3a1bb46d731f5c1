"""The search along a bill of materials, held to the reference on plants that it can prove."""

from dataclasses import replace

import numpy as np
import pytest

from steadyplan.model.check import is_feasible
from steadyplan.model.goal import service
from steadyplan.model.lots import in_whole_units
from steadyplan.model.plan import cost, load
from steadyplan.policies.anchored import Anchored
from steadyplan.policies.f1 import F1
from steadyplan.policies.f2 import F2
from steadyplan.policies.mrp import Mrp
from steadyplan.solving import optimise
from steadyplan.solving.effort import Effort
from steadyplan.solving.large import search
from steadyplan.solving.large.formulation.compact import Compact
from steadyplan.solving.large.formulation.lexicographic import Lexicographic
from steadyplan.solving.large.incumbent import Incumbent
from steadyplan.solving.large.levels import construct
from steadyplan.solving.large.levels.along_links import AlongLinks
from steadyplan.solving.large.levels.echelon import price_components
from steadyplan.solving.repair import as_needed
from tests.plants import random_earlier, with_bill
from tests.policies.deciding import REFERENCE, decide, request_for
from tests.policies.test_bills import mixed_plant
from tests.solving.large.goals import cheapest, tight_plant, values


@pytest.fixture
def every_step(monkeypatch):
    """Small plants take the steps that are meant for large ones."""
    monkeypatch.setattr(optimise, "TINY", 0)
    monkeypatch.setattr(construct, "FEW_CHOICES", 0)
    monkeypatch.setattr(construct, "CELLS", 0)
    monkeypatch.setattr(construct, "ROUNDS", construct.ROUNDS[:2])
    monkeypatch.setattr(AlongLinks, "first_size", 4)
    monkeypatch.setattr(AlongLinks, "growth", 1.5)


def linked_plant(seed, items=6, periods=6):
    """Making every level's need in its own period just fits."""
    plant = with_bill(tight_plant(seed, items, periods), seed)
    unlimited = replace(plant, capacity=plant.capacity + np.inf)
    highest = load(plant, as_needed(unlimited, cheapest(plant))).max()
    return replace(plant, capacity=np.full_like(plant.capacity, np.ceil(1.1 * highest)))


def roughly(policy, problem, earlier=()):
    return policy.decide(request_for(problem, Effort(gap=0.1), earlier))


@pytest.mark.parametrize("seed", [40, 42, 43, 44])
@pytest.mark.parametrize("policy", [F1(), Anchored(), F2(lambda_=0.5)], ids=lambda p: p.name)
def test_every_step_ends_at_the_references_optimum(policy, seed, every_step):
    problem = mixed_plant(seed)
    earlier = random_earlier(problem, seed, plans=1)
    found, best = (decide(policy, problem, e, earlier=earlier) for e in (Effort(), REFERENCE))
    assert is_feasible(problem, found.production)
    assert found.gap <= 1e-6
    goal = cheapest(problem)
    assert values(problem, goal, found.production) == pytest.approx(
        values(problem, goal, best.production), rel=1e-5, abs=1e-3
    )


@pytest.mark.parametrize("seed", range(3))
def test_prices_on_components_bound_the_optimum_nearly_as_the_linear_program_does(seed):
    problem = linked_plant(seed)
    optimum = cost(problem, decide(F1(), problem, REFERENCE).production)
    model = Lexicographic.of(problem, cheapest(problem)).holding(*[0.0] * len(service(problem)))
    linear = Compact(model, cover_span=6).relax(Effort()).bound
    assert 0.95 * linear <= price_components(model, Effort()).bound <= optimum * (1 + 1e-9)


def test_the_first_plans_serve_demand_and_beat_planning_level_by_level(every_step):
    problem = linked_plant(0, items=14, periods=8)
    goal = cheapest(problem)
    incumbent = Incumbent(problem, goal, Effort(), search.first_plan(problem, goal))
    construct.plan_all_levels(incumbent, Lexicographic.of(problem, goal))
    late, spent = incumbent.values
    assert late == 0
    assert spent < cost(problem, roughly(Mrp(), problem).production)


def test_a_release_that_is_too_dear_is_given_up_only_in_part(monkeypatch, every_step):
    """With no patches and no proof, so that the first plan is what is judged."""
    problem = linked_plant(0, items=14, periods=8)
    monkeypatch.setattr(search, "_refine", lambda *_: None)
    f1 = roughly(F1(), problem).production
    released = search.first_plan(problem, cheapest(problem))
    assert cost(problem, released) > 1.3 * cost(problem, f1)
    decision = roughly(Anchored(0.25, "total"), problem, released[None])
    assert cost(problem, decision.production) <= decision.details["cost_limit"] + 1e-6
    assert np.abs(decision.production - released).sum() < 0.8 * np.abs(f1 - released).sum()


@pytest.mark.parametrize("seed", [1, 2])
def test_whole_units_are_whole_on_every_level(seed):
    fractions = linked_plant(seed, items=7, periods=6)
    problem = in_whole_units(fractions)
    made = F1().decide(request_for(problem, Effort(gap=0.01))).production
    assert is_feasible(problem, made)
    assert made.tolist() == made.round().tolist()
    late, spent = values(problem, cheapest(problem), made)
    assert late == 0
    assert spent <= 1.02 * cost(fractions, roughly(F1(), fractions).production)
