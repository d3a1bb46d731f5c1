"""The cheapest plan, once each changed lot is charged for and safety stock has a price."""

from dataclasses import dataclass, replace

import numpy as np

from steadyplan.model.extension import extended, padded
from steadyplan.model.firm import firm_lots
from steadyplan.model.goal import Goal, on_time
from steadyplan.model.objective import Objective, name_of, rates_of
from steadyplan.model.plan import Plan
from steadyplan.model.problem import Floats, Problem
from steadyplan.model.rates import Rates
from steadyplan.model.terms import AtRates, BelowStock, ChangedLots, Cost, Deviation
from steadyplan.policies.base import Decision, Policy, Request, pursue, require_non_negative
from steadyplan.policies.stock_prices import stock_prices

FURTHER_PERIODS = 6
NEARER = 0.5
_MOST_CHARGE = 1e4  # beyond it no saving pays for a change, and a solver would lose the costs


@dataclass(frozen=True)
class Steady(Policy):
    name = "steady"
    uses_earlier_plans = True

    charge: float = 2.0  # for a changed lot, in setup costs of its item
    fence: int = 0  # periods that stay as released, even if demand is then short

    def __post_init__(self) -> None:
        require_non_negative(charge=self.charge, fence=self.fence)

    def decide(self, request: Request) -> Decision:
        window, periods = request.problem, request.problem.shape[1]
        problem = extended(window, FURTHER_PERIODS + _longest_lead_time(window))
        found = pursue(problem, self.goal(request, problem), request.effort)
        fenced = self._fenced(request)
        return replace(
            found,
            plan=Plan.of(
                np.where(window.covered, found.production[:, :periods], firm_lots(window))
            ),
            fence=None if np.isnan(fenced).all() else (fenced, fenced),
            extended=(problem, found.plan),
        )

    def goal(self, request: Request, problem: Problem) -> Goal:
        """What the policy minimises, in the request's window and the periods that are added."""
        window, released = request.problem, padded(request.last_plan, problem, np.nan)
        setup = _setup_or_floor(problem, request)
        nearness = 1 + NEARER / (1 + np.arange(problem.shape[1]))
        changes = ChangedLots(released, min(self.charge, _MOST_CHARGE) * setup * nearness)
        missing = AtRates(stock_prices(problem, setup, window.shape[1]), BelowStock.name)
        objectives = [
            *(_in_the_window(each, window, problem) for each in on_time(window)),
            (Cost(), missing) if np.isnan(released).all() else (Cost(), changes, missing),
        ]
        if not np.isnan(fenced := padded(self._fenced(request), problem, np.nan)).all():
            objectives.insert(0, (Deviation.around(fenced[None], problem.positive_weight),))
        starts = (*request.starts, request.last_as_start)
        return Goal(
            tuple(objectives), starts=tuple(Plan.of(padded(x.production, problem)) for x in starts)
        )

    def _fenced(self, request: Request) -> Floats:
        return np.where(np.arange(request.problem.shape[1]) < self.fence, request.last_plan, np.nan)


def _in_the_window(objective: Objective, window: Problem, problem: Problem) -> Objective:
    """An objective of service that ignores the periods after the window."""
    rates, nothing = rates_of(objective, window), np.zeros(window.shape)
    backlog = padded(nothing + rates.backlog, problem)
    floors = (type(each)(*(padded(nothing + x, problem) for x in each)) for each in rates.floors)
    return (AtRates(Rates(backlog=backlog, floors=tuple(floors)), name_of(objective)),)


def _setup_or_floor(problem: Problem, request: Request) -> Floats:
    """The setup cost, but at least the cost of holding a period's demand for one period."""
    released = np.nan_to_num(request.last_plan).mean(axis=1, keepdims=True)
    usual = np.where(request.mean_demand > 0, request.mean_demand, released)
    setup = np.maximum(problem.setup_cost, problem.holding_cost * usual)
    return np.where(setup > 0, setup, setup[setup > 0].min() if setup.any() else 1.0)


def _longest_lead_time(problem: Problem) -> int:
    """From the start of a lot until it has become a finished item, less its own lead time."""
    above = np.zeros_like(problem.lead_time)
    for _ in problem.levels[1:]:
        np.maximum.at(above, problem.component, (above + problem.lead_time)[problem.parent])
    return int(above.max())
