"""The cheapest plan, once each changed lot is charged for and safety stock has a price."""

from dataclasses import dataclass, replace

import numpy as np

from steadyplan.model.extension import (
    extended,
    met_by_later_lots,
    padded,
    periods_tied_to,
    with_room_for,
)
from steadyplan.model.firm import firm_lots
from steadyplan.model.goal import Goal, on_time
from steadyplan.model.lines.assignment import assigned
from steadyplan.model.lines.routed import usual_setup_cost
from steadyplan.model.objective import COST, WRITTEN_OFF, Objective, name_of, rates_of
from steadyplan.model.problem import Flags, Floats, Problem
from steadyplan.model.rates import Floor, Rates
from steadyplan.model.terms import (
    AtRates,
    BelowStock,
    ChangedLots,
    Cost,
    Deviation,
    Lateness,
    LateOrders,
)
from steadyplan.policies import stock_prices
from steadyplan.policies.base import Decision, Policy, Request, pursue, require_non_negative
from steadyplan.solving.transforms.plain_runs import with_plain_runs

FURTHER_PERIODS = 6
ON_A_LINE = 2.0  # times the charge, since such a change also moves the runs that follow it
_MOST_CHARGE = 1e4  # a solver would lose sight of the costs beside a higher one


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
        further = FURTHER_PERIODS + periods_tied_to(window)
        problem = extended(window, further, _setup_or_floor(window, request))
        released = padded(request.last_as_start.production, problem)
        problem = with_room_for(problem, released, window.shape[1])
        found = pursue(problem, self.goal(request, problem), request.effort)
        lots = np.where(window.covered, found.production[:, : window.shape[1]], firm_lots(window))
        plan = assigned(window, lots, found.plan.first(window.shape[1]).runs)
        if plan.runs:  # a changeover at the window's end may have served a later run
            plan = with_plain_runs(window, Goal((COST,)), plan)
        return replace(
            found,
            plan=plan,
            fence=None if np.isnan(fenced).all() else (fenced, fenced),
            extended=(problem, found.plan),
        )

    def goal(self, request: Request, problem: Problem) -> Goal:
        """What the policy minimises, in the request's window and the further periods."""
        window, objectives = request.problem, list[Objective]()
        if not np.isnan(fenced := padded(self._fenced(request), problem, np.nan)).all():
            outside = Deviation.around(fenced[None], problem.positive_weight)
            objectives.append((AtRates(outside.rates(problem), "fence"),))
        objectives += [_in_the_window(each, window, problem) for each in on_time(window)]

        is_later = np.arange(problem.shape[1]) >= window.shape[1]
        is_due = met_by_later_lots(window, problem)
        late = Rates(backlog=Lateness.counts(problem) & is_due)
        objectives.append((AtRates(late, "later demand"),))
        objectives += [WRITTEN_OFF] if problem.writes_off.any() else []
        objectives.append(self._priced(request, problem, may_be_late=is_later & ~is_due))
        starts = (x.first(problem.shape[1]) for x in (*request.starts, request.last_as_start))
        return Goal(tuple(objectives), starts=tuple(starts))

    def _priced(self, request: Request, problem: Problem, may_be_late: Flags) -> Objective:
        setup = _setup_or_floor(problem, request)
        prices = stock_prices.below_safety_stock(problem, setup)
        prices += stock_prices.unmet_demand(problem, setup, may_be_late)
        prices += stock_prices.closing_stock(problem)
        missing = AtRates(prices, BelowStock.name)
        if np.isnan(released := padded(request.last_plan, problem, np.nan)).all():
            return Cost(), missing
        runs = request.last_runs and request.last_runs.between(0, problem.shape[1], np.nan)
        charge = min(self.charge, _MOST_CHARGE) * setup
        charge[problem.is_on_a_line] *= ON_A_LINE
        return Cost(), ChangedLots(released, charge, runs), missing

    def _fenced(self, request: Request) -> Floats:
        return np.where(np.arange(request.problem.shape[1]) < self.fence, request.last_plan, np.nan)


def _in_the_window(service: Objective, window: Problem, problem: Problem) -> Objective:
    """The same objective for the longer problem, where it ignores the further periods."""
    if isinstance(term := service[0], LateOrders):
        return (LateOrders(padded(term.other, problem), padded(term.price, problem)),)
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
    setup = np.maximum(usual_setup_cost(problem), problem.holding_cost * usual)
    return np.where(setup > 0, setup, setup[setup > 0].min() if setup.any() else 1.0)
