"""Work out every cost, measure and table cell again, from the input tables and the plans."""

from itertools import zip_longest
from pathlib import Path

import numpy as np

from steadyplan.learning.correction import corrected_cycles
from steadyplan.model.check import violations
from steadyplan.model.cost import cost
from steadyplan.model.objective import tolerance
from steadyplan.model.stock import late_units
from steadyplan.plant.history import lessons_for
from steadyplan.plant.plan_files import read_plan
from steadyplan.plant.reading.read import read_tables
from steadyplan.plant.run_rows import run_rows
from steadyplan.plant.windows import cut_cycles
from steadyplan.provenance.audit.replay import Replay, replays_of
from steadyplan.provenance.audit.verdict import Verdict, same
from steadyplan.provenance.finished_run import FinishedRun
from steadyplan.simulation.cycle_files import read_cycle
from steadyplan.simulation.paper.readings import READINGS
from steadyplan.simulation.paper.table3 import table3, with_one_history
from steadyplan.simulation.result_files import read_table
from steadyplan.simulation.results import Results
from steadyplan.simulation.scoring import score


def recompute(run: FinishedRun, name: str, verdict: Verdict) -> list[Replay]:
    """Check one scenario, and return its plans."""
    scenario, folder = run.config.scenarios[name], run.folder.scenario(name)
    # Build the windows from the input tables again, instead of trusting their stored files.
    tables = read_tables(folder.input)
    cycles, _ = cut_cycles(tables, **scenario.cut)
    if folder.input / "routes.csv" not in run.digests:
        # The windows of earlier releases hold the rules of their day, such as no write-offs.
        cycles = [read_cycle(folder.window(cycle.window.cycle)) for cycle in cycles]
    replays, scores, faults_before = [], [], len(verdict.faults)
    for label, policy in scenario.chosen_policies().items():
        paths = [folder.plan(label, cycle.window.cycle) for cycle in cycles]
        plans = {str(path): read_plan(path) for path in paths}
        seen = cycles
        if policy.learn:
            lessons = lessons_for(tables, [cycle.window for cycle in cycles])
            seen = corrected_cycles(cycles, lessons, policy.service)
        scores.append(score(label, seen, list(plans.values())))
        met = replays_of(run.config, scenario, policy, seen, plans)
        for replay, (_, rows) in zip(met, scores[-1].plans.groupby("cycle"), strict=True):
            verdict.faults += plan_faults(replay)
            verdict.compare(Path(replay.where), rows)
            replays.append(replay)

    results = Results.joined(scores)
    for path in folder.results(scenario.carry_stock):
        if path in run.digests or path.stem not in ("levels", "runs"):  # earlier releases lack them
            verdict.compare(path, getattr(results, path.stem))
    if name == run.config.table3_scenario and len(cycles) > 1:
        f1, f2 = scenario.label_of("f1"), scenario.label_of("f2")
        _check_exhibits(run, with_one_history(results, cycles, f1, f2), f1, f2, verdict)
    if len(verdict.faults) == faults_before:
        verdict.confirmed.append(
            f"{name}: {plans_obey(len(replays))}, and every cost, measure and table cell follows "
            f"from {'it' if len(replays) == 1 else 'them'}"
        )
    return replays


def plans_obey(count: int) -> str:
    if count == 1:
        return "1 plan obeys its constraints and budget"
    return f"{count:,} plans obey their constraints and budgets"


def plan_faults(replay: Replay) -> list[str]:
    """Where a plan breaks a constraint, or its JSON disagrees with its quantities and runs."""
    problem, facts = replay.window.problem, replay.stored.facts
    plan = replay.stored.in_window(replay.window)
    worked_out = {
        "cost": cost(problem, plan),
        "shortage": float(late_units(problem, plan.production).sum()),
    }
    faults = violations(replay.window, plan) + [
        f"{name} is given as {facts[name]}, and works out at {value}"
        for name, value in worked_out.items()
        if not same(facts[name], value)
    ]
    for given, run in zip_longest(facts.get("runs", ()), run_rows(replay.window, plan)):
        if given != run:
            faults.append(f"a run is given as {given}, and works out at {run}")
            break
    limit = facts.get("cost_limit") if facts["settings"].get("lambda") is None else None
    if limit is not None and worked_out["cost"] > limit + 2 * tolerance(limit):
        faults.append(f"costs {worked_out['cost']}, which is over its budget of {limit}")
    return [f"{replay.where}: {fault}" for fault in faults]


def _check_exhibits(run: FinishedRun, results: Results, f1: str, f2: str, verdict: Verdict) -> None:
    """The tables and figures that the manifest lists: the first release wrote only one reading."""
    for reading in READINGS:
        (table,) = run.folder.files(reading.named("table3"), "csv")
        (figure,) = run.folder.files(reading.named("figure1"), "csv")
        if table in run.digests:
            verdict.compare(table, table3(results, f1, f2, reading))
        if figure in run.digests:
            _check_figure1(figure, results, f2, reading.under_nf, verdict)


def _check_figure1(
    path: Path, results: Results, label: str, measure: str, verdict: Verdict
) -> None:
    """The point at λ_max is the adopted plan."""
    point = read_table(path).query("is_lambda_max").iloc[0]
    plan, metrics = (
        table[(table["policy"] == label) & (table["cycle"] == point["cycle"])]
        for table in (results.cycles, results.metrics)
    )
    adopted = [plan["lambda"].item(), plan["cost"].item(), metrics[measure].sum()]
    if not same(np.array(point[["lambda", "cost", measure]], dtype=float), adopted).all():
        verdict.faults.append(f"{path}: its point at λ_max is not the plan that {label} adopted")
