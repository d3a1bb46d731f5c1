"""Git's objects. Each is checked when it is read, and is on disk before anything refers to it."""

import hashlib
import zlib
from collections.abc import Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from functools import cached_property
from pathlib import Path
from stat import S_IFREG, S_ISDIR
from typing import TypeVar

from dulwich.index import commit_tree
from dulwich.object_store import DiskObjectStore, MemoryObjectStore
from dulwich.objects import (
    Blob,
    Commit,
    ObjectID,
    RawObjectID,
    ShaFile,
    Tree,
    hex_to_filename,
    object_class,
)
from dulwich.pack import Pack

from steadyplan.errors import SteadyplanError
from steadyplan.files.writing import sync_folder, write_whole
from steadyplan.provenance.versions.packs import size_at

Kind = TypeVar("Kind", bound=ShaFile)
Listing = dict[Path, ObjectID]

_WRITERS = 32  # they mostly wait for the disk, which can sync many files at once
PLAIN_FILE = S_IFREG | 0o644
_CHUNK = 1 << 14  # of compressed bytes, which unpack to 17 MB at most


class DamageError(SteadyplanError):
    """A part of the store is missing, or does not match its id."""


def listing_of(files: Mapping[Path, bytes]) -> Listing:
    return {path: Blob.from_string(content).id for path, content in files.items()}


def objects_of(files: Mapping[Path, bytes]) -> tuple[ObjectID, list[ShaFile]]:
    """The id of the tree of these files, and all the objects that make it up."""
    made, entries = MemoryObjectStore(), []
    for path, content in files.items():
        made.add_object(blob := Blob.from_string(content))
        entries.append((path.as_posix().encode(), blob.id, PLAIN_FILE))
    return commit_tree(made, entries), [made[name] for name in made]


class Objects:
    """Opens no git repository, so neither the user's git config nor the environment counts."""

    def __init__(self, repository: Path) -> None:
        self._repository, self._folder = repository, repository / "objects"
        self._disk = DiskObjectStore(self._folder)
        self._trees: dict[ObjectID, Tree] = {}

    def read(self, name: ObjectID, kind: type[Kind], holds: str) -> Kind:
        """An object of any size. `holds` says what it is, for the message if it is damaged."""
        with self._naming_damage(name, holds):
            found = self._load(name)
            whole = ShaFile.from_raw_chunks(found.type_num, found.as_raw_chunks()).id == name
            if not (whole and isinstance(found, kind)):
                raise ValueError("it is not the object of that id")
            return found

    def size(self, name: ObjectID, holds: str) -> tuple[int, int]:
        """An object's size, and that of the largest object that reading it would unpack.

        Only headers are read, and `read` never unpacks more than they declare.
        """
        with self._naming_damage(name, holds):
            if self._loose(name).exists():
                size = _header(next(_inflated(self._loose(name))))[1]
                return size, size
            sizes = [_size_in(pack, name) for pack in self._disk.packs if name in pack]
            if not sizes:
                raise KeyError(name)
            return max(size for size, _ in sizes), max(largest for _, largest in sizes)

    def has(self, name: ObjectID) -> bool:
        return self._loose(name).exists() or any(name in pack for pack in self._disk.packs)

    def close(self) -> None:
        """Release the packs, which Windows can't remove while they are open."""
        self._disk.close()

    def damaged_packs(self) -> list[str]:
        """A pack without its index, or the reverse, is not damage: a killed `git gc` can leave
        that.
        """
        faults = self._pack_faults.items()
        return [f"{self._repository}: {fault}" for path, fault in faults if path.exists()]

    def listing(self, tree: ObjectID, version: str, folder: Path = Path()) -> Listing:
        if tree not in self._trees:
            self._trees[tree] = self.read(tree, Tree, f"folder {folder} of version {version}")
        files: Listing = {}
        for name, mode, entry in self._trees[tree].iteritems():
            path = folder / name.decode(errors="replace")
            files |= self.listing(entry, version, path) if S_ISDIR(mode) else {path: entry}
        return files

    def commits_named(self, prefix: str) -> list[ObjectID]:
        loose = self._folder.glob(f"{prefix[:2]}/{prefix[2:]:?<38}")
        names = {ObjectID(f"{path.parent.name}{path.name}".encode()) for path in loose}
        for pack in self._disk.packs:
            with suppress(Exception):  # a damaged pack is named when a version in it is read
                names.update(name for name in pack if name.startswith(prefix.encode()))
        return [name for name in sorted(names) if self.is_sound(name, Commit)]

    def write(self, objects: list[ShaFile]) -> None:
        """Store the objects that are missing or damaged."""
        new = [entry for entry in objects if not self.is_sound(entry.id)]
        with ThreadPoolExecutor(_WRITERS) as writers:
            list(writers.map(self.write_one, new))
        sync_folder(self._folder)

    def write_one(self, entry: ShaFile, durable: bool = True) -> None:
        # dulwich's own writer takes a lock file, which a kill or a full disk would leave behind.
        write_whole({self._loose(entry.id): entry.as_legacy_object()}, durable=durable)

    def is_sound(self, name: ObjectID, kind: type[ShaFile] = ShaFile) -> bool:
        with suppress(DamageError):
            self.read(name, kind, "")
            return True
        return False

    @contextmanager
    def _naming_damage(self, name: ObjectID, holds: str) -> Iterator[None]:
        try:
            yield
            return
        except KeyError:
            fault = "is missing"
        except MemoryError:
            fault = "does not fit in memory"
        except OSError as error:
            fault = f"could not be read: {error.strerror}"
        except Exception:  # bad bytes surface in dulwich as errors of a dozen kinds
            fault = "is damaged"
        causes = [] if self._loose(name).exists() else self._pack_faults.values()
        what = f"{self._repository}: object {name.decode()} ({holds}) {fault}"
        raise DamageError("; ".join([what, *causes]))

    @cached_property
    def _pack_faults(self) -> dict[Path, str]:
        """A pack and its index each end in the SHA-1 of all that comes before."""
        packs = {path.with_suffix("") for path in self._folder.glob("pack/pack-*.*")}
        faults = {}
        for path in sorted(pack.with_suffix(end) for pack in packs for end in (".idx", ".pack")):
            with suppress(OSError):
                stored = path.read_bytes()
                if hashlib.sha1(stored[:-20], usedforsecurity=False).digest() == stored[-20:]:
                    continue
            faults[path] = f"objects/pack/{path.name} is missing, damaged or cut short"
        return faults

    def _loose(self, name: ObjectID) -> Path:
        return Path(hex_to_filename(str(self._folder), name))

    def _load(self, name: ObjectID) -> ShaFile:
        if not self._loose(name).exists():  # the user's `git gc` may have packed it
            for pack in self._disk.packs:
                with suppress(Exception):  # one damaged pack must not hide what another holds
                    return pack[name]
            raise KeyError(name)
        # dulwich's own reader stops at 512 MiB, and overlooks damage at the end that git refuses.
        inflated = _inflated(self._loose(name))
        kind, size, start = _header(next(inflated))
        chunks, left = [start], size - len(start)
        for chunk in inflated:
            chunks.append(chunk)
            if (left := left - len(chunk)) < 0:
                break
        if left:
            raise ValueError("it is not of the size that it declares")
        return ShaFile.from_raw_chunks(kind, chunks)


def _inflated(path: Path) -> Iterator[bytes]:
    stream = zlib.decompressobj()
    with path.open("rb") as file:
        while not stream.eof and (chunk := file.read(_CHUNK)):
            yield stream.decompress(chunk)
        if not stream.eof or stream.unused_data or file.read(1):
            raise zlib.error("the end is cut short or added to")


def _header(start: bytes) -> tuple[int, int, bytes]:
    """A loose object starts with its kind and its size: those, and the bytes that follow."""
    end = start.index(b"\0", 0, 32)
    name, size = start[:end].split(b" ")
    if not (kind := object_class(name)) or not size.isdigit():
        raise ValueError("it has no header")
    return kind.type_num, int(size), start[end + 1 :]


def _size_in(pack: Pack, name: ObjectID) -> tuple[int, int]:
    offset_of = pack.index.object_offset
    with Path(pack.data.path).open("rb") as file:
        return size_at(file, offset_of(name), lambda base: offset_of(RawObjectID(base)))
