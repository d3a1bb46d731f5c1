"""Hand the jobs to Snakemake: each one's inputs, and a ticket that tells its script what to do.

Snakemake reruns a job whose input is newer than its output. So every job has one more input, a
clock that is rewritten at each start, and a job whose record stands is told to ignore it.
"""

import logging
import os
import sys
import uuid
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from snakemake.io import ancient
from snakemake.ioflags import update
from snakemake.logging import logger
from snakemake.persistence import FileBackupMixin

from steadyplan.config.config_file import parse_config, read_config_file
from steadyplan.config.paths import CONFIG, RESULTS, STUDY, RunFolder
from steadyplan.errors import SteadyplanError
from steadyplan.files.seals import digest
from steadyplan.files.writing import remove_partials, write_whole
from steadyplan.pipeline import warm_client, warm_server
from steadyplan.pipeline.graph import Graph
from steadyplan.pipeline.job import Job
from steadyplan.pipeline.location import IS_INSTALLED, PACKAGE, script
from steadyplan.pipeline.runner import tell
from steadyplan.provenance.locking import TICKETS, lock_folder

_CLOCK = Path(".snakemake/steadyplan/clock")
_SLOW_TO_IMPORT = ("tables", "plan", "figure1", "report")

Wildcards = Mapping[str, str]


@contextmanager
def _without_traceback() -> Iterator[None]:
    try:
        yield
    except SteadyplanError as error:
        tell(str(error))
        sys.exit(error.exit_code)


def config_path() -> str:
    """The path for `configfile:`, once the file's syntax has been checked."""
    if CONFIG.exists():
        with _without_traceback():
            read_config_file(CONFIG)
    return str(CONFIG)


def kept(paths: Iterable[Path]) -> list[str]:
    """Outputs that Snakemake leaves in place until the job has new ones, and if it fails."""
    return [update(path.as_posix()) for path in paths]


class Wiring:
    def __init__(self, workflow: Any, config: Mapping[str, Any]) -> None:
        self._workflow = workflow
        # A cluster job reads the Snakefile again, under the lock of the run that sent it.
        leads = workflow.is_main_process
        self._runs_jobs = leads and not workflow.output_settings.dryrun
        self._server: str | None = None
        _set_job_environment()
        overridden = workflow.config_settings.overwrite_config
        with _without_traceback():
            checked = parse_config(config, "the config" if overridden else str(CONFIG))
            if self._runs_jobs:
                self._lock = lock_folder(Path())
                # A first run needs every step. They load on a core that is idle while we list jobs.
                is_first = not RunFolder.named(checked.layout).manifest.exists()
                self._server = warm_server.start(_SLOW_TO_IMPORT if is_first else ())
            self.graph = Graph(checked)
            if leads:
                write_whole({_CLOCK: uuid.uuid4().hex.encode()}, durable=False)
        self._windows = {
            window: scenario.windows
            for scenario in self.graph.scenarios.values()
            for window in scenario.windows.outputs
        }
        _leave_outputs_to_the_jobs()

    def inputs(self, first_output: Path) -> Callable[[Wildcards], list[str]]:
        """The input function of the rule with this first output, which may hold wildcards."""

        def inputs(wildcards: Wildcards) -> list[str]:
            job = self._job(str(first_output).format_map(dict(wildcards.items())))
            names = {path: path.as_posix() for path in (*job.inputs, _CLOCK)}
            if not self.graph.freshness.is_fresh(job):
                return list(names.values())
            return [
                ancient(name) if self._is_settled(path) else name for path, name in names.items()
            ]

        return inputs

    def command(self, wildcards: Wildcards, output: list[str]) -> list[str]:
        """The words of a job's command. Its settings go in a file, so they reach no shell."""
        job = self._job(output[0])
        content = job.to_bytes()
        ticket = TICKETS / f"{digest(content)[:24]}.json"
        if not ticket.exists():
            with _without_traceback():
                write_whole({ticket: content}, durable=False)
        client = [sys.executable, "-I", "-S", warm_client.__file__]
        return [*client, str(script(job.step)), ticket.as_posix()]

    def start_run(self) -> None:
        """Once Snakemake knows that there are jobs to run."""
        self._refuse_edited_results()
        self._clear_partial_files()
        if self._server and self._workflow.local_exec:
            os.environ[warm_client.ADDRESS] = self._server

    def point_to_reports(self) -> None:
        made = {path for job in self._workflow.dag.jobs for path in job.output}
        for report in (RESULTS / "table3.md", RunFolder(RESULTS).report, RunFolder(STUDY).report):
            if report.as_posix() in made:
                tell(f"See {report}")

    def _refuse_edited_results(self) -> None:
        """Stop before anything is built on a result that was changed by hand."""
        dag, faults = self._workflow.dag, []
        for scheduled in dag.jobs:
            job = self._job(scheduled.output[0]) if scheduled.output else None
            for path in self.graph.freshness.edited(job) if job else ():
                if dag.needrun(scheduled):
                    tell(f"{path} was edited by hand, and is now made again.")
                elif job and job.step != "tables":  # input tables may be edited, as a what-if
                    faults.append(f"{path}: was edited or cut short. Delete it to have it rebuilt.")
        if faults:
            with _without_traceback():
                raise SteadyplanError("\n".join(faults))

    def _clear_partial_files(self) -> None:
        """Those that a killed run left behind."""
        jobs = [self._job(job.output[0]) for job in self._workflow.dag.jobs if job.output]
        remove_partials(Path(), (path for job in jobs for path in (*job.outputs, job.record)))

    def _job(self, first_output: str) -> Job:
        with _without_traceback():
            if job := self.graph.job_for(Path(first_output)):
                return job
            raise SteadyplanError(f"{first_output}: the config calls for no such file")

    def _is_settled(self, path: Path) -> bool:
        """Whether a fresh job can ignore this input's time stamp, and its being rebuilt."""
        if path not in self._windows:
            return path == _CLOCK
        # Snakemake drops a forced job whose only rebuilt inputs are ones that it ignores.
        settings = self._workflow.dag_settings
        forcing = settings and (settings.forcetargets or settings.forcerun)
        return not forcing or self.graph.freshness.is_fresh(self._windows[path])


def _leave_outputs_to_the_jobs() -> None:
    """Stop Snakemake copying `update` outputs aside, and back over them if the job fails.

    Its copy is made in place, so a full disk or a kill would cut a good file short. A job
    replaces its outputs whole or not at all, and so there is nothing to put back.
    """
    FileBackupMixin.backup_output = lambda _, path: None
    FileBackupMixin.restore_output = lambda _, path: path.exists()
    # Either would bury a failed job's own message: a line for each output that was left alone,
    # and a traceback when there is no room for Snakemake's log.
    logger.addFilter(lambda line: not str(line.msg).startswith("Restored previous version"))
    logging.raiseExceptions = False


def _set_job_environment() -> None:
    # A thread pool costs more to start than a small job takes to run.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if not IS_INSTALLED:  # jobs run the code beside the Snakefile, whatever else is installed
        paths = [str(PACKAGE.parent), os.environ.get("PYTHONPATH", "")]
        os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, paths))
