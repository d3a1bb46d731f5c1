"""From a mixture of plans to one plan: search the few setups that prices leave in doubt.

A best plan seldom differs from the mixture outside that core (Balas and Zemel, 1980).
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from steadyplan.model.problem import Floats
from steadyplan.solving.effort import Effort
from steadyplan.solving.large.decomposition.dive import in_doubt, mixture
from steadyplan.solving.large.decomposition.dynamic_program import LARGEST, NO_LOT
from steadyplan.solving.large.decomposition.item_programs import ItemPrograms
from steadyplan.solving.large.decomposition.master import Master
from steadyplan.solving.large.decomposition.pricing import Prices
from steadyplan.solving.large.formulation.compact import Compact
from steadyplan.solving.large.formulation.lexicographic import Lexicographic

SIZES = (16, 32)  # setups, besides those on which the mixture's plans differ
MOST_IN_DOUBT = 100  # of those; with more, a search takes long to find any plan
MOST_WORK = 30_000  # items × periods², since regrets take a pass for each period
NODES = 200


def search_cores(master: Master, effort: Effort) -> Iterator[Floats]:
    """A plan from each of some ever larger cores. Items with no part in one keep their mixture."""
    model, mean, differ = master.model, mixture(master), in_doubt(master)
    is_large = differ.sum() > MOST_IN_DOUBT or mean.size * mean.shape[1] > MOST_WORK
    if is_large or not effort.seconds_left:
        return
    regret = np.where(differ | ~model.space.undecided, np.inf, _regrets(model, master.prices))
    closest = np.argsort(regret, axis=None, kind="stable")[: np.isfinite(regret).sum()]
    for size in SIZES:
        opened = differ.copy()
        opened.flat[closest[:size]] = True
        if not (items := np.flatnonzero(opened.any(axis=1))).size:
            return
        part = model.part(items, mean)
        part = replace(part, space=part.space.with_choices(~opened[items], mean[items]))
        if (found := Compact(part).search(effort, mean[items], NODES).production) is not None:
            production = mean.copy()
            production[items] = found
            yield production


def _regrets(model: Lexicographic, prices: Prices) -> Floats:
    """What each item's best plan at these prices would lose by the other choice of each setup."""
    programs = ItemPrograms.of(model.space, prices.rates(model))
    lots, least = programs.solved()
    found = np.zeros(lots.shape)
    for period, made in enumerate(lots.T > 0):
        terms = programs.terms.copy()
        terms[made, period, LARGEST], terms[~made, period, NO_LOT] = -1.0, np.inf
        found[:, period] = programs._replace(terms=terms).solved()[1]
    return found - np.where(np.isinf(least), 0.0, least)[:, None]
