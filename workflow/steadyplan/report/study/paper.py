"""The paper replicated: the spread of Table 3's summary over seeds, and the published figures."""

import math

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from steadyplan.report.document import Cell, Picture, Section, Table
from steadyplan.report.drawing import SMALL, Sheet, house_style, number_ticks
from steadyplan.report.palette import INK, look_of
from steadyplan.simulation.paper.published_rows import SOURCE, published_summary
from steadyplan.wording import amount, fixed, listed, percent

_READINGS = {"position": "the position in the window", "period": "the absolute period"}
# The statistic that stands for each of the table's columns.
_JUDGED = {"cost_ratio_mean": "cost", "nf_ratio_median": "NF", "na_ratio_median": "NA"}
_STATISTICS = {
    "cost_ratio_mean": "Cost, mean ratio",
    **{
        f"{measure.lower()}_{statistic}": f"{measure}, {words}"
        for measure in ("NF", "NA")
        for statistic, words in (
            ("ratio_median", "median ratio"),
            ("ratio_mean", "mean ratio"),
            ("ratio_of_sums", "ratio of sums"),
            ("share_at_one", "share of cells at 1.00"),
        )
    },
}


def what_replicates(spread: pd.DataFrame) -> str:
    sentences = [f"The paper's Table 3 was repeated on {spread['seeds'].iloc[0]} seeds."]
    for index, rows in spread[spread["statistic"].isin(_JUDGED)].groupby("error_index", sort=False):
        off = (rows["published"].clip(rows["lowest"], rows["highest"]) - rows["published"]).abs()
        names, is_inside = rows["statistic"].map(_JUDGED), off == 0
        names = names.where(is_inside, names + off.map(lambda by: f" (by {amount(by, 1)})"))
        clauses = [
            f"{side} their range for {listed(list(some))}"
            for side, some in (("inside", names[is_inside]), ("outside", names[~is_inside]))
            if len(some)
        ]
        sentences.append(
            f"With errors that grow with {_READINGS[str(index)]}, the published figure is "
            f"{', and '.join(clauses)}."
        )
    return " ".join(sentences)


def paper_section(runs: pd.DataFrame, spread: pd.DataFrame) -> Section:
    verdict = what_replicates(spread)
    alt = f"Dot plots of the cost, NF and NA ratios by seed, with the published ones. {verdict}"
    return Section(
        "Table 3 over many seeds",
        [
            "The paper's seed is unknown, and so is what j counts in its forecast error "
            "U[0, c·j]. These runs have its parameters: upward errors, and no stock carried. "
            "Every ratio is F2's over F1's.",
            verdict,
            Picture.of(_dots(runs), alt, f"A dot is a seed. {SOURCE}"),
            _spread_table(spread),
        ],
    )


@house_style()
def _dots(runs: pd.DataFrame) -> Figure:
    sheet, published = Sheet.of(2.3), published_summary()
    readings = dict(list(runs.groupby("error_index", sort=False)))
    for place, (statistic, name) in enumerate(_JUDGED.items()):
        axes = sheet.panel(0.95 + 2.12 * place, 0.5, 1.85, 1.25)
        for row, seeds in enumerate(readings.values()):
            heights = row + np.linspace(-0.25, 0.25, len(seeds))
            axes.plot(seeds[statistic], heights, "o", ms=3.5, alpha=0.7, color=look_of("f2").colour)
        axes.axvline(published[statistic], color=INK, linewidth=1, dashes=(4, 2))
        above = axes.get_xaxis_transform()
        axes.text(published[statistic], 1.02, "published", size=SMALL, ha="center", transform=above)
        axes.set_title(_STATISTICS[statistic], pad=17)
        axes.set(xlabel=f"F2's {name} ÷ F1's", ylim=(len(readings) - 0.5, -0.5))
        axes.set_yticks(range(len(readings)), ["" if place else f"j = {j!s}" for j in readings])
        axes.margins(x=0.2)
        number_ticks(axes.xaxis, 3)
    return sheet.figure


def _spread_table(spread: pd.DataFrame) -> Table:
    rows = {(row["statistic"], row["error_index"]): row for row in spread.to_dict("records")}
    readings = list(spread["error_index"].unique())
    header: list[str | Cell] = ["Statistic", "Published"]
    for index in readings:
        header += [Cell(f"j = {index}", "median and range"), Cell("Seeds below", "the published")]
    table = [header]
    for statistic, title in _STATISTICS.items():
        decimals = 3 if statistic.startswith("cost") else 2
        line: list[str | Cell] = [title, fixed(rows[statistic, readings[0]]["published"], decimals)]
        for row in (rows[statistic, index] for index in readings):
            ends = " to ".join(fixed(row[end], decimals) for end in ("lowest", "highest"))
            aside = "" if math.isnan(row["median"]) else ends
            line += [
                Cell(fixed(row["median"], decimals), aside),
                percent(row["share_below_published"]),
            ]
        table.append(line)
    return Table(table, "The paper prints ratios only, so it has no ratio of sums.")
