"""From a row for each run to each policy's means, and how it differs from its baselines."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import product
from typing import Any

import pandas as pd

from steadyplan.simulation.efficiency import beaten_by
from steadyplan.simulation.lot_counts import SHARES, TOTALS, totals_last
from steadyplan.simulation.study.intervals import paired_difference, ratio_of_sums

FACTORS = ["capacity_name", "error_kind", "error_size", "bias", "depth", "sharing"]
COMPARED = [
    *("realised_cost", "fill_rate", "na", "nf", "ns", "avoidable_cost", "na_share"),
    *("changed_lots", *SHARES),
]
# The measure of stability that each of these columns is judged on, with cost and fill rate.
EFFICIENT = {"efficient": "na", "efficient_by_changed_lots": "changed_lots"}

_OVER_REPLICATIONS = {
    **dict.fromkeys(
        ["realised_cost", "fill_rate", "na", "nf", "ns", "mei", "mai", "planned_cost"], "mean"
    ),
    **dict.fromkeys(["utilisation", "capacity_binds"], "mean"),
    **dict.fromkeys(["short_cycles", "unproved_cycles"], "sum"),
    **dict.fromkeys(["avoidable_cost", "na_share", *TOTALS], "mean"),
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


def level_summary(level_scores: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """Each level's means, and `growth`: its `na_share` over that of the top level."""
    rows = []
    scores = pd.concat(level_scores, ignore_index=True)
    for (cell, label), runs in scores.groupby(["cell", "policy"], sort=False):
        shares = runs.pivot(index="replication", columns="level", values="na_share")
        means = (
            runs.drop(columns=["cell", "policy", "replication", "items"]).groupby("level").mean()
        )
        rows += [
            {"cell": cell, "policy": label, "level": level, "replications": len(shares), **values}
            | ratio_of_sums(shares[level].to_numpy(), shares[0].to_numpy()).columns("growth")
            for level, values in means.to_dict("index").items()
        ]
    return totals_last(pd.DataFrame(rows))


def _scored(runs: pd.DataFrame, columns: Iterable[str]) -> list[str]:
    """Scores that earlier releases stored lack some columns."""
    return [name for name in columns if name in runs]


def _summary(runs: pd.DataFrame) -> pd.DataFrame:
    by_policy = runs.groupby(["cell", *_scored(runs, FACTORS), "policy"], sort=False)
    summary = by_policy.agg({n: _OVER_REPLICATIONS[n] for n in _scored(runs, _OVER_REPLICATIONS)})
    summary.insert(0, "replications", by_policy.size())
    for column, measure in EFFICIENT.items():
        if measure in summary:
            cells = summary[["realised_cost", measure, "fill_rate"]].groupby("cell", sort=False)
            outcomes = (dict(zip(cell.index, cell.to_numpy(), strict=True)) for _, cell in cells)
            summary[column] = [not by for each in outcomes for by in beaten_by(each).values()]
    return totals_last(summary).reset_index()


def _comparisons(runs: pd.DataFrame, baselines: Sequence[str]) -> Iterator[dict[str, Any]]:
    measures = _scored(runs, COMPARED)
    for cell, rows in runs.groupby("cell", sort=False):
        paired = rows.pivot(index="replication", columns="policy", values=measures)
        labels = list(rows["policy"].unique())
        for baseline, label, measure in product(
            [b for b in baselines if b in labels], labels, measures
        ):
            pair = paired[measure, label].to_numpy(), paired[measure, baseline].to_numpy()
            yield {
                **{"cell": cell, "baseline": baseline, "policy": label, "measure": measure},
                **paired_difference(*pair).columns("difference"),
                **ratio_of_sums(*pair).columns("ratio"),
            }
