"""What `release` says of a plan that was edited by hand."""

import shutil
from pathlib import Path

import pytest

from tests.planner_tools import command, forecast, frames, production, read_csv, write_tables

ORDERS = "item,period,quantity,order\nA,1,130,SO-1\nA,2,40,SO-2\n"
SOUND = "the plan keeps to capacity and lot rules, and meets demand"


def edit(path, lots):
    read_csv(path).assign(production=lots).to_csv(path, index=False)


@pytest.fixture
def release(tmp_path):
    def run(lots, *flags, items=None, then=lambda: None, **texts):
        tables = frames({"A": [100, 100]}, **(items or {}))
        write_tables(tmp_path, tables, orders=ORDERS, **texts)
        assert command("plan", tmp_path, "--out", tmp_path / "out", *flags).code == 0
        edit(tmp_path / "out/plan.csv", lots)
        then()
        done = command("release", tmp_path / "out", tmp_path)
        assert (done.code, production(tmp_path / "released.csv")) == (0, {"A": lots})
        return done.err

    return run


@pytest.mark.parametrize(
    ("lots", "items", "words"),
    [
        ([140, 90], {"capacity": 150}, SOUND),
        ([160, 70], {"capacity": 150}, "Line is loaded 10 beyond its capacity in period 1"),
        ([200, 30], {"min_lot": 50}, "the lot of 30 in period 2 is 20 below its smallest lot"),
        ([200, 30], {"max_stock": 50}, "stock in period 1 is 20 above its maximum stock"),
        ([150, 100], {"shelf_life": 1}, "stock of 20 expires and is written off in period 1"),
        ([135, 105], {"safety_stock": 10}, "A is 5 below its safety stock in period 1"),
        ([120, 100], {}, "A is 10 short in period 1, and short in 1 later period. Late as a"),
        ([120, 110], {}, "A is 10 short in period 1. Late as a result: SO-1 (10 late, until 2)"),
    ],
)
def test_it_says_what_breaks_and_releases_all_the_same(release, lots, items, words):
    assert words in release(lots, items=items).splitlines()[-1]


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ((), "A is 59.5 short in period 2"),
        (("--consume", "0/1"), "A is 29.5 short in period 2"),
        (("--demand-fence", 2), SOUND),
        (("--demand-fence", 2, "--whole-units"), "is 0.5 over a multiple of 1"),
    ],
)
def test_it_checks_with_the_flags_of_the_plan(release, flags, words):
    assert words in release([130, 40.5], *flags)


def test_a_firm_lot_that_was_overridden(release):
    assert "was firm at 140" in release([130, 100], firm="item,period,production\nA,1,140\n")


def test_without_its_json_a_plan_is_still_checked(release, tmp_path):
    assert "A is 10 short" in release([130, 90], then=(tmp_path / "out/plan.json").unlink)


def test_tables_that_have_moved_on(release, tmp_path):
    def move_on():
        write_tables(tmp_path, {"forecast": forecast({"A": [5, 5]}, first=2)})

    assert "could not be checked" in release([130, 90], then=move_on)


def test_a_folder_of_the_first_release_is_checked_and_replaced(tmp_path):
    for name in ("plan", "tables"):
        shutil.copytree(Path(__file__).parents[1] / "formats/version-1" / name, tmp_path / name)
    edit(tmp_path / "plan/plan.csv", 0)
    assert "short in period" in command("release", tmp_path / "plan", tmp_path / "tables").err
    (tmp_path / "plan/plan.json").unlink()
    for _ in ("the old header", "the new one"):
        assert command("plan", tmp_path / "tables", "--out", tmp_path / "plan").code == 0
        (tmp_path / "plan/plan.json").unlink()
    assert "atp" in read_csv(tmp_path / "plan/plan.csv")
