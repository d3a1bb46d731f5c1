"""`release` never takes a folder that holds files of two plans, however they came together."""

import itertools
import multiprocessing
import shutil
import sys
from pathlib import Path

import openpyxl
import pytest

import steadyplan
from steadyplan.report.options import folder as options_folder
from tests.faults.processes import killed_at
from tests.options_tools import run_options, small_plant
from tests.planner_tools import command, contents, frames, write_tables

pytestmark = pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")


@pytest.fixture
def tables(tmp_path):
    return write_tables(tmp_path / "tables", frames({"A": [10, 20, 30]}, setup_cost=100))


@pytest.fixture
def plans(tables, tmp_path):
    """Two plans for the same periods, so that one could pass for an override of the other."""
    made = {"old": steadyplan.plan(tables), "new": steadyplan.plan(tables, policy="lot-for-lot")}
    for name, plan in made.items():
        plan.write(tmp_path / name)
    return made


def visible(folder):
    return {name: data for name, data in contents(folder).items() if not name.endswith(".partial")}


def after_each_kill(start, folder, write):
    """Yield with the folder as a kill left it, for every change that the writing makes."""
    for moment in itertools.count(1):
        shutil.rmtree(folder, ignore_errors=True)
        shutil.copytree(start, folder)
        if not killed_at(moment, write):
            return
        yield


def assert_refused(folder, tables, words):
    before = contents(tables)
    run = command("release", folder, tables)
    assert (run.code, contents(tables)) == (2, before)
    assert run.err.startswith(f"{folder}: {words}")
    assert "Nothing was released. Make the plan again" in run.err


@pytest.mark.parametrize("deleted", [None, "plan.json"])
def test_a_kill_at_every_step_of_writing_over_a_plan(plans, tables, tmp_path, deleted):
    if deleted:
        (tmp_path / "old" / deleted).unlink()
    old, new, out = contents(tmp_path / "old"), contents(tmp_path / "new"), tmp_path / "out"
    seen = set()
    for _ in after_each_kill(tmp_path / "old", out, lambda: plans["new"].write(out)):
        now = visible(out)
        assert now.items() <= old.items() or now.items() <= new.items()
        if "plan.csv" in now:
            assert now in (old, new) or deleted
            seen.add(now["plan.csv"])
        else:
            assert_refused(out, tables, "holds only part of a plan")
            seen.add(None)
        plans["new"].write(out)
        assert contents(out) == new
    assert seen == {old["plan.csv"], None, new["plan.csv"]}


def test_a_kill_at_every_step_of_writing_over_options(tmp_path, monkeypatch):
    tables, out = small_plant(tmp_path / "tables"), tmp_path / "out"
    run_options(tables, out, budgets="1%")
    old = contents(start := out.rename(tmp_path / "old"))
    # The plans are made and laid out once, since only their writing is to be killed.
    calls, write_options = [], options_folder.write_options
    monkeypatch.setattr(options_folder, "write_options", lambda *given: calls.append(given))
    run_options(small_plant(tables, setup_cost=5), out, budgets="5%")
    laid_out = {
        out / option.name: options_folder.folder_files(option.proposal, out / option.name)
        for option in calls[0][0]
    }
    monkeypatch.setattr(options_folder, "folder_files", lambda _, place: laid_out[place])
    write_options(*calls[0])
    new, refused = contents(out), set()

    for _ in after_each_kill(start, out, lambda: write_options(*calls[0])):
        now = visible(out)
        assert now.items() <= old.items() or now.items() <= new.items()
        if "options.html" in now or "options.csv" in now:
            assert sum(name.endswith("plan.csv") for name in now) == 2
        for place in filter(Path.is_dir, out.iterdir()):
            if (place / "plan.csv").exists():
                assert len(visible(place)) == 4
            elif visible(place):
                assert_refused(place, tables, "holds only part of a plan")
                refused.add(place.name)
        write_options(*calls[0])
        assert contents(out) == new
    assert refused == {"cheapest", "budget-0.01", "budget-0.05"}


def test_a_second_writer_waits_for_the_first(plans, tmp_path):
    out, fork = tmp_path / "out", multiprocessing.get_context("fork")
    paused, resumed = fork.Event(), fork.Event()

    def pause_before_the_last_file(event, arguments):
        if event == "os.rename" and Path(arguments[1]).name == "plan.csv":
            paused.set()
            resumed.wait(60)

    def write_slowly():
        sys.addaudithook(pause_before_the_last_file)
        plans["old"].write(out)

    first, second = (
        fork.Process(target=write_slowly),
        fork.Process(target=plans["new"].write, args=[out]),
    )
    first.start()
    assert paused.wait(60)
    second.start()
    second.join(1)  # time enough to overtake, if nothing held it back
    resumed.set()
    for writer in (first, second):
        writer.join()
        assert writer.exitcode == 0
    assert contents(out) == contents(tmp_path / "new")


@pytest.mark.parametrize("name", ["plan.xlsx", "plan.json"])
@pytest.mark.parametrize("saved_again", [False, True])
def test_a_file_that_was_copied_from_another_plan(plans, tables, tmp_path, name, saved_again):
    shutil.copy(tmp_path / "old" / name, out := tmp_path / "new")
    if saved_again:
        openpyxl.load_workbook(out / "plan.xlsx").save(out / "plan.xlsx")
    assert_refused(out, tables, "holds files of two different plans")


def test_a_plan_csv_of_other_periods(tables, tmp_path):
    steadyplan.plan(tables, horizon=2).write(out := tmp_path / "out")
    steadyplan.plan(tables, start=2).write(tmp_path / "later")
    shutil.copy(tmp_path / "later/plan.csv", out)
    assert_refused(out, tables, "holds files of two different plans")
    (out / "plan.json").unlink()
    assert command("release", out, tables).code == 0


@pytest.mark.parametrize(
    "change", [Path.unlink, lambda path: path.write_text("no workbook")], ids=["gone", "damaged"]
)
def test_a_workbook_that_shows_no_plan_stops_no_release(plans, tables, tmp_path, change):
    change(tmp_path / "new/plan.xlsx")
    assert command("release", tmp_path / "new", tables).code == 0
