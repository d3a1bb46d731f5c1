import numpy as np
import pytest

from steadyplan.policies.anchored import Anchored
from steadyplan.policies.f1 import F1
from steadyplan.report.scenario.comparison import Bootstrap, Comparison
from steadyplan.simulation.efficiency import beaten_by
from tests.report.runs import generated, run, scored


def test_standings_are_the_summary_of_a_real_run():
    tables = generated(8, actuals="error", error_kind="mean-zero", error_size=5)
    scenario = run(tables, {"held": Anchored(), "cheap": F1()}, carry_stock=True)
    summary = scenario.results.summary.set_index("policy")
    comparison = Comparison.of(scenario)
    held = comparison.standings["held"]

    assert comparison.baseline.label == "cheap"
    assert held.cost.value == pytest.approx(summary.loc["held", "realised_cost"])
    assert held.na.value == pytest.approx(summary.loc["held", "na"])
    ratios = summary.loc["held"] / summary.loc["cheap"]
    assert [held.cost_ratio.value, held.na_ratio.value, held.nf_ratio.value] == pytest.approx(
        ratios[["realised_cost", "na", "nf"]].tolist()
    )


def test_without_carried_stock_cost_is_the_mean_of_a_plan():
    scenario = scored({"f1": ([10, 20, 30], [0, 1, 1], 1)}, carry_stock=False)
    assert Comparison.of(scenario).baseline.cost.value == pytest.approx(3 * 20)


def test_draws_are_paired():
    """Cycles differ widely, but one policy always costs a tenth more: the ratio is certain."""
    costs = np.random.default_rng(1).uniform(1, 100, 30)
    comparison = Comparison.of(scored({"f1": (costs, costs, 1), "f2": (1.1 * costs, costs, 1)}))
    f2 = comparison.standings["f2"]
    assert (f2.cost_ratio.low, f2.cost_ratio.high) == pytest.approx((1.1, 1.1))
    assert f2.cost.low < 0.9 * f2.cost.value


def test_the_interval_of_independent_cycles_is_the_textbook_one():
    values = np.random.default_rng(2).normal(100, 10, 1000)
    mean = Bootstrap.over(1000, horizon=8).ratio_of_sums(values, np.ones(1000))
    assert (mean.high - mean.low) / 2 == pytest.approx(1.96 * 10 / 1000**0.5, rel=0.2)


def test_blocks_widen_the_interval_of_cycles_that_move_together():
    values = np.repeat(np.random.default_rng(3).normal(100, 10, 50), 8)
    mean = Bootstrap.over(400, horizon=8).ratio_of_sums(values, np.ones(400))
    assert (mean.high - mean.low) / 2 > 1.8 * 1.96 * values.std() / 400**0.5


def test_there_is_no_interval_from_few_cycles_or_a_rare_denominator():
    assert not Bootstrap.over(7, 4).ratio_of_sums(np.ones(7), np.ones(7)).has_interval
    rare = Bootstrap.over(20, 4).ratio_of_sums(np.ones(20), np.eye(20)[5])
    assert (rare.value, rare.has_interval) == (20, False)


def test_a_policy_is_beaten_only_on_all_three_counts():
    outcomes = {
        "best": (10, 1, 0.9),
        "its twin": (10 + 1e-12, 1, 0.9),
        "serves better": (20, 5, 0.95),
        "dearer": (11, 1, 0.9),
        "worst": (20, 6, 0.8),
    }
    assert beaten_by(outcomes) == {
        "best": [],
        "its twin": [],
        "serves better": [],
        "dearer": ["best", "its twin"],
        "worst": ["best", "its twin", "serves better", "dearer"],
    }
