import pandas as pd
import pytest

from steadyplan.config.recipe import Recipe
from steadyplan.simulation.generator import Generator


def generated(seed=3, cycles=60, horizon=8, interval=1, **recipe):
    return Generator(Recipe(**recipe), seed, cycles, horizon, interval).tables()


def errors(forecast, interval=1):
    """Each forecast's change from the cycle before, with its position in the window."""
    changes = forecast.assign(
        error=forecast.groupby(["item", "period"])["demand"].diff(),
        position=forecast["period"] - (forecast["cycle"] - 1) * interval,
    )
    return changes.dropna()


def test_the_defaults_are_the_papers_table_2():
    tables, notices = generated()
    ranges = {
        ("costs", "production_cost"): (95, 105),
        ("costs", "holding_cost"): (95, 105),
        ("costs", "setup_cost"): (10000, 20000),
        ("usage", "unit_time"): (0.01, 0.02),
        ("usage", "setup_time"): (2, 3),
        ("capacity", "capacity"): (150, 150),
    }
    for (table, column), bounds in ranges.items():
        assert tables[table][column].between(*bounds).all()
    first_seen = tables["forecast"].groupby(["item", "period"])["demand"].first()
    assert 100 <= first_seen.min() < 102
    assert 138 < first_seen.max() <= 140
    assert notices == []
    assert "actuals" not in tables


@pytest.mark.parametrize(
    ("options", "index", "lowest"),
    [
        ({}, "position", 0),
        ({"error_index": "period"}, "period", 0),
        ({"error_kind": "mean-zero"}, "position", -1),
    ],
)
def test_errors_fill_their_range(options, index, lowest):
    changes = errors(generated(error_size=2, **options)[0]["forecast"])
    share = changes["error"] / (2 * changes[index])
    assert lowest - 1e-4 <= share.min() < lowest + 0.02
    assert 0.98 < share.max() <= 1 + 1e-4
    assert share.mean() == pytest.approx((lowest + 1) / 2, abs=0.06)


def test_a_longer_interval_renews_that_many_periods():
    forecast = generated(cycles=4, horizon=5, interval=2)[0]["forecast"]
    assert forecast.groupby("cycle")["period"].min().tolist() == [1, 3, 5, 7]
    assert set(errors(forecast, interval=2)["position"]) == {1, 2, 3}


def test_demand_is_clipped_at_zero_and_actuals_are_one_error_away():
    tables, _ = generated(demand=(0, 10), error_size=5, error_kind="mean-zero", actuals="error")
    last = tables["forecast"].groupby(["item", "period"])["demand"].last()
    actual = tables["actuals"].set_index(["item", "period"])["demand"]
    assert tables["forecast"]["demand"].min() == actual.min() == 0
    assert 4.5 < (actual - last).abs().max() <= 5


def test_another_item_resource_or_cycle_leaves_the_other_draws_alone():
    options = {"actuals": "error", "capacity": (100, 200)}
    small, _ = generated(cycles=5, **options)
    large, _ = generated(cycles=9, items=3, resources=2, **options)
    for name, table in small.items():
        pd.testing.assert_frame_equal(table.merge(large[name]), table)


def test_capacity_is_raised_with_a_notice_where_a_forecast_would_not_fit():
    tables, (notice,) = generated(capacity=(5, 12))
    load = tables["forecast"].merge(tables["usage"]).eval("load = demand * unit_time + setup_time")
    needed = load.groupby(["period", "cycle"])["load"].sum().groupby("period").max()
    capacity = tables["capacity"].set_index("period")["capacity"]
    assert (capacity >= needed).all()
    assert (capacity - needed < 1e-4).any()
    assert notice.startswith("Capacity was raised")


def test_a_utilisation_sets_capacity_from_the_mean_load():
    tables, _ = generated(capacity={"utilisation": 0.5})
    mean_load = tables["usage"].eval("120 * unit_time + setup_time").sum()
    assert tables["capacity"]["capacity"].tolist() == pytest.approx([2 * mean_load] * 67, abs=1e-4)
