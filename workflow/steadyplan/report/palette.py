"""How each policy looks, everywhere: Okabe and Ito's colours, and a shape for print in grey."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass

INK = "#1f2328"
MUTED = "#5f6770"
FAINT = "#e3e6e9"

_BY_NAME = {
    "f1": ("#4d4d4d", "s"),
    "f2": ("#0072b2", "o"),
    "anchored": ("#d55e00", "D"),
    "buffered": ("#009e73", "^"),
    "frozen": ("#56b4e9", "v"),
    "fenced": ("#cc79a7", "P"),
    "change-cost": ("#e69f00", "X"),
    "lot-for-lot": ("#999933", "p"),  # olive, since their yellow is too pale for a line
    # Okabe and Ito's palette has no more colours, so the rest differ mainly by shape.
    "steady": ("#332288", "h"),
    "mrp": ("#882255", "*"),
    "silver-meal": ("#44aa99", "<"),
    "wagner-whitin": ("#117733", ">"),
    "iterated": ("#aa4499", "d"),
    "reference-plan": ("#cc6677", "H"),
}
_OF_PLUGINS = (("#661100", "8"), ("#6699cc", "X"), ("#997700", "D"))
_DASHES = ("solid", "dashed", "dotted", "dashdot")


@dataclass(frozen=True)
class Look:
    colour: str
    marker: str
    dashes: str = "solid"


def look_of(name: str) -> Look:
    return Look(*_BY_NAME.get(name, _OF_PLUGINS[sum(name.encode()) % len(_OF_PLUGINS)]))


def looks(names: Mapping[str, str]) -> dict[str, Look]:
    """The look of each label. Labels that would look alike differ in their dashes."""
    seen: Counter[Look] = Counter()
    by_label = {}
    for label, name in names.items():
        look = look_of(name)
        by_label[label] = Look(look.colour, look.marker, _DASHES[seen[look] % len(_DASHES)])
        seen[look] += 1
    return by_label
