"""The cheapest plan, once each changed lot is charged for and safety stock has a price."""

from dataclasses import dataclass, replace

import numpy as np

from steadyplan.model.extension import extended, padded
from steadyplan.model.firm import firm_lots
from steadyplan.model.goal import Goal, on_time
from steadyplan.model.objective import Objective, name_of, rates_of
from steadyplan.model.plan import Plan
from steadyplan.model.problem import Floats, Problem
from steadyplan.model.rates import Floor, Rates
from steadyplan.model.terms import AtRates, BelowStock, ChangedLots, Cost, Deviation, Lateness
from steadyplan.policies import stock_prices
from steadyplan.policies.base import Decision, Policy, Request, pursue, require_non_negative

FURTHER_PERIODS = 6
_MOST_CHARGE = (
    1e4  # a higher one changes no fewer lots, and a solver would lose the costs beside it
)


@dataclass(frozen=True)
class Steady(Policy):
    name = "steady"
    uses_earlier_plans = True

    charge: float = 1.0  # for a changed lot, in setup costs of its item
    fence: int = 0  # the periods that stay as released, even if demand is then short

    def __post_init__(self) -> None:
        require_non_negative(charge=self.charge, fence=self.fence)

    def decide(self, request: Request) -> Decision:
        window, fenced = request.problem, self._fenced(request)
        further = FURTHER_PERIODS + _parents_lead_times(window)
        problem = extended(window, further, _setup_or_floor(window, request))
        found = pursue(problem, self.goal(request, problem), request.effort)
        lots = np.where(window.covered, found.production[:, : window.shape[1]], firm_lots(window))
        return replace(
            found,
            plan=Plan.of(lots),
            fence=None if np.isnan(fenced).all() else (fenced, fenced),
            extended=(problem, found.plan),
        )

    def goal(self, request: Request, problem: Problem) -> Goal:
        """What the policy minimises, in the request's window and the further periods."""
        window, setup = request.problem, _setup_or_floor(problem, request)
        period = np.arange(problem.shape[1]) - window.shape[1]  # 0 is the first after the window
        # Earlier than this, meeting a guess at demand might take a change to a component's lot.
        is_due = period >= max(_parents_lead_times(window) - 1, 0)
        later_demand = AtRates(Rates(backlog=Lateness.counts(problem) & is_due), "later demand")
        prices = stock_prices.below_safety_stock(problem, setup)
        prices += stock_prices.unmet_demand(problem, setup, (period >= 0) & ~is_due)
        prices += stock_prices.closing_stock(problem)

        released, fenced = (
            padded(lots, problem, np.nan) for lots in (request.last_plan, self._fenced(request))
        )
        changes = ChangedLots(released, min(self.charge, _MOST_CHARGE) * setup)
        outside = Deviation.around(fenced[None], problem.positive_weight)
        objectives = (
            *([] if np.isnan(fenced).all() else [(AtRates(outside.rates(problem), "fence"),)]),
            *(_in_the_window(objective, window, problem) for objective in on_time(window)),
            (later_demand,),
            (
                Cost(),
                *([] if np.isnan(released).all() else [changes]),
                AtRates(prices, BelowStock.name),
            ),
        )
        starts = (*request.starts, request.last_as_start)
        return Goal(
            objectives, starts=tuple(Plan.of(padded(x.production, problem)) for x in starts)
        )

    def _fenced(self, request: Request) -> Floats:
        return np.where(np.arange(request.problem.shape[1]) < self.fence, request.last_plan, np.nan)


def _in_the_window(service: Objective, window: Problem, problem: Problem) -> Objective:
    """The same objective for the longer problem, where it ignores the further periods."""
    rates, nothing = rates_of(service, window), np.zeros(window.shape)
    floors = (Floor(*(padded(nothing + x, problem) for x in floor)) for floor in rates.floors)
    backlog = padded(nothing + rates.backlog, problem)
    return (AtRates(Rates(backlog=backlog, floors=tuple(floors)), name_of(service)),)


def _setup_or_floor(problem: Problem, request: Request) -> Floats:
    """The setup cost, but at least the cost of holding a period's demand for one period.

    An item with neither cost takes the lowest of the others.
    """
    released = np.nan_to_num(request.last_plan).mean(axis=1, keepdims=True)
    usual = np.where(request.mean_demand > 0, request.mean_demand, released)
    setup = np.maximum(problem.setup_cost, problem.holding_cost * usual)
    return np.where(setup > 0, setup, setup[setup > 0].min() if setup.any() else 1.0)


def _parents_lead_times(problem: Problem) -> int:
    """The longest time from the arrival of a component to that of its finished item."""
    above = np.zeros_like(problem.lead_time)
    for _ in problem.levels[1:]:
        np.maximum.at(above, problem.component, (above + problem.lead_time)[problem.parent])
    return int(above.max())
