from itertools import product

import numpy as np
import pandas as pd
import pytest

from steadyplan.plant.outlook import outlook_of
from steadyplan.plant.reading.read import read_tables, tables_from_frames
from steadyplan.plant.write import table_files
from tests.plant.folders import FORECAST, ITEMS, assert_same_window, cut, read

NAMES = ["007", "NA", "=1+1", "'=x", "-5", 'a,"b"', "two\nlines", "é"]


def read_back(tables, folder):
    for name, content in table_files(tables).items():
        (folder / name).write_bytes(content)
    return read_tables(folder)


def random_frames(periods, seed):
    random = np.random.default_rng(seed)

    def frame(keys, *columns):
        index = pd.MultiIndex.from_product(keys.values(), names=list(keys))
        values = random.random((len(index), len(columns))) * 1000
        return pd.DataFrame(values, index, list(columns)).reset_index()

    by_period = {"item": NAMES, "period": periods}
    versions = [
        frame({"cycle": [n], "item": NAMES, "period": periods[n:]}, "demand") for n in (0, 1)
    ]
    return {
        "forecast": pd.concat(versions),
        "items": frame({"item": NAMES}, "holding_cost", "setup_cost", "min_lot", "backlog_cost"),
        "costs": frame(by_period, "setup_cost")[::3],
        "capacity": frame(
            {"resource": ["@r"], "period": [None, periods[1]]}, "capacity", "overtime"
        ),
        "usage": frame({"item": NAMES, "resource": ["@r"]}, "unit_time"),
        "actuals": frame(by_period, "demand"),
        "receipts": pd.concat([frame(by_period, "quantity") for _ in range(3)]),
        "stock": frame(by_period, "quantity")[::2],
        "orders": frame(by_period | {"order": ["", "007", "=1"]}, "quantity"),
        "firm": frame(by_period, "production")[::5],
        "targets": frame(by_period, "safety_stock")[::4],
    }


@pytest.mark.parametrize(
    ("periods", "period_type"),
    [
        ([1, 2, 3], None),
        ([202601, 202602, 202603], "week"),
        ([202601, 202602, 202603], "number"),
        (["Nov 2026", "Dec 2026", "Jan 2027"], None),
        (["2026-12-07", "2026-12-21", "2027-01-04"], None),
        (["2026-12-07", "2026-12-22", "2027-01-04"], "week"),
        (["2026-12-07", "2026-12-15", "2026-12-16"], "day"),
    ],
)
def test_written_tables_give_the_same_windows(tmp_path, periods, period_type):
    tables = tables_from_frames(random_frames(periods, seed=1), period_type=period_type)
    again = read_back(tables, tmp_path)
    assert again.calendar == tables.calendar
    assert table_files(again) == table_files(tables)
    runs = cut(tables, carry_stock=True)[0], cut(again, carry_stock=True)[0]
    for one, other in zip(*runs, strict=True):
        assert_same_window(one.window, other.window)
        assert_same_window(one.outcome, other.outcome)


@pytest.mark.parametrize(
    ("periods", "options"),
    [
        (["2026-12-05", "2026-12-08", "2026-12-16"], {"period_type": "week"}),
        (["2026-W52", "2026-W53", "2027-W01"], {}),
        (["2026-12-07", "2026-12-21", "2027-01-04"], {}),
        (["2026-11-01", "2026-12-01", "2027-01-01"], {"plan_by": "week"}),
        (["2026-12-07", "2026-12-14", "2026-12-21"], {"period_type": "day"}),
    ],
)
@pytest.mark.parametrize("week_start", [None, "sunday"])
def test_the_options_of_an_export_need_not_be_given_again(tmp_path, periods, options, week_start):
    frames = random_frames(periods, seed=5)
    frames["forecast"]["unit"] = "case"
    frames["units"] = pd.DataFrame({"item": NAMES, "unit": "case", "factor": 1 / 3})
    frames["days_off"] = pd.DataFrame(
        {"date": ["2026-12-22", "2026-12-15"], "resource": ["", "@r"]}
    )
    tables = tables_from_frames(frames, week_start=week_start, **options)
    again = read_back(tables, tmp_path)
    assert again.calendar == tables.calendar
    assert table_files(again) == table_files(tables)
    assert_same_window(outlook_of(tables).window, outlook_of(again).window)


def test_an_order_that_comes_to_equal_the_others_is_still_an_order(tmp_path):
    orders = "order,item,period,quantity\n,A,1,12\n1,A,1,10\n,A,1,18\n2,A,1,20\n"
    again = read_back(read(tmp_path, orders=orders), tmp_path)
    assert again.frames["orders"]["quantity"].tolist() == [30, 10, 20]


def test_the_order_of_rows_and_columns_changes_nothing():
    frames = random_frames([1, 2, 3], seed=2)
    shuffled = {
        name: frame.sample(frac=1, random_state=3).sample(frac=1, axis=1, random_state=4)
        for name, frame in frames.items()
    }
    assert table_files(tables_from_frames(shuffled)) == table_files(tables_from_frames(frames))


def test_the_files_are_clean_and_always_the_same(tmp_path):
    files = table_files(read(tmp_path, forecast="Item;2;1\nB;40;30\nA;20,0;10\n"))
    assert {name: content.decode() for name, content in files.items()} == {
        "forecast.csv": FORECAST,
        "items.csv": ITEMS,
        "costs.csv": "item,period,production_cost,holding_cost,setup_cost\n",
        "capacity.csv": "resource,period,capacity,overtime,overtime_cost\n",
        "usage.csv": "item,resource,unit_time,setup_time\n",
        "actuals.csv": "item,period,demand\n",
        "receipts.csv": "item,period,quantity\n",
        "stock.csv": "item,period,quantity\n",
        "orders.csv": "item,period,order,customer,quantity\n",
        "firm.csv": "item,period,production\n",
        "targets.csv": "item,period,safety_stock,max_stock\n",
        "days_off.csv": "date,resource\n",
        "bom.csv": "parent,component,quantity,per,from,until\n",
        "routes.csv": "item,route,production_cost,setup_cost,min_lot,max_lot\n",
        "changeovers.csv": "resource,from,to,time,cost\n",
        "current_setup.csv": "resource,item\n",
        "tables.yaml": "format: 1\nperiod_type: number\n",
    }


def test_any_name_comes_back(tmp_path):
    spelled = ("".join(marks).strip() for marks in product("a1'\"=-,; \n\t", repeat=3))
    names = sorted(set(spelled) - {""})
    frame = pd.DataFrame({"item": [*names, "line\rbreak"], "period": 1, "demand": 1})
    items = frame[["item"]].assign(holding_cost=1, setup_cost=1)
    tables = tables_from_frames({"forecast": frame, "items": items})
    assert set(read_back(tables, tmp_path).items) == {*names, "line\nbreak"}
