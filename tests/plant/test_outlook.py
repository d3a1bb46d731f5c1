"""From the order book, firm lots, targets and days off to a window."""

import numpy as np
import pytest

from steadyplan.files.writing import write_whole
from steadyplan.plant.consumption import Consumption
from steadyplan.plant.outlook import outlook_of
from steadyplan.plant.reading.read import read_tables
from steadyplan.plant.write import table_files
from steadyplan.simulation.cycle_files import cycle_bytes
from tests.plant.folders import cut, forecast_over, read

WEEKS = forecast_over(["2027-W01", "2027-W02", "2027-W03"])
PLANT = {
    "capacity": "resource,capacity,overtime,overtime_cost\nline,100,10,1\noven,50,,\n",
    "usage": "item,resource,unit_time\nA,line,1\nA,oven,1\n",
}


def unit_by_unit(forecast, ordered, rule):
    left = [max(f - o, 0) for f, o in zip(forecast, ordered, strict=True)]
    for period, (f, o) in enumerate(zip(forecast, ordered, strict=True)):
        for _ in range(o - f):
            near = [t for t, units in enumerate(left) if units]
            if near := [t for t in near if -rule.back <= t - period <= rule.forward]:
                left[min((t > period, abs(t - period), t) for t in near)[2]] -= 1
    return [o + left[t] * (t >= rule.fence) for t, o in enumerate(ordered)]


@pytest.mark.parametrize("seed", range(30))
def test_consumption_is_as_if_each_unit_took_the_nearest_forecast(seed):
    random = np.random.default_rng(seed)
    forecast, ordered = random.integers(0, 9, (2, 3, 7)) * (random.random((2, 3, 7)) < 0.7)
    rule = Consumption(*random.integers(0, 4, 3).tolist())
    expected = [unit_by_unit(f, o, rule) for f, o in zip(forecast, ordered, strict=True)]
    left = rule.forecast_left((forecast - ordered).clip(0), (ordered - forecast).clip(0))
    assert (ordered + left).tolist() == expected


def test_a_shorter_horizon_changes_no_demand(tmp_path):
    orders = "item,period,quantity\nA,4,3\nA,4,5\nB,1,2\n"
    tables = read(tmp_path, forecast=forecast_over(range(1, 5)), orders=orders)
    for horizon in range(1, 5):
        demand = outlook_of(tables, horizon=horizon, consume="2/0").window.problem.demand
        assert demand.tolist() == [[1, 1, 0, 8][:horizon], [2, 0, 0, 0][:horizon]]


def test_days_off_count_once_for_their_resource_or_for_all(tmp_path):
    week = "".join(f"2027-01-{day},\n" for day in range(18, 23))
    days_off = f"date,resource\n2027-01-04,\n2027-01-04,line\n2027-01-12,oven\n{week}"
    outlook = outlook_of(read(tmp_path, forecast=WEEKS, days_off=days_off, **PLANT))
    problem = outlook.window.problem
    assert problem.capacity.tolist() == [[80, 100, 0], [40, 40, 0]]
    assert problem.overtime.tolist() == [[8, 10, 0], [0, 0, 0]]
    np.testing.assert_array_equal(problem.firm, [[np.nan, np.nan, 0]] * 2)
    assert (outlook.closed, outlook.notices) == ([2], [])


def test_a_month_has_its_own_number_of_working_days(tmp_path):
    months = forecast_over(["2027-02", "2027-03"])
    tables = read(tmp_path, forecast=months, days_off="date\n2027-02-01\n2027-03-01\n", **PLANT)
    capacity = outlook_of(tables).window.problem.capacity[0]
    assert capacity == pytest.approx([100 * 19 / 20, 100 * 22 / 23])


def test_a_resource_without_a_limit_still_stops(tmp_path):
    days_off = "date,resource\n" + "".join(f"2027-01-{day},line\n" for day in (*range(11, 16), 18))
    plant = {"capacity": "resource,period,capacity\nline,2027-W01,9\n"}
    outlook = outlook_of(read(tmp_path, forecast=WEEKS, days_off=days_off, **plant))
    assert (outlook.window.problem.capacity.tolist(), outlook.closed) == ([[9, 0, np.inf]], [])


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"firm": "item,period,production\nA,2026-W53,5\n"}, "firm: lots before the start"),
        ({"firm": "item,period,production\nB,2027-W04,0\n"}, "left out ('B', period 2027-W04)"),
        (
            {
                "items": "item,holding_cost,setup_cost,lead_time\nA,1,1,1\n",
                "firm": "item,period,production\nA,2027-W03,5\n",
            },
            "arrive after the last period",
        ),
        ({"targets": "item,period,safety_stock\nA,2027-W04,5\n"}, "targets: those after"),
        ({"targets": "item,period,max_stock\nA,2026-W02,5\n"}, "targets: all are before"),
        ({"days_off": "date\n2026-01-06\n"}, "the last is 2026-01-06, before the start"),
        ({"days_off": "date\n2027-01-09\n"}, "2027-01-09 takes no capacity"),
        ({"days_off": "date\n2027-01-08\n"}, "2027-W01 is only partly off"),
        (
            {
                "days_off": "date\n2027-01-08\n",
                "usage": PLANT["usage"],
                "capacity": "resource,period,capacity\nline,,5\noven,,5\noven,2027-W01,4\n",
            },
            "also reduce the capacity that 'oven' has for period 2027-W01",
        ),
    ],
)
def test_what_has_no_effect_or_a_surprising_one_is_told_of(tmp_path, tables, words):
    tables = read(tmp_path, forecast=WEEKS, **tables)
    for [notice] in (outlook_of(tables).notices, cut(tables)[1]):
        assert words in notice


@pytest.mark.parametrize(
    ("receipt", "words"), [("90", ""), ("91", ""), ("80", "90.9 of 'A'"), ("0", "has no receipt")]
)
def test_a_lot_under_way_is_expected_less_its_scrap(tmp_path, receipt, words):
    tables = read(
        tmp_path,
        items="item,holding_cost,setup_cost,lead_time,yield\nA,1,1,1,0.9\n",
        forecast=forecast_over([2, 3]),
        released="cycle,item,period,production\n1,A,1,101\n1,A,2,0\n",
        receipts=f"item,period,quantity\nA,2,{receipt}\n",
    )
    assert [words in notice for notice in outlook_of(tables).notices] == [True] * bool(words)


def test_a_run_has_the_rules_and_not_the_orders(tmp_path):
    tables = read(
        tmp_path,
        forecast=WEEKS,
        orders="item,period,quantity\nA,2027-W02,50\n",
        firm="item,period,production\nA,2027-W02,7\n",
        days_off="date\n2027-01-18\n",
        **PLANT,
    )
    cycles, [notice] = cut(tables, horizon=2, carry_stock=True)
    assert "open orders are left out (1 row, 50 units)" in notice
    second = cycles[1].window.problem
    assert (second.demand[0].tolist(), second.firm[0, 0]) == ([2, 3], 7)
    assert second.capacity[0, 1] == cycles[2].outcome.problem.capacity[0, 0] == 80


@pytest.mark.parametrize(
    ("table", "reached"),
    [
        ({"firm": "item,period,production\nA,2027-W01,0\n"}, [1]),
        ({"targets": "item,period,max_stock\nA,2027-W02,9\n"}, [1, 2]),
        ({"days_off": "date,resource\n2027-01-18,oven\n"}, [2, 3]),
        ({"orders": "item,period,quantity\nA,2027-W02,50\n"}, []),
    ],
)
def test_a_row_changes_the_files_of_the_windows_that_hold_it(tmp_path, table, reached):
    def stored(**more):
        files = table_files(read(tmp_path, forecast=WEEKS, **PLANT, **more))
        write_whole({tmp_path / "input" / name: content for name, content in files.items()})
        return list(map(cycle_bytes, cut(read_tables(tmp_path / "input"), horizon=2)[0]))

    pairs = enumerate(zip(stored(), stored(**table), strict=True), start=1)
    assert [cycle for cycle, (before, after) in pairs if before != after] == reached
