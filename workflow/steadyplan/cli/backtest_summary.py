"""A backtest's result in a few lines."""

import pandas as pd

from steadyplan.config.paths import ScenarioFolder
from steadyplan.simulation.result_files import read_table
from steadyplan.wording import against_baseline

_COMPARED = {"na": "nervousness", "realised_cost": "realised cost", "fill_rate": "fill rate"}


def summary_text(folder: ScenarioFolder) -> str:
    summary = read_table(folder.result("summary")).set_index("policy")
    cycles = read_table(folder.result("cycles"))
    by_policy = cycles["policy"]
    columns = {
        "realised cost": _spelled(summary["realised_cost"], "{:,.0f}"),
        "avoidable": _spelled(summary["avoidable_cost"], "{:,.0f}"),
        "fill rate": _spelled(summary["fill_rate"], "{:.1%}"),
        "NF": _spelled(summary["nf"], "{:,.1f}"),
        "NA": _spelled(summary["na"], "{:,.1f}"),
        "NA share": _spelled(summary["na_share"], "{:.0%}"),
        "short": (cycles["shortage"] > 0).groupby(by_policy).sum(),
        "unproved": (cycles["status"] != "optimal").groupby(by_policy).sum(),
    }
    table = pd.DataFrame(columns, index=summary.index.rename(None))
    first, last = cycles["period"].iloc[[0, -1]]
    return (
        f"{cycles['cycle'].max()} cycles, starting from {first} to "
        f"{last}\n\n{table.to_string()}\n\nAvoidable: what was spent on setups, holding, backlog "
        "and overtime.\nNF and NA: the mean change from earlier plans, in units. NF is for the "
        "first period.\nNA share: NA divided by the mean planned quantity.\nShort: plans that "
        "could not meet their forecast. Unproved: plans not proved optimal."
        f"{_against_f1(summary)}"
    )


def _against_f1(summary: pd.DataFrame) -> str:
    rows = summary.to_dict("index")
    if "f1" not in rows or len(rows) == 1:
        return ""
    f1, lines = rows.pop("f1"), ["\n\nAgainst f1:"]
    for label, row in rows.items():
        figures = {name: (row[column], f1[column]) for column, name in _COMPARED.items()}
        lines.append(f"  {label} had {against_baseline(figures)}.")
    return "\n".join(lines)


def _spelled(numbers: pd.Series, pattern: str) -> pd.Series:
    return numbers.map(pattern.format).where(numbers.notna(), "-")
