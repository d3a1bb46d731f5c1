"""Capacity, (9). Only this module knows how a lot loads a resource."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from steadyplan.model.lines.runs import by_item
from steadyplan.model.lines.sequences import changeover_load
from steadyplan.model.linking import LinkingConstraint
from steadyplan.model.plan import Plan
from steadyplan.model.problem import Flags, Floats, Ints, Problem
from steadyplan.model.rates import Rates
from steadyplan.model.stock import QUANTITY_TOLERANCE, on_hand


class Coefficients(NamedTuple):
    """(items, resources): what an item puts on a resource's row, in the period of its lot."""

    per_unit: Floats
    per_setup: Floats


class Capacity(LinkingConstraint):
    """A row for each resource and period. Its limit includes all of the overtime."""

    name = "capacity"

    def limit(self, problem: Problem) -> Floats:
        return problem.available

    def usage(self, problem: Problem, plan: Plan) -> Floats:
        if problem.routing:
            return sum(load_parts(problem, plan).values(), start=np.zeros(problem.capacity.shape))
        return problem.unit_time.T @ plan.production + problem.setup_time.T @ plan.setups

    def rates(self, problem: Problem, multipliers: Floats) -> Rates:
        assert not problem.routing  # its routes are priced in a relaxation
        return Rates(unit=problem.unit_time @ multipliers, setup=problem.setup_time @ multipliers)

    def tolerance(self, problem: Problem, plan: Plan | None = None) -> Floats:
        """(resources, 1): what rounding every lot adds, and the solver's own tolerance."""
        if problem.routing:
            of_stock = problem.space.T @ (QUANTITY_TOLERANCE + problem.stock_noise)
            return np.asarray(2 * self.tolerance(problem.routes) + of_stock)
        of_lots = problem.unit_time.T @ (QUANTITY_TOLERANCE + problem.lot_noise)
        # The solver's part must not be worth many units of an item that takes very little time.
        per_unit = problem.unit_time * problem.unit
        least = np.min(per_unit, axis=0, where=per_unit > 0, initial=np.inf)[:, None]
        return np.asarray(of_lots + QUANTITY_TOLERANCE * np.minimum(problem.time_unit, 1e3 * least))

    def coefficients(self, problem: Problem) -> Coefficients:
        return Coefficients(problem.unit_time, problem.setup_time)

    def users(self, problem: Problem) -> Flags:
        """(items, resources): which items' lots use which resources, on any route."""
        if problem.routing:
            return by_item(np.logical_or, problem.lines.item, problem.lines.uses)
        return problem.unit_time + problem.setup_time > 0

    def usage_of_lots(
        self, problem: Problem, items: Ints | int, sizes: ArrayLike, with_setup: ArrayLike = True
    ) -> Floats:
        """(lots, resources): the usage of one lot of each of these items."""
        running = problem.unit_time[items] * np.asarray(sizes)[..., None]
        return np.asarray(running + problem.setup_time[items] * np.asarray(with_setup)[..., None])


CAPACITY = Capacity()
load = CAPACITY.usage


def is_bought(problem: Problem) -> Flags:
    """The items that have no components and use no resource."""
    return np.asarray(~(problem.is_parent | CAPACITY.users(problem).any(axis=1)))


def load_parts(problem: Problem, plan: Plan) -> dict[str, Floats]:
    """(resources, periods): the run time, the time for setups and changeovers, and the space."""
    nothing = np.zeros(problem.capacity.shape)
    rows, lots = (problem.routes, Plan.of(plan.routed.lots)) if problem.routing else (problem, plan)
    parts = {"run": rows.unit_time.T @ lots.production, "setup": rows.setup_time.T @ lots.setups}
    if problem.routing:
        parts["setup"] = parts["setup"] + changeover_load(problem.lines, plan.routed)
    has_stores = problem.routing and problem.space.any()
    return parts | {
        "space": problem.space.T @ on_hand(problem, plan.production) if has_stores else nothing
    }


def overtime_used(problem: Problem, plan: Plan) -> Floats:
    excess = load(problem, plan) - problem.capacity
    return np.where(excess > CAPACITY.tolerance(problem), np.minimum(excess, problem.overtime), 0.0)


def room_for(problem: Problem, spare: Floats) -> Floats:
    """The largest new lot of each item that fits in spare capacity (resources, periods)."""
    after_setup = spare - problem.setup_time[:, :, None]
    unit_time = np.broadcast_to(problem.unit_time[:, :, None], after_setup.shape)
    units = np.divide(
        after_setup, unit_time, out=np.full(after_setup.shape, np.inf), where=unit_time > 0
    )
    units[(after_setup < 0) & CAPACITY.users(problem)[:, :, None]] = 0.0
    return np.asarray(units.min(axis=1, initial=np.inf))


def with_capacity_left(problem: Problem, plan: Plan) -> Problem:
    """The problem with the capacity, and then the overtime, that this plan leaves unused."""
    spare = problem.capacity - load(problem, plan)
    overtime = (problem.overtime + np.minimum(spare, 0.0)).clip(0)
    return replace(problem, capacity=spare.clip(0), overtime=overtime)


def with_load_in_units(problem: Problem, unit: Floats, time_unit: Floats) -> Problem:
    """For a problem whose items and resources are now counted in these units."""
    unit_time = problem.unit_time * unit[:, None] / time_unit
    return replace(problem, unit_time=unit_time, setup_time=problem.setup_time / time_unit)


def with_load_for_each_lot(problem: Problem, units: Floats) -> Problem:
    """Each of an item's setups also takes the time of so many units."""
    lines = problem.routing
    if lines:
        more = lines.unit_time * units[lines.item, None] * ~lines.carries_over
        lines = replace(lines, setup_time=lines.setup_time + more)
    more = problem.unit_time * units[:, None] * (not lines)
    return replace(problem, setup_time=problem.setup_time + more, routing=lines)


def uncapacitated(problem: Problem) -> Problem:
    return replace(problem, capacity=problem.capacity + np.inf, overtime=0 * problem.overtime)
