"""Solve with the write-offs fixed in advance, so that no method needs to know the age of stock.

The shelf life is then a limit on stock. Each plan is judged by what really expires under it.
"""

from dataclasses import replace

import numpy as np

from steadyplan.model.bom import with_components
from steadyplan.model.check import is_feasible
from steadyplan.model.firm import around_firm_lots, firm_lots
from steadyplan.model.goal import Goal
from steadyplan.model.lines.assignment import assigned
from steadyplan.model.lines.relaxation import approximated
from steadyplan.model.objective import WRITTEN_OFF, value
from steadyplan.model.plan import Plan
from steadyplan.model.problem import Flags, Floats, Problem
from steadyplan.model.requirements import required_floor, where_due
from steadyplan.model.stock import (
    QUANTITY_TOLERANCE,
    less_write_offs,
    stock_and_backlog,
    to_the_end,
    write_offs,
)
from steadyplan.model.stock_limits import without_expiry
from steadyplan.model.terms import MissingForFirmLots
from steadyplan.solving.effort import Effort, Solution, Solve
from steadyplan.solving.repair.least_waste import supply_written_off, with_least_waste
from steadyplan.solving.repair.supply import within_supply
from steadyplan.solving.transforms.expected import Expected


def solve_with_write_offs(problem: Problem, goal: Goal, effort: Effort, solve: Solve) -> Solution:
    """`solve` takes a problem in which nothing expires."""
    if not problem.writes_off.any():
        return solve(problem, goal, effort)
    search = _Search(problem, goal, solve)
    if (search.is_lumpy & problem.is_component).any():
        # Where few plans avoid a write-off, a thorough repair is slow and finds none of them.
        repair = effort.parameters.restating.hasty_repair
        effort = replace(effort, parameters=replace(effort.parameters, repair=repair))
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
        on_time, parameters = goal.on_time(problem), effort.parameters.restating
        strict = effort.share(parameters.without_waste_share)
        without = self._solved(problem, self.first, replace(on_time, starts=()), strict).plan
        known = self.first.applied_to(problem)
        if not (items := self.is_lumpy & self._needed_for_shortages(without, problem=known)).any():
            return self.first, [without]
        items |= self.is_lumpy & problem.is_component & self.timed_out
        wider = self._letting_expire(items, without, effort)
        found, learned = self._in_rounds(wider, on_time, effort.share(parameters.service_share))
        if on_time.prefers(problem, found.plan, without):
            return learned, [found.plan]
        return self.first, [without]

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
        plan = goal.best_of(problem, [found.plan, *plans])
        bounds = (
            min(bound, value(objective, problem, plan))
            for bound, objective in zip(found.bounds, goal.objectives, strict=True)
        )
        return Solution(plan, tuple(bounds), self.timed_out, self._is_restricted(plan))

    def _in_rounds(
        self, expected: Expected, goal: Goal, effort: Effort
    ) -> tuple[Solution, Expected]:
        """Try short searches until one serves demand, and then search on from the best plan."""
        problem, parameters = self.problem, effort.parameters.restating
        goal = replace(goal, starts=(*self.guides * bool(expected.of_lots.any()), *goal.starts))
        floor, best = required_floor(problem, goal), Solution.unproved(self._nothing, goal)
        if goal.limits or goal.settled:
            best = Solution.unproved(goal.best_of(problem, list(goal.starts)), goal)
        is_known = not (self.at_risk.any() or expected.rounded_up.any())
        learned = expected
        latest: tuple[Plan, ...] = ()
        for left in reversed(range(parameters.rounds + len(problem.levels))):
            share = 1.0 if is_known else parameters.trial_share
            share = parameters.last_share if latest and (is_known or not left) else share
            own = replace(goal, starts=(*latest, *goal.starts))
            found = self._solved(problem, expected, own, effort.share(share))
            plans = [found.plan, *self._mended(expected, goal, found.plan, effort)]
            plan, latest = goal.best_of(problem, [*plans, best.plan]), (found.plan,)
            really = Expected.under(problem, found.plan.production).of_supply
            is_wrong = _exceeds(problem, really, expected.of_supply).any()
            expected = expected.at_least(really)
            if plan is not best.plan:
                best, learned = replace(found, plan=plan), expected
            lost = self._needed_for_shortages(best.plan, floor)
            if is_known or not effort.seconds_left:
                break
            if lost.any() and is_wrong and not goal.admits(problem, found.plan):
                continue
            if lost.any() and (
                changed := self._next_attempt(expected, lost, goal.admits(problem, found.plan))
            ):
                expected = changed
                continue
            if not found.timed_out:
                break
            really = Expected.under(problem, best.plan.production).of_supply
            is_known, expected, latest = True, replace(learned, of_supply=really), (best.plan,)
        # A released lot that would expire is not kept for the sake of a fence.
        starts = () if goal.has_fence(problem) else goal.starts
        return replace(best, plan=goal.best_of(problem, [best.plan, *starts])), learned

    def _next_attempt(self, expected: Expected, lost: Flags, is_admitted: bool) -> Expected | None:
        """What to try next if service lacks these items. None if nothing is left to try."""
        if expected.rounded_up.any() and not (is_admitted or expected.with_margin):
            return replace(expected, with_margin=True)
        lumpy = self.is_lumpy & self.problem.is_component & ~expected.rounded_up
        if is_admitted and self.timed_out and (lost & lumpy).any():
            return replace(expected, rounded_up=expected.rounded_up | lumpy)
        lost = lost & expected.of_supply.any(axis=1)
        if (cells := self.at_risk & lost[:, None] & ~expected.use_by).any():
            of_supply = expected.of_supply * ~cells.any(axis=1, keepdims=True)
            return replace(expected, of_supply=of_supply, use_by=expected.use_by | cells)
        if (items := lost & self.is_lumpy & self.at_risk.any(axis=1) & ~expected.rounded_up).any():
            return replace(expected, rounded_up=expected.rounded_up | items)
        return None

    def _solved(self, problem: Problem, expected: Expected, goal: Goal, effort: Effort) -> Solution:
        stated = [expected.objective(problem) if x == WRITTEN_OFF else x for x in goal.objectives]
        known, plain = expected.applied_to(problem), goal.restated(stated)
        if goal.limits or goal.settled:
            start = goal.best_of(problem, list(goal.starts))
            if not plain.admits(known, start):
                return Solution.unproved(start, goal)
        found = self.solve(known, plain, effort).for_restated(stated)
        self.timed_out |= found.timed_out
        if (items := expected.rounded_up & problem.may_start.any(axis=1)).any():
            plan = with_least_waste(problem, goal, found.plan, items, effort.parameters)
            found = replace(found, plan=plan)
        bounds = zip(found.bounds, goal.objectives, strict=True)
        return replace(found, bounds=tuple(bound * (x != WRITTEN_OFF) for bound, x in bounds))

    def _mended(self, expected: Expected, goal: Goal, plan: Plan, effort: Effort) -> list[Plan]:
        """Plan again the items whose write-offs are not as expected, and their components."""
        problem, plans = self.problem, [plan]
        for _ in range(effort.parameters.restating.rounds):
            really = Expected.under(problem, plans[-1].production).of_supply
            items = _exceeds(problem, really, expected.of_supply)
            if not (items := items | _exceeds(problem, expected.of_supply, really)).any():
                break
            is_held = ~with_components(problem, items)[:, None]
            held = replace(problem, firm=np.where(is_held, plans[-1].production, problem.firm))
            objectives = ((MissingForFirmLots.of(held),), *goal.objectives)
            expected, own = replace(expected, of_supply=really), Goal(objectives, (), (plans[-1],))
            plans.append(self._solved(held, expected, own, effort.share(0.1)).plan)
        return [*plans[1:], self._within_supply(plans[-1], effort)]

    def _within_supply(self, plan: Plan, effort: Effort) -> Plan:
        """Lots wait for components that have expired."""
        problem = self.problem
        for _ in problem.levels:
            if is_feasible(problem, plan):
                break
            known = less_write_offs(problem, write_offs(problem, plan.production))
            known = approximated(replace(known, shelf_life=without_expiry(problem).shelf_life))
            lots = within_supply(known, plan.production, effort.parameters.repair)
            plan = assigned(problem, lots, plan.runs)
        return plan

    def _needed_for_shortages(
        self, plan: Plan, floor: Floats | float = 0.0, problem: Problem | None = None
    ) -> Flags:
        stock, late = stock_and_backlog(problem or self.problem, plan.production)
        is_short = (self.is_due & (late > 0)) | (stock < floor - QUANTITY_TOLERANCE)
        return with_components(self.problem, np.asarray(is_short.any(axis=1)))

    def _is_restricted(self, plan: Plan) -> bool:
        """Whether a plan with other write-offs might be better."""
        problem, dated = self.problem, self.problem.batches
        outlives = dated and (dated.last_use >= dated.period + problem.shelf_life[dated.item]).any()
        may_expire = self.is_lumpy | self.first.of_supply.any(axis=1)
        may_help = (may_expire & self._needed_for_shortages(plan)).any()
        return bool(self.at_risk.any() or outlives or may_help or value(WRITTEN_OFF, problem, plan))


def _exceeds(problem: Problem, written_off: Floats, other: Floats) -> Flags:
    """The items of which more has been written off by some period."""
    more = np.cumsum(written_off - other, axis=1)
    return np.asarray((more > 2 * (QUANTITY_TOLERANCE + problem.stock_noise)).any(axis=1))
