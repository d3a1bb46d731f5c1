"""Subproblems of items that share a parent, component or resource (Helber and Sahling, 2010)."""

from typing import NamedTuple

import numpy as np

from steadyplan.model.capacity import CAPACITY
from steadyplan.model.plan import Plan
from steadyplan.model.problem import Floats, Ints, Problem
from steadyplan.solving.formulation.lexicographic import Lexicographic
from steadyplan.solving.mip.neighbourhoods import Neighbourhoods, Subproblem
from steadyplan.solving.parameters import FixAndOptimiseParameters


class Steps(NamedTuple):
    """The mean length of a step from an item."""

    to_component: float
    to_parent: float
    by_resource: float


KINDS = (Steps(1, 2, 10), Steps(1, 1, 1), Steps(3, 3, 1), Steps(10, 10, 1))
FOLLOWERS = Steps(0.3, 2, 1)


class AlongLinks(Neighbourhoods):
    def __init__(self, problem: Problem, parameters: FixAndOptimiseParameters) -> None:
        super().__init__(parameters, parameters.along_links)
        self.problem, items = problem, problem.shape[0]
        user, resource = np.nonzero(CAPACITY.users(problem))
        ends = [(problem.parent, problem.component), (problem.component, problem.parent)]
        ends += [(np.append(user, items + resource), np.append(items + resource, user))]
        self._ends = tuple(np.concatenate(end).astype(np.int32) for end in zip(*ends, strict=True))
        self._kinds = np.repeat(np.arange(len(ends)), [len(sources) for sources, _ in ends])

        ahead = problem.lead_time.copy()
        for _ in problem.levels[1:]:
            later = ahead[problem.parent] + problem.lead_time[problem.component]
            np.maximum.at(ahead, problem.component, later)
        # When a lot that starts in each period has become a finished item.
        self._finished = np.arange(problem.shape[1]) + ahead[:, None]

    def draw(self, model: Lexicographic, plan: Plan) -> Subproblem:
        (item, period), margin = self._centre(model, plan), self.parameters.follower_periods
        random, choices, finished = self._random, model.space.undecided, self._finished
        nearest = self._by_distance(np.array([item]), KINDS[random.integers(len(KINDS))])
        width = random.choice(self.parameters.widths)
        in_time = np.abs(finished - finished[item, period] - random.uniform(-0.5, 0.5)) / width
        by_links = np.argsort(nearest)[:, None] * 2 * width / self.size
        scores = np.where(choices, np.maximum(in_time, by_links) + in_time / 100, np.inf)
        opened = (scores <= np.sort(scores, axis=None)[: int(self.size)][-1]) & choices

        # A lot can move only if its components' lots, and others on its resources, can follow.
        first, last = finished[opened].min() - margin, finished[opened].max() + margin
        moving = (first <= finished) & (finished <= last) & (plan.setups | opened)
        nearest = self._by_distance(touched := np.flatnonzero(opened.any(axis=1)), FOLLOWERS)
        most = self.parameters.followers * self.size
        count = np.searchsorted(np.cumsum(moving[nearest].sum(axis=1)), most)
        moving[nearest[max(int(count), len(touched)) :]] = False

        # The stock of every component that a moving lot draws on is part of the subproblem.
        movers = np.flatnonzero(moving.any(axis=1))
        items = np.union1d(movers, self.problem.component[np.isin(self.problem.parent, movers)])
        return Subproblem(items, opened[items], plan.for_items(items), pinned=~moving[items])

    def _appeal(self, model: Lexicographic) -> Floats:
        """Items' values differ a thousandfold along a bill, and so do the gains."""
        charges = model.space.typical_charges(model.objectives[0]).mean(axis=1, keepdims=True)
        return np.asarray(model.space.undecided * np.sqrt(charges / (charges.mean() or 1.0)))

    def _by_distance(self, items: Ints, steps: Steps) -> Ints:
        """All items, from these outward by steps of random length."""
        from scipy.sparse import csgraph, csr_array  # slow to import, and seldom needed

        count, nodes = self.problem.shape[0], self.problem.shape[0] + len(self.problem.capacity)
        lengths = self._random.exponential(np.array(steps, dtype=float)[self._kinds]) + 1e-9
        graph = csr_array((lengths, self._ends), shape=(nodes, nodes))
        distances = csgraph.dijkstra(graph, indices=items, min_only=True)[:count]
        return np.lexsort((self._random.random(count), distances))
