"""Most plants can serve all demand. Assuming so makes every model smaller and tighter."""

from dataclasses import dataclass

from steadyplan.solving.large.formulation.lexicographic import Lexicographic
from steadyplan.solving.large.incumbent import Incumbent


@dataclass(frozen=True, eq=False)
class Restriction:
    """What is left to do, if the first objectives can be held to these values."""

    held: tuple[float, ...]
    model: Lexicographic


def restrictions(incumbent: Incumbent, model: Lexicographic) -> list[Restriction]:
    """From the loosest to the tightest: each next one rules out another penalty altogether."""
    held = incumbent.values[: min(incumbent.goal.settled, len(incumbent.values) - 1)]
    found = [Restriction(held, model.holding(*held))]
    while True:
        held, left = found[-1].held, found[-1].model
        incumbent.add_bound(held, left.least)
        if len(left.objectives) == 1 or not left.objectives[0].only_penalises:
            return found
        if (tighter := left.holding(left.least)).space.is_empty:
            return found
        found.append(Restriction((*held, left.least), tighter))
