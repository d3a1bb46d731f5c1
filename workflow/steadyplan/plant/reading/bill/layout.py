"""Find each line's parent, when an export gives it once above its lines, or only by levels."""

import re
from dataclasses import replace

import numpy as np

from steadyplan.errors import InputError
from steadyplan.files.choosing.leaving import leave_out, quantities
from steadyplan.files.findings import Findings
from steadyplan.files.headers import NOTE
from steadyplan.files.raw import BadCell, RawColumn, RawTable
from steadyplan.files.spelling import quoted
from steadyplan.files.values.names import Register
from steadyplan.files.values.total_words import holds_total
from steadyplan.model.problem import Ints
from steadyplan.wording import counted

TOP = -1  # marks a row that has no parent row

_INDENTED = re.compile(r"(?:l|lvl|level)?[.…_*>+\- ]*([0-9]{1,3})(?:\.0*|\.+)?", re.IGNORECASE)
_OUTLINE = re.compile(r"[0-9]+(?:\.[0-9]+)*\.?")


def with_parents_filled(table: RawTable, items: Register | None, findings: Findings) -> RawTable:
    """An empty parent cell means the parent above. This must run before any row is dropped."""
    if "parent" not in table.columns:
        return table
    parent, component = table.columns["parent"], table.columns["component"]
    is_total = parent.where(lambda cell: holds_total(cell) and not (items and items.holds(cell)))
    source = np.maximum.accumulate(np.where(parent.blank, 0, np.arange(len(table.rows))))
    # A note may have been the heading of another parent.
    block = np.searchsorted(table.left_out_as(NOTE), table.rows)
    if level := table.columns.get("level"):
        block += np.cumsum(np.diff(level.codes, prepend=0) != 0)
    filled = parent.blank & ~(component.blank | parent.blank[source] | is_total[source])
    filled &= block == block[source]
    heading = np.isin(np.arange(len(source)), source[filled]) & component.blank
    if filled.any():
        findings.notices.append(
            f"{parent.place(int(filled.argmax()))}: is empty, and is read as the parent above, "
            f"{quoted(parent.cell(source[filled.argmax()]))} ({counted(filled.sum(), 'such row')})"
        )
        _check_written_once(table, source[filled], np.flatnonzero(filled), findings)
    codes = np.where(filled, parent.codes[source], parent.codes)
    table = table.with_columns(parent=replace(parent, codes=codes))
    table = leave_out(table, heading, "it only names the parent of the rows below")
    return leave_out(table, (is_total & component.blank)[~heading], "a total")


def _check_written_once(table: RawTable, heads: Ints, below: Ints, findings: Findings) -> None:
    """Warn if `per` or a date is written once, like the parent, and may be meant for the rows
    below.
    """
    for name in sorted(table.columns.keys() & {"per", "from", "until"}):
        raw = table.columns[name]
        said = ~raw.where(("", "1", 1).__contains__) if name == "per" else ~raw.blank
        lone = np.setdiff1d(heads[said[heads]], heads[~raw.blank[below]])
        complaint = (
            "is NOT READ for the rows below, though they share its parent. If it is for them "
            "too, write it in each"
        )
        # In a row without a component, it can only be meant for the rows below.
        raw.refuse(lone[table.names.blank[lone]], complaint, findings)
        if name == "per" and len(lone):
            findings.alarms.append(f"{raw.place(lone[0])}: {quoted(raw.cell(lone[0]))} {complaint}")


def rows_above(whole: RawTable, kept: RawTable, findings: Findings) -> Ints:
    """For each row number of an indented export, the number of its parent's row.

    `whole` includes the rows that are not `kept`, so that their components are not given to a
    neighbour.
    """
    above = np.full(whole.rows[-1] + 1, TOP)
    if "parent" in whole.columns:
        # The lines belong to the last row that named their parent as a component.
        last: dict[int, int] = {}
        names = (whole.columns[name].codes.tolist() for name in ("parent", "component"))
        for row, parent, component in zip(whole.rows.tolist(), *names, strict=True):
            above[row], last[component] = last.get(parent, TOP), row
        return above
    levels = _Levels(whole.columns["level"])
    faults = Findings()
    own = kept.columns["level"]
    own.parse(levels.read, faults)
    blank = own.cells_of(own.blank)
    said = "is empty. Every row needs its level, 0 for a top item"
    faults.add((f"{own.place(at)}: {said}" for at in blank), len(blank))
    faults.raise_faults()
    under = levels.under(faults)
    faults.raise_faults()
    above[whole.rows] = np.where(under == TOP, TOP, whole.rows[under])
    _check_tops(whole, under, levels)
    return above


def _check_tops(table: RawTable, under: Ints, levels: "_Levels") -> None:
    """Some exports name the top item only in their title.

    Its components then look like top items.
    """
    tops = np.flatnonzero((under == TOP) & (levels.depths > 0))
    amounts = np.nan_to_num(quantities(table)[tops])
    is_batch = (amounts != 0) & (amounts != 1) & (not table.options.quantities)
    if len(odd := tops[is_batch | ((amounts != 0) & ~np.isin(tops, under))]):
        raw, at = levels.raw, odd[0]
        raise InputError(
            f"{raw.place(at)}: the export has no top item. {quoted(table.names.cell(at))} is at "
            f"its highest level, {quoted(raw.cell(at))}, but has a quantity as a component does. "
            "Add a row of level 0 for the item that it goes into or, if it is a top item, clear "
            "its quantity"
        )


class _Levels:
    """A column of levels (0, 1, 2 or .1, ..2), or of outline numbers (1, 1.1, 1.2.1)."""

    def __init__(self, raw: RawColumn) -> None:
        self.raw = raw
        texts = set(map(_text, raw.distinct))
        # A spreadsheet turns .1 into 0.1.
        dotted = {text for text in texts - {"0.1"} if not _INDENTED.fullmatch(text)}
        self._is_outline = any(map(_OUTLINE.fullmatch, dotted))
        self._from_zero = any(text.startswith("0.") for text in dotted)
        read = raw.parse(self.read, Findings())
        self._paths = [each and each[1] for each in read]
        self.depths = np.array([each[0] if each else -1 for each in read])[raw.inverse]

    def read(self, cell: object) -> tuple[int, list[str]]:
        """Its depth, and the parts of an outline number."""
        text = _text(cell)
        if self._is_outline and _OUTLINE.fullmatch(text):
            parts = re.sub(r"\.0?$", "", text).split(".")
            parts = parts[1:] if parts[0] == "0" and (self._from_zero or text == "0") else parts
            # A spreadsheet turns 1.10 into 1.1, too.
            return len(parts), [part.strip("0") for part in parts]
        if not self._is_outline and (found := _INDENTED.fullmatch(text.replace("0.1", "1"))):
            return int(found[1]), []
        raise BadCell(
            "is not a level. Write 0, 1, 2, or .1, ..2, or outline numbers such as 1.2.1, as text "
            "and in one way throughout"
        )

    def under(self, findings: Findings) -> Ints:
        """For each row, the index of its parent's row."""
        raw, depths = self.raw, self.depths.tolist()
        paths = [self._paths[at] or [] for at in raw.inverse.tolist()]
        known = np.flatnonzero(self.depths >= 0).tolist()
        top, first = min(depths[at] for at in known), known[0]
        if depths[first] > top:
            raise InputError(
                f"{raw.place(first)}: {quoted(raw.cell(first))} has no top item above it. An "
                "indented export starts with the item that the rows below go into"
            )
        under = np.full(len(depths), TOP)
        chain: list[int] = []
        faults = []
        for at in known:
            while chain and depths[chain[-1]] >= depths[at]:
                chain.pop()
            if chain:
                under[at] = head = chain[-1]
                if depths[at] > depths[head] + 1 or paths[at][:-1] != paths[head]:
                    faults.append((at, head))
            chain.append(at)
        findings.add(
            (
                f"{raw.place(at)}: the level jumps to {quoted(raw.cell(at))} from "
                f"{quoted(raw.cell(head))} in row {raw.rows[head]}, so its parent is missing. "
                "Keep all of the export's rows, in their order"
                for at, head in faults
            ),
            len(faults),
        )
        return under


def _text(cell: object) -> str:
    return (f"{cell:.15g}" if isinstance(cell, float) else str(cell)).replace(",", ".")
