"""numba compiles a function at its first call on a machine, and keeps the result on disk."""

from collections.abc import Callable
from typing import ParamSpec, TypeVar, cast

from numba import njit
from numba.core import event

from steadyplan.solving.clock import CLOCK

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


def compiled(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """It lets go of the interpreter while it runs, so threads can share the items."""
    try:
        dispatcher = njit(cache=True, nogil=True, error_model="numpy")(function)
    except RuntimeError:  # there is no folder to keep it in, so each process compiles it anew
        dispatcher = njit(nogil=True, error_model="numpy")(function)
    return cast("Callable[Arguments, Result]", dispatcher)


class _OffTheClock(event.Listener):  # type: ignore[misc]
    """Otherwise the first plan after an installation would lose its time, and be far worse."""

    def on_start(self, _: object) -> None:
        CLOCK.pause()

    def on_end(self, _: object) -> None:
        CLOCK.resume()


event.register("numba:compile", _OffTheClock())
