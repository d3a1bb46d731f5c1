import json
from dataclasses import dataclass

import numpy as np
import pytest

from steadyplan.errors import SolverError, SteadyplanError
from steadyplan.files.writing import write_whole
from steadyplan.model.plan import Plan
from steadyplan.planning.plan import make_plan
from steadyplan.plant.plan_files import plan_files, read_plan
from steadyplan.policies.base import Decision, Policy
from steadyplan.policies.f1 import F1
from steadyplan.solving.effort import Effort
from tests.planner_tools import window


@dataclass(frozen=True)
class Given(Policy):
    name = "given"
    decision: Decision

    def decide(self, request):
        return self.decision


def stored(folder, window):
    write_whole(plan_files(make_plan(window, (), F1(), Effort()), "f1", folder / "plan.csv"))
    return folder / "plan.csv"


def test_the_csv_dates_a_lot_at_its_start_and_counts_receipts_as_arrivals(tmp_path):
    given = {"lead_time": 1, "opening_stock": 4, "receipts": [[8, 0, 0]], "setup_cost": 100}
    assert stored(tmp_path, window([10, 10, 5], **given)).read_text().splitlines() == [
        "cycle,item,period,demand,production,setup,arrivals,inventory",
        "1,A,1,10,13,1,8,2",
        "1,A,2,10,0,0,13,5",
        "1,A,3,5,0,0,0,0",
    ]
    facts = json.loads((tmp_path / "plan.json").read_bytes())
    assert (facts["format"], facts["status"], facts["cost"]) == (1, "optimal", 107)


def test_odd_names_read_back_as_separate_items(tmp_path):
    names = ["=1+1", "'=1+1", 'a,"b"', "two\nlines", "NA"]
    demand = np.arange(1.0, 11).reshape(5, 2)
    assert np.array_equal(read_plan(stored(tmp_path, window(demand, names))).production, demand)


@pytest.mark.parametrize(
    ("name", "damage", "complaint"),
    [
        ("plan.csv", lambda text: text.replace(",10,1,", ",11,1,"), "edited or cut short"),
        ("plan.csv", lambda text: text[:-5], "edited or cut short"),
        ("plan.json", lambda text: text.replace("optimal", "feasible"), "was edited"),
        ("plan.json", lambda text: text[:40], "damaged or cut short"),
        ("plan.json", lambda text: text.replace('"format": 1', '"format": 2'), "Upgrade"),
    ],
)
def test_a_damaged_file_is_named(tmp_path, name, damage, complaint):
    path = stored(tmp_path, window([10, 20]))
    (tmp_path / name).write_text(damage((tmp_path / name).read_text()))
    with pytest.raises(SteadyplanError, match=f"{name}: .*{complaint}"):
        read_plan(path)


@pytest.mark.parametrize(
    ("proof", "status"),
    [({}, "optimal"), ({"gaps": {"cost": 0.001}}, "feasible"), ({"timed_out": True}, "feasible")],
)
def test_only_a_proved_plan_is_optimal(proof, status):
    policy = Given(Decision(Plan.of(np.array([[10.0]])), **proof))
    assert make_plan(window([10]), (), policy, Effort()).status == status


def test_a_plan_that_breaks_a_constraint_is_never_passed_on():
    policy = Given(Decision(Plan.of(np.array([[10.0]]))))
    with pytest.raises(SolverError, match="item A, period 1: 10 breaks the lot rules"):
        make_plan(window([10], min_lot=20), (), policy, Effort())
