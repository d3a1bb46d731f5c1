"""What happens before a run's first job and after its last."""

import shutil
import subprocess
import sys
import uuid
from contextlib import suppress
from pathlib import Path

from steadyplan.config.paths import (
    RECORDS,
    ROOTS,
    RUN,
    RUN_NOTE,
    RUN_REFUSED,
    SETTINGS,
    RunFolder,
    may_be_ours,
    record_of,
)
from steadyplan.errors import InputError
from steadyplan.files.seals import digest_if_any, json_bytes
from steadyplan.files.writing import (
    link_or_copy,
    remove_empty_folders,
    remove_partials,
    write_whole,
)
from steadyplan.pipeline.startup import plain_errors
from steadyplan.provenance.locking import lock_folder
from steadyplan.provenance.records import Record, readable_records

_EARLIER = RUN / "earlier"


class Run:
    @plain_errors()
    def start(self) -> None:
        """Lock the folder, tell the jobs which results were edited, and back up the results."""
        self._lock = lock_folder(Path())
        records = _records()
        results = [path for record in records for path in record.outputs]
        remove_partials(Path(), [*results, *(root / RECORDS for root in ROOTS)])
        note = {"run": uuid.uuid4().hex, "edited": _edited(records)}
        write_whole({RUN_NOTE: json_bytes(note)}, durable=False)
        # Snakemake removes a job's outputs before it starts. Its `update` flag would keep them, but
        # after a failure it rewrites them in place, and then treats them as up to date.
        for path in [*results, *(record_of(path) for path in results if SETTINGS in path.parts)]:
            with suppress(OSError):
                (_EARLIER / path).parent.mkdir(parents=True, exist_ok=True)
                link_or_copy(path, _EARLIER / path)

    def succeed(self) -> list[RunFolder]:
        """The folders whose results this run has finished."""
        shutil.rmtree(_EARLIER, ignore_errors=True)
        return [folder for folder in map(RunFolder, ROOTS) if _is_new(folder.receipt)]

    def fail(self) -> None:
        """Restore the earlier files of each failed job, and make sure that the job runs again."""
        records = _records()
        read = {pair for record in records for pair in record.inputs.items()}
        lost = []
        for record in records:
            for path, digest in record.outputs.items():
                if SETTINGS in path.parts and (path, digest) not in read and _is_new(path):
                    _put_back(path)  # no result was made with the new settings
                    _put_back(record_of(path))
                elif not path.exists() and (_EARLIER / path).exists():
                    _put_back(path)
                    lost.append(path)
        if lost:
            _clean_metadata(lost)
        shutil.rmtree(_EARLIER, ignore_errors=True)
        if RUN_REFUSED.exists():
            sys.exit(InputError.exit_code)


def _records() -> list[Record]:
    records = (record for root in ROOTS for record in readable_records(root))
    return [record for record in records if all(map(may_be_ours, record.outputs))]


def _edited(records: list[Record]) -> dict[str, str]:
    """The digest of each result that differs from what its job wrote. Input tables are exempt."""
    written = {pair for r in records if r.step != "tables" for pair in r.outputs.items()}
    found = {(path, digest) for path, _ in written if (digest := digest_if_any(path))}
    return {path.as_posix(): digest for path, digest in found - written}


def _is_new(path: Path) -> bool:
    return path.exists() and path.stat().st_mtime_ns >= RUN_NOTE.stat().st_mtime_ns


def _put_back(path: Path) -> None:
    if (_EARLIER / path).exists():
        path.parent.mkdir(parents=True, exist_ok=True)  # Snakemake removes a folder that it empties
        (_EARLIER / path).replace(path)
    else:
        path.unlink()
        remove_empty_folders(Path(), path)


def _clean_metadata(outputs: list[Path]) -> None:
    """Snakemake records a failed job's inputs as if it had succeeded, so remove that record."""
    (no_rules := RUN / "Snakefile").touch()
    command = [sys.executable, "-m", "snakemake", "-s", no_rules, "--cleanup-metadata", *outputs]
    subprocess.run([str(word) for word in command], capture_output=True, check=False)
