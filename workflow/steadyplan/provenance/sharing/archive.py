"""One version as a zip file, and reading such a file without trusting it. Nothing is extracted."""

import io
import stat
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from typing import cast

from dulwich.objects import Commit
from pydantic import BaseModel

from steadyplan.config.paths import CONFIG, MANIFEST, RECORDS, ROOTS
from steadyplan.errors import InputError, SteadyplanError
from steadyplan.files.seals import digest, sealed, unsealed
from steadyplan.provenance.sharing.checks import (
    MAX_INDEX_BYTES,
    RefusedError,
    SizeLimit,
    check_content,
    check_distinct,
    check_names,
    check_path,
    require_few_files,
)
from steadyplan.provenance.sharing.history import check_commit
from steadyplan.provenance.versions.commits import Version
from steadyplan.provenance.versions.objects import objects_of
from steadyplan.provenance.versions.on_disk import Files
from steadyplan.provenance.versions.reading import sealed_of
from steadyplan.wording import one_line

FORMAT = 1
INDEX, METADATA = Path("steadyplan-archive.json"), Path("ro-crate-metadata.json")

_CHUNK = 1 << 24
_MAX_DIRECTORY_BYTES = 50 * 10**6
_EDIT_BYTES = 10**6  # a file that has grown by more is named as altered, and is not read


class _Listed(BaseModel):
    size: int
    sha256: str


class _Index(BaseModel):
    version: str  # its full id
    commit: str  # the text of its git commit
    names: list[str]
    files: dict[str, _Listed]  # the version's own
    description: dict[str, _Listed]  # the crate's metadata and workflow, which are only checked


@dataclass(frozen=True)
class Archive:
    commit: Commit
    names: list[str]
    files: Files = field(default_factory=dict)  # as found, whether or not they were altered
    altered: dict[str, str] = field(default_factory=dict)  # each file that was, and how

    @property
    def version(self) -> Version:
        return Version.of(self.commit)

    @property
    def has_altered_tables(self) -> bool:
        return any(p.suffix == ".csv" and p.as_posix() in self.altered for p in self.files)

    @property
    def alterations(self) -> list[str]:
        return [f"{one_line(name)}: {how}" for name, how in self.altered.items()]


def archive_bytes(commit: Commit, names: list[str], files: Files, description: Files) -> bytes:
    def listing(part: Files) -> dict[str, _Listed]:
        return {p.as_posix(): _Listed(size=len(part[p]), sha256=digest(part[p])) for p in part}

    index = _Index(
        version=commit.id.decode(),
        commit=commit.as_raw_string().decode(),
        names=names,
        files=listing(files),
        description=listing(description),
    )
    members = {INDEX: sealed({"format": FORMAT, **index.model_dump()}), **description, **files}
    # The version's own time, so that exporting it again gives the same bytes. Zip starts in 1980.
    time = max(Version.of(commit).time.replace(tzinfo=None), datetime(1980, 1, 1)).timetuple()[:6]
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        for path, content in members.items():
            member = zipfile.ZipInfo(path.as_posix(), time)
            member.external_attr = (stat.S_IFREG | 0o644) << 16
            archive.writestr(member, content, zipfile.ZIP_DEFLATED)
    return packed.getvalue()


def read_archive(path: Path, limit: SizeLimit) -> Archive:
    """Raises if it is damaged or unsafe. If it is only altered, the result says where."""
    if not path.is_file():
        raise InputError(f"{path}: there is no such file. Give one that `steadyplan export` wrote.")
    limit.require(path.stat().st_size, str(path))
    with _refusing(path), _Bounded(io.FileIO(path)) as file, zipfile.ZipFile(file) as zipped:
        members = _members(zipped, limit)
        index = _index(zipped, members.pop(INDEX.as_posix(), None))
        archive = Archive(_commit(index), index.names)
        listed = index.description | index.files
        for name in index.files.keys() & members.keys():
            check_path(Path(name), members[name].file_size)
        archive.altered.update({name: "was added" for name in members if name not in listed})
        for name, expected in listed.items():
            if name not in members:
                archive.altered[name] = "is missing"
                continue
            content = None
            if members[name].file_size <= expected.size + _EDIT_BYTES:
                content = _content(zipped, members[name])
                archive.files.update({Path(name): content} if name in index.files else {})
            if content is None or digest(content) != expected.sha256:
                archive.altered[name] = "was changed after it was exported"
        _check_version(archive)
    return archive


def check_files(files: Files) -> dict[str, str]:
    """Raises unless these are the safe files of finished runs. Returns how any differ from their
    manifest.
    """
    check_distinct(list(files))
    for path, content in files.items():
        check_path(path, len(content))
        check_content(path, content, finished=True)
    if CONFIG not in files or not (roots := [root for root in ROOTS if root / MANIFEST in files]):
        raise RefusedError(f"its {CONFIG} or its {MANIFEST} is missing.")
    digests = {
        root / name: artifact["sha256"]
        for root in roots
        for name, artifact in sealed_of(files, root / MANIFEST)["artifacts"].items()
    }
    unlisted = files.keys() - digests.keys() - {CONFIG, *(root / MANIFEST for root in roots)}
    faults = {p: "is not in the manifest" for p in sorted(unlisted) if RECORDS not in p.parts}
    for path, listed in digests.items():
        if path not in files or digest(files[path]) != listed:
            faults[path] = "is not the file that the manifest lists"
    return {path.as_posix(): how for path, how in faults.items()}


def _check_version(archive: Archive) -> None:
    try:
        faults = check_files(archive.files)
    except RefusedError as error:
        raise RefusedError("\n".join([str(error), *archive.alterations[:10]])) from error
    archive.altered.update(faults | archive.altered)
    if not archive.altered and objects_of(archive.files)[0] != archive.commit.tree:
        archive.altered[INDEX.name] = f"does not list the files of version {archive.version.id}"


def _members(zipped: zipfile.ZipFile, limit: SizeLimit) -> dict[str, zipfile.ZipInfo]:
    """Checked by what the zip's directory declares. No more than that is ever unpacked."""
    require_few_files(len(zipped.infolist()), "it")
    members = [member for member in zipped.infolist() if not member.filename.endswith("/")]
    limit.require(sum(member.file_size for member in members), "its content")
    for member in members:
        name, parts = member.filename, member.filename.split("/")
        if {"", ".", ".."} & {*parts} or "\\" in name or ":" in name:
            raise RefusedError(f"{name!r} is not a path inside the archive.")
        if stat.S_IFMT(member.external_attr >> 16) not in (0, stat.S_IFREG):
            raise RefusedError(f"{name!r} is a link or a device, and not a file.")
        # zipfile unpacks the other kinds without any limit on memory.
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise RefusedError(f"{name!r} is compressed by a method other than deflate.")
    check_distinct([Path(member.filename) for member in members])
    return {member.filename: member for member in members}


def _index(zipped: zipfile.ZipFile, member: zipfile.ZipInfo | None) -> _Index:
    if not member:
        raise RefusedError(f"it has no {INDEX} at its root, as one from `export` has.")
    if member.file_size > MAX_INDEX_BYTES:
        raise RefusedError(f"{INDEX} is larger than the limit of {MAX_INDEX_BYTES // 10**6} MB.")
    try:
        index = _Index.model_validate(unsealed(_content(zipped, member), INDEX, FORMAT))
    except (ValueError, RecursionError) as error:
        raise RefusedError(f"{INDEX} is not laid out as steadyplan writes it.") from error
    require_few_files(len(index.files) + len(index.description), "it")
    check_names(index.names)
    return index


def _commit(index: _Index) -> Commit:
    commit = cast(Commit, Commit.from_raw_string(Commit.type_num, index.commit.encode()))
    if commit.id.decode() != index.version or not check_commit(commit).finished:
        raise RefusedError(f"{INDEX} does not describe the version that it names.")
    return commit


def _content(zipped: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    content = io.BytesIO()
    try:
        with zipped.open(member) as file:
            while chunk := file.read(_CHUNK):
                content.write(chunk)
    except MemoryError:
        raise
    except Exception as error:  # bad bytes surface in zipfile and zlib as errors of many kinds
        raise RefusedError(f"{member.filename!r} is damaged.") from error
    return content.getvalue()


class _Bounded(io.BufferedReader):
    """zipfile reads a whole directory at once, before its entries can be counted."""

    def read(self, size: int | None = -1, /) -> bytes:
        if size is not None and size > _MAX_DIRECTORY_BYTES:
            raise RefusedError(f"its list of files is over {_MAX_DIRECTORY_BYTES // 10**6} MB.")
        return super().read(size)


@contextmanager
def _refusing(path: Path) -> Iterator[None]:
    try:
        yield
    except SteadyplanError as error:
        raise RefusedError(f"{path} is refused: {error}") from error
    except PermissionError as error:
        raise InputError(f"{path}: could not be read: {error.strerror}") from error
    except MemoryError as error:
        raise RefusedError(f"{path} does not fit in memory.") from error
    except Exception as error:
        raise RefusedError(f"{path} is refused: it is damaged, or is not a zip file.") from error
