"""Solve with the write-offs fixed in advance, so that no method needs to know the age of stock.

The shelf life is then a limit on stock. Each plan is judged by what really expires under it.
"""

from dataclasses import replace

import numpy as np

from steadyplan.model.bom import with_components
from steadyplan.model.firm import around_firm_lots, firm_lots
from steadyplan.model.goal import Goal
from steadyplan.model.lines.assignment import assigned
from steadyplan.model.objective import WRITTEN_OFF, rates_of, value
from steadyplan.model.plan import Plan
from steadyplan.model.problem import Flags, Floats, Problem
from steadyplan.model.requirements import required_floor, where_due
from steadyplan.model.stock import (
    QUANTITY_TOLERANCE,
    stock_and_backlog,
    to_the_end,
)
from steadyplan.model.terms import MissingForFirmLots
from steadyplan.solving.effort import Effort, Solution, Solve
from steadyplan.solving.repair.least_waste import supply_written_off, with_least_waste
from steadyplan.solving.transforms.expected import Expected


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
        self.guides: tuple[Plan, ...] = ()  # starts that have the expected write-offs of lots
        self.is_lumpy = problem.writes_off & (problem.min_lot + problem.lot_multiple > 0)
        unused = supply_written_off(around_firm_lots(problem), nothing, self.is_due)
        # Where more or less of a component expires, depending on when its parents are made.
        self.at_risk = problem.is_component[:, None] & (unused > 0)
        # At first, none is expected to expire, except as it would under the released lots.
        lots = goal.starts[-1].production * problem.may_start if goal.starts else nothing
        is_known = self.at_risk & (to_the_end(lots).sum(axis=0) > 0)
        as_released = supply_written_off(around_firm_lots(problem), lots, self.is_due) * is_known
        self.first = Expected.of(np.where(self.at_risk, as_released, unused))

    def for_demand(self, effort: Effort) -> tuple[Expected, list[Plan]]:
        """The write-offs under which demand is met best, and any plan that was found with them.

        Lots may expire only if demand is short without that, and less short with it.
        """
        problem, goal = self.problem, self.goal
        if WRITTEN_OFF not in goal.objectives:
            return self._letting_expire(self.is_lumpy, self._nothing, effort), []
        if not self.is_lumpy.any():
            return self.first, []
        on_time, done = goal.on_time(problem), goal.up_to_lateness(problem).objectives
        stock = (x for x in goal.objectives[len(done) :] if rates_of(x, problem).is_service)
        served = replace(on_time, objectives=(*on_time.objectives, *stock))
        share = effort.parameters.restating.service_share
        strict = _hasty(effort.share(effort.parameters.restating.without_waste_share))
        without, expected = self._in_rounds(self.first, replace(served, starts=()), strict)
        if (items := self.is_lumpy & self._needed_for_shortages(without.plan)).any():
            items |= self.is_lumpy & problem.is_component & self.timed_out
            wider = self._letting_expire(items, without.plan, effort)
            found, learned = self._in_rounds(wider, served, effort.share(share))
            if on_time.prefers(problem, found.plan, without.plan):
                return learned, [found.plan]
        # The search for cost may join lots, and so use up what expired in this one.
        return replace(self.first, use_by=expected.use_by), [without.plan]

    def _letting_expire(self, items: Flags, plan: Plan, effort: Effort) -> Expected:
        """Finished items get the write-offs of their lots with the least waste."""
        problem, expected = self.problem, self.first
        if (finished := items & ~problem.is_component).any():
            guide = with_least_waste(problem, self.goal, plan, finished, effort.parameters)
            self.guides, under = (guide,), Expected.under(problem, guide.production)
            of_supply = np.where(finished[:, None], under.of_supply, expected.of_supply)
            expected = replace(
                expected, of_supply=of_supply, of_lots=under.of_lots * finished[:, None]
            )
        return replace(expected, rounded_up=items & problem.is_component)

    @property
    def _nothing(self) -> Plan:
        return assigned(self.problem, firm_lots(self.problem))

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
        floor, tried = required_floor(problem, goal), list[tuple[Solution, Expected]]()
        goal = replace(goal, starts=(*self.guides * bool(expected.of_lots.any()), *goal.starts))
        for _ in range(parameters.rounds + len(problem.levels)):
            own = replace(goal, starts=(*(x.plan for x, _ in tried), *goal.starts))
            is_last = not (self.at_risk.any() or expected.rounded_up.any())
            share = 1.0 if is_last else parameters.round_share
            found = self._solved(problem, expected, own, effort.share(share))
            really = Expected.under(problem, found.plan.production).of_supply
            is_wrong = _exceeds(problem, really, expected.of_supply).any()
            tried.append((found, expected := expected.at_least(really)))
            is_admitted = goal.admits(problem, found.plan)
            if is_admitted and not effort.seconds_left:
                self.timed_out |= bool(
                    is_wrong or self._needed_for_shortages(found.plan, floor).any()
                )
                break
            demands = (x for x in goal.objectives if x != WRITTEN_OFF)
            if is_admitted and not any(value(x, problem, found.plan) for x in demands):
                break
            if is_wrong:
                continue
            if not (is_admitted or expected.with_margin) and expected.rounded_up.any():
                expected = replace(expected, with_margin=True)
                continue
            is_lost = self._needed_for_shortages(found.plan, floor) & expected.of_supply.any(axis=1)
            if not (cells := self.at_risk & is_lost[:, None] & ~expected.use_by).any():
                break
            of_supply = expected.of_supply * ~cells.any(axis=1, keepdims=True)
            expected = replace(expected, of_supply=of_supply, use_by=expected.use_by | cells)
        # A released lot that would expire is not kept for the sake of a fence.
        starts = () if goal.has_fence(problem) else goal.starts
        plan = goal.best_of(problem, [*(x.plan for x, _ in tried), *starts, self._nothing])
        found, expected = next((each for each in tried if each[0].plan is plan), tried[-1])
        return replace(found, plan=plan), expected

    def _solved(self, problem: Problem, expected: Expected, goal: Goal, effort: Effort) -> Solution:
        stated = [expected.objective(problem) if x == WRITTEN_OFF else x for x in goal.objectives]
        known, plain = expected.applied_to(problem), goal.restated(stated)
        if goal.limits or goal.settled:
            start = goal.best_of(problem, list(goal.starts))
            if not plain.admits(known, start):
                return Solution.unproved(start, goal)
        effort = _hasty(effort) if expected.rounded_up.any() else effort
        found = self.solve(known, plain, effort).for_restated(stated)
        self.timed_out |= found.timed_out
        if (items := expected.rounded_up & problem.may_start.any(axis=1)).any():
            plan = with_least_waste(problem, goal, found.plan, items, effort.parameters)
            found = replace(found, plan=plan)
        bounds = zip(found.bounds, goal.objectives, strict=True)
        return replace(found, bounds=tuple(bound * (x != WRITTEN_OFF) for bound, x in bounds))

    def _without_needless_lots(self, expected: Expected, plan: Plan, effort: Effort) -> list[Plan]:
        """Where less expires than was expected, plan those items and their components again."""
        problem, plans = self.problem, [plan]
        for _ in problem.levels:
            really = Expected.under(problem, plans[-1].production).of_supply
            if not (items := _exceeds(problem, expected.of_supply, really)).any():
                break
            is_held = ~with_components(problem, items)[:, None]
            held = replace(problem, firm=np.where(is_held, plans[-1].production, problem.firm))
            objectives = ((MissingForFirmLots.of(held),), *self.goal.objectives)
            expected, goal = replace(expected, of_supply=really), Goal(objectives, (), (plans[-1],))
            plans.append(self._solved(held, expected, goal, effort.share(0.5)).plan)
        return plans[1:]

    def _needed_for_shortages(self, plan: Plan, floor: Floats | float = 0.0) -> Flags:
        stock, late = stock_and_backlog(self.problem, plan.production)
        is_short = (self.is_due & (late > 0)) | (stock < floor - QUANTITY_TOLERANCE)
        return with_components(self.problem, np.asarray(is_short.any(axis=1)))

    def _is_restricted(self, plan: Plan) -> bool:
        """Whether a plan with other write-offs might be better."""
        problem, dated = self.problem, self.problem.batches
        outlives = dated and (dated.last_use >= dated.period + problem.shelf_life[dated.item]).any()
        may_expire = self.is_lumpy | self.first.of_supply.any(axis=1)
        may_help = (may_expire & self._needed_for_shortages(plan)).any()
        return bool(self.at_risk.any() or outlives or may_help or value(WRITTEN_OFF, problem, plan))


def _hasty(effort: Effort) -> Effort:
    """Where no plan avoids a write-off, a thorough repair is slow and finds nothing."""
    repair = effort.parameters.restating.hasty_repair
    return replace(effort, parameters=replace(effort.parameters, repair=repair))


def _exceeds(problem: Problem, written_off: Floats, other: Floats) -> Flags:
    """The items of which more has been written off by some period."""
    more = np.cumsum(written_off - other, axis=1)
    return np.asarray((more > 2 * (QUANTITY_TOLERANCE + problem.stock_noise)).any(axis=1))
