"""`export`, `import`, `push` and `pull`. They only add: no version or name is ever replaced."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from dulwich.objects import ObjectID, ShaFile

from steadyplan.errors import InputError, SteadyplanError
from steadyplan.files.writing import write_whole
from steadyplan.provenance.locking import lock_versions
from steadyplan.provenance.sharing.archive import (
    INDEX,
    METADATA,
    archive_bytes,
    check_files,
    read_archive,
)
from steadyplan.provenance.sharing.checks import RefusedError, SizeLimit, check_names
from steadyplan.provenance.sharing.history import NewVersions
from steadyplan.provenance.sharing.remotes import NAMES, VERSIONS, Remote, open_remote, shown
from steadyplan.provenance.versions.commits import (
    ID_LENGTH,
    Version,
    original,
    read_commit,
    standalone,
)
from steadyplan.provenance.versions.objects import DamageError, Objects, objects_of
from steadyplan.provenance.versions.on_disk import Files
from steadyplan.provenance.versions.store import Store
from steadyplan.wording import first_few, one_line

_NO_LIMIT = SizeLimit(float("inf"))


@dataclass(frozen=True)
class Exchanged:
    versions: list[Version] = field(default_factory=list)  # that the other side lacked
    names: list[str] = field(default_factory=list)  # that it lacked
    # Each name that was not copied, with the ids that it has where it was sent from and sent to.
    clashes: list[tuple[str, str, str]] = field(default_factory=list)


def export(folder: Path, which: str, out: Path, workflow: Files, licence: str) -> Version:
    from steadyplan.provenance.sharing.crate import crate_metadata

    store = Store(folder)
    version = store.find(which)
    if not version.finished:
        raise InputError(
            f"Version {version.id} was saved by a restore, and may hold edits or an unfinished "
            "run. Export a version that a run made."
        )
    if out.is_dir() or (out.suffix.lower() != ".zip" and out.exists()):
        raise InputError(f"--out {out}: is there already, and is not a .zip file.")
    files, names = store.files(version), store.names_by_version().get(version.full_id, [])
    try:
        for name, how in check_files(files).items():
            raise RefusedError(f"{name} {how}.")
    except RefusedError as error:
        raise RefusedError(f"Version {version.id} can't be exported: {error}") from error
    metadata = crate_metadata(version, names, files, workflow, INDEX, licence)
    commit = original(read_commit(store.objects, version.commit))
    write_whole({out: archive_bytes(commit, names, files, {METADATA: metadata, **workflow})})
    return version


def import_archive(folder: Path, path: Path, limit: SizeLimit) -> tuple[Version, Exchanged]:
    archive = read_archive(path, limit)
    if archive.altered:
        raise RefusedError(f"{path} is refused: {first_few(archive.alterations, 10)}.")
    commit = standalone(archive.commit)
    version = Version.of(commit)
    with lock_versions(folder):
        store = Store(folder)
        present = {each.full_id: each for each in _sound_versions(store)}
        new = [] if version.full_id in present else [version]
        version = present.get(version.full_id, version)
        # Writing the files of a version that is here already repairs any that are damaged.
        _add(store, [objects_of(archive.files)[1], [commit] * len(new)], new)
        return version, _named(Store(folder), dict.fromkeys(archive.names, version.commit), new)


def pull(folder: Path, location: str, limit: SizeLimit) -> Exchanged:
    store = Store(folder)
    known = {version.commit for version in _sound_versions(store)}
    with _explaining(f"The pull from {shown(location)} failed"):
        remote = open_remote(location, to_write=False)
        if isinstance(remote, Store):
            return _copy(remote, folder, limit)
        if not (refs := remote.refs()):
            raise InputError(f"{shown(location)} has no versions. `steadyplan push` adds them.")
        names = {r.removeprefix(NAMES): to for r, to in refs.items() if r.startswith(NAMES)}
        if not (wanted := sorted({*refs.values()} - known)):
            return _receive(folder, store.objects, [], names, limit)
        with remote.objects(wanted, store, limit) as objects:
            return _receive(folder, objects, wanted, names, limit)


def push(folder: Path, location: str) -> Exchanged:
    store = Store(folder)
    store.require_versions()
    with _explaining(f"The push to {shown(location)} failed"):
        remote = open_remote(location, to_write=True)
        if isinstance(remote, Store):
            return _copy(store, remote.folder, _NO_LIMIT)
        return _send(store, remote)


def _copy(source: Store, folder: Path, limit: SizeLimit) -> Exchanged:
    return _receive(folder, source.objects, source.tips(), source.names(), limit)


def _receive(
    folder: Path,
    objects: Objects,
    tips: list[ObjectID],
    names: Mapping[str, ObjectID],
    limit: SizeLimit,
) -> Exchanged:
    check_names(names)
    present = _sound_versions(Store(folder))
    new = NewVersions(objects, tips, {version.commit for version in present}, limit)
    new.verify()
    with lock_versions(folder):
        _add(Store(folder), ([*map(new.read, batch)] for batch in new.parts()), new.tips)
        ids = {version.full_id for version in present}
        added = {v.full_id: v for v in new.versions if v.full_id not in ids}
        return _named(Store(folder), names, list(added.values()))


def _add(store: Store, batches: Iterable[list[ShaFile]], tips: list[Version]) -> None:
    latest = None
    if tips and not store.has_own_versions():
        so_far = list(store.versions())[:1]
        latest = max([*reversed(tips), *so_far], key=lambda version: version.time).commit
    store.extend(batches, latest, [tip.commit for tip in tips])


def _named(store: Store, names: Mapping[str, ObjectID], new: list[Version]) -> Exchanged:
    done = Exchanged(new)
    held = {name.lower(): commit for name, commit in store.names().items()}
    for name, commit in names.items():
        if name.lower() not in held:
            store.set_name(name, held.setdefault(name.lower(), commit))
            done.names.append(name)
        elif held[name.lower()] != commit:
            theirs, ours = (Version.read(store.objects, c) for c in (commit, held[name.lower()]))
            if theirs.full_id != ours.full_id:
                done.clashes.append((name, theirs.id, ours.id))
    return done


def _send(store: Store, remote: Remote) -> Exchanged:
    versions = {version.commit: version for version in _sound_versions(store)}
    present, had = remote.refs(), set[ObjectID]()
    commit: ObjectID | None
    for commit in present.values():
        while commit and commit in versions and commit not in had:
            had.add(commit)
            commit = versions[commit].parent
    held, names = {ref.lower(): to for ref, to in present.items()}, store.names()
    refs = {NAMES + name: to for name, to in names.items() if (NAMES + name).lower() not in held}
    there = {*present.values(), *(versions[commit].full_id for commit in had)}
    lacking = {commit: v for commit, v in versions.items() if v.full_id not in there}
    new = NewVersions(store.objects, [*lacking, *refs.values()], had, _NO_LIMIT)
    new.verify()
    refs |= {f"{VERSIONS}{tip.commit.decode()}": tip.commit for tip in new.tips}
    if refs:
        bases = {versions[v.parent].tree for v in new.versions if v.parent and v.parent in had}
        parts = [name for batch in new.parts(besides=bases) for name in batch]
        held |= {ref.lower(): to for ref, to in remote.send(refs, parts, new.read).items()}
    done = Exchanged(list({version.full_id: version for version in lacking.values()}.values()))
    for name, to in names.items():
        if not (theirs := held.get((NAMES + name).lower())):
            done.names.append(name)
            continue
        # One side may have imported the version that the other recorded.
        first = original(read_commit(store.objects, to))
        if theirs not in (to, first.id, standalone(first).id):
            other = versions[theirs].id if theirs in versions else theirs[:ID_LENGTH].decode()
            done.clashes.append((name, versions[to].id, other))
    return done


def _sound_versions(store: Store) -> list[Version]:
    versions, faults = store.all_versions()
    if faults:
        raise DamageError("\n".join(faults))
    return versions


@contextmanager
def _explaining(outcome: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except SteadyplanError as error:
        raise SteadyplanError(f"{outcome}: {error}") from error
    except Exception as error:  # dulwich has no one error for a failed connection or bad data
        why = one_line(shown(str(error)))[:300] or type(error).__name__
        raise SteadyplanError(f"{outcome}: it can't be reached, or is damaged ({why}).") from error
