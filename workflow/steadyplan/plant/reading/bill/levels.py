"""The level column of an indented export."""

import re

import numpy as np

from steadyplan.errors import InputError
from steadyplan.files.findings import Findings
from steadyplan.files.raw import BadCell, RawColumn
from steadyplan.files.spelling import quoted
from steadyplan.model.problem import Flags, Ints

TOP = -1  # marks a row that has no parent row

_INDENTED = re.compile(r"(?:l|lvl|level)?[.…_*>+\- ]*([0-9]{1,3})(?:\.0*|\.+)?", re.IGNORECASE)
_OUTLINE = re.compile(r"[0-9]+(?:\.[0-9]+)*\.?")


class Levels:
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

    def are_in(self, rows: Flags) -> bool:
        return bool((self.depths[rows] >= 0).all())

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
