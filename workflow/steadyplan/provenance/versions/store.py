"""The versions of one folder: a line of commits in a bare git repository."""

import re
import shutil
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime, timedelta, timezone
from itertools import islice
from pathlib import Path

from dulwich.config import ConfigFile
from dulwich.errors import FileFormatException
from dulwich.objects import Blob, Commit, ObjectID, valid_hexsha
from dulwich.refs import DiskRefsContainer, Ref

from steadyplan.config.paths import PRIVATE
from steadyplan.errors import InputError, SteadyplanError, noting
from steadyplan.files.seals import require_format
from steadyplan.files.writing import remove_partials, sync_folder, write_whole
from steadyplan.provenance.versions.objects import DamageError, Listing, Objects, objects_of
from steadyplan.wording import counted

FORMAT = 1
REPOSITORY = PRIVATE / "versions.git"

_BRANCH = Ref(b"refs/heads/main")
_AUTHOR = b"steadyplan <steadyplan@localhost>"
_FINISHED = "Finished: yes"
_ID_LENGTH = 10
_SKELETON = {
    "HEAD": b"ref: %s\n" % _BRANCH,
    "config": b"[core]\n\trepositoryformatversion = 0\n\tbare = true\n"
    b"[steadyplan]\n\tformat = %d\n" % FORMAT,
}


@dataclass(frozen=True)
class Version:
    commit: ObjectID
    tree: ObjectID
    parent: ObjectID | None
    time: datetime
    summary: str
    finished: bool  # True if a run made it, and False if a restore saved it

    @property
    def id(self) -> str:
        return self.commit[:_ID_LENGTH].decode()


class Store:
    """Reading needs no lock. Whoever adds a version holds `lock_versions`."""

    def __init__(self, folder: Path) -> None:
        self.folder, self.path = folder, folder / REPOSITORY
        self.objects = Objects(self.path)
        if self.path.exists():
            require_format(self.path, self._format(), FORMAT)

    def versions(self) -> Iterator[Version]:
        """Newest first."""
        commit = self._head()
        while commit:
            yield (version := self._version(commit))
            commit = version.parent

    def readable_versions(self) -> Iterator[Version]:
        """The versions, newest first, stopping at the first damaged one."""
        with suppress(DamageError):
            yield from self.versions()

    def require_versions(self) -> None:
        if not self.path.exists():
            raise InputError(
                f"{self.folder.resolve()} has no versions. A finished run records one. "
                "For a project or a backtest in another folder, give --folder DIR."
            )

    def find(self, name: str) -> Version:
        """By the start of its id, or as `latest` or `latest~N`."""
        self.require_versions()
        if relative := re.fullmatch(r"latest(?:~([0-9]{1,9}))?", name.lower()):
            back = int(relative[1] or 0)
            if len(newest := list(islice(self.versions(), back + 1))) > back:
                return newest[back]
            raise InputError(
                f"There is no version {name}: this folder has {counted(len(newest), 'version')}, "
                f"back to latest~{len(newest) - 1}."
            )
        is_id = re.fullmatch("[0-9a-f]{4,40}", name.lower())
        # Search the objects directly, so that a version older than a damaged one can still be
        # found.
        found = self.objects.commits_named(name.lower()) if is_id else []
        if len(found) == 1:
            return self._version(found[0])
        if found:
            raise InputError(f"{len(found)} versions start with {name}. Give more of the id.")
        list(self.versions())  # names the damage, if that is why it was not found
        raise InputError(
            f"There is no version '{name}'. Give an id from `steadyplan history` (its first four "
            "characters will do), `latest` or `latest~N`."
        )

    def listing(self, version: Version) -> Listing:
        return self.objects.listing(version.tree, version.id)

    def files(self, version: Version) -> dict[Path, bytes]:
        listing = self.listing(version).items()
        return {path: self._content(version, path, blob) for path, blob in listing}

    def add(self, files: Mapping[Path, bytes], summary: str, finished: bool) -> Version:
        """The branch is updated last, atomically, so a kill leaves the version complete or
        unrecorded.
        """
        message = f"{summary}\n\n{_FINISHED if finished else 'Finished: no'}\n"
        parent = self._head()
        try:
            if parent:
                remove_partials(self.path, near=[Path("objects"), Path("refs")])
                return self._version(_commit(self.path, files, message, parent))
            # A new store is built elsewhere and renamed, so a store without a branch is always
            # damaged.
            new = self.path.with_suffix(".new")
            shutil.rmtree(new, ignore_errors=True)
            write_whole({new / name: content for name, content in _SKELETON.items()})
            commit = _commit(new, files, message, None)
            new.rename(self.path)
            sync_folder(self.path.parent)
            return self._version(commit)
        except (SteadyplanError, OSError) as error:
            raise SteadyplanError(f"No version was recorded. {error}") from error

    def verify(self) -> tuple[int, list[str]]:
        """Read every object of every version: the number of versions, and the damage."""
        versions, faults, seen = [], self.objects.damaged_packs(), set()
        with noting(DamageError, faults):
            for version in self.versions():
                versions.append(version)
        for version in versions:
            with noting(DamageError, faults):
                for path, blob in self.listing(version).items():
                    if blob not in seen:
                        seen.add(blob)
                        with noting(DamageError, faults):
                            self._content(version, path, blob)
        return len(versions), faults

    def _content(self, version: Version, path: Path, blob: ObjectID) -> bytes:
        return self.objects.read(blob, Blob, f"{path} of version {version.id}").data

    def _version(self, name: ObjectID) -> Version:
        commit = self.objects.read(name, Commit, f"version {name[:_ID_LENGTH].decode()}")
        summary, *rest = commit.message.decode(errors="replace").split("\n")
        zone = timezone(timedelta(seconds=commit.commit_timezone))
        time = datetime.fromtimestamp(commit.commit_time, zone)
        parent = next(iter(commit.parents), None)
        return Version(name, commit.tree, parent, time, summary, _FINISHED in rest)

    def _head(self) -> ObjectID | None:
        if not self.path.exists():
            return None
        # An emptied branch must not fall back on the older one that `git gc` may have packed.
        loose, packed = self.path / _BRANCH.decode(), self.path / "packed-refs"
        is_packed = packed.exists() and not loose.exists()
        with suppress(KeyError, OSError, ValueError, StopIteration, FileFormatException):
            refs = DiskRefsContainer(self.path)
            head = refs.get_packed_refs()[_BRANCH] if is_packed else refs.read_loose_ref(_BRANCH)
            if head and valid_hexsha(head):
                return ObjectID(head)
        where = f" in {packed.name}" if is_packed else ""
        raise DamageError(
            f"{self.path}: {_BRANCH.decode()} (the latest version){where} is missing or damaged"
        )

    def _format(self) -> int:
        try:
            with (self.path / "config").open("rb") as file:
                return int(ConfigFile.from_file(file).get(b"steadyplan", b"format"))
        except (OSError, KeyError, ValueError) as error:
            raise DamageError(
                f"{self.path}: config, which gives the store's format, is missing or damaged"
            ) from error


def _commit(
    repository: Path, files: Mapping[Path, bytes], message: str, parent: ObjectID | None
) -> ObjectID:
    commit, now = Commit(), datetime.now().astimezone()
    commit.tree, parts = objects_of(files)
    commit.parents = [parent] if parent else []
    commit.author = commit.committer = _AUTHOR
    commit.author_time = commit.commit_time = int(now.timestamp())
    offset = now.utcoffset() or timedelta()
    commit.author_timezone = commit.commit_timezone = offset // timedelta(minutes=1) * 60
    commit.message = message.encode()
    Objects(repository).write([*parts, commit])
    write_whole({repository / _BRANCH.decode(): commit.id + b"\n"})
    return commit.id
