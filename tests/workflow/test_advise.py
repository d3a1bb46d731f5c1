"""`advise` under real Snakemake, on a plant with a bill whose forecast is twice its orders."""

import json
import shlex

import pandas as pd
import pytest

from tests.planner_tools import command, write_tables
from tests.projects import Project

POLICY = "anchored:learn=true"
ARGUMENTS = ("my tables", "--out", "past", "--policies", POLICY, "--start", 5, "--horizon", 2)
ORDERS = [48, 52, 50, 51, 49, 52, 47, 50]


def write_plant(folder):
    write_tables(
        folder / "my tables",
        {},
        forecast="item,period,demand\n" + "".join(f"A,{t},100\n" for t in range(1, 11)),
        actuals="item,period,demand\n" + "".join(f"A,{t},{n}\n" for t, n in enumerate(ORDERS, 1)),
        items="item,holding_cost,setup_cost,production_cost\nA,3,80,2\nB,1,10,1\n",
        costs="item,period,production_cost\nA,8,4\n",
        bom="parent,component,quantity\nA,B,2\n",
    )


def test_it_reports_the_later_half_and_prints_commands_that_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_plant(tmp_path)
    (tmp_path / "my tables/tables.yaml").write_text("plan: {time_limit: 30}")
    said = Project(tmp_path).steadyplan("advise", *ARGUMENTS, "--budget", "3%").stdout
    assert "time_limit: 5\n" in (tmp_path / "past/config.yaml").read_text()
    advice = json.loads((tmp_path / "past/advice.json").read_text())
    assert (advice["format"], advice["policy"], advice["verdict"]) == (1, POLICY, "too-short")
    assert advice["held_out"] == {"cycles": 2, "first": "7", "last": "8"}
    # In each period f1 sets up both items and fills A's stock to 100, of which 53 and 50 are left.
    assert advice["f1"]["avoidable_cost"] == 2 * (80 + 10) + 3 * (53 + 50)
    # Before that it makes 149 A and leaves 48, each worth 2 + 2 B: period 8's price has no say.
    earlier_cost = (149 - 48) * 4 + 2 * (80 + 10) + 3 * (51 + 48)
    assert advice["candidates"][0]["realised_cost"] == earlier_cost
    metrics = pd.read_csv("past/metrics.csv").query("cycle > 2")
    assert advice["f1"]["na"] == pytest.approx(metrics.query("policy == 'f1'")["na"].mean())
    lots = metrics.query("policy == 'f1'")[["changed_lots", "compared_lots"]]
    assert f"{advice['f1']['changed_lots']} of {advice['f1']['compared_lots']} (" in said
    assert [advice["f1"][name] for name in lots] == lots.sum().tolist()
    # A and B each have one lot in the period that two plans share.
    assert [(each["level"], each["compared_lots"]) for each in advice["f1"]["levels"]] == [
        (0, 2),
        (1, 2),
    ]

    plan, release = (shlex.split(line) for line in said.splitlines() if "  steadyplan " in line)
    assert shlex.join(plan) == advice["command"]
    assert command(*plan[1:]).code == command(*release[1:]).code == 0
    facts = json.loads((tmp_path / "plan/plan.json").read_text())
    assert (facts["settings"]["budget"], facts["settings"]["learn"]) == (0.03, True)
    assert list(pd.read_csv("plan/plan.csv")["period"].unique()) == [9, 10]
    assert command("audit", "past").code == 0

    [line] = (line for line in said.splitlines() if line.startswith("plan:"))
    (tmp_path / "my tables/tables.yaml").write_text(line)
    assert command("plan", "my tables", "--out", "saved", "--start", 9).code == 0
    assert json.loads((tmp_path / "saved/plan.json").read_text())["settings"] == facts["settings"]
    assert list(pd.read_csv("saved/plan.csv")["period"].unique()) == [9, 10]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("--fill-rate", "98"), "such as 0.98 or 98%"),
        (("--policies", "f1"), "names only f1"),
        (("--policies", "ancored"), "Did you mean anchored?"),
        (("--out", "."), "advice.json would be overwritten"),
    ],
)
def test_bad_arguments_are_refused_before_anything_is_written(
    tmp_path, monkeypatch, arguments, words
):
    monkeypatch.chdir(tmp_path)
    write_plant(tmp_path)
    (tmp_path / "advice.json").write_text("mine")
    done = command("advise", *ARGUMENTS, *arguments)
    assert (done.code, words in " ".join(done.err.split())) == (2, True)
    assert {path.name for path in tmp_path.iterdir()} == {"my tables", "advice.json"}
