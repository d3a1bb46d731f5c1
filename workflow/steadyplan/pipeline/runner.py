"""What every script does: run one step on its ticket, and write its outputs and their record."""

import os
import sys
import time
import traceback
from collections.abc import Callable
from pathlib import Path

from steadyplan.errors import SteadyplanError
from steadyplan.files.seals import digest, file_digest
from steadyplan.files.writing import write_whole
from steadyplan.pipeline.job import Job, Record

Files = dict[Path, bytes]

# Marks our own lines among Snakemake's, for a reader and for `steadyplan backtest`.
PREFIX = "steadyplan: "


def run_job(step: Callable[[Job], Files]) -> None:
    """Called by a script, whose arguments are a ticket and a log."""
    ticket, log = map(Path, sys.argv[1:])
    job, started = Job.from_bytes(ticket.read_bytes()), time.monotonic()
    try:
        _carry_out(step, job, ticket)
    except SteadyplanError as error:
        tell(str(error))
        _log(log, started, f"failed: {error}")
        sys.exit(error.exit_code)
    except Exception:
        tell(f"{job.outputs[0]}: failed through a fault in steadyplan. {log} has the details.")
        _log(log, started, f"failed:\n{traceback.format_exc()}")
        raise
    _log(log, started, f"made {job.outputs[0]}")


def tell(message: str) -> None:
    sys.stderr.write("".join(f"{PREFIX}{line}\n" for line in message.splitlines()))


def _carry_out(step: Callable[[Job], Files], job: Job, ticket: Path) -> None:
    inputs = {path: file_digest(path) for path in job.inputs}
    made = step(job)
    if set(made) != set(job.outputs):
        raise SteadyplanError(f"{job.outputs[0]}: its inputs changed during the run. Run again.")
    outputs = {path: digest(made[path]) for path in job.outputs}
    record = Record(job.step, job.settings, job.software, inputs, outputs)
    # A job can outlive a killed Snakemake. Whoever takes the folder next clears the tickets.
    if not ticket.exists():
        raise SteadyplanError(f"{job.outputs[0]}: not written: the run that asked for it is over.")
    # The old record goes first and the new one comes last, so that after a crash in between the
    # job counts as not done, and not as edited.
    write_whole({**made, job.record: record.to_bytes()}, remove_first=[job.record], durable=False)


def _log(log: Path, started: float, outcome: str) -> None:
    when, seconds = time.strftime("%Y-%m-%d %H:%M:%S"), time.monotonic() - started
    try:
        log.write_text(f"{when} process {os.getpid()}, {seconds:.2f} s: {outcome}\n", "utf-8")
    except OSError as error:  # a full disk must not hide the message that matters
        tell(f"{log}: could not be written: {error.strerror}")
