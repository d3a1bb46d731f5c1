"""Orders, firm lots, days off and stock rules, from tables on disk to the plan's files."""

import pandas as pd
import pytest

import steadyplan
from tests.planner_tools import command, facts, frames, read_csv, write_tables

ORDERS = "item,period,quantity\nA,1,130\nA,2,40\n"
FIRM = "item,period,production\n"
WEEKS = "item,period,demand\nA,2027-W01,0\nA,2027-W02,100\n"
SECOND_WEEK = "date\n" + "".join(f"2027-01-{day}\n" for day in range(11, 16))


@pytest.fixture
def plan(tmp_path):
    """One item's plan.csv by column, with what the command printed."""

    def run(demand, *flags, items=None, code=0, **texts):
        tables = write_tables(tmp_path / "tables", frames({"A": demand}, **(items or {})), **texts)
        done = command("plan", tables, "--out", tmp_path / "out", "--policy", "f1", *flags)
        assert done.code == code, done.err
        table = read_csv(tmp_path / "out/plan.csv").to_dict("list") if code != 2 else {}
        return table | {"out": done.out, "err": done.err}

    return run


@pytest.mark.parametrize(
    ("flags", "made", "atp"),
    [
        ((), [130, 100], [0, 60]),
        (("--consume", "0/1"), [130, 70], [0, 30]),
        (("--demand-fence", "2"), [130, 40], [0, 0]),
    ],
)
def test_orders_consume_the_forecast(plan, flags, made, atp):
    done = plan([100, 100], *flags, orders=ORDERS)
    assert (done["demand"], done["production"], done["atp"]) == (made, made, atp)
    assert "Notice" not in done["err"]


@pytest.mark.parametrize("policy", ["f1", "anchored", "frozen", "fenced", "change-cost"])
def test_a_firm_lot_is_planned_around(plan, policy):
    done = plan([10] * 3, "--policy", policy, items={"setup_cost": 100}, firm=FIRM + "A,1,25\n")
    assert done["production"] == [25, 0, 5]


def test_a_firm_lot_of_nothing(plan):
    assert plan([10, 10], firm=FIRM + "A,2,0\n")["production"] == [20, 0]


def test_a_firm_lot_that_breaks_rules_is_kept_with_a_warning(plan):
    done = plan([10], items={"capacity": 20, "max_lot": 22}, firm=FIRM + "A,1,25\n")
    assert done["production"] == [25]
    assert "Line is loaded 5 beyond its capacity" in done["out"]
    assert "is 3 above its largest lot" in done["out"]


@pytest.mark.parametrize("days_off", ["date\n2027-01-13\n", "date,resource\n2027-01-13,Line\n"])
def test_a_day_off_takes_a_fifth_of_a_week(plan, days_off):
    done = plan([], items={"capacity": 100}, forecast=WEEKS, days_off=days_off)
    assert done["production"] == [20, 80]
    assert "Notice" not in done["err"]


def test_no_lot_starts_in_a_closed_week_even_without_a_resource(plan):
    assert plan([], forecast=WEEKS, days_off=SECOND_WEEK)["production"] == [100, 0]


def test_a_firm_lot_stands_in_a_closed_week(plan):
    done = plan([], forecast=WEEKS, days_off=SECOND_WEEK, firm=FIRM + "A,2027-W02,30\n")
    assert done["production"] == [70, 30]
    assert "kept although the plant is closed" in done["err"]


def test_a_target_holds_for_one_period(plan):
    done = plan([10, 10], targets="item,period,safety_stock\nA,2,20\n")
    assert done["production"] == [10, 30]


@pytest.mark.parametrize("rule", [{"shelf_life": 2}, {"max_stock": 15}])
def test_stock_limits(plan, rule):
    done = plan([10] * 4, items={"setup_cost": 100, "holding_cost": 0.1, **rule})
    assert done["production"] == [20, 0, 20, 0]


def test_a_target_may_lift_the_largest_stock(plan):
    items = {"setup_cost": 100, "holding_cost": 0.1, "max_stock": 10}
    done = plan([10] * 3, items=items, targets="item,period,max_stock\nA,1,20\n")
    assert done["production"] == [30, 0, 0]


def test_a_yield(plan):
    done = plan([90], items={"yield": 0.9})
    assert (done["production"], done["arrivals"], done["atp"]) == ([100], [90], [90])


def test_whole_units(plan):
    assert plan([10.5, 10.2], "--whole-units")["production"] == [11, 10]


def test_demand_before_the_start_is_told_of(plan):
    done = plan([10] * 4, "--start", 3)
    assert done["production"] == [10, 10]
    assert "before the start, 3, is left out: 20 units" in done["err"]


def test_overdue_orders_fall_in_the_first_period_and_later_ones_are_told_of(plan):
    done = plan([10] * 4, "--start", 2, "--horizon", 2, orders=ORDERS + "A,4,7\n")
    assert done["production"] == [170, 10]
    assert "overdue ones fall in period 2: 130 units" in done["err"]
    assert "after the last period, 3, are left out: 7 units" in done["err"]


def test_a_fence_without_orders_says_that_it_leaves_no_demand(plan):
    done = plan([10] * 3, "--demand-fence", 2)
    assert done["production"] == [0, 0, 10]
    assert "NO DEMAND in period 1 to 2" in done["err"]


@pytest.mark.parametrize("reach", ["1", "1/", "-1/2", "0.5/1", "1/2/3", "0/999"])
def test_a_reach_that_is_not_two_counts(plan, reach):
    assert "must be BACK/FORWARD" in plan([10], "--consume", reach, code=2)["err"]


def test_a_shortage_names_its_orders_everywhere(plan, tmp_path):
    orders = "item,period,quantity,order,customer\nA,1,70,SO-9,Ash\nA,1,50,SO-10,Elm\n"
    done = plan([150, 0], items={"capacity": 100}, orders=orders, code=3)
    named = "SO-10 for Elm (20 late, until 2)"
    assert (
        f"A is 50 short in period 1: resource Line is full. Late as a result: {named}"
        in done["out"]
    )
    assert done["atp"] == [-20, 30]
    [[late]] = [shortage["orders"] for shortage in facts(tmp_path / "out")["shortages"]]
    assert list(late.values()) == ["A", "1", "SO-10", "Elm", 20, "2"]
    sheets = pd.read_excel(tmp_path / "out/plan.xlsx", None, engine="openpyxl", header=2, dtype=str)
    assert sheets["Shortages"]["Orders made late"].tolist() == ["SO-10"]
    assert sheets["Late orders"].to_numpy().tolist() == [["A", "1", "SO-10", "Elm", "20", "2"]]
    assert steadyplan.plan(tmp_path / "tables").shortages["orders"].tolist() == [named]


def test_a_shortage_of_forecast_alone_makes_no_order_late(plan):
    done = plan([200], items={"capacity": 150}, orders="item,period,quantity\nA,1,130\n", code=3)
    assert "it makes no order late" in done["out"]


def test_an_order_that_is_late_at_a_price_is_a_warning(plan):
    items = {"capacity": 100, "backlog_cost": 1}
    done = plan([0, 0], items=items, orders="item,period,quantity,order\nA,1,130,X1\n")
    assert "planned late, at its backlog cost: X1 (30 late, until 2)" in done["out"]


def test_the_api_takes_the_same_tables_and_flags():
    orders = pd.DataFrame({"item": "A", "period": [1, 2], "quantity": [130.5, 40]})
    tables = frames({"A": [100, 100]}) | {"orders": orders}
    for flags, made in [
        ({"consume": (0, 1)}, [130.5, 69.5]),
        ({"consume": "0/1", "whole_units": True}, [131, 69]),
        ({"demand_fence": 2}, [130.5, 40]),
    ]:
        assert steadyplan.plan(tables, **flags).table["production"].tolist() == made
    assert steadyplan.plan(tables).table["atp"].tolist() == [0, 60]
    for name, value in {"consume": 1, "demand_fence": -1, "whole_units": "no"}.items():
        with pytest.raises(steadyplan.InputError, match=f"{name} is {value!r}"):
            steadyplan.plan(tables, **{name: value})
