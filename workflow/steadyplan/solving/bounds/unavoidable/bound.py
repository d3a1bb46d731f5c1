"""A count of units that every plan leaves late, by the cheapest argument first.

The search minimises unit-periods of lateness, so its own bounds say little about a count of units.
This proof is apart from it, and holds under any policy.
"""

from collections.abc import Iterator
from dataclasses import replace

from steadyplan.model.firm import around_firm_lots
from steadyplan.model.objective import LATENESS, rounding_error, tolerance
from steadyplan.model.plan import Plan
from steadyplan.model.problem import Problem, rounded
from steadyplan.model.stock import late_units
from steadyplan.model.stock_limits import with_least_expiry, without_component_limits
from steadyplan.solving.bounds.unavoidable.prices import bounds_by_prices
from steadyplan.solving.bounds.unavoidable.supply import Supply
from steadyplan.solving.effort import OPTIMAL_GAP, Effort


def least_shortage(problem: Problem, plan: Plan, effort: Effort) -> float:
    """No plan has less. The proof ends once it reaches this plan's shortage."""
    if not (shortage := float(rounded(late_units(problem, plan.production).sum()))):
        return 0.0
    effort.progress(f"proving how much of a shortage of {shortage:,.0f} is unavoidable")
    noise = OPTIMAL_GAP * shortage + tolerance(0.0) + rounding_error(LATENESS, problem, plan)
    best = 0.0
    for bound in _bounds(problem, effort):
        # A bound above a plan in hand is a numerical failure, and proves nothing.
        if abs(bound - shortage) <= noise:
            return shortage
        if noise < bound < shortage:
            best = max(best, bound)
    return float(rounded(best))


def _bounds(problem: Problem, effort: Effort) -> Iterator[float]:
    problem = with_least_expiry(problem)
    supply = Supply.of(problem)
    yield float(supply.surely_short.sum())
    yield from bounds_by_prices(supply, effort)
    if problem.demand.size <= effort.parameters.shortage_bound.few_cells and effort.seconds_left:
        from steadyplan.solving.bounds.unavoidable.program import bound_by_search  # loads a solver

        if (
            problem.routing
            and problem.lines.changeover_count <= effort.parameters.shortage_bound.few_changeovers
        ):
            supply = replace(supply, problem=without_component_limits(around_firm_lots(problem)))
        yield bound_by_search(supply, effort)
