"""Every job that a config calls for, in the current folder."""

from functools import cached_property
from pathlib import Path

from steadyplan.config.config_file import Config
from steadyplan.config.paths import STUDY, RunFolder
from steadyplan.pipeline.freshness import Freshness
from steadyplan.pipeline.job import Job
from steadyplan.pipeline.jobs import closing_jobs
from steadyplan.pipeline.report_jobs import report_jobs
from steadyplan.pipeline.scenario_jobs import ScenarioJobs


class Graph:
    """Building one checks the tables and the solver, and writes nothing."""

    def __init__(self, config: Config) -> None:
        self.config, self.layout = config, RunFolder.named(config.layout)
        self.freshness = Freshness()
        self.scenarios = {
            name: ScenarioJobs(name, config, self.layout, self.freshness)
            for name in config.scenarios
        }
        resolved = config.model_dump(mode="json", exclude={"study"})
        jobs = [job for scenario in self.scenarios.values() for job in scenario.all]
        self.reports = report_jobs(config, self.layout, self.scenarios, resolved)
        self.closing = closing_jobs([*jobs, *self.reports], self.layout, resolved)
        self.jobs = [*jobs, *self.reports, *self.closing]
        self._by_output = _by_first_output(self.jobs)

    def job_for(self, first_output: Path) -> Job | None:
        return self._by_output.get(first_output) or self._study_by_output.get(first_output)

    @cached_property
    def study(self) -> list[Job]:
        """Listed only when asked for: a study has thousands of files."""
        from steadyplan.pipeline.study_jobs import resolved_config, study_jobs

        jobs = study_jobs(self.config)
        return [*jobs, *closing_jobs(jobs, RunFolder(STUDY), resolved_config(self.config))]

    @cached_property
    def _study_by_output(self) -> dict[Path, Job]:
        return _by_first_output(self.study)


def _by_first_output(jobs: list[Job]) -> dict[Path, Job]:
    return {job.outputs[0]: job for job in jobs}
