"""Solve around firm lots, so that no method needs to know of them."""

from dataclasses import replace

import numpy as np

from steadyplan.model.firm import around_firm_lots, firm_lots
from steadyplan.model.goal import Goal
from steadyplan.model.limits import Limit
from steadyplan.model.objective import Objective, name_of, rates_of, value
from steadyplan.model.plan import Plan
from steadyplan.model.problem import Problem
from steadyplan.model.rates import Range, Rates
from steadyplan.model.stock import before
from steadyplan.model.terms import AtRates
from steadyplan.solving.effort import Effort, Solution, Solve


def solve_around_firm_lots(problem: Problem, goal: Goal, effort: Effort, solve: Solve) -> Solution:
    rest, firm = around_firm_lots(problem), Plan.of(firm_lots(problem))

    def of_the_rest(objective: Objective) -> Objective:
        return (AtRates(_around(rates_of(objective, problem), firm), name_of(objective)),)

    def offset(objective: Objective) -> float:
        """What the firm lots add to the objective, in every plan."""
        without = value(of_the_rest(objective), rest, Plan.of(np.zeros(problem.shape)))
        return value(objective, problem, firm) - without

    limits = (Limit(of_the_rest(x.objective), x.most - offset(x.objective)) for x in goal.limits)
    goal_of_the_rest = replace(
        goal,
        objectives=tuple(map(of_the_rest, goal.objectives)),
        limits=tuple(limits),
        starts=tuple(
            Plan(x.production * ~firm.setups, x.setups & ~firm.setups) for x in goal.starts
        ),
    )
    found = solve(rest, goal_of_the_rest, effort)
    bounds = (
        bound + offset(each) for bound, each in zip(found.bounds, goal.objectives, strict=True)
    )
    plan = Plan(found.plan.production + firm.production, found.plan.setups | firm.setups)
    return Solution(plan, tuple(bounds), found.timed_out)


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
