"""Collect faults and notices, so that the user sees them all at once."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import islice

from steadyplan.errors import InputError

# One broken column must not crowd out the faults of the others.
FAULTS_OF_A_KIND = 20
FAULTS_IN_ALL = 100


@dataclass
class Findings:
    faults: list[str] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)
    # Notices that are also shown with the faults, since a wrong guess may be what caused them.
    guesses: list[str] = field(default_factory=list)
    # Notices that are shown first, because data that was probably meant for the plan is not in it.
    alarms: list[str] = field(default_factory=list)
    unlisted: int = 0

    def add(self, faults: Iterable[str], count: int) -> None:
        """Keep the first few of `count` faults of one kind. The others are only counted."""
        shown = list(islice(faults, FAULTS_OF_A_KIND))
        self.faults += shown
        self.unlisted += count - len(shown)

    @contextmanager
    def collecting(self) -> Iterator[None]:
        """Record the faults of an InputError raised in the block, and continue after it."""
        try:
            yield
        except InputError as error:
            self.faults += error.faults

    def raise_faults(self) -> None:
        faults = list(dict.fromkeys(self.faults))
        if more := self.unlisted + len(faults[FAULTS_IN_ALL:]):
            faults[FAULTS_IN_ALL:] = [f"… and {more:,} more like these"]
        if faults:
            raise InputError(*faults, *self.guesses)
