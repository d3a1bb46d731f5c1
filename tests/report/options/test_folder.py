"""The folder holds one run's options, and the planner's own files are left alone."""

import errno
import shutil
from pathlib import Path

import pytest

from tests.options_tools import run_options, small_plant
from tests.planner_tools import command, contents


@pytest.fixture
def tables(tmp_path):
    return small_plant(tmp_path / "tables")


@pytest.fixture
def out(tables, tmp_path):
    assert run_options(tables, tmp_path / "out", budgets="1%,2%").code == 0
    return tmp_path / "out"


def names(folder):
    return {path.name for path in folder.iterdir()}


def test_a_rerun_removes_earlier_options_and_nothing_else(tables, out):
    (out / "budget-0.02/notes.txt").write_text("mine")
    (out / "budget-0.02/plan.json").unlink()
    shutil.copytree(out / "budget-0.01", out / "budget-0.01 kept")
    command("plan", tables, "--out", out / "budget-0.07")
    (out / "budget-2026").mkdir()
    (out / "budget-2026/plan.xlsx").write_text("years of work")
    (out / "budget-2025").write_text("a file")
    mine = {"budget-0.01 kept", "budget-0.07", "budget-2026", "budget-2025"}
    before = {path: text for path, text in contents(out).items() if Path(path).parts[0] in mine}

    assert run_options(tables, out, budgets="5%").code == 0
    ours = {"options.csv", "options.html", "cheapest", "budget-0.05"}
    assert names(out) == ours | mine | {"budget-0.02"}
    assert names(out / "budget-0.02") == {"notes.txt"}
    assert names(out / "budget-0.05") == {"actions.csv", "plan.csv", "plan.json", "plan.xlsx"}
    assert before.items() <= contents(out).items()


@pytest.mark.parametrize(
    "name", ["options.csv", "options.html", "budget-0.05/plan.xlsx", "budget-0"]
)
def test_a_file_of_the_users_is_refused_before_the_search(tables, tmp_path, name):
    path = tmp_path / "out" / name
    path.parent.mkdir(parents=True)
    path.write_text("budget,cost\n")
    run = run_options(tables, tmp_path / "out")
    assert (run.code, list(contents(tmp_path / "out").values())) == (2, [b"budget,cost\n"])
    assert run.err.startswith(f"{path}: ")


def test_our_table_is_still_ours_when_a_spreadsheet_has_saved_it(tables, out):
    path, before = out / "options.csv", contents(out)
    path.write_text(path.read_text().replace(",", ";"), encoding="utf-8-sig")
    assert (run_options(tables, out, budgets="1%,2%").code, contents(out)) == (0, before)


@pytest.mark.parametrize("failing", ["budget-0.05/plan.xlsx", "options.html"])
def test_a_failed_write_leaves_the_earlier_options(tables, out, monkeypatch, failing):
    before, listed = contents(out), names(out)
    small_plant(tables, setup_cost=5)

    def full_disk(path, target, usual=Path.replace):
        if target == out / failing and ".new." in path.name:
            raise OSError(errno.ENOSPC, "No space left on device")
        return usual(path, target)

    monkeypatch.setattr(Path, "replace", full_disk)
    run = run_options(tables, out, budgets="1%,5%")
    assert (run.code, contents(out), names(out)) == (1, before, listed)
    assert "No space left on device. The earlier files are as they were." in run.err
