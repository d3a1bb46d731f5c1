"""From the master's solution to one plan: search the few setups that multipliers leave in doubt.

A best plan seldom differs from that solution outside this core (Balas and Zemel, 1980).
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from steadyplan.model.plan import Plan
from steadyplan.model.problem import Floats
from steadyplan.solving.dual.master import Master
from steadyplan.solving.dual.multipliers import Multipliers
from steadyplan.solving.effort import Effort
from steadyplan.solving.formulation.lexicographic import Lexicographic
from steadyplan.solving.mip.compact import Compact
from steadyplan.solving.subproblem.dynamic_program import LARGEST, NO_LOT
from steadyplan.solving.subproblem.item_programs import ItemPrograms


def search_cores(master: Master, effort: Effort) -> Iterator[Plan]:
    """A plan from each of some ever larger cores. Items outside one keep their mean plan."""
    model, mean, fractional = master.model, master.mean_plan(), master.fractional()
    parameters, work = effort.parameters.core, fractional.size * fractional.shape[1]
    is_large = fractional.sum() > parameters.most_fractional or work > parameters.most_work
    if is_large or not effort.seconds_left:
        return
    regret = _regrets(model, master.multipliers)
    regret[fractional | ~model.space.undecided] = np.inf
    closest = np.argsort(regret, axis=None, kind="stable")[: np.isfinite(regret).sum()]
    for size in parameters.sizes:
        opened = fractional.copy()
        opened.flat[closest[:size]] = True
        if not (items := np.flatnonzero(opened.any(axis=1))).size:
            return
        part, own = model.part(items, mean), mean.for_items(items)
        part = replace(part, space=part.space.with_choices(~opened[items], own))
        if found := Compact(part, effort).search(own, parameters.nodes).plan:
            yield mean.with_items(items, found)


def _regrets(model: Lexicographic, multipliers: Multipliers) -> Floats:
    """What each item's best plan would lose by the other choice of each setup."""
    programs = ItemPrograms.of(model.space, multipliers.rates(model))
    lots, least = programs.solved()
    found = np.zeros(lots.shape)
    for period, made in enumerate(lots.T > 0):
        terms = programs.terms.copy()
        terms[made, period, LARGEST], terms[~made, period, NO_LOT] = -1.0, np.inf
        found[:, period] = programs._replace(terms=terms).solved()[1]
    return found - np.where(np.isinf(least), 0.0, least)[:, None]
