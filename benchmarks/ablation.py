"""What four parts of the search are worth: each is left out, on the work that it is for."""

import time
from collections.abc import Iterator
from dataclasses import replace

from benchmarks import intel, intel_anchored, trigeiro
from benchmarks.harness import Bench, Figure, checked_cost
from steadyplan.cli.flags import usable_cores
from steadyplan.planning.plan import make_plan
from steadyplan.plant.reading.read import read_tables
from steadyplan.plant.windows import cut_cycles, newest_window
from steadyplan.policies.anchored import Anchored
from steadyplan.policies.f2 import F2
from steadyplan.simulation.rolling import roll
from steadyplan.solving.effort import Effort
from steadyplan.solving.parameters import Parameters

ALL = Parameters()
FOR_CHANGE = {
    "branch and price": replace(ALL, stages=replace(ALL.stages, left_out=("branch and price",))),
    "the core search": replace(ALL, core=replace(ALL.core, most_work=0)),
}
FOR_UNEVENNESS = {
    "the beam search": replace(ALL, pricing=replace(ALL.pricing, beam_for_steps=False)),
    "exact steps": replace(ALL, columns=replace(ALL.columns, exact_rounds=0)),
}


def run(bench: Bench) -> Iterator[Figure]:
    for work, measure, parts in (
        ("anchored on Intel's year", _anchored, FOR_CHANGE),
        ("f2 on tr12-15", _levelled, FOR_UNEVENNESS),
    ):
        whole = measure(bench, ALL)
        for part, parameters in parts.items():
            yield Figure(f"{work}, without {part}", measure(bench, parameters), whole)


def _anchored(bench: Bench, parameters: Parameters) -> str:
    cycles, _ = cut_cycles(
        read_tables(bench.data_set("intel")),
        horizon=intel.HORIZON,
        interval=1,
        start=intel.START,
        cycles=intel.CYCLES,
        carry_stock=True,
    )
    effort, began = Effort(gap=intel_anchored.GAP, parameters=parameters), time.perf_counter()
    gaps = [plan.decision.gap for plan, _ in roll(cycles, Anchored(), effort, intel.SECONDS)]
    within = sum(gap <= effort.gap for gap in gaps)
    return (
        f"{within} of {len(gaps)} within {effort.gap:.0%}, in {time.perf_counter() - began:.0f} s"
    )


def _levelled(bench: Bench, parameters: Parameters) -> str:
    tables = read_tables(bench.data_set("trigeiro") / "tr12-15")
    window, _, _ = newest_window(tables, start=None, horizon=None)
    effort = Effort(cores=usable_cores(), parameters=parameters).within(trigeiro.SECONDS_FOR_F2)
    plan = make_plan(window, (), F2(), effort)
    checked_cost(window, plan.production)
    return f"gap {plan.decision.gap:.2%}"
