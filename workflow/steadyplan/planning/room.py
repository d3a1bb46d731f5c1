"""How much more of an item a finished plan has room for, on each route and in the stores."""

from functools import cached_property

import numpy as np

from steadyplan.model.capacity import CAPACITY
from steadyplan.model.lines.lots import least_run
from steadyplan.model.lines.runs import Runs, by_item
from steadyplan.model.lines.sequences import line_states
from steadyplan.model.lots import lot_at_least, lot_at_most
from steadyplan.model.plan import Plan
from steadyplan.model.problem import RESOLUTION, Flags, Floats, Problem
from steadyplan.model.stock import backlog

_A_LITTLE = 1000 * RESOLUTION


def stores(problem: Problem) -> Flags:
    """The resources that stock takes space in."""
    return np.asarray(problem.space.any(axis=0) & bool(problem.routing))


def units_in(time: Floats, unit_time: Floats) -> Floats:
    """(routes, resources, periods): how many units there is time for, after any setup."""
    untimed, each = np.where(time < 0, 0.0, np.inf), unit_time[:, :, None]
    return np.asarray(np.divide(time.clip(0), each, out=untimed, where=each > 0))


class Room:
    """Its arrays have a row for each route. Without a routing, each item is its one route.

    A further run takes the place on its line that loses the least time, and the others stay.
    """

    def __init__(self, problem: Problem, plan: Plan) -> None:
        self._problem, self._production = problem, plan.production
        self.routes, self.item, self.lots = problem, np.arange(problem.shape[0]), plan.production
        if problem.routing:
            self.routes, self.item, self.lots = problem.routes, problem.lines.item, plan.routed.lots
        self.spare = CAPACITY.slack(problem, Plan.of(plan.production, plan.runs))
        self._surely_spare = (self.spare - CAPACITY.tolerance(problem)).clip(0)
        # What a further lot adds before its first unit: by route, resource and period.
        self.setup_time = self.routes.setup_time[:, :, None] * (self.lots == 0)[:, None, :]
        self.setup_cost = self.routes.setup_cost * (self.lots == 0)
        self.least_run = np.zeros(self.lots.shape)  # 0 where a lot would join a run
        if problem.routing:
            self._add_changeovers(plan.routed)

    def of(self, item: int) -> slice:
        """The rows of an item's routes."""
        return slice(*self.item.searchsorted([item, item + 1]))

    @cached_property
    def step(self) -> Floats:
        """(routes, periods): the least by which a lot can grow."""
        least = np.maximum(self.lots + _A_LITTLE, self.least_run)
        return lot_at_least(self.routes, least) - self.lots

    @cached_property
    def to_largest_lot(self) -> Floats:
        """(routes, periods): by how much the route's largest lot lets a lot grow."""
        most = self.routes.max_lot[:, None] + np.zeros(self.lots.shape)
        allowed = lot_at_most(self.routes, np.nan_to_num(most, posinf=0.0))
        return np.where(np.isfinite(most), (allowed - self.lots).clip(0), np.inf)

    @cached_property
    def is_full(self) -> Flags:
        """(routes, resources, periods): whether that step would overload the resource."""
        extra = self.routes.unit_time[:, :, None] * self.step[:, None, :] + self.setup_time
        return np.asarray((extra > 0) & (extra > self.spare))

    @cached_property
    def fits(self) -> Floats:
        """(routes, resources, periods): how much more the resource has time for."""
        return units_in(self._surely_spare - self.setup_time, self.routes.unit_time)

    @cached_property
    def for_items(self) -> Floats:
        """(items, periods): how much more fits on all of an item's routes together."""
        each = self.fits.min(axis=1, initial=np.inf)
        if not self._problem.routing:
            return np.asarray(each)
        each = np.minimum(each, self.to_largest_lot)
        each[self.is_full.any(axis=1)] = 0.0
        # This is finite only on a resource that every route needs.
        shared = by_item(np.maximum, self.item, self.fits).min(axis=1, initial=np.inf)
        return np.asarray(np.minimum(by_item(np.add, self.item, each), shared))

    def in_stores(self, item: int) -> Floats:
        """(resources, periods): by how much the item's stock can rise. Backlog takes no space."""
        space = self._problem.space[item, :, None] * bool(self._problem.routing)
        no_limit = np.full(self.spare.shape, np.inf)
        units = np.divide(self.spare.clip(0), space, out=no_limit, where=space > 0)
        return np.asarray(units + self._late[item])

    @cached_property
    def _late(self) -> Floats:
        return backlog(self._problem, self._production)

    def _add_changeovers(self, runs: Runs) -> None:
        lines, least = self._problem.lines, least_run(self._problem)
        states, opening = lines.states, line_states(lines, runs)
        for resource, on_line in states.by_line.items():
            own, is_here = on_line[1:, None], runs.resource == resource
            routes, periods = states.route[on_line[1:]], runs.period[is_here]
            places = states.number[runs.route[is_here], resource]
            for t in range(self.lots.shape[1]):
                first, end = periods.searchsorted([t, t + 1])
                after = places[first:end]
                before = np.append(opening[resource, t], after)
                # (time and cost, routes, positions)
                more = np.array(states.changeover(before, own, t))
                more[..., :-1] += states.changeover(own, after, t)
                more[..., :-1] -= np.array(states.changeover(before[:-1], after, t))[:, None]
                if end < len(places):
                    # After the period's last run, it alters the changeover to the line's next run.
                    onward = np.array(states.changeover(own[:, 0], places[end], periods[end]))
                    was = states.changeover(before[-1], places[end], periods[end])
                    is_early = onward[0] - was.time > max(self.spare[resource, periods[end]], 0)
                    more[0, :, -1] += onward[0] * is_early
                    more[1, :, -1] += onward[1] - was.cost
                if not end:
                    more[:, states.may_open[own[:, 0]], 0] = 0.0
                best = np.lexsort(more[::-1])[:, 0]
                time, cost = more[:, np.arange(len(routes)), best]
                is_new = ~np.isin(own[:, 0], before)
                self.setup_time[routes, resource, t] = time.clip(0) * is_new
                self.setup_cost[routes, t] += cost * is_new
                is_new &= ~np.isin(own[:, 0], places[end : end + 1])
                self.least_run[routes[is_new], t] = least[routes[is_new]]
