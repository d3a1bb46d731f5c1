"""The cheapest plan, once each changed lot is charged for and safety stock has a price."""

from dataclasses import dataclass, replace

import numpy as np

from steadyplan.model.bom import rolled_up
from steadyplan.model.capacity import CAPACITY
from steadyplan.model.extension import extended, padded, with_room_for
from steadyplan.model.firm import firm_lots
from steadyplan.model.goal import Goal, on_time
from steadyplan.model.objective import Objective, name_of, rates_of
from steadyplan.model.plan import Plan
from steadyplan.model.problem import Flags, Floats, Problem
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
        problem = extended(
            window, FURTHER_PERIODS + _wait(window), _setup_or_floor(window, request)
        )
        released = padded(request.last_as_start.production, problem)
        problem = with_room_for(problem, released, window.shape[1])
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
        # A guess at demand must be met only where that can't take a change inside the window.
        is_due = (period >= _wait(window)) & ~_may_be_hard_to_supply(window)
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


def _wait(window: Problem) -> int:
    """The periods after the window whose demand may depend on what can be made inside it.

    That is the longest chain of lead times. A bought item's counts only if it has a firm lot or a
    closed period that late, since nothing else limits its lots.
    """
    is_bound = window.is_parent | CAPACITY.users(window).any(axis=1)
    is_bound |= (~np.isnan(window.firm) & ~window.covered).any(axis=1)
    wait = own = window.lead_time * is_bound
    for _ in window.levels[1:]:
        wait = wait.copy()
        np.maximum.at(wait, window.parent, own[window.parent] + wait[window.component])
    return int(wait.max())


def _may_be_hard_to_supply(window: Problem) -> Flags:
    """(items, 1): those whose rules, or their components', may forbid making just the need."""
    is_lumpy = (window.min_lot > 0) | (window.lot_multiple > window.whole)
    own = (is_lumpy & window.has_stock_limits) | (window.is_component & np.isfinite(window.max_lot))
    return np.asarray(rolled_up(window, own[:, None] + np.zeros(window.shape)).any(axis=1))[:, None]
