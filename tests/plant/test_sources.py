import subprocess
import sys

import pytest

from steadyplan.errors import InputError
from steadyplan.plant.reading.read import read_tables
from steadyplan.plant.reading.sources import source_files
from tests.plant.folders import (
    DEMAND,
    FORECAST,
    ITEMS,
    demand,
    faults,
    read,
    refusal,
    workbook,
    write,
)


def test_the_files_that_a_run_depends_on(tmp_path):
    write(tmp_path, "actuals: {file: erp.csv}", erp=FORECAST, released="", notes="")
    for name in ("~$forecast.xlsx", "._items.csv", "receipt.sh", ".~lock.items.csv#"):
        (tmp_path / name).write_text("x")
    names = [path.name for path in source_files(tmp_path)]
    assert names == ["erp.csv", "forecast.csv", "items.csv", "tables.yaml"]
    assert demand(read_tables(tmp_path)) == DEMAND


def test_a_workbook_is_its_own_source(tmp_path):
    path = workbook(tmp_path / "plant.xlsx", forecast=FORECAST, items=ITEMS)
    (tmp_path / "plant.released.csv").write_text("")
    assert source_files(path) == [path]


def test_a_source_that_is_not_there(tmp_path):
    with pytest.raises(InputError, match="no such folder or workbook"):
        source_files(tmp_path / "nowhere")
    assert "Give the folder" in refusal(write(tmp_path) / "forecast.csv")


def test_finding_sources_needs_no_pandas():
    code = "import sys, steadyplan.plant.reading.sources; sys.exit('pandas' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_two_files_for_one_table(tmp_path):
    workbook(write(tmp_path) / "forecast.xlsx", forecast=FORECAST)
    assert "forecast.csv and forecast.xlsx could each hold the forecast" in refusal(tmp_path)


def test_misnamed_and_missing_files(tmp_path):
    message = faults(tmp_path, items=None, receipt="")
    assert "receipt.csv: is named almost like the receipts table" in message
    assert "has no items.csv or items.xlsx" in message


@pytest.mark.parametrize("name", ["open receipts 2026.csv", "receipts.json"])
def test_a_file_that_may_have_been_meant_is_mentioned(tmp_path, name):
    (tmp_path / name).write_text("")
    assert f"{name}: is not read" in read(tmp_path).notices[0]


def test_an_export_is_mapped_and_summed(tmp_path):
    export = "Site,No,Week,Qty\nN,A,1,4\nS,A,1,6\nTotal,A,1,10\nN,A,2,20\nS,B,1,30\nS,B,2,40\n"
    options = "forecast: {file: erp.csv, item: No, period: week, demand: Qty, sum_over: Site}"
    tables = read(tmp_path, options, erp=export)
    assert demand(tables) == DEMAND
    assert "forecast.csv: is not read" in tables.notices[0]


@pytest.mark.parametrize(
    ("options", "complaint"),
    [
        ("format: 2\nnew_key: 1", "has format '2', and this steadyplan reads format 1"),
        ("period_typ: week", "'period_typ' is not a key. Did you mean period_type?"),
        ("period_type: weekly", "period_type: 'weekly' is not one of 'number', 'day'"),
        ("items: {sum_over: site}", "items: 'sum_over' is not a key"),
        ("forecast: erp.csv", "forecast: must be `key: value` pairs"),
        ("forecast: {file: erp.csv}", "forecast, file: there is no file"),
        ("forecast: {item: [a, b]}", "item: needs one name or value"),
        ("forecast: {cycle: Version}", "there is no column 'Version'"),
        ("forecast: {sum_over: [Site]}", "there is no column 'Site' to sum over"),
        ("encoding: rot13", "'rot13' is not an encoding"),
        ("decimal: .\ndecimal: .", "line 2: the key 'decimal' is given twice"),
        ("decimal: ,", "line 1"),
        ("- a", "must be `key: value` pairs"),
    ],
)
def test_bad_options_are_refused_by_name(tmp_path, options, complaint):
    assert complaint in faults(tmp_path, options)
