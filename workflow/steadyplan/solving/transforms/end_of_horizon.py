"""The end-of-horizon stock penalty: no parent is made just to save holding its components.

A unit that nobody needs is left when the window ends. So the search charges a parent's closing
stock a little more than making it could ever have saved. Where it can save nothing, that is 0.
Likewise, a lot is charged whatever its setup could gain by drawing a quantity for each lot.
"""

from dataclasses import replace

import numpy as np

from steadyplan.model.bom import paid_for_a_lot, paid_for_components
from steadyplan.model.firm import around_firm_lots
from steadyplan.model.goal import Goal
from steadyplan.model.limits import Limit
from steadyplan.model.lots import has_lot_rules
from steadyplan.model.objective import Objective, rates_of, value
from steadyplan.model.problem import Flags, Floats, Problem
from steadyplan.model.rates import Rates, is_charged
from steadyplan.model.requirements import useful_surplus
from steadyplan.model.stock import as_arrived, to_the_end, upon_arrival
from steadyplan.model.terms import AtRates, StockPenalty
from steadyplan.solving.effort import Effort, Solution, Solve

MARGIN = 1e-3  # of the saving, so that a tie goes against it


def solve_with_stock_penalty(
    problem: Problem, goal: Goal, effort: Effort, solve: Solve
) -> Solution:
    """The bounds hold among the plans that end the window with no more of the parents.

    Where lots are charged, those plans also pay no more of that charge.
    """
    spare = _may_be_spare(problem, goal)

    def charges(objective: Objective) -> Objective:
        if not is_charged((rates := rates_of(objective, problem)).holding):
            return ()
        price, saving = _prices_and_savings(problem, spare, rates)
        gain = (1 + MARGIN) * paid_for_a_lot(problem, saving) - rates.setup
        on_lots = np.maximum(gain, 0.0) * problem.may_start
        on_stock = (StockPenalty(price),) if price.any() else ()
        for_lots = (AtRates(Rates(setup=on_lots), StockPenalty.name),) if on_lots.any() else ()
        return *on_stock, *for_lots

    extras, limits = [charges(objective) for objective in goal.objectives], list(goal.limits)
    for limit in goal.limits:
        if extra := charges(limit.objective):  # nor may using up stock make room under a limit
            so_far = value(extra, problem, goal.best_of(problem, list(goal.starts)))
            limits.append(Limit((*limit.objective, *extra), limit.most + so_far))
    objectives = tuple((*own, *extra) for own, extra in zip(goal.objectives, extras, strict=True))
    found = solve(problem, replace(goal, objectives=objectives, limits=tuple(limits)), effort)
    bounds = (
        max(bound - value(extra, problem, found.plan), 0.0)
        for bound, extra in zip(found.bounds, extras, strict=True)
    )
    return replace(found, bounds=tuple(bounds))


def _prices_and_savings(problem: Problem, spare: Flags, rates: Rates) -> tuple[Floats, Floats]:
    """From the bottom up: the penalty, and the most that drawing a unit in a period can save."""
    kept = to_the_end(rates.holding + np.zeros(problem.shape))
    saving, price = np.zeros((2, *problem.shape))
    for _ in problem.levels:
        below = paid_for_components(problem, saving)
        gain = ((1 + MARGIN) * below - rates.unit) / problem.yield_[:, None]
        pays = problem.may_start & (below > 0)
        reward = np.where(pays, gain - upon_arrival(problem, kept), -kept[:, :1])
        price[:, -1] = reward.max(axis=1).clip(0)
        arrived = problem.last_start >= 0
        made = np.where(arrived, as_arrived(problem, np.maximum.accumulate(reward, 1)), -np.inf)
        saving = (kept + np.where(spare[:, None], price[:, -1:], made)).clip(0)
    return price, saving


def _may_be_spare(problem: Problem, goal: Goal) -> Flags:
    """The items of which there may be more than their parents need."""
    if (rates := goal.rates(problem)).ranges or rates.released or rates.prices_steps:
        return np.ones(problem.shape[0], dtype=bool)
    supplied = (problem.receipts > 0) | (problem.firm > 0) | ~np.isnan(problem.stock_target)
    forced = useful_surplus(around_firm_lots(problem), goal).is_forced | has_lot_rules(problem)
    return np.asarray(supplied.any(axis=1) | (problem.opening_stock > 0) | forced)
