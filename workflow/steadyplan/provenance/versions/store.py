"""The versions of one folder: lines of commits in a bare git repository."""

import heapq
import re
import shutil
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from itertools import islice
from pathlib import Path

from dulwich.config import ConfigFile
from dulwich.errors import FileFormatException
from dulwich.file import FileLocked
from dulwich.objects import Blob, ObjectID, ShaFile, Tag, valid_hexsha
from dulwich.refs import DiskRefsContainer, Ref

from steadyplan.config.paths import PRIVATE
from steadyplan.errors import InputError, SteadyplanError, noting
from steadyplan.files.seals import require_format
from steadyplan.files.writing import remove_partials, sync_folder, write_whole
from steadyplan.provenance.versions.commits import Version, new_commit
from steadyplan.provenance.versions.names import fault_in_name
from steadyplan.provenance.versions.objects import DamageError, Listing, Objects, objects_of
from steadyplan.provenance.versions.refs import refs_under
from steadyplan.wording import counted, suggestion

FORMAT = 1
REPOSITORY = PRIVATE / "versions.git"

_BRANCH = Ref(b"refs/heads/main")
_RECEIVED, _NAMES = "refs/heads/received/", "refs/tags/"
_MAX_TAG_BYTES = 10**6
_SKELETON = {
    "HEAD": b"ref: %s\n" % _BRANCH,
    "config": b"[core]\n\trepositoryformatversion = 0\n\tbare = true\n"
    b"[steadyplan]\n\tformat = %d\n" % FORMAT,
}


class Store:
    """Reading needs no lock. Whoever adds a version or a name holds `lock_versions`.

    The folder's own history is the branch that its runs add to. Versions that were imported or
    pulled are on other branches.
    """

    def __init__(self, folder: Path) -> None:
        self.folder, self.path = folder, folder / REPOSITORY
        self.objects = Objects(self.path)
        if self.path.exists():
            require_format(self.path, self._format(), FORMAT)

    def versions(self) -> Iterator[Version]:
        """The folder's own history, newest first."""
        yield from self._line(self._head())

    def all_versions(self) -> tuple[list[Version], list[str]]:
        """Every commit of every history, newest first, and the damage that hides any others."""
        lines: list[list[Version]] = [[]]
        faults: list[str] = []
        with noting(DamageError, faults):
            for version in self.versions():
                lines[0].append(version)
        seen = {version.commit for version in lines[0]}
        for tip in self._other_tips(faults):
            lines.append(line := [])
            with noting(DamageError, faults):
                for version in self._line(tip):
                    if version.commit in seen:
                        break
                    seen.add(version.commit)
                    line.append(version)
        merged = heapq.merge(*lines, key=lambda version: version.time, reverse=True)
        return list(merged), list(dict.fromkeys(faults))

    def tips(self) -> list[ObjectID]:
        """The commits that every version can be reached from."""
        refs = refs_under(self.path, _RECEIVED) | {"": self._head()}
        return [*filter(None, refs.values()), *self.names().values()]

    def has_own_versions(self) -> bool:
        """Until a folder records a version, its latest is one that it received."""
        return self._head() not in (None, *refs_under(self.path, _RECEIVED).values())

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
        """By its name, by the start of its id, or as `latest` or `latest~N`."""
        self.require_versions()
        if relative := re.fullmatch(r"latest(?:~([0-9]{1,9}))?", name.lower()):
            back = int(relative[1] or 0)
            if len(newest := list(islice(self.versions(), back + 1))) > back:
                return newest[back]
            raise InputError(
                f"There is no version {name}: this folder has {counted(len(newest), 'version')}, "
                f"back to latest~{len(newest) - 1}."
            )
        named = self.named(name)
        found = {each.full_id: each for each in self.with_id(name) + ([named] if named else [])}
        if len(found) == 1:
            return found.popitem()[1]
        if named:
            raise InputError(
                f"{name} is the name of version {named.id}, and the start of another's id. Give "
                "the whole id."
            )
        if found:
            raise InputError(f"{len(found)} versions start with {name}. Give more of the id.")
        list(self.versions())  # names the damage, if that is why it was not found
        close = suggestion(name, self.names())
        raise InputError(
            f"There is no version '{name}'. Give an id from `steadyplan history` (its first four "
            "characters will do), a name, `latest` or `latest~N`."
            + f" {close}"
            * close.endswith("?")
        )

    def with_id(self, start: str) -> list[Version]:
        if not re.fullmatch("[0-9a-f]{4,40}", start := start.lower()):
            return []
        # Search the objects too, so that a version older than a damaged one can still be found.
        stored = [Version.read(self.objects, name) for name in self.objects.commits_named(start)]
        return [v for v in self.all_versions()[0] if v.full_id.startswith(start.encode())] + stored

    def names(self) -> dict[str, ObjectID]:
        """The commit of each name. `verify` reports a name that is damaged."""
        refs = refs_under(self.path, _NAMES).items()
        return {name: self._peeled(to) for name, to in refs if to and not fault_in_name(name)}

    def spelling_of(self, name: str) -> str | None:
        """The stored name that is this one, in any case."""
        return next((n for n in refs_under(self.path, _NAMES) if n.lower() == name.lower()), None)

    def named(self, name: str) -> Version | None:
        if fault_in_name(name) or not (stored := self.spelling_of(name)):
            return None
        if not (commit := self.names().get(stored)):
            raise DamageError(f"{self.path}: {_NAMES}{stored} is damaged")
        return Version.read(self.objects, commit)

    def names_by_version(self) -> dict[ObjectID, list[str]]:
        """The names of each version that has any, by its full id."""
        found: dict[ObjectID, list[str]] = {}
        with suppress(DamageError):
            for name, commit in self.names().items():
                with suppress(DamageError):
                    found.setdefault(Version.read(self.objects, commit).full_id, []).append(name)
        return found

    def set_name(self, name: str, commit: ObjectID) -> None:
        write_whole({self.path / _NAMES / name: commit + b"\n"})

    def remove_name(self, name: str) -> None:
        try:
            DiskRefsContainer(self.path).remove_if_equals(Ref(f"{_NAMES}{name}".encode()), None)
        except (OSError, FileLocked) as error:
            raise SteadyplanError(f"{self.path}: {name} could not be removed: {error}") from error

    def listing(self, version: Version) -> Listing:
        return self.objects.listing(version.tree, version.id)

    def files(self, version: Version) -> dict[Path, bytes]:
        listing = self.listing(version).items()
        return {path: self._blob(version, path, blob).data for path, blob in listing}

    def add(self, files: Mapping[Path, bytes], summary: str, finished: bool) -> Version:
        """Record a version as the latest."""
        tree, parts = objects_of(files)
        commit = new_commit(tree, self._head(), summary, finished)
        try:
            self.extend([parts, [commit]], latest=commit.id)
        except SteadyplanError as error:
            raise SteadyplanError(f"No version was recorded. {error}") from error
        return Version.of(commit)

    def extend(
        self,
        batches: Iterable[list[ShaFile]],
        latest: ObjectID | None,
        received: Iterable[ObjectID] = (),
    ) -> None:
        """Store each batch of objects in turn, and then point the branches at these commits.

        A kill therefore leaves each version complete or unrecorded. A new store needs `latest`.
        """
        refs = {f"{_RECEIVED}{tip.decode()}": tip for tip in received}
        refs |= {_BRANCH.decode(): latest} if latest else {}
        # A new store is built elsewhere and renamed, so a store without a branch is always damaged.
        place = self.path if self.path.exists() else self.path.with_suffix(".new")
        try:
            if place == self.path:
                remove_partials(place, near=[Path("objects"), Path("refs")])
            else:
                shutil.rmtree(place, ignore_errors=True)
                write_whole({place / name: content for name, content in _SKELETON.items()})
            objects = Objects(place)
            for batch in batches:
                objects.write(batch)
            write_whole({place / ref: commit + b"\n" for ref, commit in refs.items()})
            if place != self.path:
                place.rename(self.path)
                sync_folder(self.path.parent)
        except OSError as error:
            raise SteadyplanError(str(error)) from error

    def verify(self) -> tuple[int, list[str]]:
        """Read every object of every version: the number of versions, and the damage."""
        (versions, faults), seen = self.all_versions(), set()
        faults = self.objects.damaged_packs() + faults
        for version in versions:
            with noting(DamageError, faults):
                for path, blob in self.listing(version).items():
                    if blob not in seen:
                        seen.add(blob)
                        with noting(DamageError, faults):
                            self._blob(version, path, blob)
        return len({version.full_id for version in versions}), faults

    def _blob(self, version: Version, path: Path, blob: ObjectID) -> Blob:
        return self.objects.read(blob, Blob, f"{path} of version {version.id}")

    def _line(self, commit: ObjectID | None) -> Iterator[Version]:
        while commit:
            yield (version := Version.read(self.objects, commit))
            commit = version.parent

    def _other_tips(self, faults: list[str]) -> Iterator[ObjectID]:
        for prefix in (_RECEIVED, _NAMES):
            with noting(DamageError, faults):
                for name, to in refs_under(self.path, prefix).items():
                    if to:
                        yield self._peeled(to)
                    else:
                        faults.append(f"{self.path}: {prefix}{name} is damaged")

    def _peeled(self, name: ObjectID) -> ObjectID:
        """A name that was given with `git tag -a` points at a tag, which points at the commit."""
        with suppress(DamageError):
            if self.objects.size(name, "")[1] < _MAX_TAG_BYTES:
                return self.objects.read(name, Tag, "").object[1]
        return name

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
