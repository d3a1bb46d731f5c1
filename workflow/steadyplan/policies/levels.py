"""Plan a bill of materials from the top down, each level for the needs of the levels above."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from steadyplan.model.capacity import with_capacity_left
from steadyplan.model.firm import firm_lots
from steadyplan.model.lines.relaxation import approximated
from steadyplan.model.plan import Plan
from steadyplan.model.stock import drawn, exploded
from steadyplan.policies.base import Decision, Request
from steadyplan.policies.nearest import nearest_plan
from steadyplan.solving.repair.supply import within_supply


def level_by_level(request: Request, decide: Callable[[Request], Decision]) -> Decision:
    """Each level uses the capacity that is left, and a lot is delayed until its components arrive.

    Lower levels may be unable to supply a level's lots. All levels are then changed as little as
    possible to avoid any unnecessary lateness. With routes, the lots are sized on pooled resources,
    and then changed as little as possible to fit the lines.
    """
    problem = request.problem
    if problem.routing:
        pooled = approximated(problem)
        by_item = Request(pooled, request.earlier, request.interval, request.effort.share(0.3))
        return nearest_plan(request, level_by_level(by_item, decide))
    if not problem.is_linked:
        return decide(request)
    production, steps, by_level = firm_lots(problem), [], request.effort.share(0.6)
    for done, items in enumerate(problem.levels):
        production[items] = 0.0
        is_drawn = drawn(problem, production).any(axis=1)
        one_level = replace(
            with_capacity_left(exploded(problem, production), Plan.of(production)),
            backlog_cost=np.where(is_drawn, np.nan, problem.backlog_cost),
        )
        effort = by_level.share(len(items) / sum(map(len, problem.levels[done:])))
        earlier = request.earlier[:, items]
        steps.append(decide(Request(one_level.for_items(items), earlier, request.interval, effort)))
        production[items] = steps[-1].production
    supplied = within_supply(problem, production, request.effort.parameters.repair)
    return nearest_plan(request, Decision(Plan.of(supplied)).after(*steps))
