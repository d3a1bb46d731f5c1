"""Open customer orders, and the forecast that they consume."""

import re
from dataclasses import dataclass
from typing import Self

from steadyplan.errors import InputError


@dataclass(frozen=True)
class Consumption:
    """How orders and forecast make up demand. All three are numbers of periods."""

    fence: int = 0  # in the first so many, only orders count
    back: int = 0  # how far an order beyond its period's forecast reaches for more
    forward: int = 0

    @classmethod
    def of(cls, fence: int, consume: object) -> Self:
        """`consume` is BACK/FORWARD, as text or as a pair."""
        text = "/".join(map(str, consume)) if isinstance(consume, tuple | list) else str(consume)
        if not (reach := re.fullmatch(r"\s*(\d{1,9})\s*/\s*(\d{1,9})\s*", text)):
            raise InputError(
                f"consume is {consume!r}, and must be two whole numbers of periods, BACK/FORWARD, "
                "such as 1/2"
            )
        return cls(int(fence), int(reach[1]), int(reach[2]))
