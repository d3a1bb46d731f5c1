"""Bills of materials: Tempelmeier and Derstroff's (1996) instances, and Willems's (2008) chains."""

import shutil
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np

from benchmarks import textbook
from benchmarks.harness import Bench, Figure, Planned, checked_cost, plan
from steadyplan.files.csv_output import csv_bytes
from steadyplan.files.writing import write_whole
from steadyplan.model.measures import measures
from steadyplan.model.problem import Floats
from steadyplan.model.stock import arrivals, inventory

SEED, SECONDS = 2009, 60
# Measured beforehand in the same time: the better of the textbook model and a plain
# fix-and-optimise, and the linear relaxation in echelon stock and facility-location form.
OPTIMA = {"G0141131": 33012.9, "K5217351": 5915}
TEMPELMEIER = {
    "G0161121": (394945, 345347),
    "G0169241": (482582, 455435),
    "G8165231": (685507, 567086),
    "G0151131": (5386713, 4047109),
    "G8155241": (2770605, 2201750),
}
WILLEMS = {"chain-05": 967533, "chain-15": 1158332, "chain-24": 7825605, "chain-36": 2717893}


def tempelmeier(bench: Bench) -> Iterator[Figure]:
    folder = bench.data_set("tempelmeier")
    for name, optimum in OPTIMA.items():
        ours, baselines = _beside_baselines(folder / name, bench.scratch / name)
        met = ours.facts["status"] == "optimal" and abs(ours.cost - optimum) < 0.05
        yield Figure(
            name, f"{ours.cost:,.1f}, {ours.facts['status']}", baselines, f"{optimum:,}", met
        )
    for name, (to_beat, echelon) in TEMPELMEIER.items():
        ours, baselines = _beside_baselines(folder / name, bench.scratch / name)
        yield _cost(name, ours, baselines, to_beat)
        bound = ours.facts["bound"]
        what, ratio = f"{name}: bound", f"{bound / echelon:.4f} of the echelon bound"
        yield Figure(what, ratio, "", "at least 1", bound >= echelon)


def willems(bench: Bench) -> Iterator[Figure]:
    for name, to_beat in WILLEMS.items():
        ours, baselines = _beside_baselines(bench.data_set("willems") / name, bench.scratch / name)
        yield _cost(name, ours, baselines, to_beat)
        peak = ours.timing.peak_bytes
        yield Figure(f"{name}: peak memory", f"{peak / 1e9:.2f} GB", "", "under 2 GB", peak < 2e9)


def a_period_later(bench: Bench) -> Iterator[Figure]:
    """Receipts cover the lead times exactly, so a forecast that rises within them is short."""
    tables = shutil.copytree(bench.data_set("willems") / "chain-24", bench.scratch / "tables")
    first = plan(tables, bench.scratch / "first", "f1", SECONDS)
    _move_on(first, tables, np.random.default_rng(SEED))
    shutil.copy(bench.scratch / "first" / "plan.csv", tables / "released.csv")
    anchored, f1 = (
        plan(tables, bench.scratch / policy, policy, SECONDS, may_be_short=True)
        for policy in ("anchored", "f1")
    )
    ours, theirs = (_nervousness(first, later) for later in (anchored, f1))
    what, share = "anchored: NA over all levels", f"{ours:,.1f}, or {ours / theirs:.3f} of f1's"
    yield Figure(what, share, f"{theirs:,.1f}", "at most 0.25", ours <= 0.25 * theirs)
    extra = anchored.cost / anchored.facts["f1_cost"] - 1
    what, against_f1 = "anchored: cost above its own f1 plan", anchored.cost / f1.cost - 1
    spent = f"{extra:.2%}, and {against_f1:.2%} above f1 with all the time"
    yield Figure(what, spent, "", "at most 5%", extra <= 0.05 + 1e-8)
    short, short_of_f1 = (f"{each.facts['shortage']:,.0f}" for each in (anchored, f1))
    yield Figure("anchored: units short", short, short_of_f1)


def _beside_baselines(tables: Path, out: Path) -> tuple[Planned, str]:
    """`f1` on all cores. Then the textbook model and `mrp` at once, on one core each."""
    ours = plan(tables, out / "f1", "f1", SECONDS)
    with ThreadPoolExecutor(1) as pool:
        by_level = pool.submit(
            plan, tables, out / "mrp", "mrp", SECONDS, may_be_short=True, cores=1
        )
        found = textbook.solve(ours.window.problem, SECONDS).production
    plain = "no plan" if found is None else f"{checked_cost(ours.window, found) / ours.cost:.3f}×"
    mrp = by_level.result()
    short = f", {mrp.facts['shortage']:,.0f} short" if mrp.facts["shortage"] else ""
    return ours, f"textbook {plain}; mrp {mrp.cost / ours.cost:.3f}×{short}"


def _cost(name: str, ours: Planned, baselines: str, to_beat: float) -> Figure:
    reached = f"{ours.cost:,.0f}, or {ours.cost / to_beat:.3f} of the reference"
    rest = f"gap {ours.facts['gap']:.1%}, in {ours.timing.seconds:.0f} s"
    return Figure(name, f"{reached}, {rest}", baselines, "at most 1", ours.cost <= to_beat)


def _move_on(first: Planned, tables: Path, random: np.random.Generator) -> None:
    """Period 1 is carried out, forecasts move by up to 10%, and a new last period is drawn."""
    problem, items = first.window.problem, first.window.items
    periods = problem.shape[1]
    kept = problem.demand[:, 1:]
    moved = (kept * random.uniform(0.9, 1.1, kept.shape)).round()
    demand = np.column_stack([moved, random.choice(kept, axis=1)])
    due = arrivals(problem, first.production * (np.arange(periods) == 0))[:, 1:]
    stock = inventory(problem, first.production)[:, :1]

    def table(column: str, values: Floats, rows: Floats) -> bytes:
        cells = ((items[i], t + 2, values[i, t]) for i, t in np.argwhere(rows).tolist())
        return csv_bytes(("item", "period", column), cells)

    sold = np.broadcast_to(demand.max(axis=1, keepdims=True), demand.shape)
    write_whole(
        {
            tables / "forecast.csv": table("demand", demand, sold),
            tables / "receipts.csv": table("quantity", due, due),
            tables / "stock.csv": table("quantity", stock, np.ones(stock.shape)),
        }
    )


def _nervousness(first: Planned, later: Planned) -> float:
    released = np.where(first.window.problem.covered, first.production, np.nan)
    earlier = np.pad(released[:, 1:], [(0, 0), (0, 1)], constant_values=np.nan)
    planned = np.where(later.window.problem.covered, later.production, np.nan)
    return float(np.nanmean(measures(planned, earlier[None])["na"]))
