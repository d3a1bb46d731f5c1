"""A plant of 500 items: its cheapest plan, and a period later the plan that keeps to it."""

import shutil
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks import textbook
from benchmarks.harness import Bench, Figure, Planned, checked_cost, plan
from steadyplan.files.csv_output import csv_bytes
from steadyplan.files.writing import write_whole
from steadyplan.model.plan import inventory, load
from steadyplan.model.problem import Floats, Problem

SEED = 2009  # the paper's year, chosen before any run. The method was tuned on others.
ITEMS, PERIODS, RESOURCES = 500, 26, 3
SECONDS, BUDGET = 60, 0.05


def run(bench: Bench) -> Iterator[Figure]:
    random = np.random.default_rng(SEED)
    problem, tables = draw_plant(random), bench.scratch / "tables"
    write_tables(problem, tables, first_period=1)
    first = plan(tables, bench.scratch / "first", "f1", SECONDS)
    yield from _cheapest(first)

    write_tables(a_period_later(problem, first.production, random), tables, first_period=2)
    shutil.copy(bench.scratch / "first" / "plan.csv", tables / "released.csv")
    anchored = plan(tables, bench.scratch / "anchored", "anchored", SECONDS)
    yield from _steadiest(
        first.production, anchored, plan(tables, bench.scratch / "f1", "f1", SECONDS)
    )


def _cheapest(first: Planned) -> Iterator[Figure]:
    bound, peak = first.facts["bound"], first.timing.peak_bytes
    found = textbook.solve(first.window.problem, SECONDS).production
    baseline = (
        "no plan" if found is None else f"{checked_cost(first.window, found) / bound - 1:.2%}"
    )
    excess = first.cost / bound - 1
    yield Figure("f1: cost, and its proven bound", f"{first.cost:,.0f} and {bound:,.0f}")
    yield Figure("f1: above the bound", f"{excess:.3%}", baseline, "at most 1%", excess <= 0.01)
    yield Figure("f1: peak memory", f"{peak / 1e9:.2f} GB", "", "under 2 GB", peak < 2e9)
    yield _time_kept("f1", first)


def _steadiest(released: Floats, anchored: Planned, f1: Planned) -> Iterator[Figure]:
    # Nothing costs to produce here, so the whole cost is avoidable. Where F1 is not proved, the
    # budget is defined by the best F1 plan of the same run, which had only a part of the time.
    extra = anchored.cost / anchored.facts["f1_cost"] - 1
    what = "anchored: cost above its own f1 plan"
    yield Figure(what, f"{extra:.3%}", "", f"at most {BUDGET:.0%}", extra <= BUDGET + 1e-8)
    yield Figure("anchored: cost above f1 with all the time", f"{anchored.cost / f1.cost - 1:.3%}")
    ours, theirs = (np.abs(p.production[:, :-1] - released[:, 1:]).mean() for p in (anchored, f1))
    yield Figure(
        "anchored: NA",
        f"{ours:.2f}, or {ours / theirs:.3f} of f1's",
        f"{theirs:.2f}",
        "at most 0.25",
        bool(ours <= 0.25 * theirs),
    )
    yield _time_kept("anchored", anchored)


def _time_kept(policy: str, planned: Planned) -> Figure:
    seconds, most = planned.timing.seconds, 1.1 * SECONDS
    what = f"{policy}: the whole command"
    return Figure(what, f"{seconds:.1f} s", "", f"at most {most:.0f} s", seconds <= most)


def draw_plant(random: np.random.Generator, items: int = ITEMS) -> Problem:
    """Capacity is the highest load when every item is made every third period, so a plan exists."""
    since_first = np.arange(PERIODS) - np.arange(items)[:, None] % 3
    demand = _demand(random, items, PERIODS) * (since_first >= 0)
    uses = random.random((items, RESOURCES)) < 0.6
    uses[np.arange(items), random.integers(RESOURCES, size=items)] |= ~uses.any(axis=1)
    problem = Problem.of(
        demand,
        resources=RESOURCES,
        holding_cost=random.integers(1, 5, (items, 1), endpoint=True),
        setup_cost=random.integers(100, 500, (items, 1), endpoint=True),
        unit_time=random.uniform(0.5, 1.5, uses.shape).round(2) * uses,
        setup_time=random.integers(20, 100, uses.shape, endpoint=True) * uses,
    )
    padded = np.pad(demand, [(0, 0), (0, 2)])
    every_third = (demand + padded[:, 1:-1] + padded[:, 2:]) * (since_first % 3 == 0)
    highest = load(problem, every_third).max(axis=1, keepdims=True)
    return replace(problem, capacity=np.repeat(highest, PERIODS, axis=1))


def a_period_later(problem: Problem, production: Floats, random: np.random.Generator) -> Problem:
    """The first period is carried out, forecasts move by up to 10%, and a new period comes in."""
    kept = problem.demand[:, 1:]
    moved = (kept * random.uniform(0.9, 1.1, kept.shape)).round()
    demand = np.hstack([moved, _demand(random, len(kept), 1)])
    return replace(problem, demand=demand, opening_stock=inventory(problem, production)[:, 0])


def _demand(random: np.random.Generator, items: int, periods: int) -> Floats:
    return random.integers(0, 180, (items, periods), endpoint=True).astype(float)


def write_tables(problem: Problem, folder: Path, first_period: int) -> None:
    items = [f"P{number:03}" for number in range(problem.shape[0])]
    resources = [f"R{number}" for number in range(RESOURCES)]
    by_item = problem.holding_cost[:, 0], problem.setup_cost[:, 0], problem.opening_stock
    tables = {
        "forecast": csv_bytes(
            ("item", "period", "demand"),
            ((items[i], first_period + t, d) for (i, t), d in np.ndenumerate(problem.demand)),
        ),
        "items": csv_bytes(
            ("item", "holding_cost", "setup_cost", "initial_stock", "weight"),
            zip(items, *by_item, problem.weight, strict=True),
        ),
        "capacity": csv_bytes(
            ("resource", "capacity"), zip(resources, problem.capacity[:, 0], strict=True)
        ),
        "usage": csv_bytes(
            ("item", "resource", "unit_time", "setup_time"),
            (
                (items[i], resources[r], problem.unit_time[i, r], problem.setup_time[i, r])
                for i, r in np.argwhere(problem.unit_time)
            ),
        ),
    }
    write_whole({folder / f"{name}.csv": content for name, content in tables.items()})
