"""The commands of docs/planner.md, run by a shell, print what the page shows."""

import re
import shlex
import shutil
import subprocess
from pathlib import Path

import openpyxl
import pytest

from steadyplan.planner.example.plant import THIS_WEEKS_STATE
from tests.planner_tools import Run, facts, read_csv
from tests.projects import built_once
from tests.warm.python import warm_python

PAGE = (Path(__file__).parents[2] / "docs/planner.md").read_text(encoding="utf-8")
BLOCKS = re.findall(r"```(sh|text)\n(.*?)```", PAGE, flags=re.DOTALL)

pytestmark = pytest.mark.skipif(not shutil.which("sh"), reason="needs a POSIX shell")


def follow_the_page(folder):
    folder.mkdir()
    script = "".join(text for kind, text in BLOCKS if kind == "sh")
    # The installed command has a test of its own, with the wheel.
    command = f'steadyplan() {{ {shlex.quote(warm_python())} -m steadyplan "$@"; }}\n'
    run = subprocess.run(["sh", "-ec", command + script], cwd=folder, capture_output=True)
    assert run.returncode == 0, run.stderr.decode()
    (folder / "out.txt").write_bytes(run.stdout)
    (folder / "err.txt").write_bytes(run.stderr)


@pytest.fixture
def walk(tmp_path_factory):
    folder = built_once(tmp_path_factory, "walk", follow_the_page).path
    return folder / "demo", Run(0, *((folder / f"{s}.txt").read_text() for s in ("out", "err")))


def test_each_line_that_the_page_shows_is_printed_in_that_order(walk):
    folder, run = walk
    printed = iter(run.out.splitlines())
    shown = [line for kind, text in BLOCKS if kind == "text" for line in text.splitlines() if line]
    assert len(shown) > 10
    for line in shown:
        assert line in printed, run.out
    assert "Notice:" not in run.err
    assert (folder / "backtest/report.html").is_file()


def test_next_weeks_count_and_receipts_follow_from_the_plan_that_is_released(walk):
    released = read_csv(walk[0] / "tables/released.csv")
    started = released[released["period"] == "2026-W44"].set_index("item")["production"]
    assert started.to_dict() == {name: now.started for name, now in THIS_WEEKS_STATE.items()}


def test_the_second_week_fills_a_resource_and_keeps_the_lots_of_a_smaller_demand(walk):
    planned = facts(walk[0] / "plan")
    assert planned["shortage"] == 0
    assert all(lot == round(lot) for lots in planned["production"].values() for lot in lots)
    assert "Ketchup 1 l" not in {change["item"] for change in planned["changes"]}
    load = openpyxl.load_workbook(walk[0] / "plan/plan.xlsx", data_only=True)["Load"].values
    assert max(share or 0 for row in load if row[1] == "Utilisation" for share in row[2:]) >= 1
