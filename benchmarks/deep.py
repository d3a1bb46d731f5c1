"""Deep bills of materials with item rules, each beside a known plan that has no shortage."""

import csv
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.harness import Bench, Figure, Planned, checked_cost, plan
from steadyplan.model.problem import Floats
from steadyplan.model.window import Window

SECONDS = 20
PLANTS = ("shelf-life", "firm-lots")


def run(bench: Bench) -> Iterator[Figure]:
    folder = bench.data_set("deep")
    for name in PLANTS:
        planned = plan(folder / name, bench.scratch / name, "f1", SECONDS, may_be_short=True)
        yield against_witness(name, planned, _lots(folder / f"{name}-plan.csv", planned.window))


def against_witness(name: str, planned: Planned, witness: Floats) -> Figure:
    short, ratio = planned.facts["shortage"], planned.cost / checked_cost(planned.window, witness)
    quality = f"{short:,.0f} short, {ratio:.3f} of the witness's cost"
    ours = f"{quality}, gap {planned.facts['gap']:.0%}, {planned.timing.seconds:.0f} s"
    target = f"none short in {SECONDS} s, and no more expensive than the witness"
    return Figure(name, ours, "", target, not short and ratio <= 1)


def _lots(path: Path, window: Window) -> Floats:
    lots = np.zeros(window.problem.shape)
    with path.open(newline="") as file:
        for row in csv.DictReader(file):
            lots[window.items.index(row["item"]), int(row["period"]) - 1] = float(row["production"])
    return lots
