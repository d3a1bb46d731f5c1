from dataclasses import replace

import numpy as np
import openpyxl
import pandas as pd
import pytest

import steadyplan
from steadyplan.model.check import violations
from steadyplan.model.plan import Plan
from steadyplan.model.stock import backlog, late_units
from steadyplan.planner.summary import shortage_lines
from steadyplan.planning.plan import make_plan
from steadyplan.policies.f1 import F1
from steadyplan.policies.frozen import Frozen
from steadyplan.solving.effort import Effort
from tests.planner_tools import facts, frames, named, proposal, released, window
from tests.plants import random_problem, with_bill

LINE = {"resources": ["Line"], "unit_time": 1}
RISE, AS_RELEASED = [50, 90, 50, 50, 50, 50], [150, 0, 0, 150, 0, 0]


def fix(demand=RISE, was=AS_RELEASED, setup_cost=200, **given):
    made = proposal(window(demand, setup_cost=setup_cost, **given), [released(was)], Frozen(3))
    return [line.split(". ")[1] for line in shortage_lines(made)]


@pytest.mark.parametrize("policy", ["steady:fence=3", "frozen:periods=3", "fenced:limits=0/0/0"])
def test_the_lot_that_would_remove_a_shortage_is_named(policy, tmp_path):
    first = steadyplan.plan(frames({"A": [50] * 6}, setup_cost=200), policy="f1")
    assert first.schedule.loc["A"].tolist() == AS_RELEASED
    tables = frames({"A": RISE}, setup_cost=200) | {"released": first.table}
    made = steadyplan.plan(tables, policy=policy)
    words = "raise A in period 1 from 150 to 190"
    line = f"A is 40 short in period 3: the freeze or fence allows no more. To remove it, {words}"
    assert line in str(made)
    assert made.shortages["fix"].tolist() == [words]
    made.write(tmp_path)
    [shortage] = facts(tmp_path)["shortages"]
    lot = {"item": "A", "period": "1", "planned": 150, "needed": 190, "overloads": []}
    assert shortage["fix"] == [lot]
    rows = openpyxl.load_workbook(tmp_path / "plan.xlsx")["Shortages"].iter_rows(values_only=True)
    assert list(rows)[-1][-1] == f"To remove it, {words}"

    firm = pd.DataFrame({"item": ["A"], "period": 1, "production": 190})
    assert steadyplan.plan(tables | {"firm": firm}, policy=policy).shortage == 0


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"setup_cost": 70}, "raise A in period 3 from 0 to 40"),  # less than 80 of holding
        ({"lot_multiple": 25}, "raise A in period 1 from 150 to 200"),
        ({"max_lot": 180}, "raise A in period 3 from 0 to 40"),
        ({"max_stock": 120}, "raise A in period 3 from 0 to 40"),
        ({**LINE, "capacity": [[160, 99, 0, 999, 999, 999]]}, "raise A in period 2 from 0 to 40"),
        (
            {**LINE, "capacity": [[175, 0, 15, 999, 999, 999]]},
            "raise A in period 1 from 150 to 175; raise A in period 3 from 0 to 15",
        ),
    ],
)
def test_it_is_the_cheapest_lot_that_fits(given, words):
    assert fix(**given) == [f"To remove it, {words}"]


def test_a_lot_that_does_not_fit_names_the_full_resource():
    assert fix(**LINE, capacity=[[160, 0, 0, 999, 999, 999]]) == [
        "To remove it, raise A in period 1 from 150 to 190, and make room for it on Line"
    ]


def test_no_lot_is_named_whose_components_can_not_arrive():
    bill = {"parent": [0], "component": [1], "opening_stock": [0, 150], "lead_time": [0, 3]}
    assert fix([RISE[:3], [0] * 3], [AS_RELEASED[:3], [0] * 3], **bill) == [
        "No larger lot was found that has its components in time, and keeps to the rules"
    ]


def test_it_includes_the_components_and_waits_until_they_can_arrive():
    bill = {"parent": [0], "component": [1], "draw": 2, "opening_stock": [0, 300]}
    demand, was = [RISE[:3], [0] * 3], [AS_RELEASED[:3], [0] * 3]
    assert fix(demand, was, **bill, lead_time=[0, 2]) == [
        "To remove it, raise A in period 3 from 0 to 40; raise B in period 1 from 0 to 80"
    ]


def test_a_shortage_that_the_fence_does_not_cause_has_no_fix():
    made = proposal(window([10, 0], lead_time=1), [released([0, 0])], Frozen())
    assert shortage_lines(made) == ["A is 10 short in period 1: its lead time is too long"]


def test_on_random_plants_each_fix_removes_its_shortage_and_breaks_nothing():
    checked = 0
    for seed in range(6):
        problem = random_problem(seed, periods=4)
        frame = named(with_bill(problem, seed) if seed % 2 else problem)
        first = make_plan(frame, (), F1(), Effort())
        problem = replace(frame.problem, demand=(1.2 * frame.problem.demand).round())
        frame = replace(frame, problem=problem)
        made = proposal(frame, [released(first.production)], Frozen(3))
        for shortage, larger in made.fixes.items():
            lots = made.plan.production.copy()
            for lot in larger:
                cell = frame.items.index(lot.item), int(lot.period) - 1
                assert lots[cell] == lot.planned < lot.needed
                lots[cell] = lot.needed
            assert set(violations(frame, Plan.of(lots))) == {
                f"resource {resource}, period {lot.period}: over capacity"
                for lot in larger
                for resource in lot.overloads
            }
            assert not late_units(problem, lots)[frame.items.index(shortage.item)][
                int(shortage.period) - 1
            ]
            assert np.all(backlog(problem, lots) <= backlog(problem, made.plan.production) + 1e-5)
            checked += 1
    assert checked >= 6
