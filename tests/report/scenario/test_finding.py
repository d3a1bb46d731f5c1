import pytest

from steadyplan.report.scenario.comparison import Comparison
from steadyplan.report.scenario.finding import finding
from steadyplan.report.scenario.troubled_cycles import trouble_section
from tests.report.runs import scored, steady


def found(outcomes, **more):
    return finding(Comparison.of(scored(outcomes, **more)))


@pytest.mark.parametrize(
    ("baseline", "rival", "headline"),
    [
        (
            steady(100, 40, 0.99),
            steady(104, 10, 0.985),
            "Against f1, policy f2 had 75% fewer changed lots, 75% less nervousness, 4.0% more "
            "realised cost and a fill rate 0.50 points lower.",
        ),
        (
            steady(100, 40),
            steady(88, 50),
            "No policy was more stable than f1. Against f1, policy f2 had 25% more changed lots, "
            "25% more nervousness, 12% less realised cost and the same fill rate.",
        ),
        (
            steady(100, 0),
            steady(100, 5),
            "No policy was more stable than f1. Against f1, policy f2 had more changed lots "
            "(55 against 0), more nervousness (5 against 0), the same realised cost and the same "
            "fill rate.",
        ),
        (
            steady(0, 0, 0.5),
            steady(10, 0, 0.75),
            "No policy was more stable than f1. Against f1, policy f2 had the same number of "
            "changed lots, the same nervousness, more realised cost (120 against 0) and a fill "
            "rate 25 points higher.",
        ),
        (
            steady(100, 0, cycles=1),
            steady(105, 0, cycles=1),
            "No two plans overlap, so there is no nervousness to measure. Against f1, policy f2 "
            "had 5.0% more realised cost and the same fill rate.",
        ),
    ],
)
def test_the_headline_follows_the_numbers(baseline, rival, headline):
    assert found({"f2": rival, "f1": baseline}).headline == headline


def test_planned_cost_stands_in_where_stock_is_not_carried():
    result = found({"f1": steady(100, 40), "f2": steady(104, 10)}, carry_stock=False)
    assert result.headline.endswith(" had 75% less nervousness and 4.0% more planned cost.")
    assert [figure.value for figure in result.figures] == ["−75%", "−75%", "+4.0%"]


def test_a_rival_that_wins_is_said_to_win():
    result = found(
        {
            "f1": steady(100, 40, 0.99),
            "anchored": steady(98, 20, 0.97),
            "frozen": steady(95, 10, 0.98),
        }
    )
    assert result.headline.startswith("Against f1, policy frozen had 75% fewer changed lots")
    assert result.details == [
        "Policy frozen had the fewest changed lots, the lowest nervousness and the lowest "
        "realised cost. Policy f1 had the highest fill rate.",
        "Judged on cost, changed lots and fill rate together, frozen beat anchored in this run.",
    ]


@pytest.mark.parametrize(("carry_stock", "lead"), [(True, "steady"), (False, "anchored")])
def test_changed_lots_decide_unless_stock_is_not_carried(carry_stock, lead):
    outcomes = {"f1": steady(100, 40), "anchored": steady(100, 10), "steady": steady(100, 20)}
    scenario = scored(outcomes, carry_stock=carry_stock)
    metrics = scenario.results.metrics
    metrics.loc[metrics["policy"] == "steady", "changed_lots"] /= 10  # few changes, but large
    assert finding(Comparison.of(scenario)).headline.startswith(f"Against f1, policy {lead} had")


def test_the_key_figures_open_with_the_share_of_lots_changed():
    everywhere, near, *_ = found({"f1": steady(100, 40), "steady": steady(104, 10)}).figures
    assert (everywhere.value, everywhere.aside) == ("10.0%", "against 40.0% under f1")
    assert (near.value, near.aside) == ("2.0%", "against 8.0% under f1")


def test_a_difference_that_may_be_chance_is_called_so():
    costs = [60] * 6 + [138] * 6
    result = found({"f1": steady(100, 40), "f2": (costs, [10] * 12, 1)})
    assert "1.0% less realised cost" in result.headline
    assert result.details[0].startswith("The difference in cost may be due to chance")


def test_one_policy_is_compared_with_nothing():
    assert found({"frozen": steady(10, 4, 0.9)}).headline == (
        "Policy frozen had a realised cost of 120, and changed 4% of its lots. "
        "It met 90.0% of demand on time."
    )


@pytest.mark.parametrize(
    ("forecast", "words"),
    [(300, "3.0 times actual demand"), (120, "20% above actual"), (80, "20% below actual")],
)
def test_a_biased_forecast_is_pointed_out_with_what_it_means_for_the_budget(forecast, words):
    outcomes = {"f1": steady(100, 40), "anchored": steady(108.8, 10)}
    (caution,) = found(outcomes, forecast=forecast).cautions
    assert words in caution
    assert "does not limit the realised cost" in caution
    assert "5% of total cost on each plan, and its realised cost came to +8.8%" in caution


@pytest.mark.parametrize("forecast", [100, 103, [20] * 6 + [200] * 6])
def test_a_small_or_uncertain_bias_is_not(forecast):
    assert found({"f1": steady(100, 40)}, forecast=forecast).cautions == []


def test_every_short_or_unproved_cycle_is_named():
    scenario = scored({"f1": steady(1, 1, cycles=30), "f2": steady(1, 1, cycles=30)})
    cycles = scenario.results.cycles
    late = (cycles["policy"] == "f2") & cycles["cycle"].isin([*range(1, 4), *range(5, 26)])
    cycles.loc[late, "shortage"] = cycles["cycle"]
    cycles.loc[6, ["status", "gap", "replayable"]] = ["feasible", 0.012, False]

    short, unproved = finding(Comparison.of(scenario)).cautions
    assert short.startswith("24 of 60 plans (24 under f2) could not meet")
    assert unproved.endswith("was 1.2% under f1.")
    _, late_table, _, gap_table = trouble_section(scenario).blocks
    assert [row[1] for row in late_table.rows[1:]] == [str(cycle) for cycle in range(6, 26)]
    assert late_table.caption.endswith("under f2, 1–3, 5.")
    assert gap_table.rows[1:] == [
        ["f1", "7", "7", "1.2%", "stopped by the time limit, so a rerun may differ"]
    ]
