"""Which files of a folder the workflow made, as its records and manifests list them."""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path

from steadyplan.config.paths import CONFIG, MANIFEST, RECORDS, ROOTS, RunFolder
from steadyplan.errors import SteadyplanError
from steadyplan.files.seals import digest
from steadyplan.provenance.manifest import Manifest
from steadyplan.provenance.records import Record, records_behind
from steadyplan.provenance.result_paths import belongs_in_a_version

Files = dict[Path, bytes]

_CYCLE_FILE = re.compile(r"cycle-\d{3,}\.(csv|json)")


def finished_files(folder: Path, root: Path) -> Files:
    """A manifest, its artifacts and their records. Raises unless all are of one finished run."""
    manifest = root / MANIFEST
    # A job writes its record last. So if the records are read first, any job that has run since the
    # manifest shows up as a changed output, even while jobs are running.
    records = records_behind([manifest], root, folder)
    files = {path: _read(folder / path) for path in records}
    artifacts = Manifest.read(folder / manifest).artifacts
    expected = {root / name: artifact["sha256"] for name, artifact in artifacts.items()}
    for path, listed in (expected | records[RunFolder(root).record(manifest)].outputs).items():
        files[path] = _read(folder / path)
        if digest(files[path]) != listed:
            raise SteadyplanError(f"{folder / path}: is not the file that the manifest lists")
    return files


def made_files(folder: Path, roots: Iterable[Path], also: Iterable[Path]) -> set[Path]:
    """The files that finished or unfinished runs left under these roots, plus those in `also`."""
    paths = {*also, *(path for root in roots for path in _listed(folder, root))}
    # No record lists a cycle's file if its job was killed, or has since run for fewer cycles.
    for parent in {path.parent for path in paths if _CYCLE_FILE.fullmatch(path.name)}:
        names = (found.name for found in (folder / parent).glob("cycle-*"))
        paths.update(parent / name for name in names if _CYCLE_FILE.fullmatch(name))
    return {path for path in paths if belongs_in_a_version(path) and (folder / path).is_file()}


def present_files(folder: Path, also: Iterable[Path]) -> Files:
    return {path: _read(folder / path) for path in made_files(folder, ROOTS, {CONFIG, *also})}


def _listed(folder: Path, root: Path) -> Iterator[Path]:
    for record in (folder / root / RECORDS).rglob("*.record"):
        yield record.relative_to(folder)
        with suppress(SteadyplanError):
            yield from Record.read(record).outputs
    with suppress(SteadyplanError):
        artifacts = Manifest.read(folder / root / MANIFEST).artifacts
        yield from (root / name for name in (MANIFEST, *artifacts))


def _read(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise SteadyplanError(f"{path}: could not be read: {error.strerror}") from error
