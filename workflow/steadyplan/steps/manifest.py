"""Gather the jobs' records into the manifest. A file that differs from its record is refused."""

from pathlib import Path

from steadyplan.config.paths import RECORDS
from steadyplan.errors import SteadyplanError
from steadyplan.files.seals import file_digest, read_sealed
from steadyplan.files.writing import remove_empty_folders
from steadyplan.pipeline.job import Digests, Job, Record
from steadyplan.pipeline.runner import Files, tell
from steadyplan.provenance.manifest import Manifest
from steadyplan.provenance.versions.on_disk import made_files

_PLANNING_STEPS = ("plan", "study_run")


def run(job: Job) -> Files:
    root, record_paths = Path(job.settings["root"]), [Path(p) for p in job.settings["records"]]
    records = [Record.read(path) for path in record_paths]
    on_disk = {path: file_digest(path) for path in job.inputs}
    edited = _edited_inputs(records, on_disk)
    for path in edited:
        tell(f"{path} was edited by hand: these results are a what-if.")
    _remove_leftovers(root, {*record_paths, job.record, *job.inputs, *job.outputs})

    def named(path: Path) -> str:
        return path.relative_to(root).as_posix()

    artifacts = {}
    for record in records:
        inputs = list(map(named, record.inputs))
        for path in record.outputs:
            artifacts[named(path)] = {
                "sha256": on_disk[path],
                "step": record.step,
                "inputs": inputs,
            }
    plans = [
        p for r in records if r.step in _PLANNING_STEPS for p in r.outputs if p.suffix == ".csv"
    ]
    manifest = Manifest(
        config=job.settings["config"],
        versions=job.settings["versions"],
        artifacts=artifacts,
        edited_inputs=list(map(named, edited)),
        not_replayable=[named(plan) for plan in plans if not _is_replayable(plan)],
    )
    return {job.outputs[0]: manifest.to_bytes()}


def _edited_inputs(records: list[Record], on_disk: Digests) -> list[Path]:
    """Input tables may differ from what was written. Nothing may differ from what was read."""
    edited, faults = [], set()
    for record in records:
        changed = [path for path, digest in record.outputs.items() if on_disk[path] != digest]
        if record.step == "tables":
            edited += changed
        else:
            faults.update(changed)
        faults.update(path for path, digest in record.inputs.items() if on_disk[path] != digest)
    if faults:
        raise SteadyplanError(
            "\n".join(f"{path}: changed during the run" for path in sorted(faults))
        )
    return edited


def _is_replayable(plan: Path) -> bool:
    return bool(read_sealed(plan.with_suffix(".json"), 1)["replayable"])


def _remove_leftovers(root: Path, wanted: set[Path]) -> None:
    """Remove what jobs of an earlier config made, such as a dropped policy's plans."""
    leftovers = made_files(Path(), [root], wanted) - wanted
    # Records last: after a kill, they tell the next run what is left to remove.
    for path in sorted(leftovers, key=lambda path: RECORDS in path.parts):
        path.unlink()
        remove_empty_folders(Path(), path)
