"""Gather the jobs' records into the manifest, and remove results that are no longer wanted."""

from pathlib import Path

from steadyplan.config.paths import RECORDS, record_of
from steadyplan.files.writing import remove_empty_folders
from steadyplan.pipeline.job import Files, Job, run_job
from steadyplan.provenance.manifest import Manifest
from steadyplan.provenance.records import records_behind
from steadyplan.provenance.versions.on_disk import made_files


def main(job: Job) -> Files:
    path = job.output("manifest")
    root = path.parent
    records = records_behind([job.input("settings"), *job.inputs("results")], root, Path())
    manifest = Manifest.gather(list(records.values()), root, **job.settings)
    job.notices += [
        f"{root / name} was edited by hand: these results come from the edited table."
        for name in manifest.edited_inputs
    ]

    wanted = {path, record_of(path), *records, *(root / name for name in manifest.artifacts)}
    outdated = made_files(Path(), [root], wanted) - wanted
    # Remove records last, so that after a kill they tell the next run what is left to remove.
    for file in sorted(outdated, key=lambda file: RECORDS in file.parts):
        file.unlink()
        remove_empty_folders(Path(), file)
    return {path: manifest.to_bytes()}


run_job(main, snakemake)
