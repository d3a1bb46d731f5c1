"""The paper's Table 3: F2 over F1, cycle by cycle, on either reading."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from steadyplan.model.measures import mean_change, ratio
from steadyplan.model.plan import Plan
from steadyplan.model.window import Cycle
from steadyplan.simulation.paper.readings import AS_DEFINED, AS_PUBLISHED, Reading, changes
from steadyplan.simulation.results import Results
from steadyplan.simulation.rolling import replay

SETTLED_FROM = 14  # the cycle from which the published cells that are not 1.00 stay near 0.45


def with_one_history(
    results: Results, cycles: Sequence[Cycle], f1: str = "f1", f2: str = "f2"
) -> Results:
    """Add `all` and `first` to the metrics: both policies' plans against F2's earlier ones."""
    made = results.plans.groupby(["policy", "cycle"])["production"]
    items = len(cycles[0].window.items)
    plans = {
        label: [
            made.get_group((label, c.window.cycle)).to_numpy().reshape(items, -1) for c in cycles
        ]
        for label in (f1, f2)
    }
    measures, rows = list(AS_PUBLISHED.measures.values()), []
    # Only the earlier quantities are wanted, so nothing is carried out.
    windows = (Cycle(cycle.window) for cycle in cycles)
    for at, (cycle, state) in enumerate(replay(windows, map(Plan.of, plans[f2]))):
        window, adopted = cycle.window, state.earlier(cycle.window)
        for label in plans:
            plan = np.where(window.problem.covered, plans[label][at], np.nan)
            values = (mean_change(changes(name, plan, adopted, window.cycle)) for name in measures)
            rows += [(label, window.cycle, *row) for row in zip(window.items, *values, strict=True)]
    keys = ["policy", "cycle", "item"]
    measured = pd.DataFrame(rows, columns=keys + measures)
    return replace(results, metrics=results.metrics.merge(measured, on=keys, how="left"))


def table3(
    results: Results, f1: str = "f1", f2: str = "f2", reading: Reading = AS_DEFINED
) -> pd.DataFrame:
    """cycle, lambda, cost_ratio, then MEASURE_ITEM. A ratio is NaN where F1's value is 0.

    The published reading needs the results that `with_one_history` gives.
    """
    cheapest, level = (_later_cycles(results.cycles, label) for label in (f1, f2))
    columns = {
        "cycle": level["cycle"].to_numpy(),
        "lambda": level["lambda"].to_numpy(),
        "cost_ratio": ratio(level["cost"].to_numpy(), cheapest["cost"].to_numpy()),
    }
    items = results.metrics["item"].unique()
    for measure in reading.measures.values():
        of_f1, of_f2 = (_later_cycles(results.metrics, label)[measure] for label in (f1, f2))
        ratios = ratio(of_f2.to_numpy(), of_f1.to_numpy()).reshape(-1, len(items))
        columns |= {f"{measure}_{item}": ratios[:, i] for i, item in enumerate(items)}
    return pd.DataFrame(columns)


def table3_summary(
    results: Results, f1: str = "f1", f2: str = "f2", reading: Reading = AS_DEFINED
) -> dict[str, float]:
    """Prefer the ratios of sums, which a small denominator can't distort.

    The medians and means are included because only they can be calculated from the published rows.
    """
    summary = summary_of_ratios(table3(results, f1, f2, reading), reading)
    for measure in reading.measures.values():
        of_f1, of_f2 = (_later_cycles(results.metrics, label)[measure].sum() for label in (f1, f2))
        summary[f"{measure}_ratio_of_sums"] = float(ratio(of_f2, of_f1))
    return summary


def summary_of_ratios(table: pd.DataFrame, reading: Reading) -> dict[str, float]:
    """What the cells alone can give: the ratios of sums are NaN."""
    summary = {"cost_ratio_mean": float(table["cost_ratio"].mean())}
    for measure in reading.measures.values():
        ratios = ratios_in(table, measure)
        summary |= {
            f"{measure}_ratio_of_sums": np.nan,
            f"{measure}_ratio_median": float(ratios.median()),
            f"{measure}_ratio_mean": float(ratios.mean()),
            f"{measure}_share_at_one": float((ratios.round(2) == 1).mean()),
        }
    if reading is AS_PUBLISHED:
        late = ratios_in(table[table["cycle"] >= SETTLED_FROM], "first")
        summary["first_settled_median"] = float(late[late.round(2) != 1].median())
    return summary


def ratios_in(table: pd.DataFrame, measure: str) -> "pd.Series[float]":
    """Every filled cell of "cost" or of a measure, whatever its item."""
    cells = table.filter(regex=f"^{measure}_").to_numpy(dtype=float)
    return pd.Series(cells.ravel()).dropna()


def _later_cycles(table: pd.DataFrame, label: str) -> pd.DataFrame:
    """The first cycle has no earlier plan, and so no nervousness."""
    return table[(table["policy"] == label) & (table["cycle"] > 1)]
