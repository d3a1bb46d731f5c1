"""One run at a time in a folder."""

import shutil
from contextlib import AbstractContextManager
from pathlib import Path

from filelock import FileLock, Timeout

from steadyplan.config.paths import PRIVATE, RUN
from steadyplan.errors import SteadyplanError


def lock_folder(folder: Path) -> AbstractContextManager[object]:
    """Hold the folder until the `with` block or this process ends.

    The system holds the lock for the process, so a dead run leaves none and a live run's can't
    be cleared.
    """
    try:
        lock = _acquire(folder / PRIVATE / "run.lock", seconds=0)
    except Timeout as error:
        raise SteadyplanError(
            f"Another run is already working in {folder.resolve()}. Wait for it to finish."
        ) from error
    shutil.rmtree(folder / RUN, ignore_errors=True)  # this stops a killed run's jobs from writing
    return lock


def lock_versions(folder: Path) -> AbstractContextManager[object]:
    """Wait for the lock on the versions, since a run and its study can finish at the same time."""
    return _acquire(folder / PRIVATE / "versions.lock", seconds=-1)


def _acquire(path: Path, seconds: float) -> AbstractContextManager[object]:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        return FileLock(path, timeout=seconds).acquire()
    except Timeout:
        raise
    except OSError as error:
        raise SteadyplanError(f"{path}: could not be written: {error.strerror}") from error
