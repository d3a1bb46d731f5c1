"""Warnings about a bill of materials that may have been read in a way the user did not mean."""

import numpy as np
import pandas as pd

from steadyplan.files import column_kinds as kinds
from steadyplan.files.findings import Findings
from steadyplan.files.raw import RawTable
from steadyplan.plant.reading.bill.line_types import point_out_options
from steadyplan.plant.reading.lookalikes import point_out_lookalikes
from steadyplan.wording import counted


def point_out_doubts(table: RawTable, lines: pd.DataFrame, findings: Findings) -> None:
    """`lines` are the table's rows, indexed by row number."""
    place = table.grid.place
    first = lines.assign(row=lines.index).groupby(
        ["parent", "component", "from", "until", "fixed"]
    )["row"]
    repeats = (rows := first.transform("first"))[rows != lines.index]
    point_out_lookalikes(table, findings, needless=[] if len(repeats) else ["level"])
    explained = point_out_options(table, findings)
    unread = [title for title in table.unread if title not in explained]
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
