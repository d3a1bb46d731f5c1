"""`steadyplan init`, and the example that it writes."""

import io
import shutil

import pandas as pd
import pytest

import steadyplan
from steadyplan.files.seals import digest
from steadyplan.pipeline.location import WORKFLOW
from steadyplan.planner.example.tables import example_files
from steadyplan.planner.settings import saved_with
from steadyplan.plant.outlook import outlook_of
from steadyplan.plant.reading.read import read_tables
from tests.planner_tools import command, contents


def test_a_new_project_has_the_config_and_tables_that_read_cleanly(tmp_path):
    folder = tmp_path / "new" / "my café"
    run = command("init", folder)
    assert run.code == 0
    assert f"cd '{folder}'" in run.out
    assert (folder / "config.yaml").read_bytes() == (WORKFLOW / "config.yaml").read_bytes()
    assert "synthetic" in (folder / "tables/README.md").read_text()

    for plant in ("tables", "bikes", "bakery"):
        assert saved_with(folder / plant).values == {"policy": "steady", "time_limit": 15}

    tables = read_tables(folder / "tables")
    assert (len(tables.items), len(tables.resources), tables.notices) == (12, 2, [])
    assert tables.frames["forecast"]["cycle"].nunique() == 26
    assert len(tables.frames["actuals"]) == 12 * 26


def test_the_example_is_the_same_on_every_machine_and_day():
    # The docs quote its plans, so a change here is a change there.
    tables = b"".join(text for name, text in example_files().items() if name.endswith(".csv"))
    assert digest(tables)[:16] == "89bb60658251df9d"


def test_next_weeks_forecast_only_adds_a_version():
    files = example_files()
    added = files["next-week/forecast.csv"].removeprefix(files["tables/forecast.csv"])
    assert {row.split(b",")[0] for row in added.splitlines()} == {b"2026-11-02"}


def test_this_weeks_orders_were_sold_and_the_later_ones_are_still_open():
    this_week, next_week, actuals = (
        pd.read_csv(io.BytesIO(example_files()[f"{name}.csv"]))
        for name in ("tables/orders", "next-week/orders", "tables/actuals")
    )
    due = this_week["period"] == "2026-W44"
    sold = actuals[actuals["period"] == "2026-W44"].set_index("item")["demand"]
    assert (this_week[due].groupby("item")["quantity"].sum() <= sold.sort_index()).all()
    assert len(this_week[~due].merge(next_week)) == (~due).sum() > 0


def test_unrelated_files_are_left_alone(tmp_path):
    (tmp_path / "tables").mkdir()
    (tmp_path / "notes.txt").write_text("mine")
    assert command("init", tmp_path).code == 0
    assert (tmp_path / "notes.txt").read_text() == "mine"


@pytest.mark.parametrize(
    "taken",
    [
        "config.yaml",
        "tables/items.csv",
        "tables/forecast.xlsx",
        "tables",
        "next-week",
        "bikes/stock.csv",
        "bakery/orders.csv",
    ],
)
def test_nothing_is_replaced_or_mixed_with_the_users_tables(tmp_path, taken):
    (tmp_path / taken).parent.mkdir(exist_ok=True)
    (tmp_path / taken).write_text("mine")
    run = command("init", tmp_path)
    assert (run.code, contents(tmp_path)) == (2, {taken: b"mine"})
    assert taken in run.err


def test_the_bakery_reads_cleanly_and_is_planned_in_both_weeks(tmp_path):
    command("init", tmp_path)
    bakery = tmp_path / "bakery"
    for first in ("2026-W44", "2026-W45"):
        assert list(outlook_of(read_tables(bakery)).notices) == []
        plan = steadyplan.plan(bakery, policy="f1")
        runs = plan.runs
        assert (plan.shortage, runs["period"].min()) == (0, first)
        assert set(runs["resource"][runs["item"] == "Hazelnut torte"]) == {"Line 2"}
        shutil.copytree(tmp_path / "bakery-next-week", bakery, dirs_exist_ok=True)
