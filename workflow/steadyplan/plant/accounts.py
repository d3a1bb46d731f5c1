"""The reconciliation: what became of every row that was read."""

from collections.abc import Iterator
from dataclasses import dataclass

from steadyplan.wording import counted, quantity


@dataclass(frozen=True)
class Omission:
    """Rows that are left out for one reason."""

    reason: str
    count: int
    rows: str  # their numbers, or the first few
    quantity: float | None

    def __str__(self) -> str:
        held = f", holding {quantity(self.quantity)}" if self.quantity else ""
        return f"{counted(self.count, 'row')}{held}: {self.reason} ({self.rows})"


@dataclass(frozen=True)
class Account:
    """One table in one file or sheet. The rows read are those used and those left out."""

    table: str
    place: str
    rows_read: int = 0
    rows_used: int = 0
    left_out: tuple[Omission, ...] = ()
    unused_columns: tuple[str, ...] = ()
    unknown_columns: tuple[str, ...] = ()  # the unused ones that nothing says to ignore
    # The sum of the rows used, as they are written, and what was then done to it.
    steps: tuple[tuple[str, float], ...] = ()
    total: float | None = None
    parts: tuple[tuple[str, float], ...] = ()  # parts of the total that a plan treats separately
    not_read: str | None = None  # why all of it is left out
    found: str = ""  # a summary of its content, if a total says little

    def facts(self) -> Iterator[tuple[str, str]]:
        if self.not_read:
            yield "NOT READ", self.not_read
            return
        yield "rows read", f"{self.rows_read:,}"
        yield from (("left out", str(omission)) for omission in self.left_out)
        yield "rows used", f"{self.rows_used:,}"
        if self.unused_columns:
            yield "unused columns", ", ".join(self.unused_columns)
        if self.total is not None:
            yield (
                "total quantity",
                quantity(self.total) + f" ({self.workings})" * bool(self.workings),
            )
        if self.found:
            yield "found", self.found

    @property
    def workings(self) -> str:
        """How the total was calculated, and what it includes."""
        first, *changes = self.steps or [("", 0.0)]
        steps = [f"{'+' * (change >= 0)}{quantity(change)} {step}" for step, change in changes]
        clauses = [", ".join([f"{quantity(first[1])} {first[0]}", *steps])] if steps else []
        return "; ".join(clauses + [f"{quantity(amount)} {part}" for part, amount in self.parts])
