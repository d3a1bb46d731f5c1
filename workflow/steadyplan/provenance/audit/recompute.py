"""Work out every cost, measure and table cell again, from the input tables and the plans."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from steadyplan.config.config_file import Config
from steadyplan.config.paths import RunFolder, ScenarioFolder
from steadyplan.config.scenario import Scenario
from steadyplan.model.check import violations
from steadyplan.model.goal import tolerance
from steadyplan.model.plan import cost, late_units
from steadyplan.model.window import Cycle, Window
from steadyplan.plant.plan_files import StoredPlan, read_plan
from steadyplan.plant.reading.read import read_tables
from steadyplan.plant.windows import cut_cycles
from steadyplan.provenance.audit.verdict import Verdict, same
from steadyplan.provenance.manifest import Manifest
from steadyplan.simulation.paper.readings import READINGS
from steadyplan.simulation.paper.table3 import table3, with_one_history
from steadyplan.simulation.result_files import read_table
from steadyplan.simulation.results import Results
from steadyplan.simulation.rolling import replay
from steadyplan.simulation.scoring import score


@dataclass(frozen=True)
class StoredScenario:
    cycles: list[Cycle]  # cut from the input tables, not read from the windows' files
    plans: dict[str, list[StoredPlan]]


def stored_scenario(scenario: Scenario, folder: ScenarioFolder) -> StoredScenario:
    cycles, _ = cut_cycles(read_tables(folder.input), **scenario.cut)
    plans = {
        label: [read_plan(folder.plan(label, cycle.window.cycle)) for cycle in cycles]
        for label in scenario.chosen_policies()
    }
    return StoredScenario(cycles, plans)


def recompute(
    config: Config, layout: RunFolder, manifest: Manifest, verdict: Verdict
) -> dict[str, StoredScenario]:
    scenarios = {}
    for name, scenario in config.scenarios.items():
        folder, faults_before = layout.scenario(name), len(verdict.faults)
        scenarios[name] = stored = stored_scenario(scenario, folder)
        results = Results.joined(
            [_check_run(label, stored, folder, verdict) for label in stored.plans]
        )
        for path in folder.results(scenario.carry_stock):
            verdict.compare(path, getattr(results, path.stem))
        if name == config.table3_scenario and len(stored.cycles) > 1:
            f1, f2 = (scenario.label_of(policy) or "" for policy in ("f1", "f2"))
            results = with_one_history(results, stored.cycles, f1, f2)
            _check_exhibits(results, f1, f2, layout, manifest, verdict)
        if len(verdict.faults) == faults_before:
            verdict.confirmed.append(
                f"{name}: {len(results.cycles)} plans obey their constraints and budgets, and "
                "every cost, measure and table cell follows from them"
            )
    return scenarios


def plan_faults(window: Window, plan: StoredPlan) -> list[str]:
    """Where a plan breaks a constraint, or its JSON says what its quantities don't."""
    problem, facts = window.problem, plan.facts
    worked_out = {
        "cost": cost(problem, plan.production),
        "shortage": float(late_units(problem, plan.production).sum()),
    }
    faults = violations(window, plan.production) + [
        f"{name} is given as {facts[name]}, and works out at {value}"
        for name, value in worked_out.items()
        if not same(facts[name], value)
    ]
    limit = facts.get("cost_limit") if facts["settings"].get("lambda") is None else None
    if limit is not None and worked_out["cost"] > limit + 2 * tolerance(limit):
        faults.append(f"costs {worked_out['cost']}, which is over its budget of {limit}")
    return faults


def _check_run(
    label: str, stored: StoredScenario, folder: ScenarioFolder, verdict: Verdict
) -> Results:
    plans = stored.plans[label]
    results = score(label, stored.cycles, plans)
    met = replay(stored.cycles, (plan.production for plan in plans))
    for (cycle, _), plan, (_, rows) in zip(met, plans, results.plans.groupby("cycle"), strict=True):
        path = folder.plan(label, cycle.window.cycle)
        verdict.faults += [f"{path}: {fault}" for fault in plan_faults(cycle.window, plan)]
        verdict.compare(path, rows)
    return results


def _check_exhibits(
    results: Results, f1: str, f2: str, layout: RunFolder, manifest: Manifest, verdict: Verdict
) -> None:
    """The tables and figures that the manifest lists: the first release wrote only one reading."""
    for reading in READINGS:
        (table,), (figure,) = (layout.files(reading.named(s), "csv") for s in ("table3", "figure1"))
        if table.name in manifest.artifacts:
            verdict.compare(table, table3(results, f1, f2, reading))
        if figure.name in manifest.artifacts:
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
