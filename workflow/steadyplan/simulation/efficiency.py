"""Which policies no other beats."""

from collections.abc import Callable, Iterable, Mapping

import numpy as np
from numpy.typing import ArrayLike

from steadyplan.model.problem import Floats
from steadyplan.wording import same


def beaten_by(outcomes: Mapping[str, ArrayLike]) -> dict[str, list[str]]:
    """For each policy, those that are at least as good on every measure and better on one.

    `outcomes` gives each policy's cost, changed lots or nervousness, and fill rate. A policy that
    no other beats is efficient.
    """
    losses = {label: np.nan_to_num(outcome) * [1, 1, -1] for label, outcome in outcomes.items()}

    def beats(one: Floats, other: Floats) -> bool:
        leads = [mine < its for mine, its in zip(one, other, strict=True) if not same(mine, its)]
        return bool(leads) and all(leads)

    return {
        label: [rival for rival, theirs in losses.items() if beats(theirs, own)]
        for label, own in losses.items()
    }


def best_of(values: Mapping[str, float], best: Callable[[Iterable[float]], float]) -> list[str]:
    """The policies that share the best value, by `min` or `max`. Empty if all are equal."""
    winners = [label for label, value in values.items() if same(value, best(values.values()))]
    return winners if len(winners) < len(values) else []
