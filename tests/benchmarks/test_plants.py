"""A benchmark calls a shortage false because its plant has a witness. So the witness must hold."""

import hashlib
from dataclasses import fields, replace

import numpy as np
import pytest

from benchmarks.plants import family, large, trigeiro_like
from benchmarks.plants.tables import write_tables
from steadyplan.model.check import is_feasible
from steadyplan.model.plan import Plan
from steadyplan.model.problem import Problem
from steadyplan.plant.reading.read import read_tables
from steadyplan.plant.windows import newest_window

SEEDS = family.TUNING_SEED, family.HELD_OUT_SEED
SMALL = [replace(each, items=min(each.items, 60)) for s in SEEDS for each in family.recipes(s)]
EVERYTHING = family.Recipe(0, items=40, periods=13, resources=4, features=family.FEATURES)


def assert_serves_all(problem, witness):
    change = problem.receipts - problem.demand
    for item, wait in enumerate(problem.lead_time):
        change[item, wait:] += problem.yield_[item] * witness[item, : problem.shape[1] - wait]
    for parent, component, draw in zip(
        problem.parent, problem.component, problem.draw, strict=True
    ):
        change[component] -= draw * witness[parent]
    stock = problem.opening_stock[:, None] + change.cumsum(axis=1)
    assert (stock >= problem.safety_stock[:, None] - 1e-6).all()
    assert (stock <= problem.max_stock + 1e-6).all()
    # Firm lots too must fit, though the model would keep them in any case.
    assert is_feasible(replace(problem, firm=np.full(problem.shape, np.nan)), Plan.of(witness))
    assert is_feasible(problem, Plan.of(witness))


@pytest.mark.parametrize("recipe", [*SMALL, EVERYTHING], ids=str)
def test_a_witness_keeps_every_rule_and_leaves_nothing_short(recipe):
    assert_serves_all(*family.draw(recipe))


@pytest.mark.parametrize("seed", [trigeiro_like.TUNING_SEED, trigeiro_like.HELD_OUT_SEED])
def test_so_do_those_of_the_small_tight_plants(seed):
    for problem, witness in trigeiro_like.draw_all(seed):
        assert_serves_all(problem, witness)


@pytest.mark.parametrize("recipe", [*SMALL[:3], EVERYTHING], ids=str)
def test_the_tables_read_back_as_the_same_problem(recipe, tmp_path):
    problem, _ = family.draw(recipe)
    write_tables(problem, tmp_path)
    window, _, _ = newest_window(read_tables(tmp_path), start=None, horizon=None)
    for field in fields(Problem):
        read, drawn = getattr(window.problem, field.name), getattr(problem, field.name)
        np.testing.assert_array_equal(read, drawn, err_msg=field.name)


def test_the_plant_of_the_published_figures_stays_what_it_is(tmp_path):
    write_tables(large.draw_plant(np.random.default_rng(2009)), tmp_path)
    content = b"".join(path.read_bytes() for path in sorted(tmp_path.glob("*.csv")))
    assert hashlib.sha256(content).hexdigest().startswith("16118825b4ea7cec")
