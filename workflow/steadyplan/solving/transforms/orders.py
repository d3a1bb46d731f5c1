"""Serve orders before forecast, with each rank of orders stated in rates that every method takes.

No rates are exact for all plans, since stock that comes early goes to an earlier forecast. The
first rates never overstate how late orders are. If they understate it for the plan that is found,
the search goes on with rates that are exact near that plan.
"""

from dataclasses import replace

import numpy as np

from steadyplan.model.charges import charged
from steadyplan.model.goal import Goal
from steadyplan.model.objective import Objective, tolerance, value
from steadyplan.model.plan import Plan
from steadyplan.model.problem import Problem, rounded
from steadyplan.model.rates import Floor, Range, Rates
from steadyplan.model.stock import (
    QUANTITY_TOLERANCE,
    at_arrival,
    at_start,
    backlog,
    before,
    inventory,
)
from steadyplan.model.terms import AtRates, LateOrders
from steadyplan.solving.effort import Effort, Solution, Solve


def solve_orders_first(problem: Problem, goal: Goal, effort: Effort, solve: Solve) -> Solution:
    """`solve` takes a goal without `LateOrders`."""
    ranks = [each[0] for each in goal.objectives if isinstance(each[0], LateOrders)]
    if not ranks:
        return solve(problem, goal, effort)
    search, parameters = _Search(problem, goal, ranks, solve), effort.parameters.restating
    on_time = goal.up_to_lateness(problem)
    if not goal.settled:
        search.solve(on_time, [], effort.share(parameters.service_share))
    if not any(value(x, problem, search.best) for x in goal.on_time(problem).objectives):
        return search.solve(goal, [], effort)  # more objectives would only slow the search down
    at_once = parameters.ranks_at_once
    groups = [ranks[first : first + at_once] for first in range(0, len(ranks), at_once)]
    for done, group in enumerate(groups):
        if search.is_late(group) and not goal.settled:
            search.solve(on_time, group, effort.share(1 / (len(groups) - done + 1)))
        if group is not groups[-1]:
            search.keep(group)
    return search.solve(goal, groups[-1], effort)


def rates_near(term: LateOrders, problem: Problem, plan: Plan) -> Rates:
    """Rates that charge this plan the term's value.

    While other demand is late there is no stock, so an order needs a lot of its own. Otherwise it
    needs stock.
    """
    late = backlog(problem, plan.production)
    may_start = (problem.may_start & ~problem.is_component[:, None]).astype(np.float64)
    has_lot = at_arrival(problem, may_start) > 0
    needs_lot = has_lot & (before(other_late := term.other_late(late)) > QUANTITY_TOLERANCE)
    due = before(late - other_late) + problem.demand - term.other - problem.receipts
    low = rounded(at_start(problem, due.clip(0) * needs_lot) / problem.yield_[:, None])
    price = at_start(problem, term.price * needs_lot) * problem.yield_[:, None] * (low > 0)
    return Rates(
        floors=(Floor(term.level(late), term.price * ~needs_lot),),
        ranges=(Range(low, low + problem.magnitude[:, None], price),) if price.any() else (),
    )


class _Search:
    def __init__(self, problem: Problem, goal: Goal, ranks: list[LateOrders], solve: Solve) -> None:
        self.problem, self.goal, self.ranks, self._solve = problem, goal, ranks, solve
        self.kept = np.full(problem.shape, -np.inf)  # one floor for all the ranks that are done
        self.bounds = dict.fromkeys(range(goal.settled), np.inf)  # by place in the goal
        self.plans = [goal.best_of(problem, list(goal.starts))] if goal.settled else []
        self.near: Plan | None = None  # the plan for which the rates are exact
        self.timed_out = False

    @property
    def best(self) -> Plan:
        return self.plans[0]

    def is_late(self, ranks: list[LateOrders]) -> bool:
        return ranks[-1].value(self.problem, self.best) > 0

    def keep(self, ranks: list[LateOrders]) -> None:
        """From now on, have at least the stock with which the best plan serves these orders."""
        production = self.best.production
        stock, late = inventory(self.problem, production), backlog(self.problem, production)
        for term in ranks:
            reached = np.where(term.price > 0, np.minimum(term.level(late), stock), -np.inf)
            self.kept = np.maximum(self.kept, reached)

    def solve(self, goal: Goal, ranks: list[LateOrders], effort: Effort) -> Solution:
        """For the first objectives of the whole goal, with these ranks of orders."""
        problem, parameters = self.problem, effort.parameters.restating
        is_whole = goal is self.goal
        if self.plans and (self.near or (goal.settled and not self._is_exact(ranks, self.best))):
            self.near = self.best
        for left in range(parameters.rounds, 0, -1):
            stated = [self._stated(objective, ranks) for objective in goal.objectives]
            own = replace(goal.restated(stated), starts=(*self.plans * bool(ranks), *goal.starts))
            share = parameters.round_share if is_whole else 1 / left
            found = self._solve(problem, own, effort.share(share if ranks else 1.0))
            self.timed_out |= found.timed_out
            self.plans = [self.goal.best_of(problem, [found.plan, *self.plans])]
            if self._is_exact(ranks, found.plan) or (
                is_whole and self.best is found.plan and self.near
            ):
                break
            self.near = self.best if is_whole else found.plan
        for place, bound in enumerate(found.for_restated(stated).bounds):
            if (term := goal.objectives[place][0]) in ranks or not isinstance(term, LateOrders):
                self.bounds[place] = bound
        bounds = (
            min(self.bounds.get(place, 0.0), value(objective, problem, self.best))
            for place, objective in enumerate(goal.objectives)
        )
        is_restricted = bool(self.near or np.isfinite(self.kept).any() or found.is_restricted)
        return Solution(self.best, tuple(bounds), self.timed_out, is_restricted)

    def _rates(self, term: LateOrders) -> Rates:
        return rates_near(term, self.problem, self.near) if self.near else term.rates(self.problem)

    def _is_exact(self, ranks: list[LateOrders], plan: Plan) -> bool:
        """Whether the present rates charge the plan just what its orders are late."""
        problem = self.problem
        for term in ranks:
            late, noise = term.value(problem, plan), term.rounding_error(problem, plan)
            if abs(late - charged(self._rates(term), problem, plan)) > tolerance(late) + noise:
                return False
        return True

    def _stated(self, objective: Objective, ranks: list[LateOrders]) -> Objective:
        """The first rank's place holds the floor for the ranks that are done."""
        if not isinstance(term := objective[0], LateOrders):
            return objective
        if term in ranks:
            return (AtRates(self._rates(term), term.name),)
        if term is self.ranks[0] and (is_kept := np.isfinite(self.kept)).any():
            floor = Floor(np.where(is_kept, self.kept, 0.0), is_kept)
            return (AtRates(Rates(floors=(floor,)), term.name),)
        return ()
