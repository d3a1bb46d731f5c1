"""A cold run of the workflow, and beside it the same jobs with scripts that do no work."""

import compileall
import re
import shutil
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from statistics import median

from benchmarks.harness import WrongResultError, timed_command
from steadyplan.config.config_file import parse_config, read_config_file
from steadyplan.config.paths import CONFIG
from steadyplan.pipeline.location import PACKAGE, WORKFLOW

# Snakemake fails a job that leaves an output missing, so the scripts make empty files.
_EMPTY_SCRIPT = """\
for path in snakemake.output:
    open(path, "w").close()
"""
_EMPTY_WINDOWS = """\
for cycle in range(1, {cycles} + 1):
    open(path.replace("calendar", f"cycle-{{cycle:03}}"), "w").close()
"""


@dataclass(frozen=True)
class ColdRuns:
    seconds: float
    empty_seconds: float
    idle_seconds: float  # for the same command again, with nothing to do
    jobs: int
    project: Path  # the folder of the last real run


def time_cold_runs(config: Path, scratch: Path, rounds: int = 3) -> ColdRuns:
    """The two kinds of run take turns, each in a new folder. The times are medians."""
    compileall.compile_dir(PACKAGE, quiet=1)  # as an installation does
    without_work = _with_empty_scripts(config, scratch / "empty-workflow")
    real, empty = [], []
    for number in range(rounds):
        project, beside = scratch / f"real-{number}", scratch / f"empty-{number}"
        for folder in (project, beside):
            folder.mkdir()
            shutil.copy(config, folder / CONFIG)
        real.append(_seconds(WORKFLOW, project))
        empty.append(_seconds(without_work, beside, "--no-hooks"))  # a hook reads the results
        if (jobs := _jobs(project)) != _jobs(beside):
            raise WrongResultError(f"The jobs differ: {jobs} and {_jobs(beside)}")
    return ColdRuns(median(real), median(empty), _seconds(WORKFLOW, project), jobs.total(), project)


def _with_empty_scripts(config: Path, copy: Path) -> Path:
    for name in ("workflow/rules", "workflow/envs", "profiles", "scripts"):
        shutil.copytree(WORKFLOW / name, copy / name)
    shutil.copy(WORKFLOW / "Snakefile", copy)
    (scenario,) = parse_config(read_config_file(config)).scenarios.values()
    for script in (copy / "scripts").glob("*.py"):
        windows = _EMPTY_WINDOWS.format(cycles=scenario.cycles) if script.stem == "windows" else ""
        script.write_text(_EMPTY_SCRIPT + windows)
    return copy


def _seconds(workflow: Path, project: Path, *flags: str) -> float:
    command = "snakemake", "--cores", 8, "--snakefile", workflow / "Snakefile", *flags
    return timed_command(*command, folder=project).seconds


def _jobs(project: Path) -> Counter[str]:
    """How many jobs of each rule have finished."""
    (log,) = (project / ".snakemake/log").iterdir()
    return Counter(re.findall(r"Finished jobid: \d+ \(Rule: (\w+)\)", log.read_text("utf-8")))
