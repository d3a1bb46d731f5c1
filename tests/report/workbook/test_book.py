import io
import zipfile

import numpy as np
import openpyxl
import pytest

from steadyplan.planner.proposal import propose
from steadyplan.plant.outlook import outlook_of
from steadyplan.plant.reading.read import read_tables
from steadyplan.policies.f1 import F1
from steadyplan.report.workbook.book import workbook_bytes
from steadyplan.report.workbook.sheet import number_style
from steadyplan.solving.effort import Effort
from tests.line_plants import matrix, plant
from tests.planner_tools import frames, given, proposal, released, window, write_tables

YELLOW, RED, BLUE = "FFFFE9A8", "FFB3261E", "FFCFE2FA"
SHEETS = [
    "Summary",
    "Schedule",
    "Stock",
    "Load",
    "Actions",
    "Changes",
    "Shortages",
    "Warnings",
    "Demand",
    "ATP",
]


def tight_plant():
    """A is short of the line even with overtime. B needs no line, and takes a period to arrive."""
    plant = window(
        [[150, 50, 60], [0, 20, 0]],
        resources=["Line"],
        unit_time=[[1], [0]],
        capacity=100,
        overtime=20,
        overtime_cost=2,
        safety_stock=[0, 5],
        lead_time=[0, 1],
    )
    past = [released([[120, 70, 0], [0, 25, np.nan]])]
    return proposal(plant, past, F1(), notices=["stock: period 1 has no count"])


def opened(made, data_only=True):
    return openpyxl.load_workbook(io.BytesIO(workbook_bytes(made)), data_only=data_only)


@pytest.fixture(scope="module")
def book():
    return opened(tight_plant())


def table(sheet):
    """Without a hidden last column."""
    shown = sheet.max_column - any(x.hidden for x in sheet.column_dimensions.values())
    rows = sheet.iter_rows(min_row=3, max_col=shown, values_only=True)
    return [list(row) for row in rows if any(row)]


@pytest.fixture
def values_only(monkeypatch):
    monkeypatch.setattr("steadyplan.report.workbook.formulas.MOST_ENTRIES", 0)


def marked(sheet, colour):
    cells = (cell for row in sheet.iter_rows() for cell in row)
    return {cell.coordinate for cell in cells if cell.fill.fgColor.rgb == colour}


def test_summary(book):
    lines = dict(table(book["Summary"]))
    assert book["Summary"]["A1"].value == "Plan for periods 1 to 3"
    assert (lines["Cost"], lines["Holding"], lines["Overtime"]) == (50, 10, 40)
    assert lines["Shortage"] == "30 units of 1 item, first in period 1"
    assert (lines["Status"], lines["Warnings"]) == ("optimal, gap 0%", "2 warnings")


def test_schedule_marks_what_differs_from_the_release(book):
    assert table(book["Schedule"]) == [
        ["Item", "1", "2", "3", "Total", "Beyond need"],
        ["A", 120, 80, 60, 260, 0],
        ["B", 25, 0, None, 25, 0],
    ]
    assert marked(book["Schedule"], YELLOW) == {"C4", "D4", "B5", "C5"}


def test_stock_marks_backlog_and_what_is_below_safety_stock(book, values_only):
    live, book = book, opened(tight_plant())
    assert (
        table(book["Stock"])
        == table(live["Stock"])
        == [
            ["Item", "Safety stock", "Opening", "1", "2", "3"],
            ["A", 0, 0, -30, 0, 0],
            ["B", 5, 0, 0, 5, 5],
        ]
    )
    assert (marked(book["Stock"], RED), marked(book["Stock"], YELLOW)) == ({"D4"}, {"D5"})


def test_a_large_plan_has_no_formula_and_says_so(values_only):
    book = opened(tight_plant(), data_only=False)
    assert not any(x.data_type == "f" for sheet in book for row in sheet.rows for x in row)
    for name in ("Schedule", "Stock", "Load"):
        assert any("too large for formulas" in str(cell.value) for cell in book[name][1])


def test_a_sort_moves_whole_rows(book):
    filters = [book[name].auto_filter.ref for name in ("Schedule", "Stock", "Demand", "ATP")]
    assert filters == ["A3:F5", "A3:G5", "A3:F5", "A3:D5"]


def test_write_offs_are_listed_and_taken_from_stock():
    plant = window([10] * 3, opening_stock=50, shelf_life=2, writes_off=True, production_cost=2)
    book = opened(proposal(plant, policy=F1()))
    assert table(book["Write-offs"]) == [
        ["Item", "Period", "Quantity", "Value"],
        ["A", "2", 30, 60],
    ]
    assert table(book["Stock"])[1:] == [
        ["A", "Stock", 0, 50, 40, 0, 0],
        ["A", "Written off", None, None, 0, 30, 0],
    ]


def test_load_and_its_chart(book):
    assert table(book["Load"])[1:] == [
        ["Line", "Load", 120, 80, 60],
        ["Line", "Capacity", 100, 100, 100],
        ["Line", "Capacity with overtime", 120, 120, 120],
        ["Line", "Overtime used", 20, 0, 0],
        ["Line", "Utilisation", 1.2, 0.8, 0.6],
    ]
    [chart] = book["Load"]._charts
    drawn = [series.val.numRef.f for part in chart._charts for series in part.series]
    assert drawn == [f"Load!$C${row}:$E${row}" for row in (4, 5, 6)]


def test_lists(book):
    assert [row[:2] + row[4:7] for row in table(book["Actions"])[1:]] == [
        ["start", "A", 120, "1", "1"],
        ["order", "B", 25, "1", "2"],
    ]
    assert table(book["Changes"])[1][-1] == "without it, 20 short in period 2"
    assert [row[:-1] for row in table(book["Changes"])[1:]] == [
        ["2", "B", "moved", 25, 25, 0, "1"],
        ["2", "A", "raised", 70, 80, 10, None],
        ["3", "A", "new", 0, 60, 60, None],
    ]
    assert table(book["Shortages"])[1:] == [["1", "A", 30, "Line", "resource Line is full"]]
    assert table(book["Warnings"])[1:] == [
        [
            "Plan",
            "B is below its safety stock in 1 of 3 periods, first in 1. At worst, in period 1, "
            "stock is 5 below the safety stock of 5",
        ],
        ["Tables", "stock: period 1 has no count"],
    ]
    assert table(book["Demand"])[1] == ["A", 150, 50, 60, 260, 0]


def test_every_sheet_keeps_its_header_in_view_and_is_set_up_to_print(book):
    assert [sheet.title for sheet in book if sheet.sheet_state == "visible"] == SHEETS
    for sheet in map(book.__getitem__, SHEETS):
        assert sheet.freeze_panes in ("A4", "B4", "C4")
        assert sheet.print_title_rows == "$3:$3"
        assert sheet.page_setup.orientation == "landscape"
        assert sheet.sheet_properties.pageSetUpPr.fitToPage


@pytest.mark.parametrize(
    "name",
    ["=1+1", "{=A1}", "+1", "007", "https://example.org", "Load!$A$1", "<r><t>x</t></r>", "<b>&é"],
)
def test_names_are_text_wherever_they_stand(name):
    plant = window([20], [name], [name], unit_time=1, capacity=10)
    book = opened(proposal(plant, [released([5])], F1(), notices=[name]), data_only=False)
    for sheet in [*SHEETS[1:], "Workings"]:
        cells = [cell for row in book[sheet].iter_rows() for cell in row]
        assert {cell.data_type for cell in cells if cell.value == name} == {"s"}
        assert not any(cell.hyperlink for cell in cells)
    assert book["Load"]._charts[0].title.tx.strRef.f == "Load!$A$4"


def test_no_resource_and_no_limit():
    assert opened(proposal(window([5])))["Load"]._charts == []
    unlimited = window([5, 5], resources=["Line"], unit_time=1, capacity=[[10, np.inf]])
    assert table(opened(proposal(unlimited))["Load"])[2] == ["Line", "Capacity", 10, None]


def test_the_same_plan_gives_the_same_bytes_on_any_day():
    content = workbook_bytes(tight_plant())
    assert content == workbook_bytes(tight_plant())
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        assert {entry.date_time[0] for entry in archive.infolist()} == {1980}
        assert archive.read("docProps/core.xml").count(b"2000-01-01T00:00:00Z") == 2


@pytest.mark.parametrize(
    ("numbers", "shown"),
    [
        ([1200, 0, np.nan], "#,##0"),
        ([12.5], "#,##0.0"),
        ([100 / 3], "#,##0.00"),
        ([0.00125], "#,##0.00000"),
        ([], "#,##0"),
    ],
)
def test_numbers_show_the_decimals_that_they_need(numbers, shown):
    assert number_style(np.array(numbers, dtype=float))["num_format"].split(";")[0] == shown


@pytest.fixture(scope="module")
def ruled_plan(tmp_path_factory):
    """The second week is closed. B has a firm lot that passes its largest stock."""
    folder = write_tables(
        tmp_path_factory.mktemp("ruled"),
        {},
        items="item,holding_cost,setup_cost,max_stock\nA,1,0,\nB,1,0,25\n",
        forecast="item,2027-W01,2027-W02,2027-W03\nA,10,10,10\nB,20,20,20\n",
        orders="item,period,quantity\nA,2027-W01,15\nA,2027-W03,4\n",
        firm="item,period,production\nB,2027-W01,50\nB,2027-W03,10\n",
        targets="item,period,safety_stock\nB,2027-W03,5\n",
        days_off="date\n" + "".join(f"2027-01-{day}\n" for day in range(11, 16)),
    )
    return propose(outlook_of(read_tables(folder)), "f1", F1(), Effort())


@pytest.fixture(scope="module")
def ruled(ruled_plan):
    return opened(ruled_plan)


def test_schedule_marks_firm_lots_and_closed_periods(ruled):
    cells = [cell for row in ruled["Schedule"].iter_rows() for cell in row]
    assert {cell.coordinate for cell in cells if cell.border.left.style} == {"B5", "D5"}
    assert {cell.coordinate for cell in cells if "closed" in cell.number_format} == {"C4", "C5"}


def test_stock_is_held_against_targets_and_caps(ruled_plan, values_only):
    ruled = opened(ruled_plan)
    assert table(ruled["Stock"])[1:] == [
        ["A", "Stock", 0, 0, 10, 0, 0],
        ["B", "Stock", 0, 0, 30, 10, 0],
        ["B", "Safety stock target", None, None, None, None, 5],
        ["B", "Largest stock", None, None, 25, 25, 25],
    ]
    assert (marked(ruled["Stock"], YELLOW), marked(ruled["Stock"], BLUE)) == ({"G5"}, {"E5"})


def test_demand_shows_what_it_is_made_of_and_atp_what_is_left(ruled):
    assert table(ruled["Demand"])[1:4] == [
        ["A", "Planned demand", 15, 10, 10, 35, 0],
        ["A", "Forecast", 10, 10, 10, 30, None],
        ["A", "Orders", 15, 0, 4, 19, None],
    ]
    assert table(ruled["ATP"])[1:] == [["A", 10, 10, 16], ["B", 50, 50, 60]]


@pytest.mark.parametrize("bom", [{}, {"bom": "parent,component,quantity\nMade,Nut,1\n"}])
def test_purchases_have_a_page_for_each_supplier(tmp_path, bom):
    demand = {"Bolt": [1, 2], "Glue": [3, 4], "Made": [5, 0], "Nut": [0, 0]}
    write_tables(tmp_path, frames(demand, supplier=["Zeller", "Acme", "", ""]), **bom)
    sheet = opened(propose(outlook_of(read_tables(tmp_path)), "f1", F1(), Effort()))["Purchases"]
    assert [row[:4] for row in table(sheet)] == [
        ["Supplier", "Order in", "Item", "Quantity"],
        *(["Acme", "1", "Glue", 3], ["Acme", "2", "Glue", 4]),
        *(["Zeller", "1", "Bolt", 1], ["Zeller", "2", "Bolt", 2]),
        *[["", "1", "Nut", 5]] * len(bom),
    ]
    assert [each.id for each in sheet.row_breaks.brk] == [5, 7][: 1 + len(bom)]


def test_purchases_name_the_unit(tmp_path):
    write_tables(tmp_path, frames({"Glue": [3]}, supplier="Acme", unit="kg"))
    sheet = opened(propose(outlook_of(read_tables(tmp_path)), "f1", F1(), Effort()))["Purchases"]
    assert [row[3:5] for row in table(sheet)] == [["Quantity", "Unit"], [3, "kg"]]


def test_the_inputs_are_accounted_for(ruled):
    [orders] = [row for row in table(ruled["Inputs"]) if row[0] == "orders"]
    assert orders[1:6] == ["orders.csv", 2, 0, 2, 19]


def test_a_sheet_that_would_pass_excels_last_row_says_so(monkeypatch):
    monkeypatch.setattr("steadyplan.report.workbook.sheet.LAST_ROW", 4)
    changes = opened(tight_plant())["Changes"]
    assert (changes.max_row, changes["B4"].value) == (5, "B")
    assert "no room for 2 more rows" in changes["A5"].value
    assert changes["A2"].value == changes["A5"].value


@pytest.fixture(scope="module")
def with_lines():
    """L1 is set up for B. A's lot of period 2 has moved to L2, and period 1 is in another order."""
    routes = {"unit_time": [[1, 0, 0], [0, 2, 0], [1, 0, 0]], "group": [[0], [0], [1]]}
    routes |= {"changeovers": {0: matrix(30, [[0, 5], [8, 0]])}, "set_up": np.eye(3, k=-2)}
    given_space = {"space": [[0, 0, 0], [0, 0, 3]], "resources": 3, "on_routes": routes}
    problem = plant([[20, 10], [30, 15]], [0, 0, 1], **given_space)
    was = [[[20, 10], [0, 0], [40, 5]], {(0, 0): [0, 2], (0, 1): [2, 0]}]
    now = [[[20, 0], [0, 10], [40, 5]], {(0, 0): [2, 0], (0, 1): [2]}]
    return opened(given(problem, was, now, ["L1", "L2", "Cold"]))


def test_run_lists_have_a_page_for_each_line(with_lines):
    sheet = with_lines["Runs"]
    assert table(sheet) == [
        ["Resource", "Period", "No.", "Item", "Quantity", "Setup time", "Run time", "Note"],
        ["L1", "1", 1, "B", 40, 0, 40, "Already set up"],
        ["L1", "1", 2, "A", 20, 8, 20, "Change over from B"],
        ["L1", "2", 1, "B", 5, 5, 5, "Change over from A"],
        ["L2", "2", 1, "A", 10, 0, 20, ""],
    ]
    assert [each.id for each in sheet.row_breaks.brk] == [6]
    assert sheet.print_title_rows == "$1:$3"
    assert marked(sheet, YELLOW) == {"C4", "C5", "E7"}


def test_load_has_changeovers_apart_and_a_store_as_space(with_lines):
    rows = {tuple(row[:2]): row[2:] for row in table(with_lines["Load"])}
    assert [rows["L1", x] for x in ("Load", "Run time", "Changeover time")] == [
        [68, 10],
        [60, 5],
        [8, 5],
    ]
    assert (rows["Cold", "Space used"], rows["Cold", "Utilisation"]) == ([30, 0], [0.3, 0])
    assert ("Cold", "Load") not in rows


def test_changes_of_route_and_order_are_listed_and_marked(with_lines):
    assert marked(with_lines["Schedule"], YELLOW) == {"C4"}
    reordered, rerouted = table(with_lines["Changes"])[1:]
    assert (reordered[2], reordered[-1][:29]) == ("reordered", "L1 runs B, A instead of A, B ")
    assert rerouted[:-1] == ["2", "A", "rerouted", 10, 10, 0, None, "L1", "L2"]
