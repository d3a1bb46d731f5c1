"""The paper's 52 cycles: solved in one process, and as a cold run of the whole workflow."""

import math
import time
from collections.abc import Iterator

from benchmarks.cold_run import time_cold_runs
from benchmarks.harness import Bench, Figure, WrongResultError, checked_cost
from benchmarks.paper_procedure import Scanned, paper_procedure
from steadyplan.config.config_file import parse_config, read_config_file
from steadyplan.config.paths import CONFIG, RESULTS, RunFolder
from steadyplan.pipeline.location import WORKFLOW
from steadyplan.plant.plan_files import read_plan
from steadyplan.plant.windows import cut_cycles
from steadyplan.provenance.sources import source_settings
from steadyplan.simulation.rolling import roll
from steadyplan.simulation.source_tables import source_tables
from steadyplan.solving.effort import Effort

IN_PROCESS_TARGET = 40
WORKFLOW_TARGET = 4
EMPTY_SCRIPTS_TARGET = 1.5
IDLE_TARGET = 0.2  # of a cold run's time


def run(bench: Bench) -> Iterator[Figure]:
    config = parse_config(read_config_file(WORKFLOW / CONFIG))
    scenario = config.scenarios["paper"]
    cycles, _ = cut_cycles(source_tables(source_settings(config, "paper"))[0], **scenario.cut)
    windows = [cycle.window for cycle in cycles]

    began = time.perf_counter()
    f1, f2 = (
        [plan for plan, _ in roll(cycles, policy, Effort())]
        for policy in scenario.chosen_policies().values()
    )
    in_process = time.perf_counter() - began

    cold = time_cold_runs(WORKFLOW / CONFIG, bench.scratch)
    workflow, idle = cold.seconds, cold.idle_seconds

    searches = [plan.decision.details for plan in f2]
    stop_at = [search["lambda"] if search["saturated"] else None for search in searches]
    began = time.perf_counter()
    scanned = paper_procedure([window.problem for window in windows], scenario.budget, stop_at)
    baseline = time.perf_counter() - began

    folder = RunFolder(cold.project / RESULTS).scenario("paper")
    for window, cheapest, level, search, scan in zip(
        windows, f1, f2, searches, scanned, strict=True
    ):
        costs = (checked_cost(window, plan.production) for plan in (cheapest, level))
        _require_same(window.cycle, scan, search["lambda"], *costs)
        stored = [read_plan(folder.plan(label, window.cycle)) for label in ("f1", "f2")]
        costs = (checked_cost(window, plan.production) for plan in stored)
        _require_same(window.cycle, scan, stored[1].facts["lambda"], *costs)

    steps = sum(scan.lambda_max + 1 for scan in scanned) + stop_at.count(None)
    for what, seconds, target in (
        ("52 cycles of F1 and F2 in one process", in_process, IN_PROCESS_TARGET),
        ("a cold `snakemake --cores 8`", workflow, WORKFLOW_TARGET),
    ):
        yield Figure(
            what,
            f"{seconds:.2f} s, {baseline / seconds:.1f} times faster",
            f"{baseline:.0f} s for {steps} solves",
            f"{target} times",
            baseline / seconds >= target,
        )
    yield Figure(
        f"the cold run, against its {cold.jobs} jobs with empty scripts",
        f"{workflow / cold.empty_seconds:.2f} times as long",
        f"{cold.empty_seconds:.1f} s",
        f"at most {EMPTY_SCRIPTS_TARGET} times",
        workflow / cold.empty_seconds <= EMPTY_SCRIPTS_TARGET,
    )
    yield Figure(
        "the same command with nothing to do",
        f"{idle:.2f} s, {idle / workflow:.2f} of the cold run",
        f"{workflow:.1f} s",
        f"under {IDLE_TARGET}",
        idle / workflow < IDLE_TARGET,
    )


def _require_same(cycle: int, scan: Scanned, price: float, f1_cost: float, f2_cost: float) -> None:
    pairs = (price, scan.lambda_max), (f1_cost, scan.f1_cost), (f2_cost, scan.f2_cost)
    # CBC writes its answer to eight digits.
    if not all(math.isclose(ours, theirs, rel_tol=1e-6) for ours, theirs in pairs):
        raise WrongResultError(
            f"cycle {cycle}: λ_max and the two costs are not the scan's: {pairs}"
        )
