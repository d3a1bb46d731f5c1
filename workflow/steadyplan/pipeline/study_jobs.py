"""A study's jobs: draws → runs → scores → tables → report.

No job's settings say more than it needs, so a new replication or policy leaves the others fresh.
"""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from steadyplan.config.config_file import Config
from steadyplan.config.paths import COMPARISON_TABLES, PAPER_TABLES, STUDY, RunFolder, StudyFolder
from steadyplan.config.study import Cell, Study, seed_of
from steadyplan.pipeline.job import Job
from steadyplan.pipeline.jobs import new_job, software_behind, solver_settings
from steadyplan.policies.registry import settings_of

_FOLDER, _LAYOUT = StudyFolder(), RunFolder(STUDY)
# The cheapest plan, the paper's policy, and the fair rival of any that holds spare stock.
_BASELINES = ("f1", "f2", "buffered")


def study_jobs(config: Config) -> list[Job]:
    study = config.study
    cells, paper_cells = study.cells(), study.paper_cells()
    jobs = [job for cell in (*cells, *paper_cells) for job in _cell_jobs(cell, config)]
    scores = [_scores_job(cells, replication) for replication in cells[0].replications]
    tables = [
        new_job(
            "study_tables",
            _LAYOUT,
            {"baselines": baselines(study)},
            [job.outputs[0] for job in scores],
            _FOLDER.tables(COMPARISON_TABLES),
        ),
        *([_paper_job(paper_cells)] if paper_cells else []),
    ]
    jobs += [*scores, *tables]
    shown = [path for job in tables for path in job.outputs]
    return [*jobs, _report_job(config, cells[0], shown, software_behind(jobs))]


def resolved_config(config: Config) -> dict[str, Any]:
    """The part of the config that a study depends on."""
    return config.model_dump(mode="json", include={"format", "seed", "solver", "method", "study"})


def baselines(study: Study) -> list[str]:
    """The labels that every policy is compared with, F1's first."""
    policies = study.cells()[0].scenario.chosen_policies()
    return [label for name in _BASELINES for label in policies if policies[label].name == name]


def draw_settings(cell: Cell, seed: int, replication: int) -> dict[str, Any]:
    drawn_from = cell.scenario.model_dump(include={"generate", "cycles", "horizon", "interval"})
    return {"seed": seed_of(seed, replication), **drawn_from, "cut": cell.scenario.cut}


def scores_settings(cells: Sequence[Cell], replication: int) -> dict[str, Any]:
    return {
        "cells": {cell.name: cell.factors for cell in cells if replication in cell.replications},
        "labels": list(cells[0].scenario.chosen_policies()),
        "replication": replication,
    }


def paper_settings(cells: Sequence[Cell]) -> dict[str, Any]:
    return {"cells": {cell.name: cell.factors for cell in cells}, "seeds": cells[0].count}


def _cell_jobs(cell: Cell, config: Config) -> Iterator[Job]:
    effort = solver_settings(config) | cell.scenario.model_dump(include={"time_limit", "gap"})
    runs = {
        label: {"label": label, "policy": policy.name, "policy_settings": settings_of(policy)}
        for label, policy in cell.scenario.chosen_policies().items()
    }
    for replication in cell.replications:
        draw = [_FOLDER.draw(cell.name, replication)]
        yield new_job(
            "study_draw", _LAYOUT, draw_settings(cell, config.seed, replication), [], draw
        )
        for label, settings in runs.items():
            plans = _FOLDER.run_files(cell.name, label, replication)
            yield new_job("study_run", _LAYOUT, settings | effort, draw, plans)


def _scores_job(cells: Sequence[Cell], replication: int) -> Job:
    settings = scores_settings(cells, replication)
    inputs = [
        path for cell in settings["cells"] for path in _files(cell, settings["labels"], replication)
    ]
    return new_job("study_scores", _LAYOUT, settings, inputs, [_FOLDER.scores(replication)])


def _paper_job(cells: Sequence[Cell]) -> Job:
    labels = list(cells[0].scenario.chosen_policies())
    inputs = [
        path
        for cell in cells
        for replication in cell.replications
        for path in _files(cell.name, labels, replication)
    ]
    return new_job(
        "study_paper", _LAYOUT, paper_settings(cells), inputs, _FOLDER.tables(PAPER_TABLES)
    )


def _report_job(config: Config, main: Cell, tables: list[Path], versions: dict[str, str]) -> Job:
    policies = main.scenario.chosen_policies()
    settings = {
        "config": resolved_config(config),
        "versions": versions,
        "policies": {
            label: {"name": policy.name, "settings": settings_of(policy)}
            for label, policy in policies.items()
        },
    }
    example = _files(main.name, list(policies), 1)
    return new_job("study_report", _LAYOUT, settings, [*tables, *example], [_FOLDER.report])


def _files(cell: str, labels: Sequence[str], replication: int) -> list[Path]:
    """A draw, and the plans that were made for it."""
    plans = [path for label in labels for path in _FOLDER.run_files(cell, label, replication)]
    return [_FOLDER.draw(cell, replication), *plans]
