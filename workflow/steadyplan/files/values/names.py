"""Names of items and resources: text, kept exactly."""

import re
import unicodedata
from collections.abc import Iterable
from datetime import date, time, timedelta
from functools import cached_property

from steadyplan.files.csv_output import unprotect
from steadyplan.files.findings import FAULTS_OF_A_KIND
from steadyplan.files.raw import BadCell
from steadyplan.files.spelling import natural_key, near_miss, quoted

_LONGEST = 255
_EXACT_DIGITS = 15  # a spreadsheet rounds a longer number
_CONTROL = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f\ud800-\udfff]")
_FORMULA_ERRORS = ("#N/A", "#REF!", "#VALUE!", "#NAME?", "#DIV/0!", "#NUM!", "#NULL!")


def read_name(cell: object) -> str:
    if isinstance(cell, date | time | timedelta):
        raise BadCell("is a date or time, not a name. Format the column as text and type it again")
    if isinstance(cell, float):
        if not abs(cell) < 10**_EXACT_DIGITS:
            raise BadCell("is a number that has lost digits. Store the name as text")
        return f"{cell:.15g}"
    # A line break is the same whichever system typed it.
    name = re.sub("\r\n?", "\n", str(cell))
    if name in _FORMULA_ERRORS:
        raise BadCell("is a formula's error, not a name. Correct the formula")
    if len(name) > _LONGEST:
        raise BadCell(f"is longer than the limit of {_LONGEST} characters for a name")
    if _CONTROL.search(name):
        raise BadCell("holds a control character. Take it out of the name")
    return name


def appearance(name: str) -> str:
    """Normalise a name, so that both Unicode forms of é, and all kinds of space, compare equal."""
    return re.sub("[\u00a0\u202f]", " ", unicodedata.normalize("NFC", name))


def read_position(cell: object) -> int:
    digits = re.fullmatch(r"0*([1-9][0-9]{0,8})(?:[.,]0)?", str(cell))
    if not digits:
        raise BadCell("is not a position. Write a whole number from 1")
    return int(digits[1])


class Register:
    """The names that one table defines, and that the others must use."""

    def __init__(self, names: Iterable[str], table: str) -> None:
        self.table = table
        self._names = {appearance(name): name for name in sorted(names, reverse=True)}
        self.names = tuple(sorted(self._names.values(), key=natural_key))
        self._hints_left = 2 * FAULTS_OF_A_KIND

    def find(self, name: str) -> str | None:
        return self._names.get(appearance(name)) or self._names.get(appearance(unprotect(name)))

    def holds(self, cell: object) -> bool:
        return self.find(f"{cell:.15g}" if isinstance(cell, float) else str(cell)) is not None

    def read(self, cell: object) -> str:
        name = read_name(cell)
        if known := self.find(name):
            return known
        raise BadCell(f"is not in the {self.table} table. {self._advice(name)}")

    def read_past(self, cell: object) -> str:
        """An old release may hold an item that has since been dropped."""
        name = read_name(cell)
        return self.read(cell) if self.find(name) or name in self._without_zeros else name

    @cached_property
    def _without_zeros(self) -> dict[str, str]:
        return {name.lstrip("0"): name for name in self.names if name.isdigit()}

    def _advice(self, name: str) -> str:
        if meant := self._without_zeros.get(name):
            return f"Did a spreadsheet drop the zeros of {quoted(meant)}? Store names as text"
        # Searching is slow, and only the first faults are shown.
        self._hints_left -= 1
        meant = near_miss(name, self.names) if self._hints_left >= 0 else None
        return f"Add it there, or did you mean {quoted(meant)}?" if meant else "Add it there"


class Groups(Register):
    """The items and their families. A name that is both is spelt as the item is."""

    def __init__(self, items: Register, families: Iterable[str]) -> None:
        others = [name for name in families if name and not items.find(name)]
        super().__init__([*items.names, *others], items.table)

    def read(self, cell: object) -> str:
        name = read_name(cell)
        if known := self.find(name):
            return known
        raise BadCell(
            f"is not an item or a family in the {self.table} table, and only an empty cell means "
            f"any item. {self._advice(name)}"
        )
