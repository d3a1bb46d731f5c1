"""The changed lots of a rolling run, in words."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from steadyplan.model.changed_lots import NEAR_PERIODS
from steadyplan.wording import EMPTY, percent

IN_THE_FIRST_PERIODS = f"In the first {NEAR_PERIODS} periods"
DEFINITION = (
    "A lot has changed if it differs from the plan just before. The changed share is taken of the "
    "periods that both plans cover and in which either has a lot."
)
FIRST_PERIODS = f"First {NEAR_PERIODS} periods"


def lots_changed(totals: Mapping[Any, Any]) -> str:
    """From a row that has the totals of summary.csv: 31 of 623 (5%)."""
    if not totals["compared_lots"]:
        return EMPTY
    share = percent(totals["changed_share"])
    return f"{totals['changed_lots']:,.0f} of {totals['compared_lots']:,.0f} ({share})"


def levels_text(levels: pd.DataFrame) -> str:
    """For a terminal, from the rows of a levels.csv. Empty if there is only one level."""
    if levels.empty or levels["level"].nunique() < 2:
        return ""
    shares = levels.pivot(index="policy", columns="level", values="changed_share")
    table = shares.loc[levels["policy"].unique()].map(lambda share: percent(share, 1))
    text = table.add_prefix("level ").rename_axis(index=None, columns=None).to_string()
    return f"The share of lots changed, by level. Level 0 holds the finished items.\n{text}"
