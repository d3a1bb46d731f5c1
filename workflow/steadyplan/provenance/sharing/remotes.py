"""A git repository that versions are sent to and fetched from, by its path or its URL.

Ours are kept under refs/steadyplan/, so a repository that holds code can be used, and its branches
and tags are left alone. No hook, filter or other program that a repository names is run.
"""

import os
import re
import stat
import tempfile
from collections.abc import Callable, Iterator, Mapping
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit
from urllib.request import url2pathname

from dulwich.client import GitClient, LocalGitClient, get_transport_and_path
from dulwich.object_format import SHA1
from dulwich.object_store import ObjectStoreGraphWalker
from dulwich.objects import ObjectID, ShaFile
from dulwich.pack import PackData, PackInflater, UnpackedObject, full_unpacked_object
from dulwich.refs import Ref
from dulwich.repo import Repo

from steadyplan.errors import InputError, SteadyplanError
from steadyplan.files.seals import require_format
from steadyplan.provenance.sharing.checks import MAX_FILES, RefusedError, SizeLimit
from steadyplan.provenance.versions.objects import Kind, Objects
from steadyplan.provenance.versions.packs import sizes_in
from steadyplan.provenance.versions.refs import refs_under
from steadyplan.provenance.versions.store import REPOSITORY, Store
from steadyplan.wording import one_line

FORMAT = 1

_OURS = "refs/steadyplan/"
VERSIONS, NAMES = (f"{_OURS}format-{FORMAT}/{kind}/" for kind in ("versions", "names"))
_URL = re.compile(r"(https?|ssh|git)://[^-/].*|([\w.][\w.-]*@)?\w[\w.-]+:(?!:|//).+")
_PLAIN = (stat.S_IFREG, stat.S_IFDIR, stat.S_IFSOCK)  # git's file monitor keeps a socket there
_SECONDS = 60  # of silence from a server


class Remote:
    """One that a server holds."""

    def __init__(self, client: GitClient, path: str) -> None:
        self._client, self._path = client, os.fsencode(path)

    def refs(self) -> dict[str, ObjectID]:
        refs = self._stored_refs()
        for ref, to in refs.items():
            if numbered := re.match(rf"{_OURS}format-(\d{{1,9}})/", ref):
                require_format("it", int(numbered[1]), FORMAT)
            if not re.fullmatch(rb"[0-9a-f]{40}", to or b""):
                raise RefusedError(f"{ref!r} is damaged.")
        return {ref: to for ref, to in refs.items() if to and ref.startswith((VERSIONS, NAMES))}

    @contextmanager
    def objects(self, wanted: list[ObjectID], store: Store, limit: SizeLimit) -> Iterator[Objects]:
        """Those of the wanted commits, downloaded to a temporary folder outside the store."""
        parents = {v.commit: [v.parent] if v.parent else [] for v in store.all_versions()[0]}
        walker = ObjectStoreGraphWalker(parents, lambda commit: parents.get(commit, []))
        with tempfile.TemporaryDirectory(prefix="steadyplan-") as folder:
            with (pack := Path(folder, "fetched.pack")).open("wb") as file:

                def write(chunk: bytes) -> int:
                    limit.require(file.tell() + len(chunk), "the download")
                    return file.write(chunk)

                self._client.fetch_pack(
                    self._path, lambda *_: wanted, walker, write, ref_prefix=[_OURS.encode()]
                )
            _check_sizes(pack, limit)
            yield _Fetched(pack, store.objects)

    def send(
        self, refs: dict[str, ObjectID], parts: list[ObjectID], read: Callable[[ObjectID], ShaFile]
    ) -> dict[str, ObjectID]:
        """Add these refs. Returns those that someone else has just added, which are left alone."""
        taken: dict[str, ObjectID] = {}

        def added(present: dict[Ref, ObjectID]) -> dict[Ref, ObjectID]:
            taken.update({r: present[Ref(r.encode())] for r in refs if r.encode() in present})
            return {Ref(ref.encode()): to for ref, to in refs.items() if ref not in taken}

        def pack(*_: Any, **__: Any) -> tuple[int, Iterator[UnpackedObject]]:
            return len(parts), (full_unpacked_object(read(name)) for name in parts)

        statuses = self._client.send_pack(self._path, added, pack).ref_status or {}
        for ref, why in statuses.items():
            if why:
                raise SteadyplanError(f"it did not accept {ref.decode()}: {one_line(why)}")
        return taken

    def _stored_refs(self) -> Mapping[str, ObjectID | None]:
        found = self._client.get_refs(self._path, ref_prefix=[_OURS.encode()]).refs
        if getattr(self._client, "dumb", False):  # dulwich would unpack its objects with no limit
            raise RefusedError("it is a plain web server, and not a git server.")
        refs = {ref.decode(errors="replace"): to for ref, to in found.items()}
        return {ref: to for ref, to in refs.items() if ref.startswith(_OURS)}


class LocalRemote(Remote):
    """One in a folder. It is read in place, with the limits that dulwich's own reader lacks."""

    def __init__(self, repository: Path) -> None:
        super().__init__(LocalGitClient(), str(repository))
        self._repository = repository
        require_plain(repository)

    @contextmanager
    def objects(self, wanted: list[ObjectID], store: Store, limit: SizeLimit) -> Iterator[Objects]:
        with closing(Objects(self._repository)) as objects:
            yield objects

    def _stored_refs(self) -> Mapping[str, ObjectID | None]:
        return {_OURS + name: to for name, to in refs_under(self._repository, _OURS).items()}


def open_remote(location: str, to_write: bool) -> Remote | Store:
    """A folder that has versions of its own is used as it is. An empty one can be pushed to."""
    if location.startswith("file://"):
        location = url2pathname(urlsplit(location).path)
    elif _URL.fullmatch(location) and not os.path.lexists(location):
        return Remote(*get_transport_and_path(location, timeout=_SECONDS))
    folder = Path(location).resolve()
    if location and folder.is_dir():
        project = folder.parents[1] if folder.match(REPOSITORY.as_posix()) else folder
        if (project / REPOSITORY).is_dir():
            require_plain(project / REPOSITORY.parent)
            return Store(project)
        if to_write and not any(folder.iterdir()):
            Repo.init_bare(folder).close()
        for repository in (folder / ".git", folder):
            if (repository / "objects").is_dir() and (repository / "HEAD").is_file():
                return LocalRemote(repository)
    cause = "is not a git repository" + " (there is no such folder)" * (not folder.exists())
    raise InputError(
        f"{shown(location)}: {cause}. Give a repository's folder, or a URL that starts with "
        "https://, ssh:// or git://."
        + " To start a new repository, make an empty folder and push to it."
        * to_write
    )


def shown(location: str) -> str:
    """Without any password or token."""
    return re.sub(r"(?<=://)[^/\s]*@", "", location)


def require_plain(repository: Path) -> None:
    """A link or a redirection would send a write elsewhere, and reading a pipe would never end."""
    paths = [repository]
    for folder, folders, files in os.walk(repository):
        if Path(folder) == repository:  # these are never read or written, and often hold links
            folders[:] = set(folders) - {"hooks", "modules", "worktrees", "annex", "lfs"}
        paths += (Path(folder, name) for name in (*folders, *files))
    for path in paths:
        try:
            is_plain = stat.S_IFMT(path.lstat().st_mode) in _PLAIN
        except FileNotFoundError:  # another writer's temporary file
            continue
        if not is_plain or path in (repository / "commondir", repository / ".git"):
            raise RefusedError(f"{path} is a link or a device, or points to another repository.")


class _Fetched(Objects):
    """A downloaded pack, unpacked beside it. A server leaves out what the store has already."""

    def __init__(self, pack: Path, own: Objects) -> None:
        super().__init__(pack.parent)
        self._own = own
        with closing(PackData(pack, SHA1)) as data:
            for entry in PackInflater.for_pack_data(data, resolve_ext_ref=self._base):
                self.write_one(entry, durable=False)

    def _base(self, raw: bytes) -> tuple[int, list[bytes]]:
        if not self._own.has(name := ObjectID(raw.hex().encode())):
            raise KeyError(name)
        base = self._own.read(name, ShaFile, "the base of a delta")
        return base.type_num, base.as_raw_chunks()

    def read(self, name: ObjectID, kind: type[Kind], holds: str) -> Kind:
        return (super().read if self.has(name) else self._own.read)(name, kind, holds)

    def size(self, name: ObjectID, holds: str) -> tuple[int, int]:
        return (super().size if self.has(name) else self._own.size)(name, holds)


def _check_sizes(pack: Path, limit: SizeLimit) -> None:
    with pack.open("rb") as file:
        total = 0
        for count, size in enumerate(sizes_in(file)):
            limit.require(total := total + size, "the content of the download")
            if count > 10 * MAX_FILES:
                raise RefusedError(f"the download has more than {10 * MAX_FILES:,} objects.")
