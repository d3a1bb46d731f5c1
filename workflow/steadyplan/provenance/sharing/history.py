"""The versions that one repository has and another lacks, checked before any is copied."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from stat import S_IFDIR

from dulwich.errors import ObjectFormatException
from dulwich.objects import Blob, Commit, ObjectID, ShaFile, Tree

from steadyplan.provenance.sharing import checks
from steadyplan.provenance.sharing.checks import RefusedError, SizeLimit
from steadyplan.provenance.versions.commits import Version
from steadyplan.provenance.versions.objects import PLAIN_FILE, Kind, Objects

_MAX_COMMIT_BYTES, _MAX_TREE_BYTES = 10**5, 2 * 10**7
_MAX_ENTRIES = 10 * checks.MAX_FILES  # of all the folders that differ between the versions


def check_commit(commit: Commit) -> Version:
    try:
        commit.check()
    except ObjectFormatException as error:
        raise RefusedError(f"commit {commit.id.decode()} is damaged.") from error
    if len(commit.parents) > 1 or commit.raw_length() > _MAX_COMMIT_BYTES:
        raise RefusedError(f"commit {commit.id.decode()} is not a version.")
    return Version.of(commit)


class NewVersions:
    """Everything between `tips` and the commits that are `known`. Raises unless all of it is safe.

    Sizes are checked from the objects' headers, before any file is unpacked.
    """

    def __init__(
        self, objects: Objects, tips: Iterable[ObjectID], known: set[ObjectID], limit: SizeLimit
    ) -> None:
        self._objects, self._limit = objects, limit
        self._sizes: dict[ObjectID, int] = {}
        self._files: dict[ObjectID, str] = {}  # what to call each in a message
        self._trees: dict[ObjectID, Tree] = {}
        self._totals: dict[ObjectID, tuple[int, int]] = {}  # the entries and bytes in each tree
        self._checked: set[tuple[Path, ObjectID, bool]] = set()
        self._entries = self._bytes = 0
        self.versions = self._walk(tips, known)  # each comes after its parent
        for version in self.versions:
            self._measure(version.tree, Path(), version)
        for version in self.versions:
            try:
                self._check(version.tree, Path(), version)
            except RefusedError as error:
                raise RefusedError(f"in version {version.id}, {error}") from error

    @property
    def tips(self) -> list[Version]:
        parents = {version.parent for version in self.versions}
        return [version for version in self.versions if version.commit not in parents]

    def verify(self) -> None:
        """Read every object, so that damage is found before anything is written."""
        for name, holds in self._files.items():
            self._objects.read(name, Blob, holds)

    def parts(self, besides: Iterable[ObjectID] = ()) -> Iterator[list[ObjectID]]:
        """Each version's files and folders, and then its commit. Those of the trees `besides` are
        left out.
        """
        seen: set[ObjectID] = set()

        def unseen(name: ObjectID, is_tree: bool) -> Iterator[ObjectID]:
            if name not in seen:
                seen.add(name)
                for _, mode, entry in self._tree(name, "a folder").iteritems() if is_tree else ():
                    yield from unseen(entry, mode == S_IFDIR)
                yield name

        for tree in besides:
            list(unseen(tree, is_tree=True))
        for version in self.versions:
            yield list(unseen(version.tree, is_tree=True))
            yield [version.commit]

    def read(self, name: ObjectID) -> ShaFile:
        return self._objects.read(name, ShaFile, "a part of a version")

    def _walk(self, tips: Iterable[ObjectID], known: set[ObjectID]) -> list[Version]:
        found: dict[ObjectID, Version] = {}
        for tip in tips:
            line: list[Version] = []
            name: ObjectID | None = tip
            while name and name not in known and name not in found:
                if len(found) + len(line) == checks.MAX_VERSIONS:
                    raise RefusedError(f"it has more than {checks.MAX_VERSIONS:,} new versions.")
                line.append(check_commit(self._small(name, Commit, "a version", _MAX_COMMIT_BYTES)))
                name = line[-1].parent
            found |= {version.commit: version for version in reversed(line)}
        return list(found.values())

    def _measure(self, tree: ObjectID, folder: Path, version: Version) -> tuple[int, int]:
        """A tree can repeat another many times over, so each is added up once."""
        what = f"version {version.id}"
        if len(folder.parts) > checks.MAX_DEPTH:
            raise RefusedError(f"{what} has folders more than {checks.MAX_DEPTH} deep.")
        if tree not in self._totals:
            count = size = 0
            for name, mode, entry in self._tree(tree, f"a folder of {what}").iteritems():
                path = folder / name.decode(errors="replace")
                if mode == S_IFDIR:
                    inside = self._measure(entry, path, version)
                elif mode == PLAIN_FILE:
                    holds = self._files.setdefault(entry, f"{path.as_posix()!r} of {what}")
                    inside = 0, self._size(entry, holds)
                else:
                    raise RefusedError(f"in {what}, {path.as_posix()!r} is not a plain file.")
                count, size = count + 1 + inside[0], size + inside[1]
            checks.require_few_files(count, what)
            self._limit.require(size, what)
            self._totals[tree] = count, size
        return self._totals[tree]

    def _check(self, tree: ObjectID, folder: Path, version: Version) -> None:
        listed = self._trees[tree].items()
        entries = [(name.decode(errors="replace"), mode, entry) for name, mode, entry in listed]
        self._entries += len(entries)
        if self._entries > _MAX_ENTRIES or len(folder.parts) > checks.MAX_DEPTH:
            raise RefusedError("there are too many files or folders.")
        checks.check_distinct([Path(name) for name, _, _ in entries])
        for name, mode, entry in entries:
            path = folder / name
            if (path, entry, version.finished) in self._checked:
                continue
            self._checked.add((path, entry, version.finished))
            if mode == S_IFDIR:
                self._check(entry, path, version)
                continue
            checks.check_path(path, self._sizes[entry])
            if checks.is_interpreted(path):
                content = self._objects.read(entry, Blob, str(path)).data
                checks.check_content(path, content, version.finished)

    def _tree(self, name: ObjectID, holds: str) -> Tree:
        if name not in self._trees:
            self._trees[name] = self._small(name, Tree, holds, _MAX_TREE_BYTES)
            try:
                self._trees[name].check()
            except ObjectFormatException as error:
                raise RefusedError(f"{holds} has a name or an order that git refuses.") from error
        return self._trees[name]

    def _small(self, name: ObjectID, kind: type[Kind], holds: str, most: int) -> Kind:
        if self._size(name, holds) > most:
            raise RefusedError(f"object {name.decode()} is too large to be {holds}.")
        return self._objects.read(name, kind, holds)

    def _size(self, name: ObjectID, holds: str) -> int:
        if name not in self._sizes:
            self._sizes[name], largest = self._objects.size(name, holds)
            self._bytes += self._sizes[name]
            self._limit.require(largest, holds)
            self._limit.require(self._bytes, "the content of the new versions")
        return self._sizes[name]
