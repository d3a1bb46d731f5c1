"""A backtest of a plant with two lines, under real Snakemake."""

import pandas as pd

from steadyplan.cli.backtest_summary import summary_text
from steadyplan.config.paths import ScenarioFolder
from steadyplan.files.seals import read_sealed, sealed
from steadyplan.provenance.audit.recompute import recompute
from steadyplan.provenance.audit.verdict import Verdict
from steadyplan.provenance.finished_run import FinishedRun
from tests.planner_tools import command, frames, write_tables
from tests.projects import Project

# B fills L1 in period 2, so the line changes over in period 1, and A moves to the dearer L2.
TABLES = {
    "usage": "item,resource,route,unit_time\nA,L1,near,1\nA,L2,far,1\nB,L1,,1\n",
    "capacity": "resource,capacity\nL1,100\nL2,100\n",
    "routes": "item,route,production_cost\nA,far,1\n",
    "changeovers": "resource,from,to,time,cost\nL1,,,20,5\n",
    "current_setup": "resource,item\nL1,A\n",
}


def test_a_backtest_carries_setups_and_is_audited_from_its_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    demand = frames({"A": [40, 10], "B": [0, 100]}, holding_cost=3)
    write_tables(tmp_path / "tables", demand, **TABLES)
    Project(tmp_path).steadyplan("backtest", "tables", "--out", "past", "--policies", "f1")
    header, row = summary_text(ScenarioFolder(tmp_path / "past")).splitlines()[2:4]
    assert row[: header.index("reordered") + len("reordered")].endswith(" 0")
    assert (tmp_path / "past/runs.csv").read_text().splitlines() == [
        "policy,resource,period,position,item,route,production,setup_time,run_time",
        *("f1,L1,1,1,A,near,40,0,40", "f1,L1,1,2,B,,0,20,0"),
        *("f1,L1,2,1,B,,100,0,100", "f1,L2,2,1,A,far,10,0,10"),
    ]
    assert pd.read_csv("past/cycles.csv")["realised_cost"].tolist() == [5, 10]
    assert command("audit", "past").code == 0

    # An edit is found by arithmetic, even if its digest was made again.
    path, verdict = tmp_path / "past/plans/f1/cycle-001.json", Verdict()
    facts = read_sealed(path, 1)
    facts["runs"][1]["setup_time"] = 2
    path.write_bytes(sealed(facts))
    recompute(FinishedRun(tmp_path / "past/manifest.json"), "backtest", verdict)
    (fault,) = verdict.faults
    assert "cycle-001.csv: a run is given as" in fault
