"""Subproblems in a plant with routes: some resources, or some items, in a few periods."""

from dataclasses import replace

import numpy as np

from steadyplan.model.lines.runs import by_item
from steadyplan.model.lines.sequences import line_states
from steadyplan.model.plan import Plan
from steadyplan.model.problem import Flags, Problem
from steadyplan.solving.formulation.lexicographic import Lexicographic
from steadyplan.solving.mip.neighbourhoods import Neighbourhoods, Subproblem
from steadyplan.solving.parameters import FixAndOptimiseParameters


class AlongLines(Neighbourhoods):
    """A subproblem holds all items, since a changeover depends on the runs on either side."""

    def __init__(self, problem: Problem, parameters: FixAndOptimiseParameters) -> None:
        super().__init__(parameters, parameters.along_lines)
        self.problem = problem

    def draw(self, model: Lexicographic, plan: Plan) -> Subproblem:
        random, lines, (items, periods) = self._random, self.problem.lines, self.problem.shape
        item, period = self._centre(model, plan)
        width = random.choice(self.parameters.line_widths)
        in_time = np.abs(np.arange(periods) - period - random.uniform(-0.5, 0.5)) / width

        # The routes that share a resource with one of the item's own come first.
        own = random.choice(np.flatnonzero(lines.item == item))
        is_near = lines.uses @ lines.uses[lines.item == item].any(axis=0)
        by_resource = random.exponential(size=lines.uses.shape[1]) * ~lines.uses[own]
        by_resource = np.max(lines.uses * by_resource, axis=1, initial=0.0)
        of_items = random.exponential(size=items) * (np.arange(items) != item)
        mix = random.random()
        remoteness = mix * of_items[lines.item] + (1 - mix) * by_resource + 2.0 * ~is_near
        remoteness = np.argsort(np.argsort(remoteness)) * 2 * width / self.size
        scores = np.maximum(in_time, remoteness[:, None]) + in_time / 100
        routes = scores <= np.sort(scores, axis=None)[: int(self.size)][-1]
        routes = self._with_their_sequences(routes, plan)

        opened = by_item(np.logical_or, lines.item, routes)
        drawn = Subproblem(np.arange(items), opened, plan, routes=routes)
        most = self.parameters.line_cells
        if np.count_nonzero(plan.setups) <= most:
            return drawn
        nearest = by_item(np.minimum, lines.item, scores)
        return replace(drawn, pinned=~opened & (nearest > np.sort(nearest[plan.setups])[most]))

    def _with_their_sequences(self, routes: Flags, plan: Plan) -> Flags:
        """Every run in a sequence that may change is open too."""
        lines, runs, routes = self.problem.lines, plan.routed, routes.copy()
        may_reorder = lines.on_line.T @ routes
        is_open = may_reorder[runs.resource, runs.period]
        routes[runs.route[is_open], runs.period[is_open]] = True
        resource, period = np.nonzero(may_reorder)
        opening = line_states(lines, runs)[resource, period]
        has_route = lines.states.has_route[opening]
        routes[lines.states.route[opening[has_route]], period[has_route]] = True
        return routes
