"""Git's refs: the files that point at the newest version of a history, or at a named one."""

import re
from pathlib import Path

from dulwich.errors import FileFormatException
from dulwich.objects import ObjectID
from dulwich.refs import DiskRefsContainer

from steadyplan.provenance.versions.objects import DamageError

_ID = re.compile(rb"[0-9a-f]{40}")


def refs_under(repository: Path, prefix: str) -> dict[str, ObjectID | None]:
    """The refs in a folder such as refs/tags/, by the rest of their names. A damaged one is None.

    A ref that names another ref counts as damaged, and is never followed.
    """
    try:
        packed = DiskRefsContainer(repository).get_packed_refs()
    except (OSError, ValueError, StopIteration, FileFormatException) as error:
        raise DamageError(f"{repository}: packed-refs is damaged") from error
    stored: dict[str, bytes] = {ref.decode(errors="replace"): to for ref, to in packed.items()}
    found = {ref.removeprefix(prefix): to for ref, to in stored.items() if ref.startswith(prefix)}
    for path in (repository / prefix).rglob("*"):
        # Writers, ours and git's, leave these files if they are killed.
        if path.is_file() and not path.name.startswith(".") and path.suffix != ".lock":
            found[path.relative_to(repository / prefix).as_posix()] = _start_of(path)
    return {name: ObjectID(to) if _ID.fullmatch(to) else None for name, to in sorted(found.items())}


def _start_of(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(64).rstrip()
    except OSError:
        return b""
