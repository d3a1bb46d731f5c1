"""Failures that users are told about in words, without a traceback."""

from collections.abc import Iterator
from contextlib import contextmanager


class SteadyplanError(Exception):
    """The work could not be done. The message says where and why."""

    exit_code = 1


class InputError(SteadyplanError):
    """A table, config or argument is wrong. Holds every fault that was found, one to a line."""

    exit_code = 2

    def __init__(self, *faults: str) -> None:
        super().__init__("\n".join(faults))
        self.faults = faults


class SolverError(SteadyplanError):
    """The solver is missing, died, or gave something that is not a plan."""


@contextmanager
def noting(kind: type[SteadyplanError], messages: list[str]) -> Iterator[None]:
    """Like `suppress`, but the failure's message is kept."""
    try:
        yield
    except kind as error:
        messages.append(str(error))
