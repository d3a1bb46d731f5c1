"""Warnings about a bill of materials that may have been read in a way the user did not mean."""

import numpy as np
import pandas as pd

from steadyplan.files import column_kinds as kinds
from steadyplan.files.findings import Findings
from steadyplan.files.raw import RawTable
from steadyplan.files.spelling import quoted
from steadyplan.plant.reading.synonyms import header_for
from steadyplan.wording import counted

_WITHOUT = {
    "per": "each quantity is for ONE UNIT of its parent",
    "from": "lines apply FROM THE START",
    "until": "lines NEVER END",
    "level": "the lines of a sub-assembly that is listed twice ADD UP",
}


def point_out_doubts(table: RawTable, lines: pd.DataFrame, findings: Findings) -> None:
    """`lines` are the table's rows, indexed by row number."""
    place = table.grid.place
    titles = (str(table.titles[at]) for at, noticed in table.unused.items() if noticed)
    unread = [title for title in titles if not table.extras[title].blank.all()]
    first = lines.assign(row=lines.index).groupby(
        ["parent", "component", "from", "until", "fixed"]
    )["row"]
    repeats = (rows := first.transform("first"))[rows != lines.index]
    for name, effect in _WITHOUT.items():
        matters = name not in table.columns and (name != "level" or len(repeats))
        if matters and (title := header_for(name, unread)):
            findings.alarms.append(
                f"{place}: column {quoted(title)} is NOT READ, so {effect}. In tables.yaml, map it "
                f"(bom: {{{name}: {title}}}) or list it under `ignore`"
            )
    for title in filter(kinds.names_alternatives, unread):
        raw = table.extras[title]
        given = pd.Series(raw.codes)[~raw.blank].groupby(lines["parent"].to_numpy()[~raw.blank])
        if len(odd := (codes := given.transform("first")).index[codes != raw.codes[~raw.blank]]):
            findings.alarms.append(
                f"{raw.place(odd[0])}: lines of one parent DIFFER here, and ALL are used. If they "
                f"are alternatives, choose in tables.yaml (bom: {{where: {{{title}: [VALUE]}}}}); "
                "if not, list the column under `ignore`"
            )
    if len(repeats):
        said = (
            f"{place}: {counted(len(repeats), 'repeated line')} added up, such as row "
            f"{repeats.index[0]} with row {repeats.iloc[0]}"
        )
        if {"parent", "level"} <= table.positions.keys() and _is_by_level(table):
            findings.alarms.append(
                f"{said}. If they are a sub-assembly's lines for each of its uses, they count "
                "TOO OFTEN: export each one's components right below it"
            )
        else:
            findings.notices.append(said)


def _is_by_level(table: RawTable) -> bool:
    """Whether the rows are sorted by level, which hides where each listing ends."""
    level = table.columns["level"]
    return 1 < len(level.distinct) == np.count_nonzero(np.diff(level.codes)) + 1
