"""What a policy asks of the solver: objectives in order of priority, and limits."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from steadyplan.model.check import is_feasible
from steadyplan.model.limits import Limit
from steadyplan.model.objective import (
    LATENESS,
    WRITTEN_OFF,
    Objective,
    rates_of,
    rounding_error,
    tolerance,
    value,
)
from steadyplan.model.plan import Plan
from steadyplan.model.problem import Ints, Problem, rounded
from steadyplan.model.rates import Rates
from steadyplan.model.terms import BelowStock, Lateness, LateOrders, MissingForFirmLots


def service(problem: Problem) -> tuple[Objective, ...]:
    """What every policy minimises before its own objective.

    A component's safety stock is there for its parents, so theirs comes first.
    """
    floor, above = problem.stock_floor, floors_above(problem)[:, None]
    floors = (floor * (above == count) for count in range(above.max() + 1))
    return (
        *on_time(problem),
        *([WRITTEN_OFF] if problem.writes_off.any() else []),
        *((BelowStock(each),) for each in floors if each.any()),
    )


def on_time(problem: Problem) -> tuple[Objective, ...]:
    """The part of service that concerns demand."""
    orders = ((each,) for each in late_orders_by_rank(problem))
    if (problem.firm[problem.parent] > 0).any():
        return (MissingForFirmLots.of(problem),), *orders, LATENESS
    return *orders, LATENESS


def late_orders_by_rank(problem: Problem) -> Iterator[LateOrders]:
    """Each counts the orders up to one rank, and any opening backlog, which is older than all."""
    if not (orders := problem.orders):
        return
    for rank in np.unique(orders.rank):
        ordered = orders.where(orders.rank <= rank).totals(problem.shape)
        is_owed = np.cumsum(ordered, axis=1) - problem.opening_stock.clip(max=0)[:, None] > 0
        if (other := rounded(problem.demand - ordered).clip(0)).any():
            yield LateOrders(other, 1.0 * (Lateness.counts(problem) & is_owed))


def floors_above(problem: Problem) -> Ints:
    """The most items with a safety stock on any path from each item up the bill."""
    has_floor, above = problem.stock_floor.any(axis=1), np.zeros(problem.shape[0], dtype=np.int64)
    for _ in problem.levels[1:]:
        np.maximum.at(above, problem.component, (above + has_floor)[problem.parent])
    return above


@dataclass(frozen=True, eq=False)
class Goal:
    """Minimise each objective in turn, never giving up what an earlier one gained."""

    objectives: tuple[Objective, ...]
    limits: tuple[Limit, ...] = ()
    # Plans to start from. With limits, at least one must be feasible and obey them.
    starts: tuple[Plan, ...] = ()
    # How many of the first objectives the best start has already brought as low as they go.
    settled: int = 0

    def rates(self, problem: Problem) -> Rates:
        """Every price that an objective or a limit puts on a plan."""
        return rates_of(sum((*self.objectives, *(x.objective for x in self.limits)), ()), problem)

    def admits(self, problem: Problem, plan: Plan) -> bool:
        return is_feasible(problem, plan) and all(x.holds(problem, plan) for x in self.limits)

    def prefers(self, problem: Problem, plan: Plan, other: Plan) -> bool:
        """Whether the first plan is better than the other by more than rounding explains."""
        for objective in self.objectives:
            mine, theirs = value(objective, problem, plan), value(objective, problem, other)
            if mine == theirs:
                continue
            worse = plan if mine > theirs else other
            if abs(mine - theirs) > tolerance(theirs, rounding_error(objective, problem, worse)):
                return mine < theirs
        return False

    def best_of(self, problem: Problem, plans: list[Plan]) -> Plan:
        """The best admissible plan, and the first of equals."""
        admitted = [plan for plan in plans if self.admits(problem, plan)]
        if not admitted:
            raise ValueError("A goal with limits needs a feasible start that obeys them")
        best, *rest = admitted
        for plan in rest:
            if self.prefers(problem, plan, best):
                best = plan
        return best

    def restated(self, objectives: Sequence[Objective]) -> Self:
        """With these objectives in place of its first ones. An empty or absent one is left out."""
        settled = sum(map(bool, objectives[: self.settled]))
        return replace(self, objectives=tuple(filter(None, objectives)), settled=settled)

    def up_to_lateness(self, problem: Problem) -> Self:
        """With no objective after the last one that only counts lateness."""
        own = [rates_of(objective, problem) for objective in self.objectives]
        last = max((k for k, x in enumerate(own) if x.is_service and np.any(x.backlog)), default=0)
        return self.restated(self.objectives[: last + 1])

    def has_fence(self, problem: Problem) -> bool:
        """Whether its first objective is a limit on change, which comes before all service."""
        first = rates_of(self.objectives[0], problem)
        return bool(first.ranges and first.has_only("ranges") and len(self.objectives) > 1)

    def on_time(self, problem: Problem) -> Self:
        """With only the objectives that concern demand."""
        first = self.up_to_lateness(problem)
        return first.restated([(), *first.objectives[1:]]) if first.has_fence(problem) else first

    def for_items(self, items: Ints) -> Self:
        """The same objectives for some items alone, free of the limits that tie items together."""
        return replace(
            self,
            objectives=tuple(
                tuple(term.for_items(items) for term in objective) for objective in self.objectives
            ),
            limits=(),
            starts=tuple(start.for_items(items) for start in self.starts),
            settled=0,
        )
