import numpy as np
import pandas as pd
import pytest

from steadyplan.errors import InputError
from steadyplan.plant.reading.read import read_tables, tables_from_frames
from tests.plant.folders import FORECAST, ITEMS, cut, demand, faults, newest, read, window
from tests.shared_data import DATA, needs_shared_data


def items_with(columns, *cells):
    rows = "".join(f"{item},1,50,{each}\n" for item, each in zip("AB", (*cells, ""), strict=False))
    return f"item,holding_cost,setup_cost,{columns}\n{rows}"


def test_names_are_text_and_in_natural_order(tmp_path):
    names = ["NA", "I10", "A_1", "A-1", "A 1", "1E5", "007", "7", "I2", "Total", "'=1+1"]
    tables = read(
        tmp_path,
        items="item,holding_cost,setup_cost\n" + "".join(f" {name} ,1,5\n" for name in names),
        forecast="item,period,demand\n" + "".join(f"{name},1,{len(name)}\n" for name in names),
    )
    assert tables.items == (
        "1E5",
        "007",
        "7",
        "=1+1",
        "A 1",
        "A-1",
        "A_1",
        "I2",
        "I10",
        "NA",
        "Total",
    )
    assert demand(tables) == [[3], [3], [1], [5], [3], [3], [3], [2], [3], [2], [5]]


def test_names_that_look_the_same_are_the_same(tmp_path):
    tables = read(
        tmp_path,
        items=ITEMS.replace("B", "Caf\u00e9 noir"),
        forecast=FORECAST.replace("B", "Cafe\u0301\u00a0noir"),
    )
    assert tables.items == ("A", "Caf\u00e9 noir")
    assert demand(tables)[1] == [30, 40]


@pytest.mark.parametrize("total", ["Total,3,130", "Total,,"])
def test_a_total_of_the_items_is_no_item(tmp_path, total):
    tables = read(tmp_path, items=ITEMS + total)
    assert tables.items == ("A", "B")
    assert tables.notices == ["items.csv: totals are left out (row 4)"]


def test_every_fault_of_every_table_is_named_at_once(tmp_path):
    lines = faults(
        tmp_path,
        items=items_with("safety_stok,lead_time", "5,1.5"),
        forecast="item,period,demand\nA,1,-1\na,2,5\nB,x,inf\n",
        usage="item,resource,unit_time\nA,oven,1\n",
    ).splitlines()
    expected = [
        "items.csv, row 1, column 'safety_stok': did you mean safety_stock?",
        "items.csv, row 2, column 'lead_time': '1.5' must be a whole number",
        "forecast.csv, row 3, column 'item': 'a' is not in the items table. Add it there, or did",
        "forecast.csv, row 4, column 'period': 'x' is not",
        "forecast.csv, row 2, column 'demand': '-1' is negative",
        "forecast.csv, row 4, column 'demand': 'inf' is not a number",
        "usage.csv, row 2, column 'resource': 'oven' is not in the capacity table",
    ]
    assert all(part in line for part, line in zip(expected, lines, strict=True))


def test_a_long_list_of_faults_is_cut_short(tmp_path):
    rows = "".join(f"A,{period},x\n" for period in range(250))
    lines = faults(tmp_path, forecast="item,period,demand\n" + rows).splitlines()
    assert (len(lines), lines[-1]) == (21, "… and 230 more like these")


@pytest.mark.parametrize(
    ("table", "content", "complaint"),
    [
        ("items", items_with("min_lot,max_lot", "9,5"), "row 2: min_lot must not be above max_lot"),
        ("items", items_with("min_lot,max_lot,lot_multiple", "11,19,10"), "row 2: a multiple of"),
        ("items", items_with("max_lot", "5", "0"), "row 3: max_lot must be above 0, or empty"),
        ("items", items_with("lead_time", "99999999"), "up to the limit of 260"),
        ("items", items_with("Lead time (days)", "14"), "did you mean lead_time?"),
        ("items", items_with("Setup Cost", "1"), "more than one column is headed 'setup_cost'"),
        ("items", ITEMS + "A ,1,50\n", "row 4: item 'A' is also in row 2. Keep one"),
        (
            "items",
            "item,holding_cost\nA,1\n",
            "no column 'setup_cost' among 'item' and 'holding_cost'",
        ),
        ("items", ITEMS + "#N/A,1,1\n", "is a formula's error"),
        (
            "items",
            ITEMS + "".join(f"{n},1,1\n" for n in range(4999)),
            "5,001 items, past the limit",
        ),
        ("capacity", "resource,capacity\n" + "".join(f"{n},1\n" for n in range(51)), "limit of 50"),
        ("capacity", "resource,period,capacity\nr,,1\nr,,2\n", "resource 'r' is also in row 2"),
        ("costs", "item,period,price\nA,1,1\n", "no column production_cost or holding_cost"),
        ("stock", "item,period,quantity\nA,1,1\nA,1,2\n", "is also in row 2"),
        ("forecast", "item,period,demand,site\nA,1,1,N\nA,1,2,S\n", "They differ in column 'site'"),
        (
            "forecast",
            "cycle,item,period,demand\n1,A,1,1\n,A,2,1\n",
            "row 3, column 'cycle': is empty",
        ),
        ("forecast", "cycle,item,1\n1,A,1\n2026-01-05,A,1\n", "Use one kind of cycle"),
        ("forecast", "cycle,item,1\n" + "".join(f"{n},A,1\n" for n in range(1001)), "1,001 cycles"),
        ("forecast", "item,1,2,2\nA,1,1,1\n", "more than one column is headed '2'"),
        (
            "forecast",
            "item,1,,3\nA,1,1,1\n",
            "column 3: '' heads a column of numbers among the periods",
        ),
        (
            "forecast",
            "item,2026-W01,2026-W0Z\nA,1,1\n",
            "'2026-W0Z' heads a column of numbers among the periods",
        ),
        ("forecast", "item,1,2\nA,1,x\n", "row 2, column '2': 'x' is not a number"),
        ("released", "cycle,item,period,production\n1,A,1,1\n1,A,999,1\n", "spans 999 periods"),
    ],
    ids=lambda value: value[:30],
)
def test_faults(tmp_path, table, content, complaint):
    assert complaint in faults(tmp_path, **{table: content})


def test_a_release_whose_names_lost_their_zeros(tmp_path):
    released = "cycle,item,period,production\n1,7,1,5\n"
    assert "zeros of '007'" in faults(tmp_path, items=ITEMS + "007,1,1", released=released)


def test_a_resource_that_limits_nothing_or_has_free_overtime(tmp_path):
    unused, free = read(tmp_path, capacity="resource,capacity,overtime\noven,5,1").notices
    assert "names 'oven', so it limits nothing" in unused
    assert "Overtime on 'oven' is free" in free


def test_a_multiple_fits_despite_binary_fractions(tmp_path):
    tables = read(tmp_path, items=items_with("min_lot,max_lot,lot_multiple", "0.3,0.3,0.1"))
    assert window(tables).problem.max_lot.tolist() == [0.3, np.inf]


def test_other_columns_are_mentioned_unless_ignored(tmp_path):
    items = items_with("MOQ,height,weight", "5,2,700")
    tables = read(tmp_path, "items: {ignore: [height, weight]}", items=items)
    assert tables.notices[0].endswith("columns that are not read: 'MOQ'")
    assert window(tables).problem.weight.tolist() == [1, 1]


def test_an_empty_cell_of_a_wide_table(tmp_path):
    tables = read(tmp_path, forecast="item,1,2,3\nA,,5,\nB,,,\n")
    assert demand(tables) == [[0, 5, 0], [0, 0, 0]]
    assert "no demand in 5 empty cells" in tables.notices[0]
    versions = read(tmp_path, forecast="cycle,item,1,2,3\n1,A,4,5,\n2,A,,6,7\n")
    assert [cycle.window.periods for cycle in cut(versions)[0]] == [("1", "2"), ("2", "3")]


def test_frames_of_any_dtype():
    forecast = pd.DataFrame(
        {
            "item": pd.Categorical([7, 7]),
            "period": pd.period_range("2026-12", periods=2, freq="M"),
            "demand": np.array([1000.1, 2], dtype=np.float32),
        }
    )
    items = pd.DataFrame(
        {"holding_cost": [1], "setup_cost": ["1.250"], "max_lot": pd.array([None], "Int64")},
        index=pd.Index(["7"], name="item"),
    )
    plan = window(tables_from_frames({"forecast": forecast, "items": items}))
    assert (plan.items, plan.periods) == (("7",), ("2026-12", "2027-01"))
    assert plan.problem.demand.tolist() == [[1000.1, 2]]
    assert plan.problem.setup_cost[0, 0] == 1.25


def test_frames_get_the_same_checks():
    forecast = pd.DataFrame({"item": "A", "period": [1, 2, 3], "demand": [np.nan, np.inf, True]})
    with pytest.raises(InputError) as error:
        tables_from_frames({"forecast": forecast, "itmes": forecast, "stock": [1]})
    assert [fault.split(".")[0] for fault in error.value.faults] == [
        "'itmes' is not a table",
        "The items table is missing",
        "forecast, row 1, column 'demand': is empty",
        "forecast, row 2, column 'demand': 'inf' is past the limit for a number",
        "forecast, row 3, column 'demand': 'True' is not a number",
        "stock: is a list, and must be a pandas DataFrame",
    ]


@needs_shared_data
@pytest.mark.parametrize("shape", [(6, 15), (6, 30), (12, 15), (12, 30), (24, 15), (24, 30)])
def test_the_trigeiro_instances(shape):
    tables = read_tables(DATA / "trigeiro" / "tr{}-{}".format(*shape))
    plan, _, notices = newest(tables)
    assert (plan.problem.shape, plan.resources) == (shape, ("line",))
    assert tables.notices + notices == []


@needs_shared_data
def test_the_intel_export():
    cycles, _ = cut(read_tables(DATA / "intel"), start="85", cycles=52, carry_stock=True)
    assert cycles[0].window.problem.shape == (86, 8)
    assert cycles[0].window.problem.demand.sum() == 48_286_142
    assert sum(cycle.outcome.problem.demand.sum() for cycle in cycles) == 90_799_226
