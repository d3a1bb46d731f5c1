"""`learn=true` in a week's plan."""

import openpyxl
import pandas as pd
import pytest

import steadyplan
from steadyplan.config.choices import choose_policies
from steadyplan.errors import InputError
from steadyplan.policies.registry import POLICIES, policy_from, settings_of
from tests.planner_tools import command, facts, forecast

ITEMS = pd.DataFrame({"item": ["A"], "holding_cost": 1, "setup_cost": 0})
HALF = {
    "forecast": forecast({"A": [200] * 11}),
    "actuals": forecast({"A": [100] * 8}),
    "items": ITEMS,
}
NOISY = HALF | {"actuals": forecast({"A": [70, 130] * 4})}


def plan(tables, policy="f1:learn=true", start=9, **flags):
    return steadyplan.plan(tables, policy=policy, start=start, **flags)


@pytest.mark.parametrize("name", POLICIES)
def test_every_policy_learns_and_stores_that_only_if_it_does(name):
    table = plan(HALF, f"{name}:learn=true").table
    told = plan(HALF | {"forecast": forecast({"A": [100] * 11})}, name).table
    assert table["forecast"].tolist() == [200] * 3
    assert table.drop(columns="forecast").equals(told.drop(columns="forecast"))
    plain, learning = choose_policies([name, f"{name}:learn=true:service=0.9"], {}).values()
    assert settings_of(learning) == settings_of(plain) | {"learn": True, "service": 0.9}
    assert not settings_of(plain).keys() & {"learn", "service"}
    assert policy_from(name, settings_of(learning)) == learning


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ("learn=maybe", "learn is 'maybe'"),
        ("learn=true:service=99", "such as 0.99"),
        ("learn=true:service=1", "below 1"),
        ("learn=true:service=nan", "below 1"),
        ("service=0.9", "Add :learn=true"),
    ],
)
def test_bad_settings_are_refused(settings, words):
    with pytest.raises(InputError, match=words):
        choose_policies([f"anchored:{settings}"], {})


def test_a_marked_bias_is_told_only_to_a_plan_that_does_not_learn():
    def told(tables, policy):
        return [warning for warning in plan(tables, policy).warnings if "learn=true" in warning]

    assert "A runs at 0.50 times its forecast" in told(HALF, "f1")[0]
    assert not told(HALF, "f1:learn=true")
    assert not told(HALF | {"actuals": forecast({"A": [150, 250] * 4})}, "f1")


def test_with_no_history_or_a_perfect_one_the_plan_is_as_without_learning():
    for tables, start in ((HALF, 4), (HALF | {"actuals": HALF["forecast"]}, 9)):
        learning = plan(tables, start=start)
        assert learning.table.equals(plan(tables, "f1", start).table)
        assert any("no history" in warning for warning in learning.warnings) == (start == 4)


@pytest.mark.parametrize(
    ("known", "start", "words"),
    [
        (8, 9, []),
        (9, 9, []),
        (8, 1, ["They go up to 8: to plan what follows, give --start"]),
        (5, 9, ["3 periods since", "left out: 600 units ('A', period 6 to 8)"]),
    ],
)
def test_actuals_that_do_not_end_where_the_plan_starts_are_pointed_out(known, start, words):
    warnings = plan(HALF | {"actuals": forecast({"A": [100] * known})}, start=start).warnings
    said = [warning for warning in warnings if warning.startswith(("actuals:", "forecast:"))]
    assert len(said) == len(words)
    assert all(each in " ".join(said) for each in words)


def test_with_a_bill_components_follow_the_corrected_lots_and_only_their_own_demand_is_learned():
    tables = {
        "forecast": forecast({"A": [200] * 11, "B": [10] * 11}),
        "actuals": forecast({"A": [100] * 8, "B": [30] * 8}),
        "items": pd.DataFrame({"item": ["A", "B", "C"], "holding_cost": 1, "setup_cost": 0}),
        "bom": pd.DataFrame({"parent": ["A", "B"], "component": ["B", "C"], "quantity": [2, 3]}),
    }
    assert plan(tables).schedule["9"].tolist() == [100, 230, 690]


def test_orders_are_not_scaled_and_consume_the_corrected_forecast():
    orders = pd.DataFrame({"item": "A", "period": [9, 11], "quantity": [130, 40]})
    table = plan(HALF | {"orders": orders}, consume="0/1").table
    assert table["demand"].tolist() == [130, 70, 100]
    assert table["forecast"].tolist() == [200] * 3


def test_a_higher_fill_rate_holds_more_stock_and_the_planners_own_is_a_floor():
    def stock(service, tables=NOISY):
        return plan(tables, f"f1:learn=true:service={service}").table["inventory"].min()

    assert 0 == stock(0.5) < stock(0.95) < stock(0.999) < 500
    assert stock(0.999, NOISY | {"items": ITEMS.assign(safety_stock=500)}) == 500


def test_the_commands_show_the_work_and_release_what_was_learned(tmp_path):
    (tables := tmp_path / "tables").mkdir()
    for name, frame in HALF.items():
        frame.to_csv(tables / f"{name}.csv", index=False)
    flags = ("--policy", "anchored:learn=true:service=0.9", "--start", 9, "--cores", 1)
    said = command("options", tables, "--out", tmp_path, "--budgets", "0", *flags)
    assert said.code == 0
    for option in ("cheapest", "budget-0"):
        assert pd.read_csv(tmp_path / option / "plan.csv")["demand"].tolist() == [100] * 3
        assert facts(tmp_path / option)["settings"]["service"] == 0.9

    folder = tmp_path / "plan"
    assert (
        "the total forecast of 600 units becomes 300"
        in command("plan", tables, "--out", folder, *flags).out
    )
    assert facts(folder)["settings"]["learn"] is True
    rows = openpyxl.load_workbook(folder / "plan.xlsx")["Learning"].iter_rows(4, values_only=True)
    assert [(row[1], row[-1]) for row in rows][:4] == [
        ("Forecast", 200),
        ("Correction (%)", -50),
        ("Corrected forecast", 100),
        ("Error", 0),
    ]
    table = pd.read_csv(folder / "plan.csv")
    table.assign(production=[110, 100, 100]).to_csv(folder / "plan.csv", index=False)
    released = command("release", folder, tables)
    assert "meets demand" in released.err
    assert "not read" not in command("plan", tables, "--out", folder, *flags).err
