"""Solve with the write-offs fixed in advance, so that no method needs to know the age of stock.

The shelf life is then a limit on stock. Each plan is judged by what really expires under it.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from steadyplan.model.firm import around_firm_lots, firm_lots
from steadyplan.model.goal import Goal
from steadyplan.model.lines.assignment import assigned
from steadyplan.model.objective import WRITTEN_OFF, Objective, rates_of, value
from steadyplan.model.plan import Plan
from steadyplan.model.problem import Flags, Floats, Problem, rounded
from steadyplan.model.requirements import required_floor, where_due
from steadyplan.model.stock import (
    QUANTITY_TOLERANCE,
    left_on_shelf,
    less_write_offs,
    stock_and_backlog,
)
from steadyplan.model.terms import MissingForFirmLots, StockPenalty
from steadyplan.solving.effort import Effort, Solution, Solve
from steadyplan.solving.repair.least_waste import supply_written_off, with_least_waste


@dataclass(frozen=True, eq=False)
class Expected:
    """The write-offs that a search takes as given, by item and period."""

    of_supply: Floats  # stock on hand, receipts and firm lots
    of_lots: Floats
    use_by: Flags  # where parents must draw as much of a component as they can use

    @classmethod
    def under(cls, problem: Problem, production: Floats) -> Self:
        rest = around_firm_lots(problem)
        shelf, left = left_on_shelf(rest, production - firm_lots(problem))
        of_supply, of_lots = (
            shelf.written_off(rest, left * x) for x in (~shelf.is_made, shelf.is_made)
        )
        return cls(of_supply, of_lots, np.zeros(problem.shape, dtype=bool))

    def applied_to(self, problem: Problem) -> Problem:
        """The part of a lot that expires is demand, since the lot must be made for it to exist."""
        left = less_write_offs(problem, self.of_supply)
        return replace(left, demand=rounded(left.demand + self.of_lots))

    def objective(self, problem: Problem) -> Objective:
        """What stands in for `WrittenOff`."""
        return (StockPenalty(self.use_by * problem.positive_weight),) if self.use_by.any() else ()

    def at_least(self, of_supply: Floats) -> Self:
        most = np.maximum(np.cumsum(of_supply, axis=1), np.cumsum(self.of_supply, axis=1))
        return replace(self, of_supply=rounded(np.diff(most, prepend=0.0)))


def solve_with_write_offs(problem: Problem, goal: Goal, effort: Effort, solve: Solve) -> Solution:
    """`solve` takes a problem in which nothing expires."""
    if not problem.writes_off.any():
        return solve(problem, goal, effort)
    search = _Search(problem, goal, solve)
    if goal.limits or goal.settled:
        expected = Expected.under(problem, goal.best_of(problem, list(goal.starts)).production)
        return search.best(expected, [], effort)
    return search.best(*search.for_demand(effort), effort)


class _Search:
    def __init__(self, problem: Problem, goal: Goal, solve: Solve) -> None:
        self.problem, self.goal, self.solve, self.timed_out = problem, goal, solve, False
        self.is_due, nothing = where_due(problem, goal), np.zeros(problem.shape)
        self.is_lumpy = problem.writes_off & (problem.min_lot + problem.lot_multiple > 0)
        unused = supply_written_off(around_firm_lots(problem), nothing, self.is_due)
        # Where more or less of a component expires, depending on when its parents are made.
        self.at_risk = problem.is_component[:, None] & (unused > 0)
        self.least = Expected(unused * ~self.at_risk, nothing, nothing > 0)

    def for_demand(self, effort: Effort) -> tuple[Expected, list[Plan]]:
        """The write-offs under which demand is met best, and any plan that was found with them.

        Lots may expire only if demand is short without that, and less short with it.
        """
        if not (self.is_lumpy.any() or self.at_risk.any()):
            return self.least, []
        problem, share = self.problem, effort.parameters.restating.service_share
        on_time, done = self.goal.on_time(problem), self.goal.up_to_lateness(problem).objectives
        stock = (x for x in self.goal.objectives[len(done) :] if rates_of(x, problem).is_service)
        served = replace(on_time, objectives=(*on_time.objectives, *stock))
        without, expected = self._in_rounds(self.least, served, effort.share(share))
        if (items := self.is_lumpy & self._needed_for_shortages(without.plan)).any():
            guide = with_least_waste(problem, self.goal, without.plan, items, effort.parameters)
            wider = Expected.under(problem, guide.production)
            wider = replace(wider, of_lots=wider.of_lots * items[:, None])
            own = replace(served, starts=(guide,))
            found, wider = self._in_rounds(wider, own, effort.share(share))
            if on_time.prefers(problem, found.plan, without.plan):
                self.goal = replace(self.goal, starts=(found.plan, *self.goal.starts))
                return wider, [found.plan]
        # The search for cost may join lots, and so use up what expired in this one.
        return replace(self.least, use_by=expected.use_by), [without.plan]

    def best(self, expected: Expected, plans: list[Plan], effort: Effort) -> Solution:
        problem, goal = self.problem, self.goal
        found, expected = self._in_rounds(expected, goal, effort)
        trimmed = self._without_needless_lots(expected, found.plan, effort)
        plan = goal.best_of(problem, [found.plan, *trimmed, *plans])
        bounds = (
            min(bound, value(objective, problem, plan))
            for bound, objective in zip(found.bounds, goal.objectives, strict=True)
        )
        return Solution(plan, tuple(bounds), self.timed_out, self._is_restricted(plan))

    def _in_rounds(
        self, expected: Expected, goal: Goal, effort: Effort
    ) -> tuple[Solution, Expected]:
        """Solve, and do so again while more of the supply expires than was expected.

        If service then suffers for lack of such a component, have its parents use it in time.
        """
        problem, parameters = self.problem, effort.parameters.restating
        share = parameters.round_share if self.at_risk.any() else 1.0
        floor = required_floor(problem, goal)
        tried: list[tuple[Solution, Expected]] = []
        for _ in range(parameters.rounds + len(problem.levels)):
            own = replace(goal, starts=(*(x.plan for x, _ in tried), *goal.starts))
            found = self._solved(problem, expected, own, effort.share(share))
            really = Expected.under(problem, found.plan.production).of_supply
            is_wrong = _exceeds(problem, really, expected.of_supply).any()
            tried.append((found, expected := expected.at_least(really)))
            if is_wrong:
                continue
            is_lost = self._needed_for_shortages(found.plan, floor) & expected.of_supply.any(axis=1)
            if not (cells := self.at_risk & is_lost[:, None] & ~expected.use_by).any():
                break
            of_supply = expected.of_supply * ~cells.any(axis=1, keepdims=True)
            expected = replace(expected, of_supply=of_supply, use_by=expected.use_by | cells)
        # A released lot that would expire is not kept for the sake of a fence.
        starts = () if goal.has_fence(problem) else goal.starts
        nothing = assigned(problem, firm_lots(problem))
        plan = goal.best_of(problem, [*(x.plan for x, _ in tried), *starts, nothing])
        found, expected = next((each for each in tried if each[0].plan is plan), tried[-1])
        return replace(found, plan=plan), expected

    def _solved(self, problem: Problem, expected: Expected, goal: Goal, effort: Effort) -> Solution:
        stated = [expected.objective(problem) if x == WRITTEN_OFF else x for x in goal.objectives]
        known, plain = expected.applied_to(problem), goal.restated(stated)
        if goal.limits or goal.settled:
            start = goal.best_of(problem, list(goal.starts))
            if not plain.admits(known, start):
                return Solution.unproved(start, goal)
        found = self.solve(known, plain, effort).for_restated(stated)
        self.timed_out |= found.timed_out
        bounds = zip(found.bounds, goal.objectives, strict=True)
        return replace(found, bounds=tuple(bound * (x != WRITTEN_OFF) for bound, x in bounds))

    def _without_needless_lots(self, expected: Expected, plan: Plan, effort: Effort) -> list[Plan]:
        """Where less expires than was expected, plan those items and their components again."""
        problem, plans = self.problem, [plan]
        for _ in problem.levels:
            really = Expected.under(problem, plans[-1].production).of_supply
            if not (items := _exceeds(problem, expected.of_supply, really)).any():
                break
            is_held = ~_with_components(problem, items)[:, None]
            held = replace(problem, firm=np.where(is_held, plans[-1].production, problem.firm))
            objectives = ((MissingForFirmLots.of(held),), *self.goal.objectives)
            expected, goal = replace(expected, of_supply=really), Goal(objectives, (), (plans[-1],))
            plans.append(self._solved(held, expected, goal, effort.share(0.5)).plan)
        return plans[1:]

    def _needed_for_shortages(self, plan: Plan, floor: Floats | float = 0.0) -> Flags:
        stock, late = stock_and_backlog(self.problem, plan.production)
        is_short = (self.is_due & (late > 0)) | (stock < floor - QUANTITY_TOLERANCE)
        return _with_components(self.problem, np.asarray(is_short.any(axis=1)))

    def _is_restricted(self, plan: Plan) -> bool:
        """Whether a plan with other write-offs might be better."""
        problem, dated = self.problem, self.problem.batches
        outlives = dated and (dated.last_use >= dated.period + problem.shelf_life[dated.item]).any()
        may_expire = self.is_lumpy | self.least.of_supply.any(axis=1)
        may_help = (may_expire & self._needed_for_shortages(plan)).any()
        return bool(self.at_risk.any() or outlives or may_help or value(WRITTEN_OFF, problem, plan))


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
