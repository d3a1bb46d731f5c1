"""One run at a time in a folder."""

from pathlib import Path

from filelock import BaseFileLock, FileLock, Timeout

from steadyplan.errors import SteadyplanError
from steadyplan.layout import PRIVATE


def lock_folder(folder: Path) -> BaseFileLock:
    """Hold the folder until the lock is released or this process ends.

    The system holds the lock for the process, so a dead run leaves none and a live run's can't
    be cleared.
    """
    lock = FileLock(folder / PRIVATE / "run.lock", timeout=0)
    try:
        lock.acquire()
    except Timeout as error:
        raise SteadyplanError(
            f"Another run is already working in {folder.resolve()}. Wait for it to finish."
        ) from error
    except OSError as error:
        raise SteadyplanError(
            f"{lock.lock_file}: could not be written: {error.strerror}"
        ) from error
    return lock
