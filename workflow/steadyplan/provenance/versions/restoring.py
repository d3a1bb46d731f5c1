"""Bring a version back, in its own folder or in a new one."""

import contextlib
import os
import shutil
import time
from dataclasses import dataclass
from pathlib import Path

from steadyplan.config.paths import (
    CONFIG,
    MANIFEST,
    PRIVATE,
    RECORDS,
    ROOTS,
    STUDY,
    root_of,
)
from steadyplan.errors import InputError, SteadyplanError, noting
from steadyplan.files.writing import remove_empty_folders, remove_partials, write_whole
from steadyplan.provenance.finished_run import FinishedRun
from steadyplan.provenance.locking import lock_folder, lock_versions
from steadyplan.provenance.result_paths import belongs_in_a_version
from steadyplan.provenance.sources import changed_sources
from steadyplan.provenance.versions.commits import Version
from steadyplan.provenance.versions.objects import DamageError, listing_of
from steadyplan.provenance.versions.on_disk import Files, present_files
from steadyplan.provenance.versions.recording import summary
from steadyplan.provenance.versions.run_config import differing_keys
from steadyplan.provenance.versions.store import Store
from steadyplan.wording import first_few

_MANIFESTS = [root / MANIFEST for root in ROOTS]
# What earlier runs recorded about their files, which is out of date after a restore.
_RUN_NOTES = (PRIVATE / "receipts", Path(".snakemake/metadata"), Path(".snakemake/incomplete"))


@dataclass(frozen=True)
class Restored:
    version: Version
    saved: Version | None  # holds the overwritten files, if no version had them
    notices: list[str]


def restore(folder: Path, name: str) -> Restored:
    store = Store(folder)
    store.require_versions()  # first, so that no lock file is left in an unrelated folder
    with lock_folder(folder), lock_versions(folder):
        version = store.find(name)
        files = _files_of(store, version)
        present = present_files(folder, also=files)
        going = {path: data for path, data in present.items() if files.get(path) != data}
        saved = None
        if not _is_kept(store, going):
            line = f"saved before restoring {version.id}: {summary(store, present)}"
            saved = store.add(present, line, finished=False)
        for notes in _RUN_NOTES:
            shutil.rmtree(folder / notes, ignore_errors=True)
        _swap(folder, present, files)
        return Restored(version, saved, _notices(folder, version, files))


def restore_to(folder: Path, name: str, new_folder: Path) -> Restored:
    store = Store(folder)
    files = _files_of(store, version := store.find(name))
    for place in (new_folder, *new_folder.parents):
        if os.path.lexists(place) and not place.is_dir():
            raise InputError(f"--to {new_folder}: {place} is a file, and must be a folder")
    names = sorted({path.parts[0] for path in files})
    if taken := [name for name in names if os.path.lexists(new_folder / name)]:
        raise InputError(
            f"--to {new_folder}: already holds {first_few(taken, 3)}. Nothing was written. "
            "Give a new or an empty folder."
        )
    _swap(new_folder, {}, files)
    return Restored(version, None, _notices(new_folder, version, files))


def _files_of(store: Store, version: Version) -> Files:
    files = store.files(version)
    for path in files:
        if not belongs_in_a_version(path):
            raise DamageError(
                f"{store.path}: version {version.id} holds {path}, which is not a result file"
            )
    return files


def _is_kept(store: Store, files: Files) -> bool:
    """Whether each of these files is stored in some version."""
    wanted = set(listing_of(files).items())
    if not all(store.objects.is_sound(blob) for _, blob in wanted):
        return False
    for version in store.all_versions()[0]:
        with contextlib.suppress(DamageError):
            wanted.difference_update(store.listing(version).items())
        if not wanted:
            break
    return not wanted


def _swap(folder: Path, old: Files, new: Files) -> None:
    """Remove every file that differs before writing any, so that a kill never mixes two versions.

    The manifests are removed first and written last, so `audit` fails on every state in between.
    Records are removed after their files and written before them, so that the next run makes what
    is missing and removes the rest.
    """
    changed = {path for path in old.keys() | new.keys() if old.get(path) != new.get(path)}
    study_changes = any(root_of(path) == STUDY for path in changed)
    changed.update(path for path in _MANIFESTS if study_changes or root_of(path) != STUDY)
    in_order = sorted(changed, key=_turn)
    going = [path for path in reversed(in_order) if path in old and path != CONFIG]
    remove_partials(folder, [*old, *new])
    try:
        write_whole(
            {folder / path: new[path] for path in in_order if path in new},
            remove_first=[folder / path for path in going],
            durable=False,
        )
    finally:
        for path in changed:
            remove_empty_folders(folder, path)
    # Snakemake would rerun a job whose input is newer than its output.
    now = time.time()
    for path in new:
        with contextlib.suppress(PermissionError):  # another user's file: at worst a job reruns
            os.utime(folder / path, (now, now))


def _turn(path: Path) -> tuple[int, bool, bool, Path]:
    manifest = _MANIFESTS.index(path) if path in _MANIFESTS else -1
    return manifest, path != CONFIG, RECORDS not in path.parts, path


def _notices(folder: Path, version: Version, files: Files) -> list[str]:
    """Why the next run might not leave these results as they are."""
    if not version.finished:
        return [
            "This version was saved just before a restore, so it may hold edits or an unfinished "
            "run."
        ]
    notices: list[str] = []
    for root in (root for root in ROOTS if root / MANIFEST in files):
        with noting(SteadyplanError, notices):
            run = FinishedRun(folder / root / MANIFEST)
            if keys := differing_keys(folder / CONFIG, run.manifest.config):
                notices.append(
                    f"{root}/ was made with a different {' and '.join(keys)} from {CONFIG}. Its "
                    f"{MANIFEST} has the settings, and running it again will replace it."
                )
            if root != STUDY:
                notices += changed_sources(run)
    return notices
