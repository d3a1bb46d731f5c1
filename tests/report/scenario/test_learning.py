from steadyplan.policies.f1 import F1
from steadyplan.report.scenario.comparison import Comparison
from steadyplan.report.scenario.finding import finding
from steadyplan.report.scenario.plant_sections import forecast_section
from tests.planner_tools import forecast, frames
from tests.report.runs import generated, run

POLICIES = {"learning": F1(learn=True), "plain": F1()}


def test_the_correction_is_set_against_the_forecast_and_what_came():
    tables = frames({"A": [200] * 9, "Idle": [0] * 9}) | {"actuals": forecast({"A": [100] * 8})}
    comparison = Comparison.of(run(tables, POLICIES, horizon=2, carry_stock=True))
    assert comparison.baseline.label == "plain"
    # Four periods are planned as forecast, and four as learned.
    words, _ = forecast_section(comparison).blocks
    assert "they add up to 1,200." in words
    assert "out by 100 units on average, and the corrected one by 50." in words
    assert "Of 1 item," in words
    assert "corrects it here for learning." in finding(comparison).cautions[0]


def test_a_fall_in_nervousness_from_smaller_lots_is_explained():
    def details(bias):
        tables = generated(16, bias=bias, error_kind="multiplicative", error_size=5, setup_cost=0)
        scenario = run(tables, POLICIES, start="9")
        return " ".join(finding(Comparison.of(scenario)).details)

    assert "smaller lots: learning plans to make less" in details(bias=2)
    assert "smaller lots" not in details(bias=0)
