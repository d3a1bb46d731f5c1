"""Which policies no other beats."""

import pandas as pd

from steadyplan.model.problem import Floats
from steadyplan.wording import same


def beaten_by(outcomes: pd.DataFrame) -> dict[str, list[str]]:
    """For each policy, those as good on cost, nervousness and fill rate, and better on one.

    A policy that none beats is efficient.
    """
    losses = outcomes[["cost", "nervousness", "fill_rate"]].fillna(0.0).to_numpy() * [1, 1, -1]
    by_label = dict(zip(outcomes["policy"], losses, strict=True))

    def beats(one: Floats, other: Floats) -> bool:
        leads = [mine < its for mine, its in zip(one, other, strict=True) if not same(mine, its)]
        return bool(leads) and all(leads)

    return {
        label: [rival for rival, theirs in by_label.items() if beats(theirs, own)]
        for label, own in by_label.items()
    }


def rivals_that_beat(summary: pd.DataFrame) -> dict[str, list[str]]:
    """The same, from one cell of a study's summary."""
    return beaten_by(summary.rename(columns={"realised_cost": "cost", "na": "nervousness"}))
