import pandas as pd
import pytest

from steadyplan.plant.reading.read import read_tables, tables_from_frames
from tests.plant.folders import DEMAND, ITEMS, demand, faults, read, window, workbook

WEEKS = ("2026-W53", "2027-W01")
BODY = "A,10,20\nB,30,40\n"


@pytest.mark.parametrize(
    ("forecast", "options"),
    [
        ("period,A,B\n2026-W53,10,30\n2027-W01,20,40\n", None),
        ("Plan\n\nWeek,B,A\n2027-W01,40,20\n2026-W53,30,10\n", None),
        (",A,B,Total\n2026-W53,10,30,40\n2027-W01,20,40,60\nTotal,30,70,100\n", None),
        ("item,A,B,note\n,pcs,pcs,\n2026-W53,10,30,x\n2027-W01,20,40,\n", None),
        ("Year,Week,A,B\n2026,53,10,30\n2027,1,20,40\n", "forecast: {period: [Year, Week]}"),
        (
            "site,Date,A,B\nN,2026-W53,4,30\nS,2026-W53,6,\nN,2027-W01,20,40\n",
            "forecast: {sum_over: site}",
        ),
        (",2026,2027\nitem,W53,W01\n" + BODY, None),
        ("item,2026,2027\n,KW 53,KW 1\n" + BODY, None),
        ("item,2026,2027\nitem,W53,W1\n" + BODY, None),
        ("Year,2026,2027\nWeek,53,1\nitem,,\n" + BODY, None),
        (",53,1\nitem,2026,2027\n" + BODY, "period_type: week"),
        (",2026-W53,2027-W01\nitem,Qty,Qty\n" + BODY, None),
        (
            ",2026-W53,,2027-W01,\nitem,Plan,Sold,Plan,Sold\nA,10,1,20,2\nB,30,3,40,4\n",
            "forecast: {demand: Plan}",
        ),
        (
            "item,2026-W53,2027-W01,Normalized 0,Normalized 1\nA,10,20,0,1\nB,30,40,0,1\n",
            'forecast: {ignore: ["normalized *"]}',
        ),
        (
            "item,Year,Week,demand\nA,2026,53,10\nA,2027,1,20\nB,2026,W53,30\nB,2027,01,40\n"
            "B,2027 Total,,40\n",
            "forecast: {period: [Week, Year]}",
        ),
    ],
)
def test_every_layout_gives_the_same_window(tmp_path, forecast, options):
    tables = read(tmp_path, options, forecast=forecast)
    assert (window(tables).periods, demand(tables)) == (WEEKS, DEMAND)


def test_a_year_merged_over_its_months(tmp_path):
    rows = "item,2026,,2027\n,Nov,Dec,Jan\nA,1,2,3"
    path = workbook(tmp_path / "plant.xlsx", ["A1:A2", "B1:C1"], forecast=rows, items=ITEMS)
    plan = window(read_tables(path))
    assert plan.periods == ("2026-11", "2026-12", "2027-01")
    assert plan.problem.demand[0].tolist() == [1, 2, 3]


def test_rising_numbers_under_a_year_stay_numbers_unless_the_type_is_given(tmp_path):
    forecast = ",2027,\nitem,1,2\n" + BODY
    tables = read(tmp_path, forecast=forecast)
    assert window(tables).periods == ("1", "2")
    assert "row 1: the year is not read" in tables.notices[0]
    tables = read(tmp_path, "period_type: month", forecast=forecast)
    assert window(tables).periods == ("2027-01", "2027-02")


def test_a_frame_with_dates_as_its_index_and_numbered_items():
    days = pd.DatetimeIndex(["2027-01-04", "2027-01-11"], name="date")
    forecast = pd.DataFrame({1001: [10, 20], 1002: [30, 40]}, days)
    items = pd.DataFrame({"item": [1001, 1002], "holding_cost": 1, "setup_cost": 1})
    assert demand(tables_from_frames({"forecast": forecast, "items": items})) == DEMAND


def test_an_empty_cell_of_wide_firm_lots_is_free(tmp_path):
    firm = read(tmp_path, firm="item,1,2\nA,,0\nB,,\n").frames["firm"]
    assert firm.to_numpy().tolist() == [["A", 2, "", 0]]


@pytest.mark.parametrize(
    ("forecast", "options", "complaint"),
    [
        ("period,A,Bb\n1,1,1\n", None, "row 1, column 'Bb': 'Bb' is not in the items table"),
        ("period,A,,B\n1,1,1,1\n", None, "column 3: '' heads a column of numbers among the items"),
        ("period,A,A\n1,1,1\n", None, "more than one column is headed 'A'"),
        ("period,A\n1,1\n1,2\n", None, "is also in row 2"),
        ("Year,Week,A\n2026,53,1\n", None, "there is no column 'period'"),
        ("SKU,Week,Qty\nA,1,10\nB,2,10\n", None, "there is no column 'item'"),
        (",2026,,\nitem,W52,W53,W1\nA,1,1,1\n", None, "column 4: has no year for 'W1'"),
        ("item,1,2,d\nA,1,1,1\n", "forecast: {minus: d}", "can't take `minus`"),
        (
            "item,Y,Week,demand\nA,2026,53,1\nA,,1,1\n",
            "forecast: {period: [Y, Week]}",
            "row 3, column 'Y and Week': '1' is not a year of four digits with its week",
        ),
        ("item,Y,Week,demand\nA,2027,53,1\n", "forecast: {period: [Y, Week]}", "weeks 1 to 52"),
        ("item,Y,P,demand\nA,2027,1,1\n", "forecast: {period: [Y, P]}", "a week or a month"),
        ("item,Y,demand\nA,2027,1\n", "forecast: {period: [Y, P]}", "there is no column 'P'"),
    ],
)
def test_faults(tmp_path, forecast, options, complaint):
    assert complaint in faults(tmp_path, options, forecast=forecast)


def test_a_pivot_table_with_a_total_for_each_year(tmp_path):
    forecast = ",2026,,2026 Total,2027,2027 Total,Grand Total\nitem,Nov,Dec,,Jan,,\nA,1,2,3,4,4,7\n"
    tables = read(tmp_path, forecast=forecast)
    assert demand(tables)[0] == [1, 2, 4]
    assert not tables.notices
