"""Each item's best plan at given rates, and a lower bound on what any plan of it is charged."""

from functools import partial
from typing import NamedTuple

import numpy as np

from steadyplan.model.problem import Floats
from steadyplan.solving.effort import Effort
from steadyplan.solving.formulation.cost_rates import CostRates
from steadyplan.solving.formulation.search_space import SearchSpace
from steadyplan.solving.parameters import PricingParameters
from steadyplan.solving.subproblem.beam import Beam
from steadyplan.solving.subproblem.item_programs import ItemPrograms
from steadyplan.solving.workers import Workers


class ItemPlans(NamedTuple):
    production: Floats
    least: Floats  # no plan of the item is charged less


class Pricing:
    """It shares the items out to the cores in blocks."""

    def __init__(self, space: SearchSpace, parameters: PricingParameters) -> None:
        items, periods = space.need.shape
        per_block = max(parameters.block // periods**2, 1)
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


def _best_plans(
    space: SearchSpace, rates: CostRates, for_bound: bool, effort: Effort
) -> ItemPlans | None:
    if not effort.seconds_left:
        return None
    programs, parameters = ItemPrograms.of(space, rates), effort.parameters.pricing
    if not for_bound and space.need.size > parameters.few_cells:
        programs = programs._replace(steps=0 * programs.steps)
    production, least = programs.solved()
    unsolved = np.isinf(least)
    if (items := np.flatnonzero(unsolved)).size:
        production[items], least[items] = programs.relaxed(items).solved()
    inexact = unsolved | (rates.step.any(axis=1) & parameters.beam_for_steps)
    if not for_bound and (items := np.flatnonzero(inexact)).size:
        space, own, known = space.for_items(items), rates.for_items(items), production[items]
        found = Beam(space, own, _ahead(known), parameters).cheapest()
        charges = [own.charges(space.breaks, space.plan_of(lots)) for lots in (found, known)]
        production[items] = np.where((unsolved[items] | np.less(*charges))[:, None], found, known)
    return ItemPlans(production, least + rates.constant[:, 0])


def _ahead(production: Floats) -> int:
    """How many periods a lot may have to cover, judged by the relaxed plans."""
    lots_each = max(np.count_nonzero(production) / len(production), 1)
    return int(np.clip(2 * production.shape[1] / lots_each + 2, 6, 16))
