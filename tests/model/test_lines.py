"""A plan with runs is checked and costed by arithmetic."""

import numpy as np
import pytest

from steadyplan.model.capacity import load_parts
from steadyplan.model.check import violations
from steadyplan.model.cost import cost_parts
from steadyplan.model.lines.assignment import assigned
from steadyplan.model.lines.runs import Runs
from steadyplan.model.plan import Plan
from steadyplan.model.window import Window
from tests.line_plants import matrix, plant, with_lines
from tests.plants import random_earlier, random_problem

# A to B takes 20 and costs 5. B to A is not given, and so is A's own setup.
ROUTES = {
    "changeovers": {0: matrix([[0, 5], [np.nan, 0]], [[0, 20], [np.nan, 0]])},
    "group": [[0], [1]],
    "setup_time": [[7, 0], [9, 0]],
    "min_lot": 30,
    "max_lot": 95,
}
PLANT = plant(
    [[20, 0], [0, 0]], resources=2, setup_cost=[[11], [13]], space=[0, 1], on_routes=ROUTES
)


def plan_of(lots, first, second, production=None):
    runs = Runs.of(np.arange(2), np.array(lots, dtype=float), {(0, 0): first, (0, 1): second})
    return Plan.of(runs.totals if production is None else np.array(production, dtype=float), runs)


def test_changeovers_follow_the_sequence_across_periods():
    plan = plan_of([[30, 30], [0, 30]], [0, 1], [1, 0])
    parts = load_parts(PLANT, plan)
    assert parts["setup"][0].tolist() == [7 + 20, 7]
    assert parts["run"][0].tolist() == [30, 60]
    assert parts["space"][1].tolist() == [10, 70]
    assert cost_parts(PLANT, plan)["setup"].tolist() == [2 * 11, 5]


@pytest.mark.parametrize(
    ("plan", "fault"),
    [
        (plan_of([[20, 10], [0, 0]], [0], [0]), None),
        (plan_of([[60, 0], [30, 0]], [0, 1, 0], []), "line, period 1: over capacity"),
        (plan_of([[70, 0], [0, 60]], [0], [1]), "store, period 2: over capacity"),
        (plan_of([[20, 10], [0, 0]], [0], [0], [[20, 11], [0, 0]]), "is not what its runs make"),
        (plan_of([[30, 0], [30, 0]], [0], []), "has no run on its line"),
        (plan_of([[4, 96], [0, 0]], [0], [0]), "breaks its route's lot rules"),
        (plan_of([[20, 0], [0, 0]], [0], []), "below its smallest lot"),
        (plan_of([[30, 0], [0, 0]], [0], [1]), "below its smallest lot"),
        (plan_of([[20, 10], [0, 30]], [0], [1, 0]), "below its smallest lot"),
        (Plan.of(np.zeros((2, 2))), "has no runs"),
    ],
)
def test_each_broken_rule_is_named(plan, fault):
    found = violations(Window(1, 0, 1, ("A", "B"), ("1", "2"), ("line", "store"), PLANT), plan)
    assert any(fault in each for each in found) if fault else found == []


@pytest.mark.parametrize("seed", range(8))
def test_assigning_keeps_the_quantities_and_leaves_other_items_alone(seed):
    problem = with_lines(random_problem(seed, items=4), seed)
    before, other = np.nan_to_num(random_earlier(problem, seed))
    first = assigned(problem, before).runs
    edited = np.vstack([other[:1], before[1:]])
    second = assigned(problem, edited, like=first).runs
    assert second.totals == pytest.approx(edited)
    assert (second.lots == first.lots)[first.item > 0].all()
