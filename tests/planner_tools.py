"""Small tables on disk, windows by hand, and the command run in this process."""

import contextlib
import io
import json
import sys
from dataclasses import dataclass, replace
from unittest import mock

import numpy as np
import pandas as pd

from steadyplan.cli import main
from steadyplan.model.lines.runs import Runs
from steadyplan.model.plan import Plan
from steadyplan.model.problem import Problem
from steadyplan.model.window import PastPlan, Window
from steadyplan.planner.proposal import Proposal, propose
from steadyplan.planning.plan import CheckedPlan
from steadyplan.plant.outlook import Outlook
from steadyplan.policies.anchored import Anchored
from steadyplan.policies.base import Decision
from steadyplan.policies.f1 import F1
from steadyplan.solving.effort import Effort


@dataclass
class Run:
    code: int
    out: str
    err: str


def command(*arguments):
    """Whatever would be a traceback is raised."""
    out, err = io.StringIO(), io.StringIO()
    with (
        mock.patch.object(sys, "argv", ["steadyplan", *map(str, arguments)]),
        contextlib.redirect_stdout(out),
        contextlib.redirect_stderr(err),
    ):
        try:
            main()
        except SystemExit as ending:
            return Run(ending.code or 0, out.getvalue(), err.getvalue())
    raise AssertionError("the command did not exit")


def forecast(demand, first=1):
    """From each item's demand, period by period."""
    rows = [
        (item, period, units)
        for item, series in demand.items()
        for period, units in enumerate(series, start=first)
    ]
    return pd.DataFrame(rows, columns=["item", "period", "demand"])


def frames(demand, first=1, capacity=None, **item_columns):
    """Holding cost 1 and setup cost 0 unless given. With a capacity, a unit takes 1 on `Line`."""
    items = {"item": list(demand), "holding_cost": 1, "setup_cost": 0, **item_columns}
    tables = {"forecast": forecast(demand, first), "items": pd.DataFrame(items)}
    if capacity is not None:
        tables["capacity"] = pd.DataFrame({"resource": ["Line"], "capacity": capacity})
        tables["usage"] = pd.DataFrame({"item": list(demand), "resource": "Line", "unit_time": 1})
    return tables


def write_tables(folder, tables, **texts):
    folder.mkdir(parents=True, exist_ok=True)
    for name, frame in tables.items():
        frame.to_csv(folder / f"{name}.csv", index=False)
    for name, text in texts.items():
        (folder / f"{name}.csv").write_text(text, encoding="utf-8")
    return folder


def read_csv(path):
    return pd.read_csv(path, dtype={"item": str, "period": str}, keep_default_na=False)


def production(path):
    """Each item's quantities in a plan.csv or a released.csv."""
    return read_csv(path).groupby("item")["production"].agg(list).to_dict()


def facts(folder):
    return json.loads((folder / "plan.json").read_bytes())


def contents(folder):
    files = (path for path in folder.rglob("*") if path.is_file() and path.suffix != ".lock")
    return {str(path.relative_to(folder)): path.read_bytes() for path in files}


def window(demand, items=None, resources=(), **given):
    """Items are A, B, … and periods 1, 2, …, at positions from 0."""
    problem = Problem.of(demand, resources=len(resources), **{"holding_cost": 1, **given})
    count, periods = problem.shape
    labels = tuple(str(period + 1) for period in range(periods))
    return Window(1, 0, 1, tuple(items or "ABCDEF"[:count]), labels, tuple(resources), problem)


def named(problem):
    """Its items are A, B, … and its resources R0, R1, …."""
    resources = tuple(f"R{number}" for number in range(len(problem.capacity)))
    return replace(window(problem.demand), resources=resources, problem=problem)


def released(quantities, start=0):
    return PastPlan(start, np.atleast_2d(np.array(quantities, dtype=float)))


def proposal(window, past=(), policy=None, effort=None, notices=()):
    policy = policy or Anchored(budget_base="total")
    return propose(Outlook(window, past, notices), policy.name, policy, effort or Effort())


def with_named_lines(problem, resources=None):
    """Its resources are L1, L2, … unless given, and each route has the name of its first one."""
    resources = resources or [f"L{number + 1}" for number in range(len(problem.capacity))]
    routes = tuple(resources[first] for first in problem.lines.uses.argmax(axis=1))
    items = [chr(65 + i) if i < 26 else f"I{i}" for i in range(problem.shape[0])]
    plain = window(problem.demand, items)
    return replace(plain, resources=tuple(resources), routes=routes, problem=problem)


def with_runs(problem, lots, sequences=None):
    """The plan with these lots by route, and these routes by (line, period)."""
    runs = Runs.of(problem.lines.item, np.array(lots, dtype=float), sequences)
    return Plan.of(runs.totals, runs)


def as_release(plan):
    return [PastPlan(0, plan.production, plan.runs)]


def given(problem, was, now, resources=None):
    """The proposal of a plan and a release that are given by hand, as lots and sequences."""
    named = with_named_lines(problem, resources)
    plan = CheckedPlan(named, F1(), Decision(with_runs(problem, *now)))
    return Proposal(plan, "f1", Outlook(named, as_release(with_runs(problem, *was)), ()), None)
