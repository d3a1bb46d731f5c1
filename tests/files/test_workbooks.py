import re
import zipfile
from datetime import date, datetime

import openpyxl
import pytest
import xlsxwriter

from steadyplan.files.formats import xlsx
from steadyplan.plant.reading.read import read_tables
from tests.plant.folders import (
    DEMAND,
    FORECAST,
    ITEMS,
    demand,
    refusal,
    window,
    workbook,
    write,
)

HEADER = ["item", "holding_cost", "setup_cost", "safety_stock"]


@pytest.fixture
def path(tmp_path):
    return tmp_path / "plant.xlsx"


def test_a_workbook_with_a_sheet_for_each_table(path):
    workbook(path, Notes="anything", Forecast=FORECAST, ITEMS=ITEMS, receipts=[])
    assert demand(read_tables(path)) == DEMAND


def test_a_sheet_that_is_a_chart_is_passed_over(path):
    with xlsxwriter.Workbook(path) as book:
        chart = book.add_chart({"type": "line"})
        chart.add_series({"values": "=forecast!C2:C5"})
        book.add_chartsheet("orders").set_chart(chart)
        for name, table in (("forecast", FORECAST), ("items", ITEMS)):
            sheet = book.add_worksheet(name)
            for row, line in enumerate(table.splitlines()):
                sheet.write_row(row, 0, line.split(","))
    tables = read_tables(path)
    assert (demand(tables), tables.notices) == (DEMAND, [])


def test_a_folder_may_mix_workbooks_and_text(tmp_path):
    workbook(write(tmp_path, forecast=None) / "Forecast.XLSX", Sheet1=FORECAST, Sheet2=[])
    assert demand(read_tables(tmp_path)) == DEMAND


def test_typed_cells_under_a_title_and_beside_a_margin(path):
    wide = [
        [],
        [None, "Demand plan"],
        [None, "Item", date(2026, 12, 21), datetime(2026, 12, 28)],
        [None, 1001, 1.234, None],
        [None, "007", "2.5", 4],
    ]
    tables = read_tables(
        workbook(path, forecast=wide, items=[HEADER, ["1001", 1, 1], ["007", 1, 1]])
    )
    assert tables.items == ("007", "1001")
    assert window(tables).periods == ("2026-12-21", "2026-12-28")
    assert demand(tables) == [[2.5, 4], [1.234, 0]]


def test_a_cell_merged_down_a_column_holds_for_each_row(path):
    workbook(path, forecast=FORECAST, items=[HEADER, ["A", 1, 1, 5], ["B", 1, 1]])
    book = openpyxl.load_workbook(path)
    book["items"].merge_cells("D2:D3")
    book.save(path)
    assert window(read_tables(path)).problem.safety_stock.tolist() == [5, 5]


@pytest.mark.parametrize(
    ("row", "complaint"),
    [
        (["B", 1, 1, "#N/A"], "column 'safety_stock': '#N/A' is a formula's error"),
        (["B", 1, 1, "=1+1"], "column 'safety_stock': '=…' is a formula that was never"),
        (["B", 1, 1, True], "column 'safety_stock': 'TRUE' is not a number"),
        (["B", date(2026, 5, 1), 1], "column 'holding_cost': '2026-05-01' is not a number"),
        ([date(2026, 3, 1), 1, 1], "column 'item': '2026-03-01' is a date or time, not a name"),
        ([1234567890123456789, 1, 1], "column 'item': '1.23456789012346e+18' is a number that"),
    ],
)
def test_cells_that_excel_spoiled(path, row, complaint):
    workbook(path, forecast=FORECAST, items=[[], HEADER, ["A", 1, 1], row])
    assert f"plant.xlsx, sheet 'items', row 4, {complaint}" in refusal(path)


@pytest.mark.parametrize("result", [7, 0])
def test_a_formula_counts_only_once_it_is_calculated(tmp_path, result):
    with xlsxwriter.Workbook(write(tmp_path, forecast=None) / "forecast.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["item", "period", "demand", "note"])
        sheet.write_row(1, 0, ["A", 1])
        sheet.write_formula(1, 2, "=3+4", None, result)
    if result:
        assert demand(read_tables(tmp_path))[0] == [7]
    else:
        assert "never calculated" in refusal(tmp_path)


def test_an_error_in_a_column_that_is_not_read_does_no_harm(path):
    items = [[*HEADER, "note"], ["A", 1, 1, 0, "#REF!"], ["B", 1, 1]]
    assert demand(read_tables(workbook(path, forecast=FORECAST, items=items))) == DEMAND


def test_dropped_zeros_are_pointed_out(path):
    workbook(path, forecast="item,period,demand\n7,1,5", items=[HEADER, ["007", 1, 1]])
    assert "Did a spreadsheet drop the zeros of '007'?" in refusal(path)


def test_sheets_that_are_missing_or_misnamed(path):
    message = refusal(workbook(path, forecast=FORECAST, reciepts="item,period,quantity"))
    assert "has no sheet 'items' among 'forecast' and 'reciepts'" in message
    assert "sheet 'reciepts': is named almost like the receipts table" in message


def test_options_beside_a_workbook_name_its_sheets(path):
    workbook(path, Bedarf=FORECAST, items=ITEMS)
    path.with_name("plant.tables.yaml").write_text("forecast: {sheet: Bedarf}")
    assert demand(read_tables(path)) == DEMAND


def test_a_table_in_a_folder_s_workbook_is_not_passed_over_in_silence(tmp_path):
    write(tmp_path, "forecast: {file: erp.xlsx}", forecast=None)
    workbook(tmp_path / "erp.xlsx", forecast=FORECAST, stock="item,period,quantity")
    assert "sheet 'stock': is not read" in read_tables(tmp_path).notices[0]


def test_a_far_corner_is_refused_before_the_sheet_is_loaded(path):
    book = openpyxl.load_workbook(workbook(path, forecast=FORECAST, items=ITEMS))
    book["forecast"]["XFD1048576"] = "x"
    book.save(path)
    assert "spans 1,048,576 rows and 16,384 columns" in refusal(path)


def test_the_unpacked_size_is_limited(path, monkeypatch):
    monkeypatch.setattr(xlsx, "MAX_FILE_BYTES", 10**6)
    workbook(path, forecast=FORECAST, items=ITEMS)
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED) as package:
        package.writestr("xl/padding.xml", b" " * 10**6)
    assert path.stat().st_size < 20_000
    assert "once unpacked" in refusal(path)


def test_damaged_workbooks(path):
    whole = workbook(path, forecast=FORECAST, items=ITEMS).read_bytes()
    for damaged in (whole[:-100], whole[:300] + bytes(2000) + whole[2300:], b"\xd0\xcf\x11\xe0"):
        path.write_bytes(damaged)
        assert "can't be read as a workbook" in refusal(path)
    path.write_text(FORECAST)
    assert "is not an Excel workbook" in refusal(path)


@pytest.mark.parametrize(
    "cell", ['<c r="D3" t="s"><v></v></c>', '<c r="D3" t="s"><v/></c>', '<c r="D3" t="s"/>']
)
def test_an_empty_shared_string_cell_is_empty_and_not_the_first_text_of_the_book(path, cell):
    with xlsxwriter.Workbook(whole := path.with_name("whole.xlsx")) as book:
        sheet = book.add_worksheet("items")
        for number, row in enumerate([HEADER, ["A", 1, 1, 5], ["B", 1, 1, "emptied"]]):
            sheet.write_row(number, 0, row)
    with zipfile.ZipFile(whole) as source, zipfile.ZipFile(path, "w") as copy:
        for name in source.namelist():
            copy.writestr(name, re.sub('<c r="D3".*?</c>', cell, source.read(name).decode()))
    folder = write(path.parent / "tables", items=None)
    path.rename(folder / "items.xlsx")
    assert window(read_tables(folder)).problem.safety_stock.tolist() == [5, 0]
