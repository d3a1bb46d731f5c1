"""The stages for large plants with lines, against brute force and the reference model."""

from dataclasses import replace

import pandas as pd
import pytest

from benchmarks.plants.lines import draw_lines
from benchmarks.run_check import cost_of_runs
from steadyplan.model.check import is_feasible
from steadyplan.model.cost import cost
from steadyplan.model.firm import around_firm_lots
from steadyplan.model.lines.relaxation import relaxed
from steadyplan.model.objective import value
from steadyplan.model.plan import Plan
from steadyplan.planning.run_lists import run_list
from steadyplan.plant.reading.read import tables_from_frames
from steadyplan.plant.windows import newest_window
from steadyplan.solving.optimise import optimise
from steadyplan.solving.parameters import LineAnnealingParameters
from tests.line_plants import by_brute_force, small_plant, with_lines
from tests.plants import random_problem, with_bill, with_stock_rules
from tests.policies.deciding import AUTO, REFERENCE
from tests.solving.goals import cheapest, tuned


def searching(moves, last="", effort=AUTO):
    """Every stage for lines runs, however small the plant is."""
    return tuned(
        effort,
        short_cuts={"tiny_route_cells": 0},
        stages={"few_route_cells": 0, "last": last},
        line_annealing={"long": replace(LineAnnealingParameters().long, moves=moves)},
    )


def values(problem, goal, plan):
    return [value(objective, problem, plan) for objective in goal.objectives]


def with_everything(seed):
    problem = with_stock_rules(random_problem(seed, items=3, periods=3), seed)
    return with_lines(with_bill(problem, seed) if seed % 4 >= 2 else problem, seed)


@pytest.mark.parametrize("seed", range(6))
def test_annealing_alone_finds_the_optimum_of_a_small_plant(seed):
    problem = small_plant(seed)
    goal, best = cheapest(problem), by_brute_force(problem)
    found = optimise(problem, goal, searching(5_000, last="annealing on lines"))
    assert values(problem, goal, found.plan) == pytest.approx(best, abs=2e-3)


@pytest.mark.parametrize("seed", range(8))
def test_with_every_other_rule_the_search_agrees_with_the_reference(seed):
    problem = with_everything(seed)
    goal = cheapest(problem)
    best = optimise(problem, goal, REFERENCE).plan
    found = optimise(problem, goal, searching(300))
    assert is_feasible(problem, found.plan)
    assert values(problem, goal, found.plan) == pytest.approx(values(problem, goal, best), abs=0.01)


@pytest.mark.parametrize("seed", range(20))
def test_the_best_plan_fits_the_pooled_lines_and_costs_no_more_there(seed):
    problem = around_firm_lots(small_plant(seed) if seed % 2 else with_everything(seed))
    best, (pooled, excess_cost) = (
        optimise(problem, cheapest(problem), REFERENCE).plan,
        relaxed(problem),
    )
    assert is_feasible(pooled, Plan.of(best.production))
    assert cost(pooled, Plan.of(best.production)) - excess_cost <= cost(problem, best) + 1e-6


def test_with_no_time_a_plan_is_still_feasible():
    problem = with_lines(with_bill(random_problem(3, items=8, periods=8), 3), 3)
    found = optimise(problem, cheapest(problem), AUTO.within(0))
    assert is_feasible(problem, found.plan)
    assert found.plan.production.any()


def test_a_plant_built_around_a_known_plan_has_no_shortage_on_any_number_of_cores():
    tables, known = draw_lines(0, items=12, lines=3, families=3, periods=6)
    window, _, _ = newest_window(tables_from_frames(tables), start=None, horizon=None)
    problem, plans = window.problem, []
    for cores in (1, 2):
        effort = searching(500, last="annealing on lines", effort=replace(AUTO, cores=cores))
        plans.append(run_list(window, plan := optimise(problem, cheapest(problem), effort).plan))
    assert plans[0] == plans[1]
    # This refuses runs that leave demand late.
    spent = cost_of_runs(tables, pd.DataFrame(plans[0]).astype({"period": int}))
    assert spent == pytest.approx(cost(problem, plan))
    assert spent < cost_of_runs(tables, known)
