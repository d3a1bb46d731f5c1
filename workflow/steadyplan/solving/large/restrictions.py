"""Most plants can serve all demand. Assuming so makes every model smaller and tighter."""

from steadyplan.solving.large.formulation.lexicographic import Lexicographic
from steadyplan.solving.large.incumbent import Incumbent


def restrictions(incumbent: Incumbent, model: Lexicographic) -> list[Lexicographic]:
    """From the loosest to the tightest: each next one rules out another penalty altogether."""
    settled = min(incumbent.goal.settled, len(incumbent.values) - 1)
    found = [model.holding(*incumbent.values[:settled])]
    while True:
        left = found[-1]
        incumbent.add_bound(left.held, left.least)
        if len(left.objectives) == 1 or not left.objectives[0].only_penalises:
            return found
        if (tighter := left.holding(left.least)).space.is_empty:
            return found
        found.append(tighter)
