"""Record a finished run."""

from contextlib import suppress
from pathlib import Path

from dulwich.objects import Blob

from steadyplan.config.paths import CONFIG, MANIFEST, RECORDS, ROOTS, record_of, root_of
from steadyplan.errors import SteadyplanError
from steadyplan.provenance.locking import lock_versions
from steadyplan.provenance.manifest import Manifest
from steadyplan.provenance.versions.commits import Version
from steadyplan.provenance.versions.diff import changes_in_brief
from steadyplan.provenance.versions.headline import headline
from steadyplan.provenance.versions.objects import DamageError, Listing, listing_of
from steadyplan.provenance.versions.on_disk import Files, finished_files
from steadyplan.provenance.versions.reading import sealed_of
from steadyplan.provenance.versions.run_config import config_giving
from steadyplan.provenance.versions.store import Store


def record_run(folder: Path, root: Path) -> Version | None:
    """Keep the run that has just written root's manifest, unless it is the latest version."""
    with lock_versions(folder):
        store = Store(folder)
        results = finished_files(folder, root)
        for other in ROOTS:
            if other != root and (folder / other / RECORDS).is_dir():
                results |= _last_finished(store, other)
        if _is_latest(store, results):
            return None
        config = config_giving(folder / CONFIG, Manifest.read(folder / root / MANIFEST).config)
        files = {CONFIG: config, **results}
        return store.add(files, summary(store, files), finished=True)


def summary(store: Store, files: Files) -> str:
    """The line for `history`: the figures, and what changed since the last finished run."""
    changes = "the first version"
    if last := next((version for version in store.readable_versions() if version.finished), None):
        try:
            changes = changes_in_brief(store.files(last), files)
        except DamageError:
            changes = f"not compared with {last.id}, which is damaged"
    return " ".join(f"{headline(files)} | {changes}".split())


def _last_finished(store: Store, root: Path) -> Files:
    """The other root's results (the study's or the main run's): from disk, or as last finished."""
    with suppress(SteadyplanError):
        return finished_files(store.folder, root)
    for version in store.readable_versions():
        with suppress(DamageError):
            if version.finished:
                files = store.files(version).items()
                return {path: data for path, data in files if root_of(path) == root}
    return {}


def _is_latest(store: Store, results: Files) -> bool:
    latest = next(store.versions(), None)
    with suppress(DamageError):
        if latest and latest.finished:
            held = {path: blob for path, blob in store.listing(latest).items() if path != CONFIG}
            same = held == listing_of(results) or _differ_only_in_git(store, held, results)
            return same and all(map(store.objects.is_sound, held.values()))
    return False


def _differ_only_in_git(store: Store, held: Listing, results: Files) -> bool:
    """A manifest that is made again after a new commit is no new result, and nor is its record."""
    changed = {path for path, _ in held.items() ^ listing_of(results).items()}
    for path in {root / MANIFEST for root in ROOTS} & changed & held.keys():
        stored = {path: store.objects.read(held[path], Blob, str(path)).data}
        if sealed_of(stored, path) | {"git": None} == sealed_of(results, path) | {"git": None}:
            changed -= {path, record_of(path)}
    return not changed
