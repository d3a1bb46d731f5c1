"""A term and a linking constraint from outside `solving/`, added as CONTRIBUTING.md says."""

from dataclasses import dataclass

import numpy as np
import pytest
from pulp import lpSum

from steadyplan.model.expressions import expression, row_expression
from steadyplan.model.goal import Goal, service
from steadyplan.model.limits import limits_of
from steadyplan.model.linking import LinkingConstraint
from steadyplan.model.plan import Plan
from steadyplan.model.problem import Floats, Problem
from steadyplan.model.rates import Rates
from steadyplan.model.stock import on_hand
from steadyplan.model.terms import Cost, Term
from steadyplan.solving.optimise import optimise
from steadyplan.solving.search import solve_large
from tests.policies import arithmetic as exact
from tests.policies.deciding import AUTO, REFERENCE
from tests.solving.goals import tight_plant, tuned


@dataclass(frozen=True, eq=False)
class Emissions(Term):
    name = "emissions"
    per_unit: Floats
    per_setup: Floats

    def value(self, problem, plan):
        return float(np.sum(self.per_unit * plan.production + self.per_setup * plan.setups))

    def rates(self, problem):
        return Rates(unit=self.per_unit, setup=self.per_setup)


@expression.register
def emissions(term: Emissions, model):
    return lpSum(
        term.per_unit[cell] * lot + term.per_setup[cell] * model.setup[cell]
        for cell, lot in model.production.items()
    )


@dataclass(frozen=True)
class Warehouse(LinkingConstraint):
    """A row for each period: the closing stock of all items together."""

    name = "warehouse"
    room: float

    def limit(self, problem):
        return np.full(problem.shape[1], self.room)

    def usage(self, problem, plan):
        return on_hand(problem, plan.production).sum(axis=0)

    def rates(self, problem, multipliers):
        return Rates(holding=multipliers * np.ones(problem.shape))


@row_expression.register
def warehouse(constraint: Warehouse, row, model):
    return lpSum(model.stock[item, *row] for item in range(model.problem.shape[0]))


def goal_for(problem, term, room):
    limits = limits_of(Warehouse(room), problem)
    nothing = Plan.of(np.zeros(problem.shape))
    return Goal((*service(problem), (Cost(), term)), limits, starts=(nothing,))


def stored(problem, made):
    return exact.stock(problem, made).clip(0).sum(axis=-2).max(axis=-1)


def ranks(problem, term, made):
    emitted = exact.total(term.per_unit * made + term.per_setup * (made > 0))
    return [*exact.service(problem, made), exact.cost(problem, made) + emitted]


WAYS = {
    "column generation": lambda *given: solve_large(*given, AUTO),
    "augmented Lagrangian": lambda *given: solve_large(*given, tuned(stages={"few_items": 0})),
    "reference": lambda *given: optimise(*given, REFERENCE),
}


@pytest.mark.parametrize("way", WAYS)
def test_the_search_reaches_the_optimum_of_brute_force(way):
    warehouse_binds = term_matters = 0
    for seed in range(12):
        problem, plans = exact.tiny_plant(seed)
        term = Emissions(*np.random.default_rng(seed).uniform(0, 6, (2, *problem.shape)))
        room = max(stored(problem, np.zeros(problem.shape)), 2.0)
        allowed = plans[stored(problem, plans) <= room]
        best = exact.least_in_order(ranks(problem, term, allowed))

        solution = WAYS[way](problem, goal := goal_for(problem, term, room))
        made = solution.plan.production
        assert exact.feasible(problem, made)
        assert stored(problem, made) <= room + 1e-6
        assert ranks(problem, term, made) == pytest.approx(best, abs=1e-4)
        assert max(solution.gaps(problem, goal)) <= 1e-6

        warehouse_binds += best != exact.least_in_order(ranks(problem, term, plans))
        cheapest = exact.least_in_order(ranks(problem, Emissions(0, 0), allowed))[-1]
        term_matters += exact.cost(problem, made) > cheapest + 1e-6
    assert min(warehouse_binds, term_matters) >= 2


@dataclass(frozen=True)
class Ramping(Term):
    name = "ramping"

    def value(self, problem, plan):
        return 3 * float(np.abs(np.diff(plan.production, prepend=0.0)).sum())

    def rates(self, problem):
        return Rates(step=3.0)


@pytest.mark.parametrize("effort", [AUTO, REFERENCE], ids=["auto", "reference"])
def test_a_new_term_needs_to_know_nothing_of_firm_lots(effort):
    problem = Problem.of([0, 20, 0], holding_cost=0.1, setup_cost=1, firm=[np.nan, 20, np.nan])
    solution = optimise(problem, Goal((*service(problem), (Cost(), Ramping()))), effort)
    assert solution.plan.production.tolist() == [[0, 20, 20]]
    assert solution.bounds == pytest.approx((0, 2 + 2 + 60))


def test_a_term_that_rewards_a_setup_is_refused():
    with pytest.raises(ValueError, match="rewards a setup"):
        optimise(Problem.of([10], setup_cost=1), Goal(((Cost(), Emissions(0.0, -2.0)),)), AUTO)


def test_the_multipliers_alone_plan_many_items_within_the_warehouse():
    problem = tight_plant(0, items=40, periods=6)
    term = Emissions(*np.random.default_rng(0).uniform(0, 3, (2, *problem.shape)))
    effort = tuned(stages={"left_out": ("fix and optimise", "branch and bound")})
    free = solve_large(problem, Goal((*service(problem), (Cost(), term))), effort).plan.production
    room = 0.6 * stored(problem, free)

    solution = solve_large(problem, goal := goal_for(problem, term, room), effort)
    assert stored(problem, solution.plan.production) <= room + 1e-3
    assert solution.bounds[-1] > ranks(problem, term, free)[-1]
    assert solution.gaps(problem, goal) == pytest.approx([0, 0], abs=0.01)
