"""Put prices on capacity and ceilings, and the items fall apart: each has a best plan of its own.

What those plans are charged, less the worth of what was priced, bounds the model from below.
"""

from dataclasses import replace
from functools import partial
from typing import NamedTuple, Self

import numpy as np

from steadyplan.model.plan import load
from steadyplan.model.problem import Floats
from steadyplan.solving.effort import Effort
from steadyplan.solving.large.decomposition.beam import Beam
from steadyplan.solving.large.decomposition.exact_steps import searched
from steadyplan.solving.large.decomposition.item_programs import ItemPrograms
from steadyplan.solving.large.formulation.cost_rates import CostRates
from steadyplan.solving.large.formulation.lexicographic import Lexicographic
from steadyplan.solving.large.formulation.search_space import SearchSpace
from steadyplan.solving.workers import Workers

FEW_CELLS = 1_000  # items × periods, up to which every round can afford to price steps
BLOCK = 100_000  # items × periods² that a core takes at once


class Prices(NamedTuple):
    capacity: Floats  # (resources, periods)
    ceilings: Floats

    @classmethod
    def none(cls, model: Lexicographic) -> Self:
        return cls(np.zeros(model.space.problem.capacity.shape), np.zeros(len(model.ceilings)))

    @classmethod
    def usual_excess(cls, model: Lexicographic) -> Self:
        """The scale of an excess over each capacity and ceiling."""
        sizes = [model.space.size(ceiling.rates) for ceiling in model.ceilings]
        return cls(model.space.usual_load, np.array(sizes))

    @classmethod
    def per_excess(cls, model: Lexicographic) -> Self:
        """A rise in price for a unit of excess, so that a usual one weighs what is at stake."""
        space, problem, usual = model.space, model.space.problem, cls.usual_excess(model)
        users = (problem.unit_time + problem.setup_time > 0).T
        stakes = users @ space.stakes(model.aim).mean(axis=1, keepdims=True) / 2
        limited = np.isfinite(problem.capacity) & (usual.capacity > 0)
        on_capacity = np.where(limited, stakes / np.where(limited, usual.capacity, 1.0) ** 2, 0.0)
        return cls(on_capacity, space.size(model.aim) / usual.ceilings**2)

    def excess(self, model: Lexicographic, production: Floats) -> "Prices":
        """How far a plan passes each ceiling, and capacity with the overtime that now pays."""
        problem = model.space.problem
        price = model.aim.overtime + self.ceilings @ [c.rates.overtime for c in model.ceilings]
        room = problem.capacity + problem.overtime * (self.capacity > price * problem.overtime_cost)
        overload = np.where(np.isfinite(room), load(problem, production) - room, 0.0)
        overspent = [model.value(each.rates, production) - each.most for each in model.ceilings]
        return Prices(overload, np.array(overspent))

    def towards(self, other: "Prices", share: float) -> "Prices":
        return Prices(
            self.capacity + share * (other.capacity - self.capacity),
            self.ceilings + share * (other.ceilings - self.ceilings),
        )

    def rates(self, model: Lexicographic) -> CostRates:
        problem = model.space.problem
        rates = model.aim.plus(zip(self.ceilings, (c.rates for c in model.ceilings), strict=True))
        unit, setup = problem.unit_time @ self.capacity, problem.setup_time @ self.capacity
        return replace(rates, unit=rates.unit + unit, setup=rates.setup + setup)

    def credit(self, model: Lexicographic, rates: CostRates) -> float:
        """The worth of the capacity, of overtime that is cheaper than it, and of the ceilings."""
        problem = model.space.problem
        capacity = np.where(self.capacity > 0, problem.capacity, 0.0)
        gain = np.maximum(self.capacity - rates.overtime * problem.overtime_cost, 0.0)
        overtime = np.where(gain > 0, problem.overtime, 0.0)
        ceilings = self.ceilings @ [ceiling.most for ceiling in model.ceilings]
        return float(np.sum(self.capacity * capacity + gain * overtime) + ceilings)


class ItemPlans(NamedTuple):
    """Each item's best plan at some cost rates."""

    production: Floats
    least: Floats  # no plan of the item is charged less


class Pricing:
    def __init__(self, space: SearchSpace) -> None:
        items, periods = space.need.shape
        per_block = max(BLOCK // periods**2, 1)
        self.blocks = np.array_split(np.arange(items), -(-items // per_block))
        self.spaces = [
            space.for_items(each) if len(each) < items else space for each in self.blocks
        ]

    def best_plans(
        self, rates: CostRates, effort: Effort, *, for_bound: bool = False
    ) -> ItemPlans | None:
        """The plans, or nothing if time runs out. For a bound, they may ignore some steps."""
        if len(self.blocks) == 1:
            return _best_plans(self.spaces[0], rates, for_bound, effort)
        with Workers[ItemPlans | None](effort) as workers:
            for block, space in zip(self.blocks, self.spaces, strict=True):
                workers.ask(partial(_best_plans, space, rates.for_items(block), for_bound))
            found = [plans for _ in self.blocks if (plans := workers.take())]
        if len(found) < len(self.blocks):
            return None
        return ItemPlans(*map(np.concatenate, zip(*found, strict=True)))


class ExactPricing(Pricing):
    """For a few items, it then searches each one's plans with every step charged."""

    def __init__(self, space: SearchSpace) -> None:
        super().__init__(space)
        self.space = space

    def best_plans(
        self, rates: CostRates, effort: Effort, *, for_bound: bool = False
    ) -> ItemPlans | None:
        if not (rough := super().best_plans(rates, effort)):
            return None
        production, least = searched(self.space, rates, rough.production, effort)
        return ItemPlans(production, np.maximum(least, rough.least))


def _best_plans(
    space: SearchSpace, rates: CostRates, for_bound: bool, effort: Effort
) -> ItemPlans | None:
    if not effort.seconds_left:
        return None
    programs = ItemPrograms.of(space, rates)
    if not for_bound and space.need.size > FEW_CELLS:
        programs = programs._replace(steps=0 * programs.steps)
    production, least = programs.solved()
    unsolved = np.isinf(least)
    if (items := np.flatnonzero(unsolved)).size:
        production[items], least[items] = programs.relaxed(items).solved()
    if not for_bound and (items := np.flatnonzero(unsolved | rates.step.any(axis=1))).size:
        space, own, known = space.for_items(items), rates.for_items(items), production[items]
        found = Beam(space, own, _ahead(known)).cheapest()
        charges = [own.charges(space.breaks, x, (x > 0) | space.set_up) for x in (found, known)]
        production[items] = np.where((unsolved[items] | np.less(*charges))[:, None], found, known)
    return ItemPlans(production, least + rates.constant[:, 0])


def lower_bound(model: Lexicographic, prices: Prices, effort: Effort) -> float:
    rates = prices.rates(model)
    plans = Pricing(model.space).best_plans(rates, effort, for_bound=True)
    return float(plans.least.sum()) - prices.credit(model, rates) if plans else -np.inf


def cannot_fit(model: Lexicographic, prices: Prices, effort: Effort) -> bool:
    """Whether the items need more than there is, by worth at these prices (Farkas's lemma)."""
    aimless = replace(model, objectives=(model.aim.plus([(-1.0, model.aim)]),))
    worth = prices.credit(aimless, prices.rates(aimless))
    return lower_bound(aimless, prices, effort) > 1e-9 * abs(worth)


def _ahead(production: Floats) -> int:
    """How many periods a lot may have to cover, judged by the relaxed plans."""
    lots_each = max(np.count_nonzero(production) / len(production), 1)
    return int(np.clip(2 * production.shape[1] / lots_each + 2, 6, 16))
