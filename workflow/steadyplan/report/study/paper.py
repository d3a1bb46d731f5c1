"""The paper replicated: the spread of Table 3's summary over seeds, and the published figures."""

import math

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from steadyplan.report.document import Cell, Picture, Section, Table
from steadyplan.report.drawing import SMALL, Sheet, house_style, number_ticks
from steadyplan.report.palette import INK, look_of
from steadyplan.report.paper.words import (
    CAUTION,
    ON_READING,
    printed,
    statistic_text,
    statistic_titles,
    titled,
)
from steadyplan.report.study.content import StudyContent
from steadyplan.simulation.paper.published_rows import SOURCE, published_summary
from steadyplan.simulation.paper.readings import AS_DEFINED, AS_PUBLISHED, Reading
from steadyplan.wording import amount, listed, percent

_ERROR_INDICES = {"position": "the position in the window", "period": "the absolute period"}
_ABOUT = {
    AS_DEFINED: "The paper's seed is unknown, and so is what j counts in its forecast error U[0, "
    "c·j]. These runs have its parameters: upward errors, and no stock carried. Every ratio is "
    "F2's value divided by F1's. Each seed gives 51 rows, so its figures vary less than those from "
    "the 29 legible published rows would.",
    AS_PUBLISHED: "The same runs, with both policies measured against the earlier plans of F2. "
    "“NF” holds the change in all periods, and “NA” that in the first.",
}


def _judged(reading: Reading) -> dict[str, str]:
    """The statistics that represent the columns.

    NA's median is not used: it jumps to or from 1.00.
    """
    nf, na = (printed(heading, reading) for heading in reading.measures)
    return {
        "cost_ratio_mean": "mean cost",
        f"{reading.under_nf}_ratio_median": f"median {nf}",
        f"{reading.under_na}_ratio_mean": f"mean {na}",
        f"{reading.under_na}_share_at_one": f"share of {na} at 1.00",
    }


def what_replicates(spread: pd.DataFrame, reading: Reading = AS_DEFINED) -> str:
    judged, seeds = _judged(reading), spread["seeds"].iloc[0]
    sentences = [f"{ON_READING[reading]}, Table 3 was repeated on {seeds} seeds."]
    for index, rows in spread[spread["statistic"].isin(judged)].groupby("error_index", sort=False):
        off = (rows["published"].clip(rows["lowest"], rows["highest"]) - rows["published"]).abs()
        names, is_inside = rows["statistic"].map(judged), off == 0
        names = names.where(is_inside, names + off.map(lambda by: f" (by {amount(by, 1)})"))
        clauses = [
            f"{side} their range for {listed(list(some))}"
            for side, some in (("inside", names[is_inside]), ("outside", names[~is_inside]))
            if len(some)
        ]
        sentences.append(
            f"With errors that grow with {_ERROR_INDICES[str(index)]}, the published figure is "
            f"{', and '.join(clauses)}."
        )
    return " ".join([*sentences, CAUTION] if reading is AS_PUBLISHED else sentences)


def paper_section(study: StudyContent, reading: Reading) -> Section:
    runs, spread = study.tables[reading.named("paper_runs")], study.paper_spreads[reading]
    verdict = what_replicates(spread, reading)
    alt = f"Dot plots of the cost, NF and NA ratios by seed, with the published ones. {verdict}"
    picture = Picture.of(_dots(runs, reading), alt, f"A dot is a seed. {SOURCE}")
    return Section(
        f"{titled('Table 3', reading)} over many seeds",
        [_ABOUT[reading], verdict, picture, _spread_table(spread, reading)],
    )


@house_style()
def _dots(runs: pd.DataFrame, reading: Reading) -> Figure:
    sheet, published = Sheet(2.1), published_summary(reading)
    by_index = dict(list(runs.groupby("error_index", sort=False)))
    for place, (statistic, name) in enumerate(_judged(reading).items()):
        axes = sheet.panel(0.95 + 1.56 * place, 0.5, 1.24, 1.25)
        for row, seeds in enumerate(by_index.values()):
            heights = row + np.linspace(-0.25, 0.25, len(seeds))
            axes.plot(seeds[statistic], heights, "o", ms=3.5, alpha=0.7, color=look_of("f2").colour)
        axes.axvline(published[statistic], color=INK, linewidth=1, dashes=(4, 2))
        above = axes.get_xaxis_transform()
        axes.text(published[statistic], 1.02, "published", size=SMALL, ha="center", transform=above)
        axes.set_title(name[0].upper() + name[1:], pad=17, size=SMALL)
        axes.set_ylim(len(by_index) - 0.5, -0.5)
        axes.set_yticks(range(len(by_index)), ["" if place else f"j = {j!s}" for j in by_index])
        axes.margins(x=0.2)
        number_ticks(axes.xaxis, 3)
    return sheet.figure


def _spread_table(spread: pd.DataFrame, reading: Reading) -> Table:
    rows = {(row["statistic"], row["error_index"]): row for row in spread.to_dict("records")}
    indices = list(spread["error_index"].unique())
    header: list[str | Cell] = ["Statistic", "Published"]
    for index in indices:
        header += [Cell(f"j = {index}", "median and range"), Cell("Seeds below", "the published")]
    table = [header]
    for key, title in statistic_titles(reading).items():
        line: list[str | Cell] = [title, statistic_text(key, rows[key, indices[0]]["published"])]
        for row in (rows[key, index] for index in indices):
            ends = " to ".join(statistic_text(key, row[end]) for end in ("lowest", "highest"))
            aside = "" if math.isnan(row["median"]) else ends
            line += [
                Cell(statistic_text(key, row["median"]), aside),
                percent(row["share_below_published"]),
            ]
        table.append(line)
    return Table(table, "The paper prints ratios only, so it has no ratio of sums.")
