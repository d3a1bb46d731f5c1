"""What every script does around its work: check the inputs, then write outputs, record and log.

Start-up is most of a small job's time, so this module imports as little as possible.
"""

import gc
import json
import os
import sys
import time
import traceback
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from steadyplan.config.paths import RUN_NOTE, RUN_REFUSED, record_of
from steadyplan.errors import InputError, SteadyplanError
from steadyplan.files.seals import digest, digest_if_any, file_digest
from steadyplan.files.writing import write_whole
from steadyplan.provenance.records import Record, damage_error

gc.set_threshold(500_000)  # a script's later imports would each set off collections

Files = dict[Path, bytes]

# Inputs with these names only order or trigger a job. Its outputs don't depend on them.
_UNRECORDED = ("after", "config", "source")


class Job:
    """The `snakemake` object of a script, with its files' paths from the project's folder."""

    def __init__(self, snakemake: Any) -> None:
        self._snakemake = snakemake
        self.project = Path(snakemake.params.project)  # a module's prefix
        self.settings: dict[str, Any] = snakemake.params.get("settings", {})
        self.wildcards: dict[str, str] = dict(snakemake.wildcards.items())
        self.notices: list[str] = []  # for the log, and from there for the terminal

    def inputs(self, name: str | None = None) -> list[Path]:
        return self._paths(self._snakemake.input, name)

    def input(self, name: str) -> Path:
        (path,) = self.inputs(name)
        return path

    def outputs(self, name: str | None = None) -> list[Path]:
        return self._paths(self._snakemake.output, name)

    def output(self, name: str) -> Path:
        (path,) = self.outputs(name)
        return path

    def _paths(self, files: Any, name: str | None) -> list[Path]:
        found = files.get(name, []) if name else files
        paths = [Path(found)] if isinstance(found, str) else list(map(Path, found))
        if not (prefix := self.project).parts:
            return paths
        return [path.relative_to(prefix) if path.is_relative_to(prefix) else path for path in paths]


def run_job(work: Callable[[Job], Files], snakemake: Any) -> None:
    job, log, started = Job(snakemake), Path(snakemake.log[0]).absolute(), time.monotonic()
    os.chdir(job.project)  # so that the results are the same bytes under any prefix
    outcome, exit_code = "failed", 1
    gc.freeze()  # what the imports made is never garbage
    gc.set_threshold(30_000)
    try:
        _carry_out(work, job, script=Path(sys.modules[work.__module__].__file__ or ""))
        outcome, exit_code = "made", 0
    except SteadyplanError as error:
        job.notices.append(str(error))
        if isinstance(error, InputError):
            with suppress(OSError):
                RUN_REFUSED.touch()  # Snakemake's own exit code is 1 for any failure
    except Exception:
        job.notices += [traceback.format_exc(), "This is a bug in steadyplan."]
    seconds = time.monotonic() - started
    heading = f"{time.strftime('%Y-%m-%d %H:%M:%S')}, {seconds:.2f} s: {outcome} {job.outputs()[0]}"
    _log(log, [heading, *job.notices])
    gc.freeze()  # skip the garbage collection at exit
    sys.exit(exit_code)


def _carry_out(work: Callable[[Job], Files], job: Job, script: Path) -> None:
    run, step = _run_note(), script.stem
    unrecorded = {path for name in _UNRECORDED for path in job.inputs(name)}
    read = {path: file_digest(path) for path in job.inputs() if path not in unrecorded}
    edited = {Path(name): found for name, found in run.get("edited", {}).items()}
    if damaged := [path for path in read if edited.get(path) == read[path]]:
        raise damage_error(damaged)

    has_settings = job.inputs("settings")
    software = json.loads(job.input("settings").read_bytes())["software"] if has_settings else {}
    if "CONDA_PREFIX" in os.environ:
        _require_software(software, script)

    made = work(job)
    job.notices += [f"{p} was edited by hand, and is now made again." for p in made if p in edited]
    written = {path: digest(content) for path, content in made.items()}
    # An unchanged file keeps its time stamp, so that the jobs that depend on it don't run again.
    files = {path: made[path] for path in made if digest_if_any(path) != written[path]}
    first, old_record = job.outputs()[0], []
    if step != "version":  # its output is only a marker, not a result
        record = Record(step, job.settings, software, read, written)
        # Remove the old record first and write the new one last, so that after a crash in between
        # the outputs do not count as edited.
        old_record = [record_of(first)]
        files[old_record[0]] = record.to_bytes()
    if _run_note() != run:  # a job can outlive a killed Snakemake
        raise SteadyplanError(f"{first}: not written: the run that started this job has ended.")
    write_whole(files, remove_first=old_record, durable=False)


def _run_note() -> dict[str, Any]:
    try:
        return dict(json.loads(RUN_NOTE.read_bytes()))
    except FileNotFoundError:
        return {}


def _require_software(software: dict[str, str], script: Path) -> None:
    """The manifest lists the software that Snakemake sees, so a conda environment's must match."""
    from importlib.metadata import version

    from steadyplan.pipeline.location import PACKAGE, WORKFLOW

    if not script.is_relative_to(WORKFLOW):  # Snakemake clears PYTHONPATH for conda
        raise SteadyplanError(
            f"The job found the steadyplan in {PACKAGE}, and not the one beside the Snakefile. "
            "Add --conda-not-block-search-path-envvars, or use `steadyplan run`."
        )
    for name, listed in software.items():
        if name != "code" and (found := version(name)) != listed:
            raise SteadyplanError(
                f"The jobs' conda environment has {name} {found}, and Snakemake's has {listed}. "
                f"Install {name}=={found} beside Snakemake, or run without `--sdm conda`."
            )


def _log(log: Path, lines: list[str]) -> None:
    text = "".join(f"{line.rstrip()}\n" for line in lines)
    try:
        log.write_text(text, "utf-8")
    except OSError:  # a full disk must not hide the message
        sys.stderr.write(text)
