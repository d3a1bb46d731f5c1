"""Keep the finished results as a version."""

from pathlib import Path

from steadyplan.config.paths import PRIVATE
from steadyplan.pipeline.job import Job
from steadyplan.pipeline.runner import Files, tell
from steadyplan.provenance.versions.objects import DamageError
from steadyplan.provenance.versions.recording import record_run


def run(job: Job) -> Files:
    (manifest,), (receipt,) = job.inputs, job.outputs
    try:
        version = record_run(Path(), manifest.parent)
    except DamageError as error:
        raise DamageError(
            f"{error}\nThe results are complete, but not recorded. Put {PRIVATE} back from a "
            "backup, or move it aside to start a new history, and run again."
        ) from error
    news = f"Recorded version {version.id}." if version else "The results equal the latest version."
    tell(news)
    return {receipt: f"{news}\n".encode()}
