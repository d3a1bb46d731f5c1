"""A backtest's result in a few lines."""

import pandas as pd

from steadyplan.config.paths import ScenarioFolder
from steadyplan.model.changed_lots import NEAR_PERIODS
from steadyplan.report.lot_counts import levels_text, lots_changed
from steadyplan.simulation.result_files import read_table
from steadyplan.wording import against_baseline

_COMPARED = {
    "changed_lots": "changed lots",
    "na": "nervousness",
    "realised_cost": "realised cost",
    "fill_rate": "fill rate",
}
_KEY = f"""\
Changed lots: those that differ from the plan just before, of all lots in the periods both cover.
First {NEAR_PERIODS}: the share that changed in the first {NEAR_PERIODS} periods of each plan.
Avoidable: what was spent on setups, holding, backlog and overtime.
NF and NA: the mean change from earlier plans, in units. NF is for the first period.
NA share: NA divided by the mean planned quantity.
Short: plans that could not meet their forecast. Unproved: plans not proved optimal."""
_REORDERED = "Reordered: lines whose runs changed their order, counted in each period of each plan."


def summary_text(folder: ScenarioFolder) -> str:
    summary = read_table(folder.result("summary")).set_index("policy")
    cycles = read_table(folder.result("cycles"))
    by_policy = cycles["policy"]
    columns = {
        "changed lots": list(map(lots_changed, summary.to_dict("records"))),
        f"first {NEAR_PERIODS}": _spelled(summary["near_changed_share"], "{:.0%}"),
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
    if has_runs := "reordered_lines" in summary:
        table.insert(2, "reordered", _spelled(summary["reordered_lines"], "{:,.0f}"))
    first, last = cycles["period"].iloc[[0, -1]]
    paragraphs = [
        f"{cycles['cycle'].max()} cycles, starting from {first} to {last}",
        table.to_string(),
        f"{_KEY}\n{_REORDERED}" if has_runs else _KEY,
        levels_text(read_table(folder.result("levels"))),
        _against_f1(summary),
    ]
    return "\n\n".join(filter(None, paragraphs))


def _against_f1(summary: pd.DataFrame) -> str:
    rows = summary.to_dict("index")
    if "f1" not in rows or len(rows) == 1:
        return ""
    f1, lines = rows.pop("f1"), ["Against f1:"]
    for label, row in rows.items():
        figures = {name: (row[column], f1[column]) for column, name in _COMPARED.items()}
        lines.append(f"  {label} had {against_baseline(figures)}.")
    return "\n".join(lines)


def _spelled(numbers: pd.Series, pattern: str) -> pd.Series:
    return numbers.map(pattern.format).where(numbers.notna(), "-")
