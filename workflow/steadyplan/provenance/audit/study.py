"""Work out every number of a study again from its stored plans."""

from collections.abc import Iterator

import pandas as pd

from steadyplan.config.config_file import Config
from steadyplan.config.paths import StudyFolder
from steadyplan.config.study import Cell, seed_of
from steadyplan.plant.plan_files import plan_columns, plan_rows
from steadyplan.provenance.audit.recompute import plan_faults, plans_obey
from steadyplan.provenance.audit.replay import Replay, replays_of
from steadyplan.provenance.audit.resolve import confirm_plans
from steadyplan.provenance.audit.verdict import Verdict
from steadyplan.provenance.finished_run import FinishedRun
from steadyplan.simulation.cycle_files import read_cycles
from steadyplan.simulation.result_files import read_table
from steadyplan.simulation.source_tables import draw_files
from steadyplan.simulation.study.comparison import level_summary, study_tables
from steadyplan.simulation.study.design import (
    baselines,
    draw_settings,
    paper_settings,
    replications,
    scores_settings,
)
from steadyplan.simulation.study.paper import paper_tables
from steadyplan.simulation.study.run_files import read_run
from steadyplan.simulation.study.scores import replication_scores


def audit_study(run: FinishedRun, verdict: Verdict, solve_again: bool) -> None:
    config, folder = run.config, StudyFolder(run.folder.root)
    faults_before, plans = len(verdict.faults), 0
    for cell in (*config.study.compared_cells(), *config.study.paper_cells()):
        replays = []
        for checked in _checked_runs(config, folder, cell, verdict):
            plans += len(checked)
            replays += checked if solve_again else []
        if solve_again:
            _check_draws(run, folder, cell, verdict)
            confirm_plans(f"study, {cell.name}", replays, verdict)
    _check_tables(run, folder, verdict)
    if len(verdict.faults) == faults_before:
        verdict.confirmed.append(
            f"study: {plans_obey(plans)}, and every score, interval and table cell follows "
            "from them"
        )


def _checked_runs(
    config: Config, folder: StudyFolder, cell: Cell, verdict: Verdict
) -> Iterator[list[Replay]]:
    """The plans of each policy on each draw."""
    for replication in cell.replications:
        for label, policy in cell.scenario.chosen_policies().items():
            cycles = read_cycles(folder.draw(cell.name, replication), policy.aimed_fill_rate)
            path = folder.run(cell.name, label, replication)
            places = (f"{path}, cycle {cycle.window.cycle}" for cycle in cycles)
            plans = dict(zip(places, read_run(path), strict=True))
            met = list(replays_of(config, cell.scenario, policy, cycles, plans))
            rows = [row for plan in met for row in plan_rows(plan.window, plan.stored.production)]
            verdict.compare(path, pd.DataFrame(rows, columns=plan_columns(cycles[0].window)))
            verdict.faults += [fault for plan in met for fault in plan_faults(plan)]
            yield met


def _check_draws(run: FinishedRun, folder: StudyFolder, cell: Cell, verdict: Verdict) -> None:
    settings = draw_settings(cell, run.config.seed)
    for replication in cell.replications:
        files, _ = draw_files(settings, replication, folder.draw(cell.name, replication))
        stored = (path for path in files if path in run.digests)  # older studies lack some
        if wrong := next((path for path in stored if path.read_bytes() != files[path]), None):
            seed = seed_of(run.config.seed, replication)
            verdict.faults.append(f"{wrong}: is not what seed {seed} gives")


def _check_tables(run: FinishedRun, folder: StudyFolder, verdict: Verdict) -> None:
    cells, paper_cells = run.config.study.compared_cells(), run.config.study.paper_cells()
    numbers, has_levels = replications(cells), folder.table("levels") in run.digests
    for number in numbers:
        scores, levels = replication_scores(folder, **scores_settings(cells, number))
        verdict.compare(folder.scores(number), scores)
        if has_levels:
            verdict.compare(folder.level_scores(number), levels)
    # Use the stored scores, because their rounding could change which policies are efficient.
    tables = study_tables([read_table(folder.scores(n)) for n in numbers], baselines(*cells))
    if has_levels:
        tables["levels"] = level_summary([read_table(folder.level_scores(n)) for n in numbers])
    if paper_cells:
        tables |= paper_tables(folder, **paper_settings(paper_cells))
    for name, table in tables.items():
        if folder.table(name) in run.digests:  # the first release wrote one reading of the paper
            verdict.compare(folder.table(name), table)
