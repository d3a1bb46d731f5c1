"""Serve orders before forecast, with each rank of orders stated as a floor under the stock.

Such a floor depends on the other demand that was served earlier. It starts at its lowest, and is
raised wherever a plan turns out to have later orders than the floor showed.
"""

from dataclasses import replace

import numpy as np

from steadyplan.model.goal import Goal
from steadyplan.model.objective import LATENESS, Objective, value
from steadyplan.model.plan import Plan
from steadyplan.model.problem import Problem
from steadyplan.model.rates import Floor, Rates
from steadyplan.model.stock import QUANTITY_TOLERANCE, backlog, inventory
from steadyplan.model.terms import AtRates, LateOrders
from steadyplan.solving.effort import Effort, Solution, Solve


def solve_orders_first(problem: Problem, goal: Goal, effort: Effort, solve: Solve) -> Solution:
    """`solve` takes a goal without `LateOrders`."""
    ranks = [each[0] for each in goal.objectives if isinstance(each[0], LateOrders)]
    if not ranks:
        return solve(problem, goal, effort)
    search, parameters = _Search(problem, goal, ranks, solve), effort.parameters.restating
    on_time = goal.up_to_lateness(problem)
    if goal.settled:
        search.take(goal.best_of(problem, list(goal.starts)), ranks)
    else:
        search.solve(on_time, [], effort.share(parameters.service_share))
    if not (search.is_late(ranks) or value(LATENESS, problem, search.best)):
        return search.solve(goal, [], effort)  # the floors would only slow the search down
    at_once = parameters.ranks_at_once
    *earlier, last = (ranks[first : first + at_once] for first in range(0, len(ranks), at_once))
    for some in earlier:
        if search.is_late(some) and not goal.settled:
            search.solve(on_time, some, effort.share(parameters.service_share))
        search.keep(some)
    return search.solve(goal, last, effort)


class _Search:
    def __init__(self, problem: Problem, goal: Goal, ranks: list[LateOrders], solve: Solve) -> None:
        self.problem, self.goal, self._solve = problem, goal, solve
        self.levels = {term: term.rates(problem).floors[0].level for term in ranks}
        self.kept = np.full(problem.shape, -np.inf)  # one floor for all the ranks that are done
        self.bounds = dict.fromkeys(range(goal.settled), np.inf)  # by place in the goal
        self.plans: list[Plan] = []  # the best, once there is one
        self.timed_out = self.is_restricted = False

    @property
    def best(self) -> Plan:
        return self.plans[0]

    def is_late(self, ranks: list[LateOrders]) -> bool:
        return ranks[-1].value(self.problem, self.best) > 0

    def take(self, plan: Plan, ranks: list[LateOrders]) -> bool:
        """Raise these ranks' floors to be exact for the plan. It returns whether they were."""
        were_exact, problem = True, self.problem
        self.plans = [self.goal.best_of(problem, [plan, *self.plans])]
        stock, late = inventory(problem, plan.production), backlog(problem, plan.production)
        for term in ranks:
            exact = term.level(late)
            hidden = term.price * ((exact - stock).clip(0) - (self.levels[term] - stock).clip(0))
            if (is_low := hidden > QUANTITY_TOLERANCE + problem.stock_noise).any():
                self.levels[term] = np.where(is_low, exact, self.levels[term])
                were_exact, self.is_restricted = False, True
        return were_exact

    def keep(self, ranks: list[LateOrders]) -> None:
        """From now on, serve these orders at least as the best plan does."""
        self.take(self.best, ranks)
        stock = inventory(self.problem, self.best.production)
        for term in ranks:
            reached = np.where(term.price > 0, np.minimum(self.levels[term], stock), -np.inf)
            self.kept = np.maximum(self.kept, reached)
        self.is_restricted = True

    def solve(self, goal: Goal, ranks: list[LateOrders], effort: Effort) -> Solution:
        """For the first objectives of the whole goal, with the floors of these ranks."""
        problem, parameters = self.problem, effort.parameters.restating
        for _ in range(parameters.rounds):
            stated = [self._stated(objective, ranks) for objective in goal.objectives]
            own = replace(goal.restated(stated), starts=(*self.plans * bool(ranks), *goal.starts))
            found = self._solve(problem, own, effort.share(parameters.round_share if ranks else 1))
            self.timed_out |= found.timed_out
            if self.take(found.plan, ranks):
                break
        for place, bound in enumerate(found.for_restated(stated).bounds):
            if (term := goal.objectives[place][0]) in ranks or not isinstance(term, LateOrders):
                self.bounds[place] = bound
        bounds = (
            min(self.bounds.get(place, 0.0), value(x, problem, self.best))
            for place, x in enumerate(goal.objectives)
        )
        is_restricted = self.is_restricted or found.is_restricted
        return Solution(self.best, tuple(bounds), self.timed_out, is_restricted)

    def _stated(self, objective: Objective, ranks: list[LateOrders]) -> Objective:
        """The first rank's place holds the floor for the ranks that are done."""
        if not isinstance(term := objective[0], LateOrders):
            return objective
        if term in ranks:
            floor = Floor(self.levels[term], term.price)
        elif term is next(iter(self.levels)) and (is_kept := np.isfinite(self.kept)).any():
            floor = Floor(np.where(is_kept, self.kept, 0.0), is_kept)
        else:
            return ()
        return (AtRates(Rates(floors=(floor,)), term.name),)
