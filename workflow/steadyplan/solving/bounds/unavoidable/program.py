"""The fewest late units of a small window, by branch and bound on the reference model."""

import math
from dataclasses import replace

from pulp import LpAffineExpression, LpBinary, lpSum

from steadyplan.model.formulation import Formulation
from steadyplan.model.goal import Goal
from steadyplan.model.objective import LATENESS
from steadyplan.solving.backends.highs import NO_AIDS
from steadyplan.solving.backends.pulp_model import PulpModel
from steadyplan.solving.bounds.unavoidable.supply import Supply
from steadyplan.solving.effort import Effort


def bound_by_search(supply: Supply, effort: Effort) -> float:
    model = Formulation(supply.problem, Goal((LATENESS,)))
    shortage = _shortage(model, supply)
    highs = PulpModel(model, shortage, [])
    highs.set_options(NO_AIDS | {"mip_max_nodes": effort.parameters.shortage_bound.nodes})
    exact = replace(effort, gap=0.0)
    bound = highs.search(shortage, exact, highs.lower, highs.upper).bound
    return bound if math.isfinite(bound) else 0.0


def _shortage(model: Formulation, supply: Supply) -> LpAffineExpression:
    """Either all that falls due is short, or the whole backlog is."""
    problem, parts = model.problem, []
    for (item, period), backlog in model.backlog.items():
        if not (due := float(supply.due[item, period])):
            continue
        owed = float(problem.owed[item, period])
        most = owed if problem.is_component[item] else -float(model.idle_stock[item, period])
        if most <= due:
            parts.append(backlog)
            continue
        short, all_late = model.quantity("u", item), model.variable("z", 1, LpBinary)
        model.lp += short >= due * all_late
        model.lp += short >= backlog - (most - due) * all_late
        # This tightens the relaxation: what a backlog grows by is short, or is a firm lot's draw.
        drawn = max(float(problem.demand[item, period]) - due, 0.0)
        if not problem.lateness_priced[item] and period:
            model.lp += short >= backlog - model.backlog.get((item, period - 1), 0) - drawn
        parts.append(short)
    return lpSum(parts)
