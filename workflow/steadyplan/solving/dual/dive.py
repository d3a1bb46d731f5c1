"""From the master's solution to one plan: fix a few choices, let the rest adapt, and repeat."""

import math

import numpy as np

from steadyplan.model.capacity import CAPACITY
from steadyplan.model.plan import Plan
from steadyplan.model.problem import Ints
from steadyplan.solving.dual.column_generation import ColumnGeneration
from steadyplan.solving.dual.master import Master, is_fractional
from steadyplan.solving.effort import Effort
from steadyplan.solving.formulation.search_space import SearchSpace


def hold_back_for_rounding(master: Master, effort: Effort) -> None:
    """The master's solution uses all of a binding row, and has paid only a part of some setups."""
    model, problem, parameters = master.model, master.model.problem, effort.parameters.dive
    setups, most = parameters.reserved_setups, parameters.most_reserved
    rounding = CAPACITY.usage_of_lots(problem, np.arange(master.items), problem.lot_multiple)
    usual = rounding.sum(axis=0) / np.maximum(np.count_nonzero(rounding, axis=0), 1)
    of_limits = [
        min(setups * abs(rates.setup.mean()), most * model.space.typical_value(rates))
        for rates, *_ in model.limits
    ]
    master.reserve(
        np.minimum(setups * usual[:, None], most * problem.capacity), np.array(of_limits)
    )
    master.solve(effort)


def dive(columns: ColumnGeneration, precision: float) -> Plan:
    """A plan with whole setups. It may overload a resource, above all if time runs out."""
    master, space, parameters = columns.master, columns.space, columns.effort.parameters.dive
    # Light items stay free longest, since they fill the last gaps best.
    usual = CAPACITY.usage_of_lots(space.problem, np.arange(master.items), space.usual_lot[:, 0])
    free, plan = np.argsort(usual.sum(axis=1), kind="stable"), master.mean_plan()
    while (is_open := np.asarray(master.fractional().any(1) & space.undecided.any(1))).any():
        settled = free[~is_open[free]]
        leaving = settled[int(parameters.still_free * len(settled)) :]
        free = free[~np.isin(free, leaving)]
        frozen = np.isin(np.arange(master.items), leaving)[:, None]
        space = space.with_setups(frozen, master.mean(master.setups) > 0.5)
        space = _rounded(master, space, np.flatnonzero(is_open), parameters.rounded_at_once)

        columns.narrow(space, np.sort(free))
        if not columns.converge(parameters.rounds, precision):
            break
        plan = master.mean_plan()
    return plan


def _rounded(master: Master, space: SearchSpace, items: Ints, share: float) -> SearchSpace:
    """Give the surest of these items their likeliest setup, or else their heaviest plan."""
    setups = master.mean(master.setups)
    likely = setups * (is_fractional(setups) & space.undecided & ~space.set_up)
    items = items[np.argsort(-likely[items].max(axis=1), kind="stable")]
    on, pinned = np.zeros((2, *setups.shape), dtype=bool)
    lots = np.zeros(setups.shape)
    for item in items[: math.ceil(share * len(items))]:
        if likely[item].any():
            on[item, likely[item].argmax()] = True
        else:
            pinned[item] = True
            lots[item] = master.lots[np.argmax(master.shares * (master.owner == item))]
    return space.with_setups(on, on).with_lots(pinned, lots)
