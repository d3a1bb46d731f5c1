"""An indented export lists a sub-assembly's components wherever it is used. They count once.

`lines` are indexed by row number. A line's `head` is the number of its parent's row.
"""

from collections.abc import Container

import numpy as np
import pandas as pd

from steadyplan.files.choosing.leaving import leave_out, row_numbers
from steadyplan.files.findings import Findings
from steadyplan.files.raw import RawTable
from steadyplan.files.spelling import quoted
from steadyplan.model.problem import Flags, Floats, Ints
from steadyplan.plant.reading.bill.levels import TOP
from steadyplan.plant.reading.synonyms import header_for
from steadyplan.wording import listed

_LINE = ["component", "from", "until", "fixed", "scrap"]
_SAME = 1e-9
_SAME_IF_ROUNDED = 1e-3  # as extended quantities are
_EXTENDED = "put `quantities: extended` under bom in tables.yaml"


def without_orphans(whole: RawTable, table: RawTable, above: Ints, findings: Findings) -> RawTable:
    """When a row is left out, so are the rows under it."""
    if "parent" in table.columns and table.options.quantities != "extended":
        return table  # each line stands by itself
    gone = np.zeros(len(above) + 1, dtype=bool)  # the last is for `TOP`
    gone[np.setdiff1d(whole.rows, table.rows)] = True
    # A filter that drops every top item is meant for lines: top items have no value in its column.
    if gone[tops := whole.rows[above[whole.rows] == TOP]].all() and "parent" not in table.columns:
        gone[tops] = False
    if gone.any():
        for row in table.rows.tolist():
            gone[row] = gone[above[row]]
    if (orphans := gone[table.rows]).any():
        reason = "it stands under a row that is left out"
        rows = row_numbers(table.rows[orphans])
        findings.notices.append(f"{table.grid.place}: {rows} is left out too, as {reason}")
        return leave_out(table, orphans, reason)
    return table


def point_out_idle_tops(
    table: RawTable, lines: pd.DataFrame, sold: Container[int], findings: Findings
) -> None:
    """An export that starts at level 1 may have lost its top item."""
    level = table.columns["level"]
    tops = np.flatnonzero((lines["parent"] == TOP) & (lines["quantity"] > 0))
    is_idle = len(tops) and not any(item in sold for item in lines["component"].iloc[tops])
    if is_idle and "0" not in str(level.cell(tops[0])).removesuffix(".0"):
        names = listed([quoted(table.names.cell(at)) for at in tops.tolist()], 4)
        findings.alarms.append(
            f"{level.place(tops[0])}: {names} is read as a TOP ITEM, but has no forecast. If it "
            "goes into an item that the export leaves out, add a row of level 0 for that"
        )


def per_parent(
    table: RawTable, lines: pd.DataFrame, findings: Findings
) -> tuple[pd.DataFrame, Flags]:
    """The lines, with `per` in units of their parent, and those that repeat an earlier listing."""
    said, faults = table.options.quantities, Findings()
    is_top = (lines["parent"] == TOP).to_numpy()
    amounts = (lines["quantity"] / lines["per"]).mask(is_top & ~(lines["quantity"] > 0), 1.0)
    of_head = amounts.reindex(lines["head"]).fillna(1.0).to_numpy()
    extended = lines.assign(per=lines["per"] * np.where(lines["fixed"], 1.0, of_head))
    _check_heads(table, lines, amounts, faults)
    faults.raise_faults()
    compared = ~is_top & (lines.groupby("parent")["head"].transform("nunique") > 1).to_numpy()
    if "parent" in table.positions:
        # Lines that are only sorted differently are not repeated listings.
        unread = filter(None, (header_for(side, table.unread) for side in ("from", "until")))
        dates = {f"{at}": table.extras[title].codes for at, title in enumerate(unread)}
        alike = lines.assign(**dates).groupby(["parent", "component", "from", "until", *dates])
        is_twice = alike["head"].transform("nunique") > 1
        compared &= lines["parent"].isin(lines["parent"][is_twice]).to_numpy()
    again = (
        compared & (lines["head"] != lines.groupby("parent")["head"].transform("min")).to_numpy()
    )
    chosen, closeness = (extended, _SAME_IF_ROUNDED) if said == "extended" else (lines, _SAME)
    if len(odd := _disagreements(chosen[compared], closeness)):
        would_agree = not said and _disagreements(extended[compared], _SAME_IF_ROUNDED).empty
        remedy = "Correct the export, or choose one listing with `where`"
        remedy = f"If quantities are for the top item, {_EXTENDED}" if would_agree else remedy
        faults.add(
            (f"{_difference(table, lines, each)}. {remedy}" for _, each in odd.iterrows()), len(odd)
        )
        faults.raise_faults()
    if not said:
        _point_out_multiples(table, lines, of_head, findings)
    _point_out_bare(table, lines, findings)
    return chosen, again


def _check_heads(
    table: RawTable, lines: pd.DataFrame, amounts: "pd.Series[float]", faults: Findings
) -> None:
    raw, said = table.columns["quantity"], table.options.quantities
    is_head, is_top = lines.index.isin(lines["head"]), lines["parent"] == TOP
    per = table.columns.get("per", raw)
    complaints = [
        (
            raw,
            is_top & (amounts != 1) & (not said),
            "is a top item's quantity. If the rows below are multiplied by it, level by level, "
            f"{_EXTENDED}, and if each is for one unit of its parent, `quantities: per_parent`",
        ),
        (
            per,
            is_top & (lines["per"] != 1) & lines.index.isin(lines["head"][per.blank]),
            "is in a top item's row, where it applies to no line. Write it in each row below",
        ),
        (
            raw,
            (amounts == 0) & (said == "extended"),
            "leaves no way to tell what one unit takes. Give it a quantity, or take it out",
        ),
    ]
    for column, chosen, complaint in complaints:
        column.refuse(np.flatnonzero(chosen & is_head), complaint, faults)


def _disagreements(lines: pd.DataFrame, closeness: float) -> pd.DataFrame:
    """For each parent whose listings differ, one line in which they do."""
    lines = lines.assign(draw=lines["quantity"] / lines["per"], row=lines.index)
    sums = lines.groupby(["parent", "head", *_LINE], as_index=False).agg(
        {"draw": "sum", "row": "min"}
    )
    alike = sums.groupby(["parent", *_LINE])
    sums["usual"], sums["usual_row"] = (
        alike["draw"].transform("first"),
        alike["row"].transform("first"),
    )
    is_rare = alike["head"].transform("size") < sums.groupby("parent")["head"].transform("nunique")
    differs = ~np.isclose(sums["draw"], sums["usual"], rtol=closeness, atol=0)
    return sums[is_rare | differs].drop_duplicates("parent")


def _difference(table: RawTable, lines: pd.DataFrame, odd: "pd.Series[float]") -> str:
    at = int(np.searchsorted(table.rows, odd["row"]))
    own = lines[lines["parent"] == odd["parent"]]
    parent = table.columns["parent"].cell(at)
    start = (
        f"{table.grid.place}, row {table.rows[at]}: the listings of {quoted(parent)} disagree. It "
        f"takes {odd['draw']:.15g} of {quoted(table.names.cell(at))} here"
    )
    if odd["usual_row"] != odd["row"]:
        return f"{start}, and {odd['usual']:.15g} in row {odd['usual_row']:.0f}"
    having = own["head"][(own[_LINE] == odd[_LINE]).all(axis=1)]
    other = own.index[~own["head"].isin(having)][0]
    return f"{start}, and has no such line in its listing from row {other}"


def _point_out_multiples(
    table: RawTable, lines: pd.DataFrame, of_head: Floats, findings: Findings
) -> None:
    """Extended quantities are multiples of their parent's.

    Listings with unequal heads rule that out.
    """
    below = lines.assign(of_head=of_head)[
        (lines["parent"] != TOP) & (of_head > 0) & (lines["fixed"] == 0)
    ]
    if (below.groupby("parent")["of_head"].nunique() > 1).any():
        return
    below = below[below["of_head"] != 1]
    times = below["quantity"] / below["of_head"]
    is_round = np.isclose(times, times.round()) | (below["quantity"] % 1 != 0)
    if len(below) and (is_round & np.isclose(times, times.round(3))).all():
        raw, at = table.columns["quantity"], int(np.searchsorted(table.rows, below.index[0]))
        findings.notices.append(
            f"{raw.place(at)}: {quoted(raw.cell(at))} is read as being for ONE unit of its parent, "
            f"not all {of_head[at]:.15g} of row {below['head'].iloc[0]}. If quantities are for the "
            f"top item, {_EXTENDED}; `quantities: per_parent` turns this notice off"
        )


def _point_out_bare(table: RawTable, lines: pd.DataFrame, findings: Findings) -> None:
    """Some exports list a sub-assembly's components only once."""
    bare = lines["component"].isin(lines["parent"]) & ~lines.index.isin(lines["head"])
    if "parent" not in table.positions and bare.any():
        at = int(bare.argmax())
        findings.notices.append(
            f"{table.names.place(at)}: {quoted(table.names.cell(at))} has no rows under it here, "
            f"and takes the components that it has elsewhere ({row_numbers(table.rows[bare])})"
        )
