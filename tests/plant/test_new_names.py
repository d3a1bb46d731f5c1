"""Files and columns that are taken only if they read as ours, unless tables.yaml names them."""

import pandas as pd
import pytest

import steadyplan
from steadyplan.errors import InputError
from steadyplan.plant.reading.read import read_tables, tables_from_frames
from tests.plant.folders import (
    DEMAND,
    FORECAST,
    ITEMS,
    demand,
    faults,
    forecast_over,
    read,
    workbook,
    write,
)

ORDERS = "item,period,quantity\nA,1,5\n"
WEEKLY = forecast_over(["2027-W01"])


def items_with(header, one, other=""):
    return f"item,holding_cost,setup_cost,{header}\nA,1,1,{one}\nB,1,1,{other}\n"


@pytest.mark.parametrize(
    ("name", "content", "complaint"),
    [
        ("orders", ORDERS + "Z,1,5\n", "row 3, column 'item': 'Z' is not in the items table"),
        ("orders", ORDERS + "A,1,-5\n", "'-5' is negative"),
        ("firm", "item,period,production\nA,1,5\nA,1,six\n", "is not a number"),
        ("days_off", "date\n2027-W01\n", "'2027-W01' is not a date"),
        ("days_off", "date,resource\n2027-01-04,Ann\n", "'Ann' is not in the capacity table"),
        ("units", "item,unit,factor\nA,case,0\n", "'0' must be above 0"),
        ("orders", "item,1,2x,3\nA,5,6,7\n", "'2x' heads a column of numbers among the periods"),
        ("orders", "item,period,quantity,quantity\nA,1,5,6\n", "more than one column is headed"),
        ("days_off", "date,resorce\n2027-01-04,R\n", "did you mean resource?"),
        ("units", "item,unit,factor\nA,case,6\nA,CASE,12\n", "is also in row 2"),
    ],
)
def test_a_fault_in_a_file_that_has_our_columns_is_an_error(tmp_path, name, content, complaint):
    assert complaint in faults(tmp_path, **{name: content})


@pytest.mark.parametrize(
    ("name", "header", "row"),
    [
        ("orders", "item,period,quantity", "A,1,5"),
        ("orders", "item,1,2", "A,1,5"),
        ("firm", "item,period,production", "A,1,5"),
        ("targets", "item,period,safety_stock", "A,1,5"),
        ("days_off", "date,resource", "2027-01-04,R"),
        ("units", "item,unit,factor", "A,case,6"),
        ("bom", "parent,component,quantity", "A,B,1"),
    ],
)
@pytest.mark.parametrize(
    ("slip", "complaint"),
    [("{},5", "row 2: has "), ('"{}', "row 2: can't be split"), ("{}\0", "row 2: holds bytes")],
)
def test_one_broken_row_does_not_cost_the_whole_table(tmp_path, name, header, row, slip, complaint):
    content = f"{header}\n{slip.format(row)}\n"
    assert f"{name}.csv, {complaint}" in faults(tmp_path, **{name: content})


@pytest.mark.parametrize(
    ("name", "content", "complaint"),
    [
        ("orders", 'id,total\n"1,5\n', "can't be split"),
        ("orders", "id,total\n1,5\n", "there is no column 'item'"),
        ("orders", b"\0\1\2", "not"),
        ("targets", "item,period,sales\nA,1,5\n", "no column safety_stock or max_stock"),
        ("units", "unit,manager\nEast,Ann\n", "there is no column 'item'"),
    ],
)
def test_a_file_that_only_shares_a_name_is_left_out(tmp_path, name, content, complaint):
    tables = read(tmp_path, prices="", **{name: content})
    assert demand(tables) == DEMAND
    assert tables.frames[name].empty
    assert tables.notices[0].startswith(f"{name}.csv: is NOT READ, so the plan has NO ")
    assert complaint in tables.notices[0]
    assert complaint in tables.accounts[-1].not_read
    assert complaint in faults(tmp_path, f"{name}: {{}}")


@pytest.mark.parametrize(
    ("name", "cell", "complaint"),
    [
        ("yield", "high", "is not a number"),
        ("yield", 95, "If it is 95%, write 0.95"),
        ("yield", 0, "is not a share"),
        ("yield", "105%", "is not a share"),
        ("shelf_life", -1, "must be above 0"),
        ("shelf_life", 1.5, "must be a whole number"),
        ("shelf_life", 365, "up to the limit of 260"),
        ("max_stock", -1, "is negative"),
    ],
)
def test_a_column_that_does_not_read_as_ours(tmp_path, name, cell, complaint):
    tables = read(tmp_path, items=items_with(name, 1, cell))
    assert tables.frames["items"][name].isna().all()
    assert f"column '{name}' is NOT READ" in tables.notices[0]
    assert complaint in tables.notices[0]
    assert complaint in faults(tmp_path, f"items: {{{name}: {name}}}", items=items_with(name, cell))


@pytest.mark.parametrize("cell", ["0.95", "95%", '"0,95"', '"95,0 %"', "0.950"])
def test_a_yield_as_people_write_it(tmp_path, cell):
    assert read(tmp_path, items=items_with("Yield", cell)).frames["items"]["yield"][0] == 0.95


@pytest.mark.parametrize("header", ["max_stok", "Shelf life (days)", "yield,yield"])
def test_a_column_that_resembles_ours(tmp_path, header):
    assert "is NOT READ" in read(tmp_path, items=items_with(header, 1)).notices[0]


@pytest.mark.parametrize("name", ["order.csv", "Open orders.csv", "orders.json", "daysof.csv"])
def test_a_file_that_resembles_ours(tmp_path, name):
    (tmp_path / name).write_text(ORDERS)
    assert read(tmp_path).notices[0].startswith(f"{name}: is NOT READ, so the plan has NO ")


def test_two_files_of_a_new_name_or_one_that_cannot_be_opened(tmp_path):
    (write(tmp_path, orders=ORDERS) / "orders.xlsx").write_text("x")
    (tmp_path / "firm.ods").write_text("x")
    notices = read_tables(tmp_path).notices
    assert [each.split(": is NOT READ")[0] for each in notices] == [
        "orders.csv",
        "orders.xlsx",
        "firm.ods",
    ]


def test_a_plans_summary_says_what_was_left_out(tmp_path):
    summary = str(steadyplan.plan(write(tmp_path, orders="id,total\n1,5\n")))
    assert "CHECK THESE. orders.csv: is NOT READ" in summary


def test_a_table_that_is_named_must_be_there(tmp_path):
    assert "has no orders.csv or orders.xlsx" in faults(tmp_path, "orders:")


def test_what_tables_yaml_maps_keeps_its_meaning(tmp_path):
    options = "actuals: {file: orders.csv, demand: quantity}\nitems: {max_lot: max_stock}"
    tables = read(tmp_path, options, orders=ORDERS, items=items_with("max_stock", 9))
    assert (len(tables.frames["actuals"]), len(tables.frames["orders"])) == (1, 0)
    assert tables.frames["items"].loc[0, ["max_lot", "max_stock"]].fillna(0).tolist() == [9, 0]
    assert tables.notices == []


def test_the_sheets_of_a_workbook(tmp_path):
    sheets = {"Orders": ORDERS, "Targets": "region,sales\nN,5", "Firms": "x", "Notes": "x"}
    path = workbook(tmp_path / "plant.xlsx", forecast=FORECAST, items=ITEMS, **sheets)
    (tmp_path / "tables.yaml").write_text("receipts: {sheet: orders}")
    tables = read_tables(path)
    assert (len(tables.frames["receipts"]), len(tables.frames["orders"])) == (1, 0)
    assert [notice.split(",")[1] for notice in tables.notices] == [
        " sheet 'Targets': is NOT READ",
        " sheet 'Firms': is NOT READ",
        " sheet 'Notes': is not read",
    ]


def test_a_frame_is_named_by_its_key():
    frames = {
        "forecast": pd.DataFrame({"item": ["A"], "period": 1, "demand": 1}),
        "items": pd.DataFrame({"item": ["A"], "holding_cost": 1, "setup_cost": 1}),
        "orders": pd.DataFrame({"item": ["Z"], "period": 1, "quantity": 1}),
    }
    with pytest.raises(InputError, match="'Z' is not in the items table"):
        tables_from_frames(frames)


def test_days_off_need_a_calendar_with_dates(tmp_path):
    assert "periods are numbered and have no dates" in faults(tmp_path, days_off="date\n2027-01-04")


def test_days_off_as_people_list_them(tmp_path):
    days = "Holidays\n\nDate\n24 Dec 2026\n\n1 Jan 2027\n01.01.2027\n46388\n\nAs agreed in May\n"
    frame = read(tmp_path, forecast=WEEKLY, days_off=days).frames["days_off"]
    assert frame.to_numpy().tolist() == [["2026-12-24", ""], ["2027-01-01", ""]]
