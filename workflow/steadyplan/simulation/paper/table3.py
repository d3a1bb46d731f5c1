"""The paper's Table 3: F2 over F1, cycle by cycle."""

import pandas as pd

from steadyplan.model.measures import ratio
from steadyplan.model.problem import Floats
from steadyplan.simulation.results import Results

COMPARED = ("nf", "na")


def table3(results: Results, f1: str = "f1", f2: str = "f2") -> pd.DataFrame:
    """cycle, lambda, cost_ratio, then nf_ITEM and na_ITEM. A ratio is NaN where F1's value is 0."""
    cheapest, level = (_later_cycles(results.cycles, label) for label in (f1, f2))
    columns = {
        "cycle": level["cycle"].to_numpy(),
        "lambda": level["lambda"].to_numpy(),
        "cost_ratio": ratio(level["cost"].to_numpy(), cheapest["cost"].to_numpy()),
    }
    items = results.metrics["item"].unique()
    for measure in COMPARED:
        ratios = _ratios(results, measure, f1, f2).reshape(-1, len(items))
        columns |= {f"{measure}_{item}": ratios[:, i] for i, item in enumerate(items)}
    return pd.DataFrame(columns)


def table3_summary(results: Results, f1: str = "f1", f2: str = "f2") -> dict[str, float]:
    """Quote the ratios of sums, which a small denominator can't distort.

    The medians and means are there because only they can be had from the published rows.
    """
    summary = {"cost_ratio_mean": float(table3(results, f1, f2)["cost_ratio"].mean())}
    for measure in COMPARED:
        ratios = pd.Series(_ratios(results, measure, f1, f2)).dropna()
        of_f1, of_f2 = (_later_cycles(results.metrics, label)[measure].sum() for label in (f1, f2))
        summary |= {
            f"{measure}_ratio_of_sums": float(ratio(of_f2, of_f1)),
            f"{measure}_ratio_median": float(ratios.median()),
            f"{measure}_ratio_mean": float(ratios.mean()),
            f"{measure}_share_at_one": float((ratios.round(2) == 1).mean()),
        }
    return summary


def _ratios(results: Results, measure: str, f1: str, f2: str) -> Floats:
    of_f1, of_f2 = (_later_cycles(results.metrics, label)[measure] for label in (f1, f2))
    return ratio(of_f2.to_numpy(), of_f1.to_numpy())


def _later_cycles(table: pd.DataFrame, label: str) -> pd.DataFrame:
    """The first cycle has no earlier plan to be nervous against."""
    return table[(table["policy"] == label) & (table["cycle"] > 1)]
