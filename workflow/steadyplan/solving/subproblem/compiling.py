"""numba compiles a function at its first call on a machine, and keeps the result on disk.

numba does not check what it reads back, and a damaged file can crash the process. So a digest is
kept beside the files, and they are used only if it matches. The digest also covers the code in
the function's folder, since numba notices edits to the function's own file alone.
"""

import hashlib
import threading
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, Generic, ParamSpec, TypeVar, cast

from numba import njit, typeof
from numba.core import event

from steadyplan.solving.clock import CLOCK

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

# Without the interpreter's lock, threads can share the items.
_OPTIONS = {"nogil": True, "error_model": "numpy"}


def inner(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """For a function that only compiled code calls. It is kept on disk as a part of its caller."""
    return cast("Callable[Arguments, Result]", njit(**_OPTIONS)(function))


class Compiled(Generic[Arguments, Result]):
    """For a function that Python calls. If the disk fails it in any way, it is compiled anew.

    Every call must have the same types, with its arrays in C order.
    """

    def __init__(self, function: Callable[Arguments, Result]) -> None:
        self._function, self._lock = function, threading.Lock()
        self._ready: Callable[Arguments, Result] | None = None

    def __call__(self, *arguments: Arguments.args, **named: Arguments.kwargs) -> Result:
        if self._ready is None:
            with self._lock:
                self._ready = self._ready or self._compiled_for(arguments)
        return self._ready(*arguments, **named)

    def _compiled_for(self, arguments: tuple[Any, ...]) -> Callable[Arguments, Result]:
        try:
            cached = njit(cache=True, **_OPTIONS)(self._function)
            seal = Path(cached.stats.cache_path, f"{self._function.__name__}.sha256")
            sealed = seal.read_bytes() if seal.exists() else b""
            if sealed != self._digest(seal.parent):
                cached.recompile()  # it forgets what is on disk
            cached.compile(tuple(map(typeof, arguments)))
        except Exception:  # numba passes on whatever reading or writing its files raised
            return inner(self._function)
        with suppress(OSError):
            if sealed != (digest := self._digest(seal.parent)):
                seal.write_bytes(digest)
        return cast("Callable[Arguments, Result]", cached)

    def _digest(self, folder: Path) -> bytes:
        files = sorted(folder.glob(f"*.{self._function.__name__}-*.nb[ic]"))
        files += sorted(Path(self._function.__code__.co_filename).parent.glob("*.py"))
        return hashlib.sha256(b"".join(file.read_bytes() for file in files)).hexdigest().encode()


class _OffTheClock(event.Listener):  # type: ignore[misc]
    """Otherwise the first plan after an installation would lose its time, and be far worse."""

    def on_start(self, _: object) -> None:
        CLOCK.pause()

    def on_end(self, _: object) -> None:
        CLOCK.resume()


event.register("numba:compile", _OffTheClock())
