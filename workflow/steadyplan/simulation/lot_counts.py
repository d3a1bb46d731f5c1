"""The changed lots of a rolling run, in which each plan is compared with the one just before it."""

from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from steadyplan.model.changed_lots import NEAR_PERIODS, LotCount, changed_lots, compared_lots
from steadyplan.model.lines.changes import rerouted
from steadyplan.model.plan import Plan
from steadyplan.model.problem import Ints
from steadyplan.model.window import PastPlan, Window
from steadyplan.simulation.rolling import adopted

# Those that start with `near_` count only the first `NEAR_PERIODS` of each plan.
COUNTS = ("changed_lots", "compared_lots", "near_changed_lots", "near_compared_lots")
SHARES = ("changed_share", "near_changed_share")
TOTALS = (*SHARES, *COUNTS)


def lot_counts(windows: Sequence[Window], plans: Sequence[Plan]) -> pd.DataFrame:
    """cycle, item, level and `COUNTS`, for each cycle and item. The first cycle's counts are 0."""
    counts = counts_in_turn(map(adopted, windows, plans))
    return pd.DataFrame(
        {
            "cycle": np.repeat([window.cycle for window in windows], len(windows[0].items)),
            "item": [item for window in windows for item in window.items],
            "level": np.concatenate([window.problem.level for window in windows]),
            **{name: np.concatenate([each[name] for each in counts]) for name in COUNTS},
        }
    )


def counts_in_turn(plans: Iterable[PastPlan]) -> list[dict[str, Ints]]:
    """For each plan, each item's `COUNTS`. No plan may start earlier than the one before it."""
    counts: list[dict[str, Ints]] = []
    before: PastPlan | None = None
    for plan in plans:
        production, periods = plan.production, plan.production.shape[1]
        released, runs = np.full_like(production, np.nan), None
        if before:
            released = before.seen_from(plan.start, periods)
            runs = before.runs and before.runs.between(plan.start - before.start, periods, np.nan)
        changed = changed_lots(production, released, rerouted(plan.runs, runs))
        lots = [changed, compared_lots(production, released)]
        lots += [flags[:, :NEAR_PERIODS] for flags in lots]
        counts.append({name: flags.sum(axis=1) for name, flags in zip(COUNTS, lots, strict=True)})
        before = plan
    return counts


def lot_totals(counts: pd.DataFrame) -> dict[str, float]:
    """`TOTALS` over any rows that have `COUNTS`. A share is NaN if no lot was compared."""
    sums = [int(counts[name].sum()) for name in COUNTS]
    shares = (LotCount(*sums[:2]).share, LotCount(*sums[2:]).share)
    return dict(zip(TOTALS, (*(np.nan if s is None else s for s in shares), *sums), strict=True))


def totals_last(table: pd.DataFrame) -> pd.DataFrame:
    """Put the columns about lots last, so that the others keep the places that they always had."""
    return table[sorted(table.columns, key=lambda name: name in TOTALS or name.endswith("_lots"))]
