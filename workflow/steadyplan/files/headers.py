"""Finding a table in a grid: its header under any title, its columns, and its long form."""

from dataclasses import replace

import numpy as np

from steadyplan.errors import InputError
from steadyplan.files.findings import Findings
from steadyplan.files.formats.grid import BLANK, Grid
from steadyplan.files.raw import RawColumn, RawTable
from steadyplan.files.spelling import folded, is_total, near_miss, quoted
from steadyplan.files.table_spec import TableOptions, TableSpec
from steadyplan.files.values.periods import looks_like_period
from steadyplan.model.problem import Ints
from steadyplan.wording import counted, listed

_TITLE_ROWS = 50
# Headers that merely hold these words are common and mean other things: cycle time, net weight.
_COMMON_WORDS = ("cycle", "weight")


def expected_headers(spec: TableSpec, options: TableOptions) -> dict[str, str]:
    """Our column for each folded header."""
    return {folded(options.headers.get(name, name)): name for name in spec.names}


def find_table(
    grid: Grid, spec: TableSpec, options: TableOptions, findings: Findings
) -> RawTable | None:
    """None for a grid with nothing in it."""
    if not len(grid.rows):
        return None
    expected = expected_headers(spec, options)
    top = max(
        range(min(len(grid.rows), _TITLE_ROWS)),
        key=lambda at: len(expected.keys() & set(map(folded, grid.row(at)))),
    )
    header = _Header(grid, top, spec, options)
    header.check(findings)
    body = _body(grid, top, findings)
    # A note beside the table may run on below it.
    read = grid.codes[:, [*header.ours.values(), *header.periods]]
    body = body[read[body].any(axis=1)]

    def column(position: int) -> RawColumn:
        above = np.broadcast_to(grid.codes[top, position], len(body))
        return RawColumn(grid, grid.codes[body, position], grid.rows[body], above)

    table = RawTable(
        spec,
        options,
        grid,
        columns={name: column(position) for name, position in header.ours.items()},
        extras={str(header.cells[position]): column(position) for position in header.extras},
        positions=header.ours,
        width=len(header.cells) if grid.widths is None else int(grid.widths[top]),
    )
    return _lengthened(table, header, body, findings) if header.periods else table


class _Header:
    def __init__(self, grid: Grid, top: int, spec: TableSpec, options: TableOptions) -> None:
        self.grid, self.top, self.spec, self.options = grid, top, spec, options
        self.place = f"{grid.place}, row {grid.rows[top]}"
        self.cells = grid.row(top)
        self.names = list(map(folded, self.cells))
        self.expected = expected_headers(spec, options)
        self.ignored = set(map(folded, options.ignore))
        self.summed = set(map(folded, options.sum_over))
        self.ours = {
            self.expected[name]: at
            for at, name in enumerate(self.names)
            if name in self.expected and name not in self.ignored
        }
        others = [at for at, cell in enumerate(self.cells) if cell != ""]
        others = [at for at in others if at not in self.ours.values()]
        may_be_wide = spec.holds_demand and not {"period", "demand"} & self.ours.keys()
        self.periods = [
            at
            for at in (others if may_be_wide else [])
            if self.names[at] not in self.ignored and looks_like_period(self.cells[at])
        ]
        self.extras = sorted(set(others) - set(self.periods))
        self.absent = [name for name in spec.names if name not in self.ours]
        if self.periods:
            self.absent = [name for name in self.absent if name not in ("period", "demand")]

    def check(self, findings: Findings) -> None:
        unknown = [
            at
            for at in self.extras
            if self.names[at] not in {*self.ignored, *self.summed, *self.expected}
        ]
        slips = {at: meant for at in unknown if (meant := self._meant(self.cells[at]))}
        slip_faults = [
            f"{self.place}, column {quoted(self.cells[at])}: did you mean {meant}? Rename it, or "
            f"in tables.yaml either map it ({self.spec.name}: {{{meant}: {self.cells[at]}}}) "
            "or list it under `ignore`"
            for at, meant in slips.items()
        ]
        findings.faults += slip_faults
        missing = self._missing()
        if fatal := self._doubled() + list(missing.values()):
            explained = [missing[name] for name in slips.values() if name in missing]
            raise InputError(*(fault for fault in fatal if fault not in explained))
        unused = [at for at in unknown if at not in slips]
        if self.periods:
            findings.faults += self._lost_periods(unused)
        # An unread column matters where it could be one of ours under another name.
        if unused and (self.periods or set(self.absent) - {"cycle"}):
            names = listed([quoted(self.cells[at]) for at in unused])
            findings.notices.append(f"{self.grid.place}: columns that are not read: {names}")

    def _meant(self, header: object) -> str | None:
        wanted = [name for name in self.absent if name not in self.options.headers]
        holding = (
            name
            for name in wanted
            if name not in _COMMON_WORDS and folded(header).startswith(folded(name))
        )
        return max(holding, key=len, default=None) or near_miss(header, wanted)

    def _missing(self) -> dict[str, str]:
        spec, mapped = self.spec, self.options.headers
        required = {column.name for column in spec.columns if column.required} | mapped.keys()
        wanted = {name: quoted(mapped.get(name, name)) for name in self.absent if name in required}
        wanted |= {
            f"sum_over {name}": f"{quoted(name)} to sum over"
            for name in self.options.sum_over
            if folded(name) not in [self.names[at] for at in self.extras]
        }
        if spec.needs_one_of and not self.ours.keys() & set(spec.needs_one_of):
            wanted["cost"] = " or ".join(spec.needs_one_of)
        found = listed([quoted(cell) for cell in self.cells if cell != ""], most=12)
        wide = ", or give each period a column of its own" if spec.holds_demand else ""
        return {
            name: f"{self.place}: there is no column {shown} among {found}. Add it, or give its "
            "header in tables.yaml" + (wide if name == "period" else "")
            for name, shown in wanted.items()
        }

    def _doubled(self) -> list[str]:
        read = [self.names[at] for at in self.ours.values()] + sorted(self.summed)
        periods = [self.cells[at] for at in self.periods]
        doubled = [
            self.cells[self.names.index(name)] for name in read if self.names.count(name) > 1
        ]
        doubled += [cell for at, cell in enumerate(periods) if cell in periods[:at]]
        return [
            f"{self.place}: more than one column is headed {quoted(cell)}. Keep one of them"
            for cell in doubled
        ]

    def _lost_periods(self, unused: list[int]) -> list[str]:
        """A mistyped or empty header among the periods would silently drop a period's demand."""
        first, last = self.periods[0], self.periods[-1]
        headless = [
            at for at, cell in enumerate(self.cells[: last + 2]) if at > first and cell == ""
        ]
        suspects = [
            at
            for at in unused
            if at >= first - 1
            and not is_total(self.cells[at])
            and (first < at < last or any(map(str.isdigit, self.names[at])))
        ]
        return [
            f"{self.place}, column {at + 1}: {quoted(self.cells[at])} stands among the periods, "
            "above numbers, but is not a period. Correct it, or list it under `ignore` in "
            "tables.yaml"
            for at in sorted(headless + suspects)
            if self._holds_numbers(at)
        ]

    def _holds_numbers(self, position: int) -> bool:
        below = np.unique(self.grid.codes[self.top + 1 :, position])
        return any(folded(self.grid.cells[code]).isdigit() for code in below)


def _body(grid: Grid, top: int, findings: Findings) -> Ints:
    """The rows of data: no repeated header, and no footnote."""
    body = np.arange(top + 1, len(grid.rows))
    body = body[(grid.codes[top + 1 :] != grid.codes[top]).any(axis=1)]
    notes = _footnotes(grid, top)
    if len(notes):
        note = quoted(grid.cells[grid.codes[notes[0]].max()])
        findings.notices.append(
            f"{grid.place}, row {grid.rows[notes[0]]}: {note} is taken for a note and left out"
        )
        body = np.setdiff1d(body, notes)
    if grid.widths is None:
        return body
    width = grid.widths[top]
    spilled = grid.codes[body, width:].any(axis=1)
    findings.add(
        (
            f"{grid.place}, row {grid.rows[at]}: has {grid.widths[at]} cells, and the header has "
            f'{width}. Put a value that holds the separator in quotes, as in "1,5"'
            for at in body[spilled]
        ),
        int(spilled.sum()),
    )
    return body[~spilled]


def _footnotes(grid: Grid, top: int) -> Ints:
    """Rows of one cell of words, in a block that empty rows set apart."""
    lone = np.count_nonzero(grid.codes, axis=1) == 1
    block = np.cumsum(np.diff(grid.rows, prepend=0) > 1)
    alone = np.flatnonzero(~np.isin(block, block[~lone]) & (np.arange(len(block)) > top))
    wordy = [" " in str(grid.cells[grid.codes[at].max()]) for at in alone]
    return alone[np.isin(block[alone], block[alone[np.array(wordy, dtype=bool)]])]


def _lengthened(table: RawTable, header: _Header, body: Ints, findings: Findings) -> RawTable:
    """A wide table with one row for each of its cells of demand."""
    grid = table.grid
    demand = grid.codes[:, header.periods][body]
    # Without versions a period's column is in the forecast, even if it is empty. With them,
    # as among actuals, empty cells are the periods that a row does not reach.
    keeps_blanks = table.spec.name == "forecast" and "cycle" not in table.columns
    row, column = np.nonzero((demand != BLANK) | keeps_blanks)
    labels = grid.codes[header.top, header.periods][column]
    codes = demand[row, column]
    if blanks := np.count_nonzero(codes == BLANK):
        findings.notices.append(f"{grid.place}: no demand in {counted(int(blanks), 'empty cell')}")
    grid = replace(grid, cells=[*grid.cells, 0.0])
    codes[codes == BLANK] = len(grid.cells) - 1
    long = table.take(row)
    period = RawColumn(grid, labels, np.broadcast_to(grid.rows[header.top], len(row)), labels)
    filled = RawColumn(grid, codes, long.rows, labels)
    return replace(long, columns=long.columns | {"period": period, "demand": filled})
