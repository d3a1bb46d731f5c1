"""Building blocks for listing jobs."""

import json
import subprocess
from collections.abc import Iterable, Sequence
from functools import cache
from pathlib import Path
from typing import Any

from steadyplan import __version__
from steadyplan.config.config_file import Config
from steadyplan.config.paths import PRIVATE, RunFolder
from steadyplan.pipeline.job import Job
from steadyplan.pipeline.software import package_version, software_of
from steadyplan.solving.effort import Solver


def new_job(
    step: str,
    layout: RunFolder,
    settings: dict[str, Any],
    inputs: Iterable[Path],
    outputs: Sequence[Path],
) -> Job:
    # Through JSON and back, so that the settings equal those read from a record.
    plain = json.loads(json.dumps(settings, default=Path.as_posix))
    record = layout.record(outputs[0])
    return Job(step, plain, tuple(inputs), tuple(outputs), record, software_of(step))


def solver_settings(config: Config) -> dict[str, str]:
    """Raises if the solver is missing, so that no job starts without it."""
    return {"solver": config.solver, "method": config.method, **_external_version(config.solver)}


def software_behind(jobs: Sequence[Job]) -> dict[str, str]:
    """The versions of steadyplan, of each step's code, and of every package that the jobs use."""
    code = {f"code: {job.step}": job.software["code"] for job in jobs}
    packages = {name: found for job in jobs for name, found in job.software.items()}
    packages["snakemake"] = package_version("snakemake")
    del packages["code"]
    return {"steadyplan": __version__, **dict(sorted(packages.items())), **code}


def closing_jobs(jobs: Sequence[Job], layout: RunFolder, resolved: dict[str, Any]) -> list[Job]:
    """The manifest of what the jobs make, and then the version that keeps it."""
    settings = {
        "root": layout.root,
        "config": resolved,
        "versions": software_behind(jobs),
        "records": [job.record for job in jobs],
    }
    artifacts = [output for job in jobs for output in job.outputs]
    manifest = new_job("manifest", layout, settings, artifacts, [layout.manifest])
    return [
        manifest,
        new_job("version", RunFolder(PRIVATE), {}, [layout.manifest], [layout.receipt]),
    ]


@cache
def _external_version(solver: Solver) -> dict[str, str]:
    if solver == "highs":
        return {}
    from steadyplan.solving.external import require

    require(solver)
    if solver == "cbc":
        return {}  # it comes with PuLP, whose version every solve job records
    said = subprocess.run(["glpsol", "--version"], capture_output=True, text=True, check=False)
    return {"solver_version": said.stdout.partition("\n")[0]}
