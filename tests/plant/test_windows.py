import numpy as np
import pytest

from steadyplan.errors import InputError
from tests.plant.folders import assert_same_window, cut, forecast_over, newest, read, window

SIX = forecast_over(range(1, 7))
VERSIONS = "cycle,item,1,2,3,4,5,6\n1,A,11,12,13,,,\n2,A,,22,23,,,\n10,A,,,,,35,36\n"
STOCKED = "item,holding_cost,setup_cost,initial_stock\nA,1,1,-5\nB,1,1,7\n"
RELEASED = "cycle,item,period,production\n"
NAN = np.nan


def first_item(windows):
    return [each.problem.demand[0].tolist() for each in windows]


def windows(cycles):
    return [cycle.window for cycle in cycles]


def test_one_forecast_is_slid_along(tmp_path):
    cycles, notices = cut(read(tmp_path, forecast=SIX), horizon=3, interval=2)
    assert first_item(windows(cycles)) == [[1, 2, 3], [3, 4, 5], [5, 6]]
    assert [(c.window.cycle, c.window.interval, c.outcome) for c in cycles] == [
        (number, 2, None) for number in (1, 2, 3)
    ]
    assert notices == []


def test_each_version_is_carried_out_until_the_next_opens(tmp_path):
    cycles, _ = cut(read(tmp_path, forecast=VERSIONS), horizon=2, interval=2, carry_stock=True)
    assert first_item(windows(cycles)) == [[11, 12], [22, 23], [35, 36]]
    assert [cycle.window.interval for cycle in cycles] == [1, 3, 2]
    assert first_item(cycle.outcome for cycle in cycles) == [[11], [22, 23, 0], [35, 36]]


@pytest.mark.parametrize(("start", "expected"), [("3", [[23], [35, 36]]), ("4", [[35, 36]])])
def test_a_run_may_start_between_versions(tmp_path, start, expected):
    assert first_item(windows(cut(read(tmp_path, forecast=VERSIONS), start=start)[0])) == expected


def test_a_dated_version_opens_no_earlier_than_its_date_and_the_newest_wins(tmp_path):
    forecast = (
        "cycle,item,2026-W51,2026-W52,2026-W53\n2026-12-22 09:30,A,7,8,9\n"
        "2026-12-01,A,1,2,3\n22.12.2026,A,4,5,6\n2027-06-01,A,0,0,0\n"
    )
    cycles, notices = cut(read(tmp_path, forecast=forecast))
    assert first_item(windows(cycles)) == [[1, 2, 3], [8, 9]]
    assert "version 2027-06-01 are before its date" in notices[0]
    assert "(1 row of version 2026-12-22 09:30:00)" in notices[1]
    assert "version 2026-12-22 is left out" in notices[2]


@pytest.mark.parametrize(
    ("cycle", "expected"), [("20261228", [2]), ("46384", [2]), ("2026-W53", [2]), ("40000", [1, 2])]
)
def test_other_spellings_of_a_version_s_date(tmp_path, cycle, expected):
    tables = read(tmp_path, forecast=f"cycle,item,2026-W52,2026-W53\n{cycle},A,1,2\n")
    assert first_item([window(tables)]) == [expected]


def test_a_run_ends_with_the_last_actual(tmp_path):
    tables = read(tmp_path, forecast=SIX, actuals="item,period,demand\nA,1,7\nA,3,9\n")
    cycles, notices = cut(tables, interval=2, cycles=5, carry_stock=True)
    assert first_item(cycle.outcome for cycle in cycles) == [[7, 0], [9]]
    assert notices == [
        "The tables hold 2 cycles, not the 5 asked for",
        "actuals: no item has a row for period 2, so no demand then",
    ]
    assert len(cut(tables)[0]) == 6
    with pytest.raises(InputError, match="The actuals end in period 3"):
        cut(tables, start="4", carry_stock=True)


def test_no_window_depends_on_later_actuals_or_versions(tmp_path):
    def run(forecast, actuals):
        tables = read(tmp_path, forecast=forecast, actuals="item,1,2,3,4,5\n" + actuals)
        return windows(cut(tables, carry_stock=True)[0])

    before, after = run(VERSIONS, "A,1,2,3,4,5"), run(VERSIONS + "10,B,,,,,9,9\n", "A,1,99,,,")
    assert len(after) == 2
    for one, other in zip(before, after, strict=False):
        assert_same_window(one, other)


@pytest.mark.parametrize(
    ("carry_stock", "expected"), [(False, [[3, 7], [0, 4]]), (True, [[3, 7], [0, 0]])]
)
def test_opening_stock(tmp_path, carry_stock, expected):
    tables = read(tmp_path, items=STOCKED, stock="item,period,quantity\nA,1,3\nB,2,4\n")
    cycles, notices = cut(tables, carry_stock=carry_stock)
    assert [cycle.window.problem.opening_stock.tolist() for cycle in cycles] == expected
    assert "period 1 has no count for 'B'" in notices[0]
    assert newest(tables, start="2")[0].problem.opening_stock.tolist() == [-5, 4]


def test_an_overdue_receipt_arrives_once_in_a_plan_and_not_in_a_run(tmp_path):
    receipts = "item,period,quantity\nA,3,10\nA,5,1\nA,6,2\nA,6,2\nA,99999999,5\n"
    tables = read(tmp_path, forecast=forecast_over([5, 6]), receipts=receipts)
    plan, _, notices = newest(tables)
    assert plan.problem.receipts.tolist() == [[11, 4], [0, 0]]
    assert notices == ["receipts: overdue ones for 'A' arrive in period 5"]
    cycles, notices = cut(tables)
    assert [cycle.window.problem.receipts[0].tolist() for cycle in cycles] == [[1, 4], [4]]
    assert "left out (1 row)" in notices[0]


def test_rows_for_a_period_override_the_usual_values(tmp_path):
    plan, _, notices = newest(
        read(
            tmp_path,
            costs="item,period,setup_cost,holding_cost\nB,2,0,\nA,1,,9\n",
            capacity="resource,period,capacity,overtime,overtime_cost\n"
            "oven,,100,10,3\noven,2,0,,\nline,1,40,5,2\n",
            usage="item,resource,unit_time,setup_time\nA,oven,2,\nB,line,0.5,6\n",
        )
    )
    problem = plan.problem
    assert plan.resources == ("line", "oven")
    assert problem.setup_cost.tolist() == [[50, 50], [80, 0]]
    assert problem.holding_cost.tolist() == [[9, 1], [2, 2]]
    assert problem.capacity.tolist() == [[40, np.inf], [100, 0]]
    assert problem.overtime.tolist() == [[5, 0], [10, 0]]
    assert problem.overtime_cost.tolist() == [[2, 0], [3, 3]]
    assert problem.unit_time.tolist() == [[0, 2], [0.5, 0]]
    assert problem.setup_time.tolist() == [[0, 0], [6, 0]]
    assert "'line' has no row for period 2, so it has NO LIMIT" in notices[0]


@pytest.mark.parametrize(
    ("rows", "weights"),
    [("A,0,1,\nB,3,1,\nC,2,1,9\n", [2, 3, 9]), ("A,0,1,\nB,0,1,0\n", [1, 0])],
)
def test_weight_defaults_to_holding_cost(tmp_path, rows, weights):
    tables = read(tmp_path, items="item,holding_cost,setup_cost,weight\n" + rows)
    assert window(tables).problem.weight.tolist() == weights


def test_the_newest_version_that_has_opened(tmp_path):
    tables = read(tmp_path, forecast=VERSIONS)
    chosen = [newest(tables), newest(tables, start="3"), newest(tables, start="1", horizon=2)]
    assert first_item(each[0] for each in chosen) == [[35, 36], [23], [11, 12]]
    for start in ("0", "4", "7"):
        with pytest.raises(InputError, match=f"There is no forecast from period {start}"):
            newest(tables, start=start)


def test_a_newest_version_that_is_not_the_last_to_open_is_pointed_out(tmp_path):
    plan, _, notices = newest(read(tmp_path, forecast="cycle,item,1,2\n52,A,1,2\n1,A,,3\n"))
    assert plan.periods == ("1", "2")
    assert "although version 1 opens later" in notices[0]


def test_the_releases_that_count(tmp_path):
    released = RELEASED + (
        "1,A,1,10\n1,A,3,30\n1,gone,1,5\n2,A,2,99\n3,A,2,20\n3,B,3,7\n3,B,4,8\n4,A,3,1\n"
    )
    items = "item,holding_cost,setup_cost,lead_time\nA,1,1,0\nB,1,1,1\n"
    tables = read(tmp_path, forecast=SIX, items=items, released=released)
    plan, past, notices = newest(tables, start="2")
    assert plan.cycle == 5
    assert [each.start for each in past] == [1, 2]
    np.testing.assert_array_equal(past[0].production, [[10, 0, 30], [NAN, NAN, NAN]])
    np.testing.assert_array_equal(past[1].production, [[20, 0, 0], [0, 7, NAN]])
    assert "'gone' are left out" in tables.notices[0]
    assert "period 3 is ignored, because this plan starts earlier" in notices[0]


@pytest.mark.parametrize(
    ("receipts", "warning"),
    [("", "it has no receipt"), ("A,4,25\n", "come to only 25"), ("A,4,40\n", None)],
)
def test_a_released_lot_that_should_be_under_way(tmp_path, receipts, warning):
    tables = read(
        tmp_path,
        forecast=forecast_over([3, 4, 5]),
        items="item,holding_cost,setup_cost,lead_time\nA,1,1,2\n",
        released=RELEASED + "1,A,0,70\n1,A,1,0\n1,A,2,99\n2,A,2,40\n2,A,3,5\n",
        receipts="item,period,quantity\n" + receipts,
    )
    notices = newest(tables)[2]
    assert len(notices) == bool(warning)
    assert all("40 of 'A', released for period 2" in n and warning in n for n in notices)


def test_limits_on_windows_and_cycles(tmp_path):
    tables = read(tmp_path, forecast=forecast_over(range(1, 1002)))
    with pytest.raises(InputError, match="1,001 periods, past the limit of 260"):
        newest(tables)
    with pytest.raises(InputError, match="limit of 1,000 cycles"):
        cut(tables)
    with pytest.raises(InputError, match="horizon is 261"):
        cut(tables, horizon=261)
    assert newest(tables, horizon=260)[0].problem.shape == (2, 260)
    assert len(cut(tables, cycles=3)[0]) == 3


def test_a_carried_window_reaches_to_the_next_version_and_gaps_are_pointed_out(tmp_path):
    spans = {1: range(1, 7), 2: range(5, 7), 3: range(9, 12)}
    rows = "".join(f"{cycle},A,{period},10\n" for cycle, span in spans.items() for period in span)
    tables = read(
        tmp_path, forecast=f"cycle,item,period,demand\n{rows}", actuals=forecast_over(range(1, 12))
    )
    cycles, notices = cut(tables, horizon=2, carry_stock=True)
    assert [len(cycle.window.periods) for cycle in cycles] == [4, 2, 2]
    longer, unplanned, unused = notices
    assert "cycle 1 plans beyond the horizon of 2" in longer
    assert "no version covers period 7 to 8" in unplanned
    assert "period 10 to 11 is not replayed" in unused


def test_a_horizon_past_the_forecast_is_pointed_out(tmp_path):
    assert "it ends in period 2" in newest(read(tmp_path), horizon=9)[2][0]
