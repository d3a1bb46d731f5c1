"""Find each line's parent, when an export gives it once above its lines, or only by levels."""

from dataclasses import replace

import numpy as np

from steadyplan.errors import InputError
from steadyplan.files.choosing.leaving import leave_out, quantities
from steadyplan.files.choosing.total_labels import NO_LABEL
from steadyplan.files.findings import Findings
from steadyplan.files.formats.grid import BLANK
from steadyplan.files.headers import NOTE
from steadyplan.files.raw import RawTable
from steadyplan.files.spelling import quoted
from steadyplan.files.values.names import Register
from steadyplan.files.values.total_words import holds_total
from steadyplan.model.problem import Flags, Ints
from steadyplan.plant.reading.bill.levels import TOP, Levels
from steadyplan.plant.reading.synonyms import header_for
from steadyplan.wording import counted


def with_parents_filled(table: RawTable, items: Register, findings: Findings) -> RawTable:
    """An empty parent cell means the parent above, unless its row names a top item.

    This must run before any row is dropped.
    """
    if "parent" not in table.columns or "parent" in table.options.defaults:
        return table
    parent, component = table.columns["parent"], table.columns["component"]
    is_empty = parent.where(lambda cell: cell in NO_LABEL and not items.holds(cell))
    parent = replace(parent, codes=np.where(is_empty, BLANK, parent.codes))
    table = _with_level_found(table.with_columns(parent=parent), findings)
    is_total = parent.where(lambda cell: holds_total(cell) and not items.holds(cell))
    source = np.maximum.accumulate(np.where(parent.blank, 0, np.arange(len(table.rows))))
    # A note may have been the heading of another parent.
    block = np.searchsorted(table.left_out_as(NOTE), table.rows)
    said = table.options.empty_parent
    if (level := table.columns.get("level")) and said != "above":
        # A parent in a row of its own has another level than the rows below it.
        is_first = np.roll(component.blank & ~parent.blank, 1)
        block += np.cumsum((np.diff(level.codes, prepend=0) != 0) & ~is_first)
    filled = parent.blank & ~(component.blank | parent.blank[source] | is_total[source])
    filled &= (block == block[source]) & (said != "top")
    if not (level or said):
        _check_not_tops(table, source, filled)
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


def _with_level_found(table: RawTable, findings: Findings) -> RawTable:
    """Only levels can tell what an empty parent means, so they are read under any usual name."""
    is_open = (table.columns["parent"].blank & ~table.names.blank).any()
    if "level" in table.columns or table.options.empty_parent or not is_open:
        return table
    titles = [
        each for each in table.unread if Levels(table.extras[each]).are_in(~table.names.blank)
    ]
    if not (title := header_for("level", titles)):
        return table
    findings.notices.append(f"{table.grid.place}: column {quoted(title)} is read as the level")
    at = list(table.titles).index(title)
    return replace(
        table.with_columns(level=table.extras[title]),
        extras={each: raw for each, raw in table.extras.items() if each != title},
        positions=table.positions | {"level": at},
        unused={each: noticed for each, noticed in table.unused.items() if each != at},
    )


def _check_not_tops(table: RawTable, source: Ints, filled: Flags) -> None:
    """`source` is the row whose parent each `filled` row would take."""
    parent, component = table.columns["parent"], table.names
    doubtful = filled & (component.codes == np.append(parent.codes[1:], BLANK))
    # No parent stands above the first rows.
    leading = parent.blank[source] & ~component.blank & np.isin(component.codes, parent.codes)
    if not (doubtful | leading).any():
        return
    at = int((doubtful | leading).argmax())
    name, top = quoted(component.cell(at)), "`empty_parent: top` under bom in tables.yaml"
    if leading[at]:
        raise InputError(
            f"{parent.place(at)}: is empty, and no parent stands above it. If {name} is a top "
            f"item, as in every row with no parent, put {top}. If not, write its parent"
        )
    raise InputError(
        f"{parent.place(at)}: is empty, and {name} is the parent of the next rows. It could be a "
        f"top item, or a component of the parent above, {quoted(parent.cell(source[at]))}. For the "
        f"first, put {top}, and for the second, `empty_parent: above`. Or add a level column"
    )


def top_rows(table: RawTable, heads: Ints) -> Flags:
    """The rows that only name an item that other rows go into. `heads` are their `rows_above`."""
    level, parent = table.columns.get("level"), table.columns.get("parent")
    if (default := table.options.defaults.get("parent")) is not None:
        is_open = parent.blank if parent else heads == TOP
        return np.asarray(is_open & table.names.where(Register([default], "").holds))
    if parent is None:
        return np.asarray(heads == TOP)
    tops = parent.blank & (table.options.empty_parent == "top")
    if level is None:
        return np.asarray(tops)
    alone, depths = parent.blank | (parent.codes == table.names.codes), Levels(level).depths
    tops |= alone & alone[0] & (level.codes == level.codes[0])
    highest = depths == depths.min()
    return np.asarray(tops | (highest & alone[highest].all() & (depths >= 0)))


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
    levels = Levels(whole.columns["level"])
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
    if "parent" not in whole.options.defaults:
        _check_tops(whole, under, levels)
    return above


def _check_tops(table: RawTable, under: Ints, levels: Levels) -> None:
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
