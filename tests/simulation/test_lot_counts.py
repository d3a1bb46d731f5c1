"""A rolling run's changed lots, against counts made by hand and by plain loops."""

import math
from collections import Counter

import numpy as np
import pandas as pd
import pytest

from steadyplan.model.plan import Plan
from steadyplan.model.problem import Problem
from steadyplan.model.window import Window
from steadyplan.policies.f1 import F1
from steadyplan.simulation.lot_counts import COUNTS, lot_counts, lot_totals
from tests.report.runs import run


def counts_of(plans, interval=1, lead_time=0):
    """A plan has a row for each item."""
    plans = [np.array(plan, dtype=float) for plan in plans]
    windows = []
    for at, plan in enumerate(plans):
        items, periods = (tuple(map(str, range(size))) for size in plan.shape)
        problem = Problem.of(demand=np.zeros(plan.shape), lead_time=lead_time)
        windows.append(Window(at + 1, at * interval, interval, items, periods, (), problem))
    return lot_counts(windows, list(map(Plan.of, plans)))


def test_the_share_is_of_all_lots_and_each_plan_is_held_to_the_one_before():
    # 10, 0, 10 becomes 0, 10, 10: 2 of 3. The third plan differs only from the first: 0 of 2.
    counts = counts_of([[[5, 10, 0, 10]], [[0, 10, 10, 0]], [[10, 10, 0, 7]]])
    assert counts["changed_lots"].tolist() == [0, 2, 0]
    assert counts["compared_lots"].tolist() == [0, 3, 2]
    assert lot_totals(counts)["changed_share"] == 2 / 5


def test_plans_that_do_not_overlap_have_no_share():
    totals = lot_totals(counts_of([[[5, 5]], [[9, 9]]], interval=2))
    assert totals["compared_lots"] == 0
    assert math.isnan(totals["changed_share"])


@pytest.mark.parametrize("seed", range(20))
def test_the_counts_of_random_plans_are_those_of_plain_loops(seed):
    rng = np.random.default_rng(seed)
    interval, lead_time = int(rng.integers(1, 4)), rng.integers(0, 3, 3)
    plans = [rng.choice([0, 0, 4, 9], (3, rng.integers(3, 9))) for _ in range(5)]
    expected = Counter()
    for at in range(1, 5):
        for item in range(3):
            old, new = (
                plan[item, : plan.shape[1] - lead_time[item]] for plan in plans[at - 1 :][:2]
            )
            for period, (was, now) in enumerate(zip(old[interval:], new, strict=False)):
                for prefix in ("", "near_") if period < 3 else ("",):
                    expected[at + 1, str(item), f"{prefix}compared_lots"] += int(was + now > 0)
                    expected[at + 1, str(item), f"{prefix}changed_lots"] += int(was != now)
    counts = counts_of(plans, interval, lead_time).set_index(["cycle", "item"])[list(COUNTS)]
    assert +Counter(counts.stack().to_dict()) == +expected


def test_a_runs_tables_count_each_level_and_no_phantom():
    # Of Z's four lots that both plans cover, only the last changes. Part has one lot for all four.
    forecast = {"cycle": [1] * 5 + [2] * 5, "period": [1, 2, 3, 4, 5, 2, 3, 4, 5, 6]}
    items = {
        "item": ["Kit", "Part", "Z"],
        "phantom": ["yes", "no", "no"],
        "setup_cost": [0, 999, 0],
    }
    tables = {
        "forecast": pd.DataFrame({"item": "Z", **forecast, "demand": [0, *[9] * 7, 12, 0]}),
        "items": pd.DataFrame({**items, "holding_cost": [1, 1, 5]}),
        "bom": pd.DataFrame({"parent": ["Z", "Kit"], "component": ["Kit", "Part"], "quantity": 1}),
    }
    results = run(tables, {"f1": F1()}, horizon=5, carry_stock=True, cycles=2).results
    assert results.levels[list(COUNTS)].to_numpy().tolist() == [[1, 4, 0, 3], [1, 1, 1, 1]]
    shares = results.summary[["changed_share", "near_changed_share"]]
    assert shares.to_numpy().tolist() == [[2 / 5, 1 / 4]]
