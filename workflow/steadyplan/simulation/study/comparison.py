"""From a row for each run to each policy's means, and how it differs from its baselines."""

from collections.abc import Iterator, Sequence
from itertools import product
from typing import Any

import pandas as pd

from steadyplan.simulation.efficiency import beaten_by
from steadyplan.simulation.study.intervals import paired_difference, ratio_of_sums

FACTORS = ["capacity_name", "error_kind", "error_size"]
COMPARED = ["realised_cost", "fill_rate", "na", "nf", "ns"]

_OVER_REPLICATIONS = {
    **dict.fromkeys([*COMPARED, "mei", "mai", "planned_cost"], "mean"),
    **dict.fromkeys(["utilisation", "capacity_binds"], "mean"),
    **dict.fromkeys(["short_cycles", "unproved_cycles"], "sum"),
}


def study_tables(
    scores: Sequence[pd.DataFrame], baselines: Sequence[str]
) -> dict[str, pd.DataFrame]:
    """`scores` has a table for each replication. Cells and policies keep the first one's order."""
    runs = pd.concat(scores, ignore_index=True)
    order = runs.groupby(["cell", "policy"], sort=False).ngroup()
    runs = runs.iloc[order.argsort(kind="stable")].reset_index(drop=True)
    return {
        "runs": runs,
        "summary": _summary(runs),
        "comparison": pd.DataFrame(_comparisons(runs, baselines)),
    }


def _summary(runs: pd.DataFrame) -> pd.DataFrame:
    by_policy = runs.groupby(["cell", *FACTORS, "policy"], sort=False)
    summary = by_policy.agg(_OVER_REPLICATIONS)
    summary.insert(0, "replications", by_policy.size())
    summary["efficient"] = [
        not winners
        for _, cell in summary[["realised_cost", "na", "fill_rate"]].groupby("cell", sort=False)
        for winners in beaten_by(dict(zip(cell.index, cell.to_numpy(), strict=True))).values()
    ]
    return summary.reset_index()


def _comparisons(runs: pd.DataFrame, baselines: Sequence[str]) -> Iterator[dict[str, Any]]:
    for cell, rows in runs.groupby("cell", sort=False):
        paired = rows.pivot(index="replication", columns="policy", values=COMPARED)
        for baseline, label, measure in product(baselines, rows["policy"].unique(), COMPARED):
            pair = paired[measure, label].to_numpy(), paired[measure, baseline].to_numpy()
            yield {
                **{"cell": cell, "baseline": baseline, "policy": label, "measure": measure},
                **paired_difference(*pair).columns("difference"),
                **ratio_of_sums(*pair).columns("ratio"),
            }
