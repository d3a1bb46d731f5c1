"""Which files of a folder the workflow made, as its records and manifests list them."""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path

from steadyplan.config.paths import CONFIG, MANIFEST, PRIVATE, RECORDS, RESULTS, STUDY, RunFolder
from steadyplan.errors import SteadyplanError
from steadyplan.files.seals import digest
from steadyplan.pipeline.job import Record
from steadyplan.provenance.manifest import Manifest

Files = dict[Path, bytes]

# Each has its own manifest, and is finished at its own time. The last is a backtest's.
ROOTS = (STUDY, RESULTS, Path())

_NEVER_OURS = (RESULTS / "reference", PRIVATE, Path(".git"))
_CYCLE_FILE = re.compile(r"cycle-\d{3,}\.(csv|json)")


def root_of(path: Path) -> Path:
    return next(root for root in ROOTS if path.is_relative_to(root))


def may_be_ours(path: Path) -> bool:
    """A folder may be someone else's, so the paths in its records and store are not trusted."""
    inside = not path.anchor and ".." not in path.parts
    return inside and not any(map(path.is_relative_to, _NEVER_OURS))


def finished_run(folder: Path, root: Path) -> Files:
    """A manifest, its artifacts and their records. Raises unless all are of one finished run."""
    manifest = root / MANIFEST
    closing = Record.read(folder / RunFolder(root).record(manifest))
    records = [RunFolder(root).record(manifest), *map(Path, closing.settings["records"])]
    # A job writes its record last. So with the records read first, one that is newer than the
    # manifest shows in its outputs, even while jobs are running.
    files = {path: _read(folder / path) for path in records}
    for path, expected in (closing.inputs | closing.outputs).items():
        files[path] = _read(folder / path)
        if digest(files[path]) != expected:
            raise SteadyplanError(f"{folder / path}: is not the file that the manifest lists")
    return files


def made_files(folder: Path, roots: Iterable[Path], also: Iterable[Path]) -> set[Path]:
    """Whatever runs have left under these roots, finished or not, with any of these paths."""
    paths = {*also, *(path for root in roots for path in _listed(folder, root))}
    # Nothing lists a cycle's file if its job was killed, or has since run for fewer cycles.
    for parent in {path.parent for path in paths if _CYCLE_FILE.fullmatch(path.name)}:
        names = (found.name for found in (folder / parent).glob("cycle-*"))
        paths.update(parent / name for name in names if _CYCLE_FILE.fullmatch(name))
    return {path for path in paths if may_be_ours(path) and (folder / path).is_file()}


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
