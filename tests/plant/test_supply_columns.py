"""Batches, order lines and the other columns in which an ERP holds supply and demand."""

import pandas as pd
import pytest

from tests.plant.folders import faults, forecast_over, read
from tests.plant.test_write import read_back

WEEKS = forecast_over(["2027-W01", "2027-W02"])
DAYS = forecast_over(["2027-01-04", "2027-01-05"])


def rows(tables, name, *columns):
    frame = tables.frames[name][list(columns)].astype(object)
    return frame.where(frame.notna(), None).to_numpy().tolist()


@pytest.mark.parametrize(
    ("forecast", "cell", "period"),
    [
        (WEEKS, "2027-01-11", "2027-W02"),
        (WEEKS, "17.01.2027", "2027-W02"),
        (WEEKS, "20270110", "2027-W01"),
        (WEEKS, "2027-W02", "2027-W02"),
        (WEEKS, "03/2027", "2027-W13"),
        (WEEKS, "1998-06-01", "1998-W23"),
        (WEEKS, "2150-01-08", "2150-W02"),
        (DAYS, "2027-01-09", "2027-01-08"),
        (None, "7", "7"),
        (None, "9999-12-31", None),
        *((WEEKS, cell, None) for cell in ("9999-12-31", "31.12.99", "00.00.0000", "NULL", "-")),
        *((WEEKS, cell, None) for cell in ("0", "1900-01-01", "1970-01-01", "99991231", "")),
        *((WEEKS, cell, None) for cell in ("n/a", "None")),
    ],
)
def test_an_expiry_is_the_period_that_holds_its_day(tmp_path, forecast, cell, period):
    more = {"forecast": forecast} if forecast else {}
    tables = read(tmp_path, stock=f"item,quantity,expires\nA,5,{cell}\n", **more)
    [[quantity, expires]] = rows(tables, "stock", "quantity", "expires")
    assert (quantity, expires and tables.calendar.label(expires)) == (5, period)
    assert not tables.alarms


def test_an_expiry_that_is_no_date_is_not_read(tmp_path):
    tables = read(tmp_path, receipts="item,period,quantity,expires\nA,1,5,yes\nA,1,6,no\n")
    assert rows(tables, "receipts", "quantity", "expires") == [[11, None]]
    assert "column 'expires' is NOT READ" in tables.alarms[0]


def test_batches_are_not_duplicates(tmp_path):
    stock = (
        "item,Batch,quantity,expires\nA,a,1,2027-01-05\nA,b,2,2027-01-06\nA,c,4,2027-01-06\n"
        "A,d,8,2027-01-11\nA,e,16,\n"
    )
    tables = read(tmp_path, forecast=WEEKS, stock=stock)
    first = tables.calendar.first
    expected = [[None, None, 16], [None, first, 7], [None, first + 1, 8]]
    assert rows(tables, "stock", "period", "expires", "quantity") == expected


@pytest.mark.parametrize(
    ("stock", "complaint"),
    [
        ("item,quantity,expires\nA,1,2027-W05\nA,1,2027-W05\n", "is also in row 2"),
        ("item,Lot,quantity,Use by\nA,a,1,2027-W05\nA,b,1,2027-W06\n", "{expires: Use by}"),
        (
            "item,period,quantity,expires\nA,2027-01-04,1,2027-W05\nA,2027-01-06,1,2027-W06\n",
            "is in the same period",
        ),
        ("item,period,quantity\nA,2027-W01,1\nB,,2\n", "Every row needs its period"),
    ],
)
def test_stock_that_may_be_counted_twice(tmp_path, stock, complaint):
    assert complaint in faults(tmp_path, forecast=WEEKS, stock=stock)


def test_stock_without_periods_loses_its_totals(tmp_path):
    stock = "item,Site,quantity\nA,North,3\nA,South,4\nA,Total,7\n"
    tables = read(tmp_path, "stock: {sum_over: [Site]}", stock=stock)
    assert rows(tables, "stock", "quantity") == [[7]]


def test_the_new_columns_may_still_be_summed_over(tmp_path):
    receipts = "item,period,quantity,Supplier,Expires\nA,1,3,X,4\nA,1,-1,Y,5\n"
    tables = read(tmp_path, "receipts: {sum_over: [Supplier, Expires]}", receipts=receipts)
    assert tables.frames["receipts"]["quantity"].sum() == 2


def test_orders_keep_their_priority_and_what_has_shipped(tmp_path):
    orders = (
        "item,period,quantity,Shipped,priority\nA,1,70,75,9\nA,1,20,,1\nA,1,30,4,-\nA,1,9,1,1\n"
        "Gone,1,5,5,\nA,someday,5,5,\n"
    )
    tables = read(tmp_path, "orders: {minus: Shipped}", orders=orders)
    expected = [[None, 26, 4], [1, 28, 1], [9, 0, 70]]
    assert rows(tables, "orders", "priority", "quantity", "shipped") == expected


def test_a_column_called_shipped_is_not_taken_off_unasked(tmp_path):
    tables = read(tmp_path, orders="item,period,quantity,shipped\nA,1,70,30\n")
    assert rows(tables, "orders", "quantity", "shipped") == [[70, 0]]


def test_firm_orders_add_up(tmp_path):
    firm = "item,period,production\nA,2027-01-04,30\nA,2027-01-04,20\n"
    assert rows(read(tmp_path, forecast=DAYS, firm=firm), "firm", "production") == [[50]]


def test_a_shelf_life_of_0_is_no_limit(tmp_path):
    tables = read(tmp_path, items="item,holding_cost,setup_cost,shelf_life\nA,1,1,0\nB,1,1,1\n")
    assert rows(tables, "items", "shelf_life") == [[None], [1]]


def test_they_all_read_back(tmp_path):
    tables = read(
        tmp_path / "export",
        "lead_times: working\norders: {minus: Shipped}",
        forecast=WEEKS,
        items="item,holding_cost,setup_cost,unit,supplier,whole_units\nA,1,1,L,,no\nB,1,1,,Ace,\n",
        stock="item,quantity,expires\nA,1,2027-01-05\nA,2,\n",
        receipts="item,period,quantity,order,supplier,expires\nA,2027-W01,1,P1,Ace,2030-01-01\n"
        "A,2027-W01,2,P2,,\nA,2027-W01,1,,,\nA,2027-01-05,2,,,\n",
        orders="item,period,quantity,Shipped,priority\nA,2027-W01,7,7,2\nA,2027-W01,0.3,0.1,\n",
        bom="parent,component,quantity,scrap,fixed\nA,B,2,10%,\nA,B,3,,yes\n",
    )
    again = read_back(tables, tmp_path)
    assert tables.working_lead_times
    assert again.working_lead_times
    assert rows(again, "bom", "quantity", "fixed") == [[2.2, None], [3, 1]]
    for name, frame in tables.frames.items():
        pd.testing.assert_frame_equal(again.frames[name], frame)


def test_a_spread_forecast_reads_back_with_its_own_calendar(tmp_path):
    forecast, orders = forecast_over(["2027-02"]), "item,period,quantity\nA,2027-02-03,1\n"
    tables = read(tmp_path / "export", "plan_by: week", forecast=forecast, orders=orders)
    again = read_back(tables, tmp_path)
    assert again.forecast_calendar.describe() == "1 period (months): 2027-02"
    assert rows(again, "forecast", "demand") == [[0.25]] * 4


@pytest.mark.parametrize(
    ("table", "header", "column"),
    [
        ("stock", "Best before", "expires"),
        ("stock", "Expiry date", "expires"),
        ("stock", "Count date", "period"),
        ("receipts", "PO number", "order"),
        ("receipts", "Vendor", "supplier"),
        ("orders", "Prio", "priority"),
    ],
)
def test_a_column_under_another_name_is_pointed_out(tmp_path, table, header, column):
    period, cell = ("", "") if table == "stock" else ("period,", "1,")
    tables = read(tmp_path, **{table: f"item,{period}quantity,{header}\nA,{cell}5,2\n"})
    [notice] = [each for each in tables.notices if "map it" in each]
    assert f"({table}: {{{column}: {header}}})" in notice


@pytest.mark.parametrize("column", ["shelf_life", "lead_time"])
@pytest.mark.parametrize(
    ("forecast", "unit", "is_told"),
    [(WEEKS, "days", True), (WEEKS, "weeks", False), (DAYS, "days", False), (DAYS, "Month", True)],
)
def test_a_duration_in_another_unit_gets_a_warning(tmp_path, column, forecast, unit, is_told):
    items = f"item,holding_cost,setup_cost,Time ({unit})\nA,1,1,14\n"
    tables = read(tmp_path, f"items: {{{column}: Time ({unit})}}", forecast=forecast, items=items)
    assert ["is read as a number of PERIODS" in x for x in tables.alarms] == [True] * is_told
