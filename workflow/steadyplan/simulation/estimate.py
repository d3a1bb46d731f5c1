"""A figure with its uncertainty, whether from a run's bootstrap or from a study's draws."""

import math
from typing import NamedTuple


class Estimate(NamedTuple):
    """A value and its 95% interval. Any of them is NaN if it can't be calculated."""

    value: float = math.nan
    low: float = math.nan
    high: float = math.nan

    @property
    def has_interval(self) -> bool:
        return not math.isnan(self.low)

    def allows(self, value: float) -> bool:
        return self.low <= value <= self.high

    def columns(self, name: str, scale: float = 1) -> dict[str, float]:
        names = name, f"{name}_low", f"{name}_high"
        return {column: scale * part for column, part in zip(names, self, strict=True)}
