"""A page as plain data, and its HTML. Text is escaped here, so nothing else handles markup."""

import base64
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Self

from matplotlib.figure import Figure

from steadyplan.report.drawing import figure_bytes
from steadyplan.report.templating import template


@dataclass(frozen=True)
class Picture:
    source: str  # a data URI
    alt: str
    caption: str

    @classmethod
    def of(cls, figure: Figure, alt: str, caption: str = "") -> Self:
        svg = base64.b64encode(figure_bytes(figure, "svg")).decode()
        return cls(f"data:image/svg+xml;base64,{svg}", alt, caption)


@dataclass(frozen=True)
class Cell:
    """A table cell with a second line or a colour swatch."""

    text: str
    aside: str = ""  # smaller, on a line of its own: an interval, or a policy's settings
    colour: str = ""  # of a swatch before the text


Row = dict[str | Cell, str | Cell]  # by heading


@dataclass(frozen=True)
class Table:
    rows: Sequence[Sequence[str | Cell]]  # the header first
    caption: str = ""
    words: Sequence[int] = (0,)  # the columns that hold text; all others are aligned to the right
    halved: bool = False  # a long, narrow table, set as two halves side by side

    @classmethod
    def of(cls, rows: Sequence[Row], caption: str = "", words: Sequence[int] = (0,)) -> Self:
        return cls([list(rows[0]), *(list(row.values()) for row in rows)], caption, words)


@dataclass(frozen=True)
class Bullets:
    lines: Sequence[str]


@dataclass(frozen=True)
class Listing:
    text: str


Block = str | Picture | Table | Bullets | Listing  # a string is a paragraph


@dataclass(frozen=True)
class Section:
    title: str
    blocks: Sequence[Block]


@dataclass(frozen=True)
class KeyFigure:
    title: str
    value: str
    aside: str = ""


@dataclass(frozen=True)
class Finding:
    """What the page opens with."""

    headline: str
    context: str = ""  # what was run
    figures: Sequence[KeyFigure] = ()
    details: Sequence[str] = ()
    cautions: Sequence[str] = ()


def page_bytes(
    title: str,
    findings: Sequence[Finding],
    chapters: Mapping[str, Sequence[Section]],
    alerts: Sequence[str] = (),
) -> bytes:
    """One self-contained HTML file. Alerts are shown above the findings."""
    page = template("base.html")
    return page.render(title=title, findings=findings, chapters=chapters, alerts=alerts).encode()
