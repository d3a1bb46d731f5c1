"""Lines that a plan can't take as they are meant: substitutes, co-products and percentages.

An export marks them in a column of their own, or by a word in a column such as Type.
"""

import re
from collections.abc import Iterator
from functools import partial

import numpy as np

from steadyplan.files import column_kinds as kinds
from steadyplan.files.choosing.leaving import leave_out, row_numbers
from steadyplan.files.choosing.total_labels import NO_LABEL
from steadyplan.files.findings import Findings
from steadyplan.files.raw import RawTable
from steadyplan.files.spelling import folded, quoted
from steadyplan.files.values.numbers import flag_of, readings
from steadyplan.model.problem import Flags
from steadyplan.wording import listed

# These are matched against folded text.
_OUTPUT = "(?:co|by|joint)products?|kuppelprodukt|nebenprodukt"
_SUBSTITUTE = "substitutes?|substitution|alternate|alternative|ersatz"
_SUBSTITUTES = (
    "substitut|ersatz|alpgr|replaces|^(?:is)?alternate(?:for|to)?$|alternativeto|alternativefor"
    "|^(?:is)?alt(?:ernate|ernative)?(?:item|part|component|material|group|grp)"
)
_PLANNING = "planning(?:percent|pct|factor)|probability|takerate|attachrate|wahrscheinlichkeit"
_PERCENT_OF = "plan|usage|option|mix"
_MOST_NAMED = 4


def without_outputs(table: RawTable, findings: Findings) -> RawTable:
    """A co-product comes out of a lot, so it must not be planned as one of its components."""
    for title in table.unread:
        raw = table.extras[title]
        marked = raw.where(partial(_is_word, _OUTPUT))
        if re.search(_OUTPUT, folded(title)):
            marked |= raw.where(lambda cell: flag_of(cell) is True)
        if marked.any():
            findings.alarms.append(
                f"{_lines(table, title, marked)} as a co-product. It is LEFT OUT: the plan neither "
                "uses it nor counts on what is made of it. Enter that under receipts"
            )
            table = leave_out(table, marked, "a co-product")
    return table


def point_out_options(table: RawTable, findings: Findings) -> list[str]:
    """It returns the headers of the columns that it warns of."""
    found = [(title, *each) for title in table.unread for each in _options(table, title)]
    found = [each for each in found if each[1].any()]
    findings.alarms += [f"{_lines(table, title, rows)} {said}" for title, rows, said in found]
    return [title for title, *_ in found]


def _options(table: RawTable, title: str) -> Iterator[tuple[Flags, str]]:
    raw, header = table.extras[title], folded(title)
    given = raw.where(lambda cell: cell not in NO_LABEL and flag_of(cell) is not False)
    # A 1 in every row is the number of the bill's alternative.
    is_flag = (given == raw.where(lambda cell: flag_of(cell) is True)).all() and not given.all()
    named = re.search(_SUBSTITUTES, header) or (is_flag and _is_word(_SUBSTITUTE, title))
    yield (
        given if named else raw.where(partial(_is_word, _SUBSTITUTE)),
        "as being or having a substitute. The plan never substitutes, and uses EVERY LINE IN FULL. "
        "Drop the lines that you don't plan with by `where_not` in tables.yaml",
    )
    if re.search(_OUTPUT, header):
        yield given, "as having a co-product. That is NOT PLANNED. Enter it under receipts"
    is_percent = kinds.names_percentages(title) and re.search(_PERCENT_OF, header)
    if is_percent or re.search(_PLANNING, header):
        numbers = [readings(str(cell).rstrip("% ")).values() for cell in raw.distinct]
        shares = np.array([min(each, default=np.nan) for each in numbers])[raw.inverse]
        whole = 100 if (shares > 1).any() else 1
        # Where no line has 100%, an ordinary line has 0.
        yield (
            (shares != whole) & ((shares > 0) | ((shares == 0) & (shares == whole).any())),
            "with a planning percentage. It is NOT APPLIED, so EVERY UNIT of the parent takes the "
            "whole quantity. Multiply the quantity by it",
        )


def _is_word(pattern: str, cell: object) -> bool:
    return bool(re.fullmatch(pattern, folded(cell)))


def _lines(table: RawTable, title: str, rows: Flags) -> str:
    names = listed([quoted(cell) for cell in table.names.take(rows).distinct], _MOST_NAMED)
    return (
        f"{table.grid.place}, {row_numbers(table.rows[rows])}: column {quoted(title)} marks {names}"
    )
