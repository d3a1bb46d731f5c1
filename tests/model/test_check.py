import numpy as np
import pytest

from steadyplan.model.check import is_feasible, violations
from steadyplan.model.lots import lot_at_least, lot_at_most
from steadyplan.model.plan import Plan
from steadyplan.model.problem import Problem
from steadyplan.model.window import Window

PLANT = Problem.of(
    [0, 0],
    resources=1,
    min_lot=15,
    max_lot=65,
    lot_multiple=10,
    lead_time=1,
    unit_time=1,
    setup_time=5,
    capacity=[50, 100],
    overtime=5,
)
WINDOW = Window(1, 0, 1, ("bolt",), ("May", "June"), ("press",), PLANT)
OVERLOAD = "resource press, period May: over capacity"


@pytest.mark.parametrize(
    ("lots", "expected"),
    [
        ([0, 0], []),
        ([50, 0], []),
        ([60, 0], [OVERLOAD]),
        ([10, 0], ["item bolt, period May: 10 breaks the lot rules"]),
        ([25, 0], ["item bolt, period May: 25 breaks the lot rules"]),
        ([70, 0], ["item bolt, period May: 70 breaks the lot rules", OVERLOAD]),
        ([0, 20], ["item bolt, period June: 20 would arrive after the window"]),
        ([-20, 0], ["item bolt, period May: -20 is not a quantity"]),
        ([np.nan, 0], ["item bolt, period May: nan is not a quantity"]),
    ],
)
def test_each_broken_constraint_is_named(lots, expected):
    production = np.array([lots], dtype=float)
    assert violations(WINDOW, Plan.of(production)) == expected
    assert is_feasible(PLANT, Plan.of(production)) == (not expected)


@pytest.mark.parametrize(
    ("quantity", "above", "below"), [(0, 0, 0), (1, 20, 0), (19, 20, 0), (30, 30, 30), (71, 80, 60)]
)
def test_the_nearest_lots_that_the_rules_allow(quantity, above, below):
    quantities = np.full((1, 1), float(quantity))
    assert lot_at_least(PLANT, quantities).item() == above
    assert lot_at_most(PLANT, quantities).item() == below
