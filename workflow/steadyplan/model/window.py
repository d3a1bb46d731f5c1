"""A problem with its names and its place in time."""

from dataclasses import dataclass, field

import numpy as np

from steadyplan.model.lines.runs import Runs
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
    # With a routing: each route's name, which is empty if the tables give none.
    routes: tuple[str, ...] = field(default=(), kw_only=True)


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
    runs: Runs | None = None  # for the window's routes, as far as the plan names them

    def seen_from(self, start: int, periods: int) -> Floats:
        """Its quantities in the `periods` periods from `start`, which is not before its own."""
        overlap = self.production[:, start - self.start :][:, :periods]
        return np.pad(overlap, [(0, 0), (0, periods - overlap.shape[1])], constant_values=np.nan)

    def runs_in(self, window: Window) -> Runs | None:
        """Its runs in a window that has a routing. Lots are NaN where either does not cover."""
        if not (self.runs and window.problem.routing):
            return None
        runs = self.runs.between(window.start - self.start, len(window.periods), np.nan)
        is_known = window.problem.covered & ~np.isnan(
            self.seen_from(window.start, len(window.periods))
        )
        return runs.with_lots(np.where(is_known[runs.item], runs.lots, np.nan))
