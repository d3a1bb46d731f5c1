"""A scenario's jobs: tables → windows → plans → measures."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from steadyplan.config.config_file import Config
from steadyplan.config.paths import RunFolder, ScenarioFolder
from steadyplan.files.seals import digest, file_digest
from steadyplan.pipeline.freshness import Freshness
from steadyplan.pipeline.job import Job
from steadyplan.pipeline.jobs import new_job, solver_settings
from steadyplan.plant.reading.sources import source_files
from steadyplan.policies.base import Policy
from steadyplan.policies.registry import settings_of

# Snakemake can't follow a chain of hundreds of jobs, so a long chain goes on in blocks.
_SINGLE_CYCLES = 64
_BLOCK = 16


@dataclass(frozen=True)
class Run:
    """One policy over a scenario's cycles."""

    label: str
    pattern: list[Path]  # the outputs of a single cycle's job, with the wildcard {cycle}
    singles: dict[int, Job]
    blocks: dict[int, Job]  # by first cycle


class ScenarioJobs:
    def __init__(self, name: str, config: Config, layout: RunFolder, freshness: Freshness) -> None:
        self.name, self.config, self.layout = name, config, layout
        self.scenario = config.scenarios[name]
        self.folder: ScenarioFolder = layout.scenario(name)

        outputs = [*self.folder.input_files, self.folder.source_notices]
        self.tables = self._job("tables", source_settings(config, name), [], outputs)
        windows = self._foresee_windows(freshness)
        self.cycles = range(1, len(windows) + 1)
        self.windows = self._windows_job(windows)
        self.runs = [self._run(*chosen) for chosen in self.scenario.chosen_policies().items()]
        self.measures = self._measures_job(windows)

    @property
    def all(self) -> list[Job]:
        plans = [job for run in self.runs for job in (run.singles | run.blocks).values()]
        return [self.tables, self.windows, *plans, self.measures]

    def _foresee_windows(self, freshness: Freshness) -> list[Path]:
        """Cut the windows ahead of any job, unless those on disk stand.

        That refuses a bad table before a file is touched, gives the number of cycles, and shows
        which windows an edit leaves as they were, so that their plans need not be solved again.
        """
        job = self._windows_job([])
        tables_stand = freshness.is_fresh(self.tables)
        if tables_stand and (record := freshness.standing_record(job)):
            digests = record.outputs
        else:
            from steadyplan.plant.reading.read import read_tables
            from steadyplan.steps.tables import source_tables  # pandas, which is slow to import
            from steadyplan.steps.windows import window_files

            if tables_stand:
                tables = read_tables(self.folder.input)
            else:
                tables, _ = source_tables(self.tables.settings)
            files = window_files(tables, job.settings)
            digests = {path: digest(content) for path, content in files.items()}
        freshness.foreseen |= digests
        return [path for path in digests if path != self.folder.calendar]

    def _windows_job(self, windows: list[Path]) -> Job:
        settings = {"cut": self.scenario.cut}
        outputs = [self.folder.calendar, *windows]
        return self._job("windows", settings, self.folder.input_files, outputs)

    def _run(self, label: str, policy: Policy) -> Run:
        in_turn = self.scenario.carry_stock or policy.uses_earlier_plans
        singles = self.cycles[:_SINGLE_CYCLES] if in_turn else self.cycles
        later = self.cycles[len(singles) :]
        settings = {
            "label": label,
            "policy": policy.name,
            "policy_settings": settings_of(policy),
            **self.effort_settings,
        }

        def outputs(cycles: Sequence[int | str]) -> list[Path]:
            plans = [file for cycle in cycles for file in self.folder.plan_files(label, cycle)]
            return [*plans, self.folder.state(label, cycles[-1])] if in_turn else plans

        def job(cycles: range) -> Job:
            inputs = [self.folder.window(cycle) for cycle in cycles]
            if in_turn and cycles[0] > 1:
                inputs.append(self.folder.state(label, cycles[0] - 1))
            return self._job("plan", {**settings, "cycles": list(cycles)}, inputs, outputs(cycles))

        return Run(
            label,
            outputs(["{cycle}"]),
            {cycle: job(range(cycle, cycle + 1)) for cycle in singles},
            {later[at]: job(later[at : at + _BLOCK]) for at in range(0, len(later), _BLOCK)},
        )

    @property
    def effort_settings(self) -> dict[str, Any]:
        limits = self.scenario.model_dump(include={"time_limit", "gap"})
        return {**solver_settings(self.config), **limits}

    def _measures_job(self, windows: list[Path]) -> Job:
        labels = [run.label for run in self.runs]
        plans = [
            f for label in labels for c in self.cycles for f in self.folder.plan_files(label, c)
        ]
        return self._job(
            "measures",
            {"labels": labels, "cycles": len(self.cycles)},
            [*windows, *plans],
            self.folder.results(self.scenario.carry_stock),
        )

    def _job(
        self, step: str, settings: dict[str, Any], inputs: list[Path], outputs: list[Path]
    ) -> Job:
        return new_job(step, self.layout, {"folder": self.folder.path, **settings}, inputs, outputs)


def source_settings(config: Config, name: str) -> dict[str, Any]:
    """All that decides a scenario's input tables."""
    scenario = config.scenarios[name]
    if scenario.tables is None:
        drawn_from = {"generate", "cycles", "horizon", "interval"}
        return {"seed": config.seed, **scenario.model_dump(include=drawn_from)}
    return {"tables": scenario.tables, "sha256": source_digests(Path(scenario.tables))}


def source_digests(source: Path) -> dict[str, str]:
    return {path.name: file_digest(path) for path in source_files(source)}
