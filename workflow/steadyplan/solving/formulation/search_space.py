"""The plans that a search may choose from, item by item."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from steadyplan.model.bom import TOKEN_LOT, units_from
from steadyplan.model.capacity import load, room_for
from steadyplan.model.goal import Goal
from steadyplan.model.lines.routed import usual_setup_cost
from steadyplan.model.lines.runs import Runs, by_item
from steadyplan.model.lines.sequences import is_set_up
from steadyplan.model.lots import breaks_lot_rules, lot_at_least, lot_at_most
from steadyplan.model.plan import Plan
from steadyplan.model.problem import RESOLUTION, ByItem, Flags, Floats, Problem
from steadyplan.model.requirements import (
    largest_useful_lot,
    most_needed,
    useful_surplus,
    wished_lots,
    with_noise,
)
from steadyplan.model.stock import before, least_ahead
from steadyplan.model.stock_limits import most_started, without_component_limits
from steadyplan.model.surplus import Surplus
from steadyplan.solving.formulation.components import Components
from steadyplan.solving.formulation.cost_rates import Breakpoints, CostRates


class RouteChoices(NamedTuple):
    """These runs hold, except on open routes and on the lines that those use in that period."""

    runs: Runs
    is_open: Flags  # (routes, periods)


@dataclass(frozen=True, eq=False)
class SearchSpace(ByItem):
    problem: Problem
    breaks: Breakpoints
    need: Floats  # the least total
    most: Floats  # the total that stock limits allow
    smallest: Floats  # the least lot: above 0, a lot must be made
    largest: Floats
    set_up: Flags  # the setup is decided and paid for, even if the lot then comes out as 0
    changed: Flags  # the released lot counts as changed, whatever is made
    wished: Floats  # a lot of this size can be worth making when nothing is needed
    enough: Floats  # (items, 1): of a component, the total that its parents can have use for
    surplus: Surplus  # what components' stock limits add to `wished` and `enough`
    decided_runs: RouteChoices | None = None

    @classmethod
    def of(cls, problem: Problem, goal: Goal, breaks: Breakpoints) -> Self:
        nothing = np.zeros(problem.shape)
        largest = largest_useful_lot(problem, goal, nothing)
        fits = room_for(problem, problem.available)
        largest = np.where(_has_multiple(problem), largest, np.minimum(largest, fits.clip(0)))
        wished, surplus = wished_lots(problem, goal), useful_surplus(problem, goal)
        if goal.rates(problem).prices_steps:
            level = largest_useful_lot(without_component_limits(problem), goal, nothing)
            wished = np.minimum(largest, level)
        most, enough = most_started(problem), most_needed(problem, goal)
        nowhere = nothing > 0
        space = cls(
            problem,
            breaks,
            nothing,
            most,
            nothing,
            largest,
            nowhere,
            nowhere,
            wished,
            enough,
            surplus,
        )
        if not (components := breaks.components):
            return space
        # A component's levels have no price. They only say how much of it is wanted.
        wanted = space._passed_down(space.wanted, components.floors.max(axis=0))
        breaks = replace(breaks, levels=np.where(components.where, wanted, breaks.levels))
        return replace(space, breaks=breaks, most=np.minimum(most, space._supplied()))

    @property
    def components(self) -> Components:
        """Of a problem that has links."""
        assert self.breaks.components
        return self.breaks.components

    @cached_property
    def route_choices(self) -> RouteChoices:
        """Of a problem that has a routing."""
        lines = self.problem.lines
        return self.decided_runs or RouteChoices(
            Runs.of(lines.item, 0 * lines.firm), lines.firm >= 0
        )

    @cached_property
    def routes_set_up(self) -> Flags:
        """The routes that can produce with no further setup or changeover."""
        return is_set_up(self.problem.lines, self.route_choices.runs)

    @property
    def choices(self) -> int:
        """How many lots have a whole-number choice left."""
        if self.problem.routing:
            return int(self.route_choices.is_open.sum())
        return int(self.undecided.sum())

    def reachable(self) -> Self:
        """With no more need than can be met."""
        any_size = replace(self.problem, max_lot=self.problem.max_lot + np.inf)
        return replace(self, need=np.minimum(self.need, lot_at_most(any_size, self.reach)))

    @cached_property
    def reach(self) -> Floats:
        """The greatest total."""
        totals = np.cumsum(self.largest, axis=1)
        return totals + np.minimum.accumulate(np.minimum(self.most - totals, 0.0), axis=1)

    @cached_property
    def wanted(self) -> Floats:
        """The total that keeps stock on every floor."""
        highest = np.minimum(self.breaks.levels.max(axis=0), self.most)
        return np.maximum.accumulate(np.maximum(highest, self.need), axis=1)

    @cached_property
    def undecided(self) -> Flags:
        """Where a whole-number choice is left: a setup, a count of multiples or a kept lot."""
        counted = _has_multiple(self.problem) & (self.smallest < self.largest)
        may_change = self.may_keep & (self.smallest < self.largest)
        return (self.largest > 0) & (~self.set_up | counted | may_change)

    @cached_property
    def may_keep(self) -> Flags:
        """Where a released lot can be made as it is."""
        released = self.breaks.released
        fits: Flags = (released > 0) & ~self.changed
        if fits.any():
            fits &= np.abs(released.clip(self.smallest, self.largest) - released) <= RESOLUTION
            fits &= ~breaks_lot_rules(self.problem, released)
        return fits

    @cached_property
    def _fills_a_resource(self) -> Flags:
        return self.largest >= room_for(self.problem, self.problem.available)

    def plan_of(self, production: Floats) -> Plan:
        """With a setup for each lot, and those that are decided."""
        return Plan(production, (production > 0) | self.set_up)

    def allows(self, production: Floats) -> Flags:
        """Whose lots obey every rule but capacity, which is for the whole plan to meet."""
        too_large = (production > self.largest + RESOLUTION) & ~self._fills_a_resource
        too_small = production < self.smallest - RESOLUTION
        too_large |= np.cumsum(production, axis=1) > self.most + RESOLUTION
        broken = too_large | too_small | breaks_lot_rules(self.problem, production)
        return np.asarray(~broken.any(axis=1))

    @property
    def is_empty(self) -> bool:
        slack = RESOLUTION / 2
        return bool(
            (self.smallest > self.largest + slack).any() or (self.need > self.reach + slack).any()
        )

    def least(self, rates: CostRates) -> float:
        """A first lower bound: what is charged whatever the plan."""
        levels = self.breaks.levels
        charged = float(
            rates.constant.sum()
            + np.sum(rates.short * np.maximum(levels - self.reach, 0.0))
            + np.sum(rates.holding * np.maximum(self.need - levels[0], 0.0))
            + np.minimum(rates.setup, 0.0).sum()
        )
        if self.breaks.components:
            charged += float(np.sum(rates.component_short * self._surely_lacking()))
        return max(charged, 0.0)  # no objective is negative, but for noise

    def typical_value(self, rates: CostRates) -> float:
        """An objective's order of magnitude, for setting one against another."""
        return float(self.typical_charges(rates).sum() or np.sum(rates.unit * self.usual_lot) or 1)

    def typical_charges(self, rates: CostRates) -> Floats:
        """By item and period: a setup, and a usual lot at every price that a choice can avoid."""
        for_setups = np.abs(rates.setup) * (self.largest > 0)
        if rates.routing:
            for_setups = for_setups + rates.routing * self._further_setup_cost
        return np.asarray(for_setups + sum(rates.per_unit) * self.usual_lot)

    @cached_property
    def _further_setup_cost(self) -> Floats:
        return (usual_setup_cost(self.problem) - self.problem.setup_cost) * (self.largest > 0)

    @cached_property
    def usual_lot(self) -> Floats:
        """(items, 1): a period's share of what is wanted."""
        needed = self.wanted[:, -1:] / self.need.shape[1]
        return np.asarray(np.maximum(needed, self.wished.mean(axis=1, keepdims=True)))

    def per_usual_unit(self, of_a_lot: Floats) -> Floats:
        """Spread over a usual lot. It is 0 for an item of which none is wanted."""
        return np.asarray(of_a_lot / np.where(self.usual_lot > 0, self.usual_lot, np.inf))

    @cached_property
    def usual_load(self) -> Floats:
        return load(self.problem, Plan.of(np.broadcast_to(self.usual_lot, self.need.shape)))

    def without_penalty(self, rates: CostRates) -> Self:
        """The plans that bring an objective which `only_penalises` down to its `least`."""
        problem, breaks, priced = self.problem, self.breaks, rates.deviation > 0
        space = self
        if priced.any():
            low = np.max(breaks.low, axis=0, where=priced, initial=0.0)
            high = np.min(breaks.high, axis=0, where=priced, initial=np.inf)
            largest = np.minimum(self.largest, lot_at_most(problem, np.minimum(high, 1e300)))
            space = self._with_lots(np.maximum(self.smallest, lot_at_least(problem, low)), largest)

        levels = np.max(breaks.levels, axis=0, where=rates.short > 0, initial=0.0)
        # Every total is a sum of lots, so it obeys the smallest lot and the multiple too.
        need = np.minimum(lot_at_least(problem, levels), self.reach)
        return space._needing(need, rates, self._surely_lacking() if breaks.components else None)

    def served_like(self, rates: CostRates, plan: Plan) -> Self:
        """The plans that leave no item shorter than this one does, where that has a price."""
        levels = np.max(self.breaks.levels, axis=0, where=rates.short > 0, initial=0.0)
        lacking = self.breaks.components.units(plan)[1] if self.breaks.components else None
        return self._needing(np.minimum(levels, np.cumsum(plan.production, axis=1)), rates, lacking)

    def with_needs_passed_down(self) -> Self:
        """A component must have started what its parents' needs draw: its echelon need."""
        if not (components := self.breaks.components):
            return self
        need = self._passed_down(self.need, components.least)
        return replace(self, need=np.minimum(need, np.maximum(self.reach, need - 1e-3)))

    def _needing(self, need: Floats, rates: CostRates, lacking: Floats | None) -> Self:
        space = replace(self, need=np.maximum.accumulate(np.maximum(need, self.need), axis=1))
        enough = self.wanted[:, -1:]
        if (components := self.breaks.components) and lacking is not None:
            components = components.no_shorter(rates.component_short, lacking)
            space = replace(space, breaks=replace(self.breaks, components=components))
            space = space.with_needs_passed_down()
            enough = np.where(self.problem.is_component[:, None], self.enough, enough)
        useful = np.maximum(
            with_noise(self.problem, enough - before(space.need)),
            np.maximum(self.wished, self.smallest),
        )
        useful = lot_at_least(self.problem, self.surplus.added_to(useful))
        return replace(space, largest=np.minimum(self.largest, useful))

    def near(self, plan: Plan) -> Self:
        """The plans whose lots pass this one's largest by no more than the whole need.

        A surplus that is seldom made can loosen every setup's bound a thousandfold. This leaves
        most of it out, so it is for finding plans and not for bounds.
        """
        own = np.maximum(plan.production.max(axis=1, keepdims=True), self.wished)
        most = lot_at_least(self.problem, own + with_noise(self.problem, self.enough))
        has_surplus = self.surplus.added_to(0 * most) > 0
        return replace(self, largest=self.largest.clip(None, np.where(has_surplus, most, np.inf)))

    def _passed_down(self, totals: Floats, floor: Floats) -> Floats:
        """These totals, with those that keep components on a floor while their parents draw."""
        components = self.components
        least, possible = components.least_draws(self.largest), self.largest.cumsum(axis=1)
        for _ in self.problem.levels:
            needed = components.started_for(floor, components.least_taken(totals, least))
            totals = np.maximum.accumulate(np.maximum(totals, needed * components.where), axis=1)
            # What later lots can't make up must have been made before.
            totals = np.maximum(totals, possible - least_ahead(possible - totals.clip(0, possible)))
        return totals

    def _supplied(self) -> Floats:
        """The greatest total for which an item's components can be there."""
        components, reach, most = self.components, self.reach, self.most
        least = components.least_draws(self.largest)
        for _ in self.problem.levels[1:]:
            supply = components.supply(reach)[self.problem.component].clip(0)
            units = units_from(supply, least.of_a_unit, least.of_a_lot)
            most = least_ahead(components.scarcest(units))
            reach = replace(self, most=np.minimum(self.most, most)).reach
        return np.where(most < self.reach, most, np.inf)

    def _surely_lacking(self) -> Floats:
        components = self.components
        taken = components.least_taken(self.need, components.least_draws(self.largest))
        return np.maximum(
            components.floors - components.least - components.supply(self.reach) + taken, 0.0
        )

    def with_setups(self, decided: Flags, setups: Flags) -> Self:
        """The plans that have these setups where they are decided."""
        on = decided & setups & (self.largest > 0)
        least = lot_at_least(self.problem, on * self.problem.min_lot[:, None])
        space = self._with_lots(
            np.maximum(self.smallest, least), np.where(decided & ~setups, 0.0, self.largest)
        )
        return replace(space, set_up=space.set_up | on)

    def with_lots(self, decided: Flags, production: Floats) -> Self:
        """The plans that have these very lots where they are decided."""
        return self._with_lots(
            np.where(decided, production, self.smallest),
            np.where(decided, production, self.largest),
        )

    def with_choices(self, decided: Flags, plan: Plan, open_routes: Flags | None = None) -> Self:
        """The plans that share this one's whole-number choices where they are decided.

        Where they are not, a plan with runs may choose among the open routes.
        """
        counted, space, setups = decided & _has_multiple(self.problem), self, plan.setups
        has_lot_draw = self.problem.has_lot_draw[:, None]
        # Such a lot is there only for what it draws, and an empty setup would draw nothing.
        counted = counted | (decided & has_lot_draw & setups & (plan.production < 2 * TOKEN_LOT))
        if runs := plan.runs:
            is_open = ~decided[runs.item] if open_routes is None else open_routes
            space = replace(self, decided_runs=RouteChoices(runs, is_open))
            # A line that is set up anyway may start a lot, unless that has a charge or a draw.
            is_ready = by_item(np.logical_or, runs.item, space.routes_set_up)
            setups = setups | (is_ready & ~counted & ~has_lot_draw & (self.breaks.released != 0))
        space = space.with_setups(decided, setups).with_lots(counted, plan.production)
        if not self.may_keep.any():
            return space
        released = self.breaks.released
        kept = decided & self.may_keep & plan.keeps(released)
        return replace(space.with_lots(kept, released), changed=self.changed | (decided & ~kept))

    def _with_lots(self, smallest: Floats, largest: Floats) -> Self:
        set_up = (self.set_up | (smallest > 0)) & (largest > 0)
        return replace(self, smallest=smallest, largest=largest, set_up=set_up)


def _has_multiple(problem: Problem) -> Flags:
    return problem.lot_multiple[:, None] > 0
