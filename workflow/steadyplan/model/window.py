"""A problem with its names and its place in time."""

from dataclasses import dataclass

import numpy as np

from steadyplan.model.problem import Floats, Problem


@dataclass(frozen=True, eq=False)
class Window:
    """The periods that one cycle plans."""

    cycle: int
    start: int  # the first period's position on the calendar
    interval: int  # Δt: how many periods are carried out before the next cycle
    items: tuple[str, ...]
    periods: tuple[str, ...]
    resources: tuple[str, ...]
    problem: Problem


@dataclass(frozen=True, eq=False)
class Cycle:
    """A window, and what then happened. A policy is given the window alone."""

    window: Window
    # Where stock is carried: the `interval` periods carried out, with actual demand.
    outcome: Window | None = None


@dataclass(frozen=True, eq=False)
class PastPlan:
    """An earlier plan for the window's items: NaN for an item or period that it does not cover."""

    start: int
    production: Floats

    def seen_from(self, start: int, periods: int) -> Floats:
        """Its quantities in the `periods` periods from `start`, which is not before its own."""
        overlap = self.production[:, start - self.start :][:, :periods]
        return np.pad(overlap, [(0, 0), (0, periods - overlap.shape[1])], constant_values=np.nan)
