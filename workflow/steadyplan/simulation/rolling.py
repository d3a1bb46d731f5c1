"""The rolling loop: plan a window, carry out its first periods, and move on."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from steadyplan.model.problem import Floats, rounded
from steadyplan.model.stock import inventory
from steadyplan.model.window import Cycle, PastPlan, Window
from steadyplan.planning.plan import CheckedPlan, make_plan
from steadyplan.policies.base import Policy, Request
from steadyplan.solving.effort import Effort


@dataclass(frozen=True, eq=False)
class State:
    """What one cycle passes to the next. It is empty at the start of a run."""

    past: tuple[PastPlan, ...] = ()  # the plans that reach into the next window, oldest first
    stock: Floats | None = None  # None until a cycle has been carried out
    under_way: Floats | None = None  # (items, periods from now): lots still in their lead time

    @property
    def position(self) -> Floats | float:
        """Each item's stock and lots under way, less its backlog."""
        if self.stock is None or self.under_way is None:
            return 0.0
        return np.asarray(self.stock + self.under_way.sum(axis=1))

    def earlier(self, window: Window) -> Floats:
        """The past plans in the window's periods, as a policy is given them."""
        return Request.of(window, self.past, Effort()).earlier

    def applied_to(self, cycle: Cycle) -> Cycle:
        """The cycle with the carried stock and the lots under way filled in."""
        return Cycle(self._stocked(cycle.window), cycle.outcome and self._stocked(cycle.outcome))

    def after(self, cycle: Cycle, production: Floats) -> Self:
        """The state once a plan is adopted, for a cycle that `applied_to` gave."""
        window, outcome = cycle.window, cycle.outcome
        adopted = PastPlan(window.start, np.where(window.problem.covered, production, np.nan))
        past = tuple(
            plan
            for plan in (*self.past, adopted)
            if plan.start + plan.production.shape[1] > window.start + window.interval
        )
        if outcome is None:
            return replace(self, past=past)

        made = carried_out(outcome, production)
        (items, periods), lead_time = made.shape, outcome.problem.lead_time
        good = outcome.problem.yield_[:, None] * made
        due = _first(self.under_way, items, periods + int(lead_time.max()))
        due[np.arange(items)[:, None], np.arange(periods) + lead_time[:, None]] += good
        stock = inventory(outcome.problem, made)[:, -1]
        return replace(self, past=past, stock=stock, under_way=rounded(due[:, periods:]))

    def _stocked(self, window: Window) -> Window:
        if self.stock is None:
            return window
        problem = window.problem
        receipts = rounded(problem.receipts + _first(self.under_way, *problem.shape))
        return replace(
            window, problem=replace(problem, opening_stock=self.stock, receipts=receipts)
        )


def carried_out(outcome: Window, production: Floats) -> Floats:
    """What a plan makes in the periods until the next cycle."""
    return _first(production, *outcome.problem.shape)


def roll(
    cycles: Iterable[Cycle],
    policy: Policy,
    effort: Effort,
    time_limit: float | None = None,
    state: State | None = None,
) -> Iterator[tuple[CheckedPlan, State]]:
    """Plan each cycle in turn, within the time limit for each. The policy never sees an outcome."""
    state = state or State()
    for cycle in cycles:
        met = state.applied_to(cycle)
        plan = make_plan(met.window, state.past, policy, effort.within(time_limit))
        state = state.after(met, plan.production)
        yield plan, state


def replay(cycles: Iterable[Cycle], plans: Iterable[Floats]) -> Iterator[tuple[Cycle, State]]:
    """Replay known plans, yielding each cycle with its carried stock, and its opening state."""
    state = State()
    for cycle, production in zip(cycles, plans, strict=True):
        met = state.applied_to(cycle)
        yield met, state
        state = state.after(met, production)


def _first(quantities: Floats | None, items: int, periods: int) -> Floats:
    """The first `periods` columns of the quantities, padded with 0."""
    first = np.zeros((items, periods))
    if quantities is not None:
        first[:, : quantities.shape[1]] = quantities[:, :periods]
    return first
