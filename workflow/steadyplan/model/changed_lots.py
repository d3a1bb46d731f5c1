"""The lots that differ from the last release, which is how a planner judges stability."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from steadyplan.model.plan import Plan
from steadyplan.model.problem import Flags, Floats

NEAR_PERIODS = 3  # the first periods of a plan, whose count is also given by itself


@dataclass(frozen=True)
class LotCount:
    changed: int = 0
    compared: int = 0

    @classmethod
    def of(cls, production: Floats, released: Floats, rerouted: Flags | bool = False) -> Self:
        """Both have the same shape, and are NaN in the periods that they do not cover."""
        changed = changed_lots(production, released, rerouted)
        return cls(int(changed.sum()), int(compared_lots(production, released).sum()))

    def __add__(self, other: "LotCount") -> Self:
        return type(self)(self.changed + other.changed, self.compared + other.compared)

    @property
    def share(self) -> float | None:
        return self.changed / self.compared if self.compared else None


def compared_lots(production: Floats, released: Floats) -> Flags:
    """The periods that both plans cover, and in which either has a lot."""
    return np.asarray(np.maximum(production, released) > 0)


def changed_lots(production: Floats, released: Floats, rerouted: Flags | bool = False) -> Flags:
    """A lot that is made on other routes than the released ones has changed too."""
    return compared_lots(production, released) & (~Plan.of(production).keeps(released) | rerouted)
