"""Write files atomically: completely or not at all."""

import contextlib
import functools
import glob
import os
import shutil
import sys
import time
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from steadyplan.errors import SteadyplanError

PARTIAL_SUFFIX = ".partial"
_PAUSES = (0.01, 0.05, 0.2, 0.5)  # seconds


def write_whole(
    contents: dict[Path, bytes], *, remove_first: Sequence[Path] = (), durable: bool = True
) -> None:
    """Write files that belong together. If one can't be written, all stay as they were.

    Nothing is touched until all the new bytes are on disk. Then `remove_first` is removed and
    `contents` is put in place, each in order, so a caller knows what a kill can leave. `durable`
    syncs to the disk, to survive a power cut. Files that are checked by digest and can be made
    again don't need that.
    """
    try:
        with contextlib.ExitStack() as tidy, contextlib.ExitStack() as undo:
            for path, content in contents.items():
                tidy.callback(_discard, _partial(path, "new"))
                _write(_partial(path, "new"), content, durable)
            for path in remove_first:
                if os.path.lexists(path):
                    tidy.callback(_discard, earlier := _partial(path, "removed"))
                    _move(path, earlier)
                    undo.callback(_move, earlier, path)
            for path in contents:
                tidy.callback(_discard, earlier := _partial(path, "earlier"))
                if was_there := path.exists():
                    _keep(path, earlier)
                _move(_partial(path, "new"), path)
                undo.callback(functools.partial(_move, earlier) if was_there else _discard, path)
            undo.pop_all()
    except OSError as error:
        held = " If it is open in another program, close it." * isinstance(error, PermissionError)
        raise SteadyplanError(
            f"{path}: could not be written: {error.strerror}.{held} "
            "The earlier files are as they were."
        ) from error
    for folder in {path.parent for path in contents if durable}:
        sync_folder(folder)


def check_writable(path: Path) -> None:
    """Windows refuses this while Excel holds the file, as it would refuse to replace it."""
    try:
        path.open("r+b").close()
    except FileNotFoundError:
        pass
    except OSError as error:
        raise SteadyplanError(
            f"{path}: could not be written: {error.strerror}. If it is open in another "
            "program, close it and try again. The earlier files are as they were."
        ) from error


def sync_folder(folder: Path) -> None:
    """Wait until the names in a folder are on disk, where the system lets us."""
    with contextlib.suppress(OSError):
        handle = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(handle)
        finally:
            os.close(handle)


@contextlib.contextmanager
def only_writer(folder: Path) -> Iterator[None]:
    """Wait for other writers, where the system can lock a folder. This leaves no lock file."""
    with contextlib.ExitStack() as held:
        with contextlib.suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            if sys.platform == "win32":
                from filelock import FileLock

                held.enter_context(FileLock(folder / ".steadyplan.lock"))  # removed on release
            else:
                import fcntl

                held.callback(os.close, handle := os.open(folder, os.O_RDONLY))
                fcntl.flock(handle, fcntl.LOCK_EX)
        yield


def partials_of(path: Path) -> list[Path]:
    """What killed writers of this file left beside it."""
    return list(path.parent.glob(f".{glob.escape(path.name)}.*{PARTIAL_SUFFIX}"))


def remove_partials_of(paths: Iterable[Path]) -> None:
    for path in paths:
        for partial in partials_of(path):
            _discard(partial)


def remove_partials(project: Path, near: Iterable[Path]) -> None:
    """Clear what killed writers left in a folder, and in its subfolders that these paths are in."""
    pattern = f".*{PARTIAL_SUFFIX}"
    trees = {project / path.parts[0] for path in near}
    for partial in list(project.glob(pattern)):
        _discard(partial)
    for partial in [found for tree in trees for found in tree.rglob(pattern)]:
        _discard(partial)
        remove_empty_folders(project, partial.relative_to(project))


def remove_empty_folders(project: Path, file: Path) -> None:
    """Remove the file's parent folders inside the project, up to the first that is not empty."""
    with contextlib.suppress(OSError):
        for folder in file.parents[:-1]:
            (project / folder).rmdir()


def _partial(path: Path, role: str) -> Path:
    return path.with_name(f".{path.name}.{os.getpid()}.{role}{PARTIAL_SUFFIX}")


def _write(path: Path, content: bytes, durable: bool) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("wb") as file:
        file.write(content)
        if durable:
            file.flush()
            os.fsync(file.fileno())


def _move(source: Path, target: Path) -> None:
    """Windows refuses while anything has either file open, as a virus scanner has for a moment."""
    for pause in _PAUSES if sys.platform == "win32" else ():
        with contextlib.suppress(PermissionError):
            source.replace(target)
            return
        time.sleep(pause)
    source.replace(target)


def _keep(path: Path, second_name: Path) -> None:
    if sys.platform == "win32":  # a link to a file that Excel holds could not be removed again
        shutil.copy2(path, second_name)
    else:
        link_or_copy(path, second_name)


def link_or_copy(path: Path, second_name: Path) -> None:
    _discard(second_name)
    try:
        second_name.hardlink_to(path)
    except OSError:  # memory sticks and some shared drives have no links
        shutil.copy2(path, second_name)


def _discard(path: Path) -> None:
    with contextlib.suppress(OSError):
        path.unlink()
