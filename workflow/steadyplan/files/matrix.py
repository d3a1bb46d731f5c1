"""A matrix of changeovers: `from` runs down, and `to` across."""

from dataclasses import replace

import numpy as np

from steadyplan.errors import InputError
from steadyplan.files.columns import Header
from steadyplan.files.findings import Findings
from steadyplan.files.formats.grid import BLANK
from steadyplan.files.raw import BadCell, RawColumn, RawTable
from steadyplan.files.spelling import folded, words
from steadyplan.files.values.names import Register
from steadyplan.files.values.total_words import is_total

_SAMPLE = 50
_MEASURES = {
    "time": "time times duration hours hour minutes minute mins zeit zeiten rüstzeit rüstzeiten",
    "cost": "cost costs kosten rüstkosten eur usd gbp chf",
}


def _measures_in(*cells: object) -> list[str]:
    said = {word for cell in cells for word in words(cell)}
    return [name for name, spellings in _MEASURES.items() if said & set(spellings.split())]


def _cells(header: Header, position: int) -> list[object]:
    codes = np.unique(header.grid.codes[header.last + 1 :, position])
    return [header.grid.cells[code] for code in codes if code != BLANK]


def names_across(header: Header, names: Register | None) -> Header | None:
    """The header of a matrix is the first row with a name to the right of a column of names."""
    grid = header.grid
    if not names or {"from", "to"} <= header.ours.keys():
        return None
    # A name in other capitals still shows that this is a matrix, and is then refused.
    spellings = set(map(folded, names.names))
    for top in range(min(len(grid.rows), _SAMPLE)):
        wide = Header(grid, grid.row(top), top, header.spec, header.options)
        named = [at for at in wide.free if _is_among(wide.titles[at], names, spellings)]
        left = [at for at in range(max(named, default=0)) if at != wide.ours.get("resource")]
        down = (at for at in left if any(map(names.holds, _cells(wide, at))))
        first = wide.ours.get("from", next(down, None))
        # Where `from` has its header, it may be any column. Otherwise the names follow it.
        start = 0 if "from" in wide.ours else (first or 0) + 1
        if first is None or not (named := [at for at in named if at >= start]):
            continue
        # Below a full row of headers, this is a row of data in a list of pairs.
        is_data = (np.count_nonzero(grid.codes[:top], axis=1) > max(first, *named)).any()
        if is_data or wide.ours.get("to", first) != first:
            return None
        # The corner cell may say anything, such as `to` or `time`.
        wide.ours = {name: at for name, at in wide.ours.items() if name == "resource"}
        wide.ours["from"], wide.across = first, "to"
        # A column of numbers under an unknown name is refused later, as a name that is misspelt.
        wide.spread = [
            at
            for at in wide.free
            if at in named
            or (
                (at >= start and wide.titles[at] != "" and wide.holds_numbers(at))
                and not is_total(wide.titles[at])
            )
        ]
        return wide
    return None


def _is_among(title: object, names: Register, spellings: set[str]) -> bool:
    return names.holds(title) or folded(title) in spellings


def with_measures(table: RawTable, header: Header, findings: Findings) -> RawTable:
    """A matrix's cells, which `lengthened` put in the column `time`, as times and costs.

    A column may say which of the two each row holds. Otherwise the titles say it for all.
    """
    others = {header.title(at): at for at in header.free}
    telling = [title for title, at in others.items() if _says_measures(_cells(header, at))]
    if telling:
        column = table.extras[telling[0]]
        is_cost = np.array(column.parse(_measure, findings))[column.inverse] == "cost"
        blank = np.array(column.cells_of(column.blank), dtype=np.int64)
        column.refuse(blank, "is empty. Write time or cost", findings)
        table = replace(table, unused=table.unused.copy())
        del table.unused[others[telling[0]]]
    else:
        is_cost = np.full(len(table.rows), _measure_of_all(header, findings) == "cost")
    cells = table.columns["time"]
    return table.with_columns(
        time=replace(cells, codes=np.where(is_cost, BLANK, cells.codes)),
        cost=replace(cells, codes=np.where(is_cost, cells.codes, BLANK)),
    )


def _says_measures(cells: list[object]) -> bool:
    return 2 * sum(len(_measures_in(cell)) == 1 for cell in cells) >= len(cells) > 0


def _measure(cell: object) -> str:
    if len(said := _measures_in(cell)) != 1:
        raise BadCell("is neither time nor cost. Write one of the two")
    return said[0]


def _measure_of_all(header: Header, findings: Findings) -> str:
    if header.options.cells:
        return header.options.cells
    said = _measures_in(*(column.cell(0) for column in captions(header)))
    remedy = (
        "Add a column that says time or cost in each row, or say it for all in tables.yaml "
        "(changeovers: {cells: cost}, or time)"
    )
    if len(said) > 1:
        raise InputError(f"{header.place}: the matrix could hold times or costs. {remedy}")
    measure = said[0] if said else "time"
    findings.notices.append(
        f"{header.grid.place}: the matrix is read as {measure.upper()}S, with `from` down and `to` "
        f"across. {remedy}"
    )
    return measure


def captions(header: Header) -> list[RawColumn]:
    """The cells that may say what a matrix is of: its corner, and the titles above it."""
    grid = header.grid
    filled = grid.codes[: header.last + 1] != BLANK
    filled[header.last, header.ours["from"] + 1 :] = False
    titles = list(map(header.title, range(len(header.titles))))
    return [
        RawColumn(grid, grid.codes[[row], at], grid.rows[[row]], np.array([at]), titles)
        for row, at in np.argwhere(filled)
    ]


def with_resource(table: RawTable, header: Header, resources: Register | None) -> RawTable:
    """Without a column for it, the line is the one that a caption names, or the only resource."""
    if "resource" in table.columns:
        return table
    names = resources.names if resources else ()
    said = [f" {' '.join(words(column.cell(0)))} " for column in captions(header)]
    spelt = {name: f" {' '.join(words(name))} " for name in names}
    named = [name for name in names if any(spelt[name] in text for text in said)]
    if len(named := named or list(names)) != 1:
        raise InputError(
            f"{header.place}: the matrix does not say which one resource it is for. Add a column "
            "`resource`, and repeat the rows for each line"
        )
    down = table.columns["from"]
    grid = replace(down.grid, cells=["", named[0]])
    return table.with_columns(resource=replace(down, grid=grid, codes=np.ones_like(down.codes)))
