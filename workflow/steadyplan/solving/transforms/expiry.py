"""Solve with the write-offs fixed in advance, so that no method needs to know the age of stock.

The shelf life is then a limit on stock. Each plan is judged by what really expires under it.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from steadyplan.model.capacity import with_capacity_left
from steadyplan.model.expiry import Shelf
from steadyplan.model.firm import around_firm_lots, firm_lots
from steadyplan.model.goal import Goal
from steadyplan.model.lines.assignment import assigned
from steadyplan.model.lines.relaxation import approximated
from steadyplan.model.objective import WRITTEN_OFF, rates_of, value
from steadyplan.model.plan import Plan
from steadyplan.model.problem import Flags, Floats, Problem, rounded
from steadyplan.model.requirements import required_floor, required_rates
from steadyplan.model.stock import (
    QUANTITY_TOLERANCE,
    backlog,
    drawn,
    left_on_shelf,
    less_write_offs,
    on_one_level,
    write_offs,
)
from steadyplan.model.terms import MissingForFirmLots
from steadyplan.solving.effort import Effort, Solution, Solve
from steadyplan.solving.repair.first_plan import repaired
from steadyplan.solving.repair.least_waste import lots_with_least_waste


@dataclass(frozen=True, eq=False)
class WriteOffs:
    """By item and period."""

    of_supply: Floats  # stock on hand, receipts and firm lots
    of_lots: Floats

    @classmethod
    def under(cls, problem: Problem, production: Floats) -> Self:
        rest = around_firm_lots(problem)
        shelf, left = left_on_shelf(rest, production - firm_lots(problem))
        return cls(*(shelf.written_off(rest, left * x) for x in (~shelf.is_made, shelf.is_made)))

    def applied_to(self, problem: Problem) -> Problem:
        """The part of a lot that expires is demand, since the lot must be made for it to exist."""
        left = less_write_offs(problem, self.of_supply)
        return replace(left, demand=rounded(left.demand + self.of_lots))


def solve_with_write_offs(problem: Problem, goal: Goal, effort: Effort, solve: Solve) -> Solution:
    """`solve` takes a problem in which nothing expires."""
    if not problem.writes_off.any():
        return solve(problem, goal, effort)
    search = _Search(problem, goal, solve)
    if goal.limits or goal.settled:
        search.expected = WriteOffs.under(problem, goal.best_of(problem, search.starts).production)
    else:
        search.expect_supply_to_expire(effort)
        search.allow_lots_to_expire(effort)
    return search.best(effort)


class _Search:
    def __init__(self, problem: Problem, goal: Goal, solve: Solve) -> None:
        self.problem, self.goal, self.solve = problem, goal, solve
        self.starts, self.timed_out = list(goal.starts), False
        self.expected = WriteOffs(*np.zeros((2, *problem.shape)))
        self.is_lumpy = problem.writes_off & (problem.min_lot + problem.lot_multiple > 0)
        self.is_due = np.greater(required_rates(problem, goal).backlog, np.zeros(problem.shape))
        # The components of which more or less expires, depending on when their parents are made.
        unused = write_offs(problem, firm_lots(problem)).any(axis=1)
        self.is_at_risk = problem.is_component & unused

    def expect_supply_to_expire(self, effort: Effort) -> None:
        """As it would if all demand were met on time, by lots like those of the last start."""
        rest, lots = around_firm_lots(self.problem), np.zeros(self.problem.shape)
        floor = required_floor(self.problem, self.goal)
        wished = self.starts[-1].production * rest.may_start if self.starts else lots
        for level in range(len(rest.levels) if self.is_at_risk.any() else 1):
            if level:
                known = approximated(self.expected.applied_to(rest))
                lots = repaired(known, floor, wished, effort.parameters.repair)
            self.expected = replace(self.expected, of_supply=self._of_supply(rest, lots))

    def allow_lots_to_expire(self, effort: Effort) -> None:
        """Only if demand is short without that, and less short with it."""
        if not self.is_lumpy.any():
            return
        problem, on_time = self.problem, self.goal.on_time(self.problem)
        share = effort.parameters.restating.service_share
        without, self.expected = self._in_rounds(self.expected, on_time, effort.share(share))
        if not (
            items := self.is_lumpy & _with_components(problem, self._short(without.plan))
        ).any():
            return
        guide = self._with_least_waste(without.plan, items, effort)
        under = WriteOffs.under(problem, guide.production)
        wider = replace(under, of_lots=under.of_lots * items[:, None])
        found, wider = self._in_rounds(
            wider, replace(on_time, starts=(guide,)), effort.share(share)
        )
        if on_time.prefers(problem, found.plan, without.plan):
            self.expected = wider
            self.starts.insert(0, found.plan)

    def best(self, effort: Effort) -> Solution:
        problem, goal = self.problem, replace(self.goal, starts=tuple(self.starts))
        found, self.expected = self._in_rounds(self.expected, goal, effort)
        plan = goal.best_of(problem, [found.plan, *self._without_needless_lots(found.plan, effort)])
        bounds = (
            min(bound, value(objective, problem, plan))
            for bound, objective in zip(found.bounds, goal.objectives, strict=True)
        )
        return Solution(plan, tuple(bounds), self.timed_out, self._is_restricted(plan))

    def _in_rounds(
        self, expected: WriteOffs, goal: Goal, effort: Effort
    ) -> tuple[Solution, WriteOffs]:
        """Solve, and do so again while more of the supply expires than was expected."""
        problem, parameters, plans = self.problem, effort.parameters.restating, list[Plan]()
        share = parameters.round_share if self.is_at_risk.any() else 1.0
        for _ in range(parameters.rounds + len(problem.levels) - 1):
            own = replace(goal, starts=(*plans, *goal.starts))
            plans.append((found := self._solved(expected, own, effort.share(share))).plan)
            really = WriteOffs.under(problem, found.plan.production).of_supply
            if not _exceeds(problem, really, expected.of_supply).any():
                break
            most = np.maximum(np.cumsum(really, axis=1), np.cumsum(expected.of_supply, axis=1))
            expected = replace(expected, of_supply=rounded(np.diff(most, prepend=0.0)))
        # A released lot that would expire is not kept for the sake of a fence.
        plans += [] if goal.has_fence(problem) else goal.starts
        plan = goal.best_of(problem, [*plans, assigned(problem, firm_lots(problem))])
        return replace(found, plan=plan), expected

    def _solved(
        self, expected: WriteOffs, goal: Goal, effort: Effort, problem: Problem | None = None
    ) -> Solution:
        stated = [() if each == WRITTEN_OFF else each for each in goal.objectives]
        known, plain = expected.applied_to(problem or self.problem), goal.restated(stated)
        if goal.limits or goal.settled:
            start = goal.best_of(self.problem, list(goal.starts))
            if not plain.admits(known, start):
                return Solution.unproved(start, goal)
        found = self.solve(known, plain, effort)
        self.timed_out |= found.timed_out
        return found.for_restated(stated)

    def _with_least_waste(self, plan: Plan, chosen: Flags, effort: Effort) -> Plan:
        """From the top down, plan the chosen items anew, and raise the others' lots as needed."""
        problem, firm = around_firm_lots(approximated(self.problem)), firm_lots(self.problem)
        lots, parameters = plan.production - firm, effort.parameters
        floor = np.where(self.is_due, required_floor(self.problem, self.goal), -np.inf)
        is_due = self.is_due | problem.is_component[:, None]  # a parent's lot can't wait
        rates = rates_of(self.goal.objectives[-1], self.problem)
        for level in problem.levels:
            known = less_write_offs(on_one_level(problem, lots), self._of_supply(problem, lots))
            groups = np.array_split(level[chosen[level]], parameters.restating.groups)
            for items in filter(len, (level[~chosen[level]], *groups)):
                wished, lots[items] = lots[items], 0.0
                part = with_capacity_left(known, Plan.of(lots)).for_items(items)
                lots[items] = (
                    lots_with_least_waste(part, is_due[items], rates.for_items(items))
                    if chosen[items[0]]
                    else repaired(part, floor[items], wished, parameters.repair)
                )
        return assigned(self.problem, lots + firm, plan.runs)

    def _of_supply(self, rest: Problem, lots: Floats) -> Floats:
        """What expires of the supply if these lots draw on it, and all demand is met on time."""
        shelf, used = Shelf.of(rest), rest.demand + drawn(rest, lots)
        return shelf.written_off(rest, shelf.left(0 * lots, used, waits=~self.is_due))

    def _without_needless_lots(self, plan: Plan, effort: Effort) -> list[Plan]:
        """Where less expires than was expected, plan those items and their components again."""
        problem, expected, plans = self.problem, self.expected, [plan]
        for _ in problem.levels:
            really = replace(
                WriteOffs.under(problem, plans[-1].production), of_lots=expected.of_lots
            )
            if not (items := _exceeds(problem, expected.of_supply, really.of_supply)).any():
                break
            is_held = ~_with_components(problem, items)[:, None]
            held = replace(problem, firm=np.where(is_held, plan.production, problem.firm))
            goal = Goal(
                ((MissingForFirmLots.of(held),), *self.goal.objectives), starts=(plans[-1],)
            )
            found = self._solved(really, goal, effort.share(0.5), held)
            plans, expected = [*plans, found.plan], really
        return plans[1:]

    def _short(self, plan: Plan) -> Flags:
        return np.asarray((self.is_due & (backlog(self.problem, plan.production) > 0)).any(axis=1))

    def _is_restricted(self, plan: Plan) -> bool:
        """Whether a plan with other write-offs might be better."""
        problem, batches = self.problem, self.problem.batches
        outlives = (
            batches
            and (batches.last_use >= batches.period + problem.shelf_life[batches.item]).any()
        )
        is_short = self._short(plan).any()
        may_expire = self.is_lumpy.any() or self.expected.of_supply.any()
        wastes = value(WRITTEN_OFF, problem, plan) > 0
        return bool(self.is_at_risk.any() or outlives or wastes or (is_short and may_expire))


def _exceeds(problem: Problem, written_off: Floats, other: Floats) -> Flags:
    """The items of which more has been written off by some period."""
    more = np.cumsum(written_off - other, axis=1)
    return np.asarray((more > 2 * (QUANTITY_TOLERANCE + problem.stock_noise)).any(axis=1))


def _with_components(problem: Problem, items: Flags) -> Flags:
    """These items, and all that goes into them."""
    items = items.copy()
    for _ in problem.levels[1:]:
        items[problem.component[items[problem.parent]]] = True
    return items
