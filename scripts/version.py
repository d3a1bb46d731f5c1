"""Keep the finished results as a version."""

from pathlib import Path

from steadyplan.config.paths import PRIVATE
from steadyplan.pipeline.job import Files, Job, run_job
from steadyplan.provenance.versions.objects import DamageError
from steadyplan.provenance.versions.recording import record_run


def main(job: Job) -> Files:
    try:
        version = record_run(Path(), job.input("manifest").parent)
    except DamageError as error:
        raise DamageError(
            f"{error}\nThe results are complete, but not recorded. Put {PRIVATE} back from a "
            "backup, or move it aside to start a new history, and run again."
        ) from error
    news = (
        f"Recorded version {version.id}."
        if version
        else ("The results are the same as the latest version.")
    )
    job.notices.append(news)
    return {job.output("receipt"): f"{news}\n".encode()}


run_job(main, snakemake)
