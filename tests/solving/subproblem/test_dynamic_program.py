"""One item's program, against every plan that there is."""

from itertools import product

import numpy as np
import pytest

from steadyplan.solving.subproblem.dynamic_program import best_plan, best_plan_with_steps

PERIODS, LARGEST = 4, 7


def random_item(seed):
    """Hinges lie at halves too, and a setup may have a negative price."""
    random = np.random.default_rng(seed)
    need = np.cumsum(random.integers(0, 4, PERIODS))
    terms = np.column_stack(
        [
            random.choice([0, 0, 3, np.inf], PERIODS),
            random.integers(-2, 12, PERIODS),
            random.integers(0, 4, PERIODS),
            random.choice([-1, 4, LARGEST, LARGEST, LARGEST], PERIODS),
            need,
            np.maximum.accumulate(need + random.integers(0, 15, PERIODS)),
            random.integers(1, LARGEST + 1, PERIODS),
            random.choice([0, 2, 9], PERIODS),
        ]
    )
    on_lot, on_total = random.integers(0, 4, (2, PERIODS, 3, 3)).astype(float)
    on_lot[..., 0] = random.integers(0, 2 * LARGEST, (PERIODS, 3)) / 2
    on_total[..., 0] = random.integers(0, 30, (PERIODS, 3)) / 2
    return terms, on_lot, on_total


def charges(terms, on_lot, on_total, plans):
    no_lot, setup, smallest, largest, need, most, released, refund = terms.T
    totals = plans.cumsum(axis=1)

    def hinged(hinges, quantities):
        beyond = quantities[..., None] - hinges[..., 0]
        return np.maximum(beyond * hinges[..., 2], -beyond * hinges[..., 1]).sum(axis=-1)

    made = np.where((smallest <= plans) & (plans <= largest), setup + hinged(on_lot, plans), np.inf)
    made -= refund * (plans == released)
    lots = np.minimum(made, np.where(plans == 0, no_lot, np.inf))
    stock = np.where((need <= totals) & (totals <= most), hinged(on_total, totals), np.inf)
    return (lots + stock).sum(axis=1)


def test_the_plan_is_the_best_of_all():
    every_plan = np.array(list(product(range(LARGEST + 1), repeat=PERIODS)), dtype=float)
    solvable = 0
    for seed in range(500):
        item, lots = random_item(seed), np.zeros(PERIODS)
        least = charges(*item, every_plan).min()
        assert best_plan(*item, lots) == pytest.approx(least), seed
        if least < np.inf:
            assert charges(*item, lots[None]) == pytest.approx([least]), seed
            solvable += 1
    assert 100 < solvable < 500


def test_with_steps_the_charge_is_a_bound_that_only_steps_between_lots_keep_from_the_best():
    every_plan = np.array(list(product(range(LARGEST + 1), repeat=PERIODS)), dtype=float)
    before = np.pad(every_plan, [(0, 0), (1, 0)])[:, :-1]
    sizes, between_lots = np.abs(every_plan - before), (every_plan > 0) & (before > 0)
    for seed in range(200):
        (terms, on_lot, on_total), lots = random_item(seed), np.zeros(PERIODS)
        terms[:, 2] = terms[:, 2].clip(1)  # a setup has a lot
        on_lot[:, 0] = 0  # the first hinge is for a unit's price
        steps = np.random.default_rng(seed).integers(0, 4, PERIODS).astype(float)
        others = charges(terms, on_lot, on_total, every_plan)
        relaxed = others + (sizes * ~between_lots) @ steps
        found = best_plan_with_steps(terms, on_lot, on_total, steps, lots)
        assert found == pytest.approx(relaxed.min()), seed
        if found < np.inf:
            assert relaxed[(every_plan == lots).all(axis=1)] == pytest.approx([found]), seed
