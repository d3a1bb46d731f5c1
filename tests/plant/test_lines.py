"""Routes, carry-over, changeovers and stores, from the tables to a window."""

from itertools import product

import numpy as np
import pandas as pd
import pytest

import steadyplan
from steadyplan.plant.outlook import outlook_of
from steadyplan.plant.reading.lines import settling
from steadyplan.plant.reading.read import read_tables, tables_from_frames
from steadyplan.plant.routes import Routes
from steadyplan.plant.write import table_files
from tests.planner_tools import command
from tests.plant.folders import (
    assert_same_window,
    cut,
    faults,
    forecast_over,
    read,
    window,
    workbook,
    write,
)

ITEMS = "item,holding_cost,setup_cost,family\nA,1,50,Plain\nB,2,80,Nuts\n"
CAPACITY = "resource,capacity\nL1,100\nL2,100\nP,120\nS,15\n"
USAGE = (
    "item,route,resource,unit_time,setup_time,space\n"
    "A,r10,L2,2,7,\nA,r9,L1,1,5,\nA,,P,0,,\nB,,L1,3,6,\nA,,S,,,0.5\n"
)
PLANT = {"items": ITEMS, "capacity": CAPACITY, "usage": USAGE}
PAIRS = "resource,from,to,time,cost\n"
EVERYTHING = PLANT | {
    "capacity": "resource,period,capacity,carry_over\nL1,,9,\nL2,,9,\nL2,2,5,x\nP,,9,no\nS,,9,\n",
    "routes": "item,route,setup_cost,min_lot\nA,r10,9,\nA,r9,,4\n",
    "costs": "item,period,setup_cost\nA,2,55\n",
    "changeovers": PAIRS + "L1,,Nuts,1,\nL1,B,A,2,30\n",
    "current_setup": "resource,item\nL1,B\nL2,A\n",
    "firm": "item,period,route,production\nA,1,r10,4\nA,1,,3\nB,2,,0\n",
}


def between_items(tables, line=0):
    """(time, cost) for each two routes of a line, by their items. None is the item's own."""
    cut = window(tables)
    routing = cut.problem.routing
    groups = {
        cut.items[item]: group
        for item, group, used in zip(
            routing.item, routing.group[:, line], routing.uses[:, line], strict=True
        )
        if used
    }
    return {
        one + other: tuple(
            None if np.isnan(value := each[groups[one], groups[other]]) else value
            for each in routing.changeovers[line]
        )
        for one, other in product(groups, repeat=2)
        if one != other
    }


def test_every_table_reaches_the_window(tmp_path):
    tables = read(tmp_path, **EVERYTHING)
    assert tables.notices == []
    problem = window(tables).problem
    routing = problem.routing
    assert (window(tables).routes, routing.item.tolist()) == (("r9", "r10", ""), [0, 0, 1])
    assert routing.uses.tolist() == [[1, 0, 1, 0], [0, 1, 1, 0], [1, 0, 0, 0]]
    assert routing.unit_time.tolist() == [[1, 0, 0, 0], [0, 2, 0, 0], [3, 0, 0, 0]]
    assert routing.setup_time.tolist() == [[5, 0, 0, 0], [0, 7, 0, 0], [6, 0, 0, 0]]
    assert routing.setup_cost.tolist() == [[50, 55], [9, 9], [80, 80]]
    assert routing.min_lot.tolist() == [4, 0, 0]
    assert routing.carries_over.tolist() == [1, 1, 0, 0]
    assert np.argwhere(routing.set_up).tolist() == [[1, 1], [2, 0]]
    assert routing.firm.tolist() == [[0, 0], [4, 0], [0, 0]]
    np.testing.assert_equal(problem.firm, [[7, np.nan], [np.nan, 0]])
    assert problem.space.tolist() == [[0, 0, 0, 0.5], [0, 0, 0, 0]]
    assert between_items(tables) == {"AB": (1, None), "BA": (2, 30)}


def test_the_written_tables_give_the_same_window(tmp_path):
    tables = read(tmp_path / "given", **EVERYTHING)
    for name, content in table_files(tables).items():
        (tmp_path / name).write_bytes(content)
    again = read_tables(tmp_path)
    assert_same_window(window(tables), window(again))
    assert table_files(again) == table_files(tables)


def test_the_current_setup_is_for_a_runs_first_cycle(tmp_path):
    cycles, _ = cut(read(tmp_path, **EVERYTHING))
    assert [cycle.window.problem.routing.set_up.sum() for cycle in cycles] == [2, 0]


def test_a_release_may_name_what_is_gone(tmp_path):
    released = (
        "cycle,item,period,route,resource,position,production\n"
        "1,A,1,r10,L2,10,5\n1,A,1,r10,L2,2,6\n1,A,1,old,L7,1,7\n1,B,1,,,,8\n"
    )
    tables = read(tmp_path, **PLANT, released=released)
    rows = tables.frames["released"]
    assert rows["position"].tolist() == [1, 2, 10, pd.NA]
    assert Routes(tables).numbers(rows).tolist() == [-1, 1, 1, 2]


@pytest.mark.parametrize("seed", range(15))
def test_the_most_specific_row_gives_each_time_and_each_cost(seed):
    random = np.random.default_rng(seed)
    family = dict(zip("ABCDEF", ["x", "x", "x", "y", "y", ""], strict=True))
    names = [*random.choice(list(family), 3, replace=False).tolist(), "x", "y", ""]
    given = [
        {
            pair: float(random.integers(99))
            for pair in product(names, names)
            if random.random() < 0.3
        }
        for _ in range(2)
    ]
    items = pd.DataFrame({"item": list(family), "family": list(family.values())})
    rows = [("L", *pair, *(x.get(pair) for x in given)) for pair in product(names, names)]
    tables = tables_from_frames(
        {
            "items": items.assign(holding_cost=1, setup_cost=1),
            "forecast": items[["item"]].assign(period=1, demand=1),
            "capacity": pd.DataFrame({"resource": ["L"], "capacity": 99}),
            "usage": items[["item"]][1:].assign(resource="L", unit_time=1),
            "changeovers": pd.DataFrame(rows, columns=PAIRS.strip().split(",")),
        }
    )
    found = between_items(tables)
    assert len(found) == 5 * 4
    for (one, other), values in found.items():
        in_order = list(product([one, family[one], ""], [other, family[other], ""]))
        assert values == tuple(next((x[p] for p in in_order if p in x), None) for x in given)


def test_an_item_wins_over_a_family_of_its_name(tmp_path):
    items = "item,holding_cost,setup_cost,family\nA,1,1,\nB,1,1,A\nC,1,1,\n"
    usage = "item,resource,unit_time\nA,L1,1\nB,L1,1\nC,L1,1\n"
    tables = read(
        tmp_path, items=items, capacity=CAPACITY, usage=usage, changeovers=PAIRS + "L1,A,C,1,2\n"
    )
    assert [pair for pair, (time, _) in between_items(tables).items() if time] == ["AC"]
    assert "'A' is both an item and a family" in tables.alarms[0]


TIMES, COSTS = {"AB": (1, None), "BA": (5, None)}, {"AB": (None, 1), "BA": (None, 5)}
BOTH = {"AB": (1, 10), "BA": (5, 50)}
MATRICES = [
    ("resource,from,A,B\nL1,A,-,1\nL1,B,5,-\n", TIMES),
    ("resource,,Nuts,Plain,Note\nL1,Plain,1,0,ok\nL1,Nuts,0,5,\n", TIMES),
    ("L1,A,B,Total\nA,,1,1\nB,5,,5\nTotal,5,1,6\n", TIMES),
    ("B,A,from,resource\n1,,A,L1\n,5,B,L1\n", TIMES),
    ("resource,cost,A,B\nL1,A,,1\nL1,B,5,\n", COSTS),
    ("Changeover costs on L1\n\nfrom \\ to,A,B\nA,,1\nB,5,\n", COSTS),
    ("L1\n,to\nfrom,A,B\nA,,1\nB,5,\n", TIMES),
    (
        "resource,what,from,A,B\nL1,Time (h),A,,1\nL1,time,B,5,\nL1,cost,B,50,\nL1,cost,A,,10\n",
        BOTH,
    ),
    ("from,A,B,resource,what\n,5,1,L1,time\n,50,10,L1,cost\nA,,,L1,cost\n", BOTH),
]


@pytest.mark.parametrize(("content", "expected"), MATRICES)
def test_a_matrix_in_a_file_and_in_a_sheet(tmp_path, content, expected):
    assert between_items(read(tmp_path, **PLANT, changeovers=content)) == expected
    (tmp_path / "changeovers.csv").unlink()
    workbook(tmp_path / "changeovers.xlsx", changeovers=content)
    assert between_items(read_tables(tmp_path)) == expected


def test_what_a_matrix_holds_is_said_or_set(tmp_path):
    assert "read as TIMES" in read(tmp_path, **PLANT, changeovers=MATRICES[0][0]).notices[0]
    tables = read(tmp_path, "changeovers: {cells: cost}", **PLANT)
    assert (between_items(tables), tables.notices) == (COSTS, [])


def test_a_matrix_of_item_numbers(tmp_path):
    tables = read(
        tmp_path,
        items="item,holding_cost,setup_cost\n1,1,1\n2,1,1\n",
        forecast="item,period,demand\n1,1,1\n",
        capacity="resource,capacity\nL,9\n",
        usage="item,resource,unit_time\n1,L,1\n2,L,1\n",
        changeovers=",1,2\n1,0,2\n2,1,0\n",
    )
    assert between_items(tables) == {"12": (2, None), "21": (1, None)}


@pytest.mark.parametrize(
    ("table", "content", "complaint"),
    [
        ("changeovers", PAIRS + "L1,Nut,A,1,1\n", "row 2, column 'from': 'Nut' is not an item or"),
        ("changeovers", PAIRS + "L1,A,*,1,1\n", "only an empty cell means any item"),
        ("changeovers", PAIRS + "L3,A,B,1,1\n", "column 'resource': 'L3' is not in the capacity"),
        ("changeovers", PAIRS + ",A,B,1,1\n", "Every row needs its resource"),
        ("changeovers", PAIRS + "S,A,B,1,1\n", "row 2, column 'resource': 'S' is a store"),
        ("changeovers", PAIRS + "L1,,B,1,\nL1,,B,,1\n", "is also in row 2"),
        ("changeovers", "resource,from,Nts,A\nL1,A,1,\n", "row 1, column 'Nts': 'Nts' is not an"),
        ("changeovers", "resource,from,A,B\nL1,A,,x\n", "row 2, column 'B': 'x' is not a number"),
        ("changeovers", "resource,from,A,B\nL1,A,,1\nL1,A,,2\n", "is also in row 2"),
        ("changeovers", "resource,from,A,,B\nL1,A,,1,2\n", "heads a column of numbers"),
        ("changeovers", "L1,NUTS,PLAIN\nNuts,1,1\n", "did you mean 'Nuts'?"),
        ("changeovers", "from,A,B\nA,,1\n", "does not say which one resource"),
        ("changeovers", "L1 time and cost,A,B\nA,,1\n", "could hold times or costs"),
        ("changeovers", "L1,A,B\nA,,1\n\nL2,B,A\nB,,1\n", "'L2' is not an item"),
        ("changeovers", "x,L1,A,B\ntime,A,,1\ncots,A,,1\n", "'cots' is neither time nor cost"),
        ("routes", "item,route,min_lot\nA,r8,1\n", "row 2, column 'route': 'r8' is not a route"),
        ("routes", "item,route,min_lot\nB,r9,1\n", "of 'B'. The usage table gives it none"),
        ("routes", "item,route,min_lot\nA,r9,1\nA,r9,2\n", "is also in row 2"),
        ("routes", "item,route,max_lot\nA,r9,0\n", "max_lot must be above 0"),
        ("firm", "item,period,route,production\nA,1,r8,1\n", "'r8' is not a route of 'A'"),
        ("current_setup", "resource,item\nL1,Z\n", "'Z' is not in the items table"),
        ("current_setup", "resource,item\nL2,B\n", "column 'item': 'B' is not made on 'L2'"),
        ("current_setup", "resource,item\nL1,A\nL1,B\n", "'L1' is also in row 2"),
        ("usage", USAGE + "B,,S,1,,\n", "row 7, column 'unit_time': '1' is time on 'S'"),
        ("usage", USAGE + "B,x,S,,,1\n", "row 7, column 'route': 'x' is on a row for the store"),
        ("usage", USAGE + "A,r9,P,1,,\n", "row 7, column 'route': 'r9' uses 'P' twice"),
        ("usage", USAGE + "B,,P,,,\n", "row 7, column 'unit_time': is empty"),
        ("usage", "item,resource,space\nA,S,1\nB,L1,\n", "row 3, column 'unit_time': is empty"),
        ("capacity", EVERYTHING["capacity"] + "L2,1,5,no\n", "'no' contradicts another row"),
    ],
)
def test_a_fault_names_its_cell(tmp_path, table, content, complaint):
    assert complaint in faults(tmp_path, **EVERYTHING | {table: content})


def test_off_a_line_a_routes_min_lot_must_fit_the_items_max_lot(tmp_path):
    items = "item,holding_cost,setup_cost,max_lot\nA,1,1,3\nB,1,1,\n"
    refusal = faults(tmp_path, **PLANT | {"items": items, "routes": EVERYTHING["routes"]})
    assert "routes.csv, row 3, column 'min_lot': '4' allows no lot" in refusal


@pytest.mark.parametrize("limit", ["MAX_ROUTES", "MAX_CHANGEOVER_PAIRS"])
def test_the_limits(tmp_path, monkeypatch, limit):
    monkeypatch.setattr(settling, limit, 2)
    assert "past the limit of 2" in faults(tmp_path, **EVERYTHING)


PLAIN = {
    "items": "item,holding_cost,setup_cost\nA,1,50\nB,2,80\n",
    "capacity": "resource,capacity\nL1,100\nL2,100\n",
    "usage": "item,resource,unit_time\nA,L1,1\nA,L2,2\nB,L1,3\n",
    "firm": "item,period,production\nA,1,5\n",
}


@pytest.mark.parametrize(
    ("table", "column", "notice"),
    [
        ("items", "family Bolts Nuts", "family has no effect"),
        ("items", "family #N/A Nuts", "is NOT READ"),
        ("usage", "route R-1 R-1 R-2", "route has no effect"),
        ("usage", "route 0010 0020 0010", "operations"),
        ("usage", "space 2 2 4", "a store takes none"),
        ("usage", "space big big small", "is not a number"),
        ("capacity", "carry_over 12 0", "neither yes nor no"),
        ("firm", "route North", "route has no effect"),
        ("routes", "route,driver\nNorth,Ann\n", "is NOT READ"),
        ("routes", "item,route\nA,North\n", "is NOT READ"),
        ("changeovers", "date,from,to\n2027-01-04,A,B\n", "is NOT READ"),
        ("changeovers", "Line,Before,After,Minutes\nL1,A,B,5\nL1,B,A,4\n", "is NOT READ"),
        ("current_setup", "setting,value\nmode,A\n", "is NOT READ"),
        ("current_setup", "resource,item\nL1,A\n", "is NOT USED"),
    ],
)
def test_what_only_shares_a_name_changes_nothing(tmp_path, table, column, notice):
    content = column
    if table in PLAIN:
        cells = zip(PLAIN[table].splitlines(), column.split(), strict=True)
        content = "\n".join(map(",".join, cells))
    plain, other = read(tmp_path, **PLAIN), read(tmp_path, **PLAIN | {table: content})
    assert window(other).problem.routing is None
    assert table_files(other) == table_files(plain)
    assert notice in other.notices[0]


def test_routes_that_tables_yaml_names_are_always_routes(tmp_path):
    usage = "item,resource,unit_time,Alt\nA,L1,1,10\nA,L2,2,20\n"
    tables = read(tmp_path, "usage: {route: Alt}", **PLAIN | {"usage": usage})
    assert window(tables).routes == ("10", "20", "")


def test_a_dash_is_no_route(tmp_path):
    tables = read(tmp_path, **PLANT | {"usage": USAGE.replace("A,,", "A,-,")})
    assert window(tables).routes == ("r9", "r10", "")


@pytest.mark.parametrize(
    ("table", "content", "warning"),
    [
        ("usage", USAGE + "A,R9,L2,1,,\n", "is read as a SEPARATE ROUTE of 'A'"),
        ("usage", USAGE + "A,All,L2,1,,\n", "'All' is read as a SEPARATE ROUTE"),
        ("items", ITEMS + "C,1,1,nuts\n", "'nuts' has NO CHANGEOVERS of its own. Did you mean"),
    ],
)
def test_a_name_that_may_be_mistyped_gets_a_warning(tmp_path, table, content, warning):
    assert warning in read(tmp_path, **EVERYTHING | {table: content}).alarms[0]


def test_a_time_under_another_header_gets_a_warning(tmp_path):
    tables = read(tmp_path, **PLANT, changeovers="resource,from,to,cost,Minutes\nL1,A,B,1,5\n")
    assert "column 'Minutes' is NOT READ" in tables.alarms[0]


def test_a_changeover_that_fits_in_no_period_gets_a_notice(tmp_path):
    notices = outlook_of(read(tmp_path, **PLANT, changeovers=PAIRS + "L1,A,B,101,\n")).notices
    assert "takes 101, and the line has at most 100" in notices[0]


def test_days_off_do_not_shrink_a_store(tmp_path):
    forecast, days_off = forecast_over(["2027-W01"]), "date\n2027-01-04\n"
    tables = read(tmp_path, **PLANT, forecast=forecast, days_off=days_off)
    assert window(tables).problem.capacity[:, 0].tolist() == [80, 80, 96, 15]


@pytest.mark.parametrize(("stock", "warns"), [(30, False), (31, True)])
def test_check_warns_of_a_full_store(tmp_path, stock, warns):
    usage = "item,resource,space\nA,S,0.5\nB,S,1\n"
    counts = f"item,period,quantity\nA,1,{stock}\nB,1,-9\n"
    run = command("check", write(tmp_path, capacity=CAPACITY, usage=usage, stock=counts))
    assert "found           space in S" in run.out
    assert ("WARNING: capacity: the stock on hand ALREADY EXCEEDS" in run.out) == warns


def test_check_drafts_the_headers_of_an_export(tmp_path):
    export = "Work center,From family,To family,Duration\nL1,Plain,Nuts,1\nL1,Nuts,Plain,5\n"
    run = command("check", write(tmp_path, **PLANT, changeovers=export))
    draft = run.out.partition("Check each line.\n")[2].partition("\n\n")[0]
    assert between_items(read(tmp_path, draft, **PLANT)) == TIMES


def test_a_priced_backlog_may_stay_at_the_end(tmp_path):
    items = "item,holding_cost,setup_cost,backlog_cost\nA,1,500,1\nB,1,500,\n"
    write(tmp_path, items=items)
    short, priced = (
        steadyplan.plan(tmp_path, policy="f1", end_backlog=x) for x in (None, "priced")
    )
    # B takes a setup and holds 40. A takes one and is 10 late, or none and is 10 and 30 late.
    assert (short.cost, priced.cost) == (540 + 510, 540 + 40)
    assert priced.shortage == 30
    assert "end_backlog" not in outlook_of(read(tmp_path)).flags
    flags = outlook_of(read(tmp_path), end_backlog="priced").flags
    assert outlook_of(read(tmp_path), **flags).window.problem.may_end_late.all()
