"""The rolling loop: plan a window, carry out its first periods, and move on."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from steadyplan.model.lines.runs import Runs
from steadyplan.model.lines.sequences import set_up_after
from steadyplan.model.listed import Batches
from steadyplan.model.plan import Plan
from steadyplan.model.problem import Flags, Floats, Problem, rounded
from steadyplan.model.stock import inventory, left_on_shelf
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
    set_up: Flags | None = None  # with a routing: its `set_up`, as the last cycle left the lines
    batches: Batches | None = None  # the part of the stock that will expire

    @property
    def position(self) -> Floats | float:
        """Each item's stock and lots under way, less its backlog."""
        if self.stock is None or self.under_way is None:
            return 0.0
        return np.asarray(self.stock + self.under_way.sum(axis=1))

    def earlier(self, window: Window) -> Floats:
        """The past plans in the window's periods, as a policy is given them."""
        return Request.of(window, self.past, Effort()).earlier

    def last_runs(self, window: Window) -> Runs | None:
        """Those of the plan just before, in the window's periods."""
        return self.past[-1].runs_in(window) if self.past else None

    def applied_to(self, cycle: Cycle) -> Cycle:
        """The cycle with the carried stock, the lots under way and the lines' setups filled in."""
        return Cycle(self._stocked(cycle.window), cycle.outcome and self._stocked(cycle.outcome))

    def after(self, cycle: Cycle, plan: Plan) -> Self:
        """The state once a plan is adopted, for a cycle that `applied_to` gave."""
        window, outcome = cycle.window, cycle.outcome
        past = tuple(
            each
            for each in (*self.past, adopted(window, plan))
            if each.start + each.production.shape[1] > window.start + window.interval
        )
        if outcome is None:
            return replace(self, past=past)

        done, routing = carried_out(outcome, plan), outcome.problem.routing
        made, set_up = done.production, set_up_after(routing, done.routed) if routing else None
        items, periods = made.shape
        arrival = window.problem.arrival[:, :periods]  # the outcome knows of no later closure
        good = outcome.problem.yield_[:, None] * made
        due = _first(self.under_way, items, int(arrival.max()) + 1)
        np.add.at(due, (np.arange(items)[:, None], arrival), good)
        stock, batches = inventory(outcome.problem, made)[:, -1], _still_good(outcome.problem, made)
        return type(self)(past, stock, rounded(due[:, periods:]), set_up, batches)

    def _stocked(self, window: Window) -> Window:
        if self.stock is None:
            return window
        problem = window.problem
        receipts = rounded(problem.receipts + _first(self.under_way, *problem.shape))
        if self.batches:
            problem = replace(problem, batches=self.batches.joined(problem.batches))
        if self.set_up is not None:
            problem = replace(problem, routing=replace(problem.lines, set_up=self.set_up))
        return replace(
            window, problem=replace(problem, opening_stock=self.stock, receipts=receipts)
        )


def adopted(window: Window, plan: Plan) -> PastPlan:
    """The plan as later cycles see it."""
    production = np.where(window.problem.covered, plan.production, np.nan)
    return PastPlan(window.start, production, plan.runs)


def carried_out(outcome: Window, plan: Plan) -> Plan:
    """What a plan makes in the periods until the next cycle."""
    return plan.first(len(outcome.periods))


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
        state = state.after(met, plan.decision.plan)
        yield plan, state


def replay(cycles: Iterable[Cycle], plans: Iterable[Plan]) -> Iterator[tuple[Cycle, State]]:
    """Replay known plans, yielding each cycle with its carried stock, and its opening state."""
    state = State()
    for cycle, plan in zip(cycles, plans, strict=True):
        met = state.applied_to(cycle)
        yield met, state
        state = state.after(met, plan)


def _still_good(problem: Problem, production: Floats) -> Batches | None:
    """The batches in stock after these periods, as the next window sees them."""
    if not problem.writes_off.any():
        return None
    shelf, left = left_on_shelf(problem, production)
    left, last_use = rounded(left), shelf.last_use - problem.shape[1]
    kept = (left > 0) & (last_use >= 0) & np.isfinite(last_use)
    items = shelf.items[kept.nonzero()[0]]
    return Batches(items, 0 * items, left[kept], last_use[kept].astype(np.int64))


def _first(quantities: Floats | None, items: int, periods: int) -> Floats:
    """The first `periods` columns of the quantities, padded with 0."""
    first = np.zeros((items, periods))
    if quantities is not None:
        first[:, : quantities.shape[1]] = quantities[:, :periods]
    return first
