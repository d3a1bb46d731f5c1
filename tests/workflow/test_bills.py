"""A backtest of the example with a bill of materials, under real Snakemake."""

import re

import pandas as pd
import pytest

from tests.planner_tools import command
from tests.projects import Project

# 75 is more than the rims on hand allow. The brakes change from rim to disc in the last week.
ACTUALS = """item,2026-W44,2026-W45,2026-W46,2026-W47
City bike,44,30,75,38
Touring bike,12,26,15,22
Wheel,5,9,0,6
"""
OPENING = {"Wheel": 30, "Rim": 160, "Rim brake": 140, "Disc brake": 0}


def test_lots_draw_their_components_as_they_are_carried_out(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    command("init", ".")
    (tmp_path / "bikes/actuals.csv").write_text(ACTUALS)
    arguments = ("--out", "past", "--horizon", 3, "--policies", "mrp,anchored")
    said = Project(tmp_path).steadyplan("backtest", "bikes", *arguments).stdout

    for _, rows in pd.read_csv("past/realised.csv").groupby("policy"):
        table = rows.pivot(index="period", columns="item")
        made, net = table["production"], table["arrivals"] - table["actual"]
        bikes, takes_discs = made["City bike"] + made["Touring bike"], made.index >= "2026-W47"
        drawn = {
            "Wheel": 2 * bikes,
            "Rim": made["Wheel"],
            "Rim brake": 2 * bikes * ~takes_discs,
            "Disc brake": 2 * bikes * takes_discs,
        }
        for item, units in drawn.items():
            stock = OPENING[item] + (net[item] - units).cumsum()
            assert units.sum() > 0
            assert list(table["inventory"][item]) == pytest.approx(list(stock))
            assert item == "Wheel" or stock.min() >= 0  # only spare wheels can be late
        assert not made["Brake kit"].any()

    assert list(pd.read_csv("past/levels.csv")["items"]) == [2, 1, 3] * 2
    plans = pd.read_csv("past/plans.csv").query("policy == 'anchored'")
    lead_times = pd.read_csv("past/input/items.csv", index_col="item")["lead_time"].fillna(0)
    plans = plans[plans.groupby(["cycle", "item"]).cumcount() < 3 - plans["item"].map(lead_times)]
    lots = plans.merge(plans, on=["item", "period"]).query("cycle_x == cycle_y + 1")
    lots = lots.query("production_x + production_y > 0")
    changed = len(lots.query("production_x != production_y"))
    assert re.search(rf"^anchored +{changed} of {len(lots)} \(", said, re.MULTILINE)
    assert "level 0 level 1 level 2" in said
    assert "Nervousness by level" in (tmp_path / "past/report.html").read_text()
    audit = command("audit", "past", "--resolve")
    assert (audit.code, "solved again" in audit.out) == (0, True)
