"""Solving a stored plan again, where the policy also plans periods after its window."""

import numpy as np
import pytest

from steadyplan.config.config_file import parse_config
from steadyplan.model.problem import Problem
from steadyplan.model.window import Window
from steadyplan.plant.plan_files import StoredPlan
from steadyplan.policies.steady import Steady
from steadyplan.provenance.audit.replay import Replay, solve_again

CONFIG = parse_config({})


def outcome_of(lots, cost):
    problem = Problem.of([10, 10, 10], holding_cost=1, setup_cost=30)
    facts = {"replayable": True, "status": "optimal", "settings": {}, "cost": cost, "shortage": 0}
    window = Window(1, 0, 1, ("A",), tuple("123"), (), problem)
    stored = StoredPlan(np.array([lots], dtype=float), facts)
    return solve_again(
        Replay("plan", window, (), Steady(), stored, CONFIG, CONFIG.scenarios["paper"])
    )


def test_plans_that_differ_in_cost_only_inside_the_window_are_a_tie():
    # Lots for two periods and lots for three both cost 20 a period.
    plans = [([30, 0, 0], 60), ([20, 0, 20], 80), ([20, 0, 30], 90)]
    assert sorted(outcome_of(*plan)[0] for plan in plans) == ["same", "tie", "tie"]


@pytest.mark.parametrize(
    ("lots", "cost", "words"), [([10, 10, 10], 90, "cost"), ([20, 0, 0], 40, "lateness")]
)
def test_a_plan_that_is_worse_is_named_with_its_objective(lots, cost, words):
    outcome, how = outcome_of(lots, cost)
    assert (outcome, how.startswith(f"plan: {words}")) == ("differs", True)
