"""Table 3 of Herrera and Thomas (2009), as far as it could be read."""

from importlib.resources import files

import pandas as pd

from steadyplan.simulation.paper.table3 import COMPARED

SOURCE = (
    "The published figures are the 29 legible rows of Table 3 in Herrera and Thomas (2009). "
    "They are model-transcribed, and cycles 21–41 were illegible in the copy used."
)


def published_table3() -> pd.DataFrame:
    """cycle, cost_ratio, nf_I1, nf_I2, na_I1, na_I2, to the paper's two decimals."""
    with (files("steadyplan.simulation.paper") / "published_table3.csv").open("rb") as file:
        return pd.read_csv(file)


def published_summary() -> dict[str, float]:
    """The keys of `table3_summary` that ratios alone can give: no ratio of sums."""
    table = published_table3()
    summary = {"cost_ratio_mean": float(table["cost_ratio"].mean())}
    for measure in COMPARED:
        ratios = ratios_in(table, measure)
        summary |= {
            f"{measure}_ratio_median": float(ratios.median()),
            f"{measure}_ratio_mean": float(ratios.mean()),
            f"{measure}_share_at_one": float((ratios == 1).mean()),
        }
    return summary


def ratios_in(table3: pd.DataFrame, measure: str) -> "pd.Series[float]":
    """Every filled cell of "cost", "nf" or "na", whatever its item."""
    cells = table3.filter(regex=f"^{measure}_").to_numpy(dtype=float)
    return pd.Series(cells.ravel()).dropna()
