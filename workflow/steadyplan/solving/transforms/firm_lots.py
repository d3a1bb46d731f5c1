"""Solve around firm lots, so that no method needs to know of them."""

from dataclasses import replace

import numpy as np

from steadyplan.model.firm import around_firm_lots, firm_lots, with_firm_runs
from steadyplan.model.goal import Goal
from steadyplan.model.limits import Limit
from steadyplan.model.lines.assignment import assigned
from steadyplan.model.objective import Objective, name_of, rates_of, value
from steadyplan.model.plan import Plan
from steadyplan.model.problem import Problem
from steadyplan.model.rates import Range, Rates
from steadyplan.model.stock import before
from steadyplan.model.terms import AtRates
from steadyplan.solving.effort import Effort, Solution, Solve


def solve_around_firm_lots(problem: Problem, goal: Goal, effort: Effort, solve: Solve) -> Solution:
    rest = around_firm_lots(problem)
    if rest.routing and (rest.overtime > problem.overtime).any() and (problem.firm > 0).any():
        rest = _with_least_overload(problem, rest, effort, solve)
    firm = Plan.of(firm_lots(problem), rest.routing.firm_runs if rest.routing else None)

    def of_the_rest(objective: Objective) -> Objective:
        if not objective[0].has_exact_rates:  # such a term depends on the stock alone
            return objective
        return (AtRates(_around(rates_of(objective, problem), firm), name_of(objective)),)

    def offset(objective: Objective) -> float:
        """What the firm lots add to the objective, in every plan."""
        without = value(of_the_rest(objective), rest, Plan.of(np.zeros(problem.shape), firm.runs))
        return value(objective, problem, firm) - without

    def without_firm_lots(start: Plan) -> Plan:
        lots = start.production * ~firm.setups
        return (
            assigned(rest, lots, start.runs)
            if rest.routing
            else Plan(lots, start.setups & ~firm.setups)
        )

    limits = (Limit(of_the_rest(x.objective), x.most - offset(x.objective)) for x in goal.limits)
    goal_of_the_rest = replace(
        goal,
        objectives=tuple(map(of_the_rest, goal.objectives)),
        limits=tuple(limits),
        starts=tuple(map(without_firm_lots, goal.starts)),
    )
    found = solve(rest, goal_of_the_rest, effort)
    bounds = (
        bound + offset(each) for bound, each in zip(found.bounds, goal.objectives, strict=True)
    )
    production, setups = found.plan.production + firm.production, found.plan.setups | firm.setups
    return Solution(Plan(production, setups, found.plan.runs), tuple(bounds), found.timed_out)


def _with_least_overload(problem: Problem, rest: Problem, effort: Effort, solve: Solve) -> Problem:
    """The firm lots' first runs overload a resource. Other routes or sequences may avoid that."""
    alone = replace(
        rest,
        firm=np.zeros(rest.shape),
        capacity=problem.available,
        overtime=rest.overtime - problem.overtime,
        overtime_cost=np.ones(rest.overtime.shape),
    )
    goal = Goal(((AtRates(Rates(overtime=1.0), "overload"),),))
    plan = solve(alone, goal, effort.share(effort.parameters.repair.firm_share)).plan
    return with_firm_runs(replace(rest, overtime=problem.overtime), plan)


def _around(rates: Rates, firm: Plan) -> Rates:
    """Rates that charge the other lots the same, but for a constant, once these are receipts."""
    is_firm, ranges = firm.setups, rates.ranges
    if rates.prices_steps:
        # A step to or from a firm lot is a distance from that lot.
        step, lots = rates.step + np.zeros(is_firm.shape), firm.production
        earlier, later = before(lots), before(lots[:, ::-1])[:, ::-1]
        to_later = before(step[:, ::-1])[:, ::-1]
        ranges += (
            Range(earlier, earlier, step * (earlier > 0)),
            Range(later, later, to_later * (later > 0)),
        )
        rates = replace(rates, step=np.where(is_firm | (earlier > 0), 0.0, step))
    ranges = tuple(each._replace(price=np.where(is_firm, 0.0, each.price)) for each in ranges)
    return replace(rates, ranges=ranges)
