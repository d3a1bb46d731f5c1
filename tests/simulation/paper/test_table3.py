from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from steadyplan.config.paths import ScenarioFolder
from steadyplan.errors import SteadyplanError
from steadyplan.model.problem import Problem
from steadyplan.model.window import PastPlan, Window
from steadyplan.planning.plan import make_plan
from steadyplan.plant.plan_files import StoredPlan, plan_facts
from steadyplan.policies.f2 import F2
from steadyplan.simulation.paper.figure1 import knee, plans_along_lambda, tradeoff
from steadyplan.simulation.paper.planned_cycle import PlannedCycle
from steadyplan.simulation.paper.table3 import table3, table3_summary
from steadyplan.simulation.result_files import read_results, result_files
from steadyplan.simulation.results import Results
from steadyplan.simulation.rolling import State
from steadyplan.solving.effort import Effort


def test_ratios_are_empty_over_zero_and_summaries_are_ratios_of_sums():
    keys = {"policy": ["f1"] * 3 + ["f2"] * 3, "cycle": [1, 2, 3] * 2}
    cycles = pd.DataFrame({**keys, "cost": [9, 100, 200, 9, 104, 204], "lambda": [0] * 4 + [7, 8]})
    nervousness = [np.nan, 0, 40, np.nan, 5, 10]
    metrics = pd.DataFrame({**keys, "item": "A", "nf": nervousness, "na": nervousness})
    results = Results(None, metrics, cycles, None, None, None)

    expected = {"cycle": [2, 3], "lambda": [7, 8], "cost_ratio": [1.04, 1.02]}
    expected |= {"nf_A": [np.nan, 0.25], "na_A": [np.nan, 0.25]}
    pd.testing.assert_frame_equal(table3(results), pd.DataFrame(expected))
    assert table3_summary(results)["na_ratio_of_sums"] == 15 / 40


@pytest.mark.parametrize(
    ("costs", "nervousness", "expected"),
    [
        ([0, 1, 2, 10], [10, 8, 2, 0], 2),
        ([0, 1, 3, 4], [4, 2, 0, 0], 1),  # two are as far below: the smaller λ
        ([0, 5, 10], [10, 9, 0], 0),  # none is below
        ([7], [3], 0),
    ],
)
def test_the_knee(costs, nervousness, expected):
    assert knee(costs, nervousness) == expected


def test_figure_1s_data_steps_where_the_known_window_does():
    problem = Problem.of(
        [[131, 104, 126, 117, 138, 109, 122, 113], [102, 135, 119, 128, 106, 140, 111, 124]],
        production_cost=[[101], [97]],
        holding_cost=[[98], [103]],
        setup_cost=[
            [12400, 18100, 15300, 10900, 19600, 13700, 16800, 14200],
            [17500, 11300, 19100, 14800, 12100, 18400, 10600, 16300],
        ],
    )
    window = Window(2, 1, 1, ("I1", "I2"), tuple("23456789"), (), problem)
    past = [PastPlan(0, np.full((2, 8), 100.0))]
    plan = make_plan(window, past, F2(budget_base="total", lambda_step=1), Effort())
    stored = StoredPlan(plan.production, plan_facts(plan, "f2"))
    adopted = PlannedCycle("f2", window, State(tuple(past)).earlier(window), stored)
    plans = plans_along_lambda(adopted, Effort(), None)
    rows = pd.DataFrame(tradeoff(adopted, plans, "nf"))

    steps = rows.drop_duplicates("cost").set_index("lambda")["cost"].round().to_dict()
    known = {0: 398486, 9: 402466, 11: 407310, 13: 410838, 14: 416914, 15: 423757}
    assert {price: cost for price, cost in steps.items() if price <= 15} == known
    assert rows.query("is_lambda_max")[["lambda", "nf"]].values.tolist() == [[14, 135 + 2]]
    assert rows["within_budget"].tolist() == (rows["lambda"] <= 14).tolist()

    # The known plans of F1 and F2, against 100 in the seven periods that the past plan reaches.
    by_item = pd.DataFrame(tradeoff(adopted, plans, "all")).set_index("lambda")
    sums = 7 * by_item.loc[[0, 14], ["all_I1", "all_I2", "all"]].to_numpy()
    assert sums == pytest.approx(np.array([[747, 665, 1412], [347, 341, 688]]))


@pytest.mark.parametrize(
    ("table", "column", "value", "check"),
    [
        ("plans", "inventory", 1e4, "opening stock"),
        ("plans", "setup", 0, "setup"),
        ("metrics", "cost", np.inf, "finite"),
        ("summary", "ns", 1.5, "ns"),
    ],
)
def test_a_result_that_breaks_its_schema_is_not_written(finished, table, column, value, check):
    folder = ScenarioFolder(finished.path / "results/paper")
    results = read_results(folder, carry_stock=False)
    assert len(result_files(results, folder)) == 7
    broken = getattr(results, table).copy()
    broken.loc[0, column] = value
    with pytest.raises(SteadyplanError, match=check):
        result_files(replace(results, **{table: broken}), folder)
