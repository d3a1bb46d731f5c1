"""Most plants can serve all demand. Assuming so makes every model smaller and tighter."""

from dataclasses import dataclass

from steadyplan.solving.large.record import Record
from steadyplan.solving.large.stage import Statement


@dataclass(frozen=True, eq=False)
class Hope:
    """What is left to do, if the first objectives can be held to these values."""

    held: tuple[float, ...]
    statement: Statement


def hopes(record: Record, statement: Statement) -> list[Hope]:
    """From the soberest to the boldest: each next one rules out another penalty altogether."""
    held = record.values[: min(record.goal.settled, len(record.values) - 1)]
    found = [Hope(held, statement.holding(*held))]
    while True:
        held, left = found[-1].held, found[-1].statement
        record.prove(held, left.least)
        if len(left.objectives) == 1 or not left.objectives[0].only_penalises:
            return found
        if (bolder := left.holding(left.least)).scope.is_empty:
            return found
        found.append(Hope((*held, left.least), bolder))
