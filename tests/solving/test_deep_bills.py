"""Deep bills with item rules, held to the witness that each plant was built around."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks.plants.deep import COMBINATIONS, RULES, DeepRecipe, draw_deep
from steadyplan.model.check import is_feasible
from steadyplan.model.cost import cost
from steadyplan.model.goal import service
from steadyplan.model.plan import Plan
from steadyplan.model.problem import QUANTITIES, Problem
from steadyplan.solving.annealing.runs import anneal
from steadyplan.solving.effort import Effort
from steadyplan.solving.formulation.lexicographic import Lexicographic
from steadyplan.solving.optimise import optimise
from steadyplan.solving.search import STAGES
from tests.solving.goals import cheapest, tuned, values

OTHER_STAGES = tuple(stage.name for stage in STAGES if stage.name != "simulated annealing")
ANNEALING = tuned(stages={"left_out": OTHER_STAGES}, annealing={"sweeps": (40, 100)})


def annealed(problem, moves=20_000):
    model = Lexicographic.of(problem, cheapest(problem))
    model = model.fix_objectives(*[0.0] * len(service(problem)))
    return anneal(model.space, model.objective, moves, Effort())


@pytest.mark.parametrize("seed", [1, 2])
@pytest.mark.parametrize("rules", [*COMBINATIONS, RULES], ids=lambda rules: rules[-1])
def test_annealing_serves_a_deep_bill_for_less_than_its_witness(rules, seed):
    problem, witness = draw_deep(DeepRecipe(seed, 40, 8, 12, rules))
    goal = cheapest(problem)
    *shortages, most = values(problem, goal, witness)
    assert is_feasible(problem, Plan.of(witness))
    assert not any(shortages)

    found = optimise(problem, goal, ANNEALING).plan
    *shortages, spent = values(problem, goal, found.production)
    assert is_feasible(problem, found)
    assert not any(shortages)
    assert spent <= most


def test_a_deep_bill_is_served_when_it_is_counted_in_millionths():
    problem, _ = draw_deep(DeepRecipe(1, 40, 8, 12))
    scaled = {name: getattr(problem, name) * 1e6 for name in QUANTITIES}
    scaled |= {name: getattr(problem, name) / 1e6 for name in ("holding_cost", "unit_time")}
    problem = replace(problem, **scaled)
    found = optimise(problem, cheapest(problem), ANNEALING).plan
    assert not any(values(problem, cheapest(problem), found.production)[:-1])


def test_annealing_gives_the_same_plan_on_any_number_of_cores():
    problem, _ = draw_deep(DeepRecipe(3, 24, 6, 10))
    one, two = (optimise(problem, cheapest(problem), replace(ANNEALING, cores=n)) for n in (1, 2))
    assert one.plan.production.tolist() == two.plan.production.tolist()
    assert not one.timed_out


def test_a_parent_joins_its_lots_so_that_a_component_two_levels_down_does_not_expire():
    """The component comes first in the arrays. It can't be kept, and is made in lots of 100."""
    problem = Problem.of(
        [[0, 0, 0, 0], [0, 0, 0, 0], [60, 40, 70, 30]],
        parent=[2, 1],
        component=[1, 0],
        lot_multiple=[100, 0, 0],
        shelf_life=[1, 1, np.inf],
        holding_cost=1,
        setup_cost=1,
    )
    assert annealed(problem).tolist() == [[100, 0, 100, 0]] * 3


@pytest.mark.parametrize(("overtime_cost", "least"), [(0.5, 15), (3, 20)])
def test_annealing_weighs_overtime_against_holding(overtime_cost, least):
    """Of 30 units, 20 fit in the last period. The others cost overtime, or a period's holding."""
    problem = Problem.of(
        [[0, 30], [0, 0]],
        resources=1,
        parent=[0],
        component=[1],
        lot_multiple=10,
        holding_cost=1,
        production_cost=[[0], [1 / 3]],
        unit_time=[[1], [0]],
        capacity=20,
        overtime=10,
        overtime_cost=overtime_cost,
    )
    assert cost(problem, Plan.of(annealed(problem))) == pytest.approx(least)


def test_annealing_gives_no_plan_where_a_shortage_is_unavoidable():
    problem = Problem.of(
        [[60, 0], [0, 0]],
        parent=[0],
        component=[1],
        min_lot=[0, 100],
        max_stock=0,
    )
    assert annealed(problem, moves=2_000) is None
