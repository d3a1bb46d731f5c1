"""Patches of items that are near by parent, component or resource (Helber and Sahling, 2010)."""

from typing import NamedTuple

import numpy as np

from steadyplan.model.problem import Floats, Ints, Problem
from steadyplan.solving.large.formulation.lexicographic import Lexicographic
from steadyplan.solving.large.neighbourhoods import Neighbourhoods, Patch


class Steps(NamedTuple):
    """The mean length of a step from an item."""

    to_component: float
    to_parent: float
    by_resource: float


KINDS = (Steps(1, 2, 10), Steps(1, 1, 1), Steps(3, 3, 1), Steps(10, 10, 1))
WIDTHS = (1.5, 2.5, 3.5, 5)  # periods on either side
FOLLOWERS = Steps(0.3, 2, 1)
FOLLOWING = 5  # lots whose quantities may move, for each choice
MARGIN = 3  # periods before and after the choices in which they may


class AlongLinks(Neighbourhoods):
    first_size, growth, most_nodes = 50, 1.02, 200

    def __init__(self, problem: Problem) -> None:
        super().__init__()
        self.problem, items = problem, problem.shape[0]
        user, resource = np.nonzero(problem.unit_time + problem.setup_time)
        ends = [(problem.parent, problem.component), (problem.component, problem.parent)]
        ends += [(np.append(user, items + resource), np.append(items + resource, user))]
        self._ends = tuple(np.concatenate(end).astype(np.int32) for end in zip(*ends, strict=True))
        self._kinds = np.repeat(np.arange(len(ends)), [len(sources) for sources, _ in ends])

        ahead = problem.lead_time.copy()
        for _ in problem.stages[1:]:
            later = ahead[problem.parent] + problem.lead_time[problem.component]
            np.maximum.at(ahead, problem.component, later)
        # When a lot that starts in each period has become a finished item.
        self._finished = np.arange(problem.shape[1]) + ahead[:, None]

    def draw(self, model: Lexicographic, production: Floats) -> Patch:
        return self.around(model, production, *self._centre(model, production))

    def around(self, model: Lexicographic, production: Floats, item: int, period: int) -> Patch:
        random, choices, finished = self._random, model.space.undecided, self._finished
        nearest = self._by_distance(np.array([item]), KINDS[random.integers(len(KINDS))])
        width = random.choice(WIDTHS)
        in_time = np.abs(finished - finished[item, period] - random.uniform(-0.5, 0.5)) / width
        by_links = np.argsort(nearest)[:, None] * 2 * width / self.size
        scores = np.where(choices, np.maximum(in_time, by_links) + in_time / 100, np.inf)
        opened = (scores <= np.sort(scores, axis=None)[: int(self.size)][-1]) & choices

        # A lot can move only if its components' lots, and others on its resources, can follow.
        first, last = finished[opened].min() - MARGIN, finished[opened].max() + MARGIN
        moving = (first <= finished) & (finished <= last) & ((production > 0) | opened)
        nearest = self._by_distance(touched := np.flatnonzero(opened.any(axis=1)), FOLLOWERS)
        count = np.searchsorted(np.cumsum(moving[nearest].sum(axis=1)), FOLLOWING * self.size)
        moving[nearest[max(int(count), len(touched)) :]] = False

        # The stock of every component that a moving lot draws on is part of the patch.
        movers = np.flatnonzero(moving.any(axis=1))
        items = np.union1d(movers, self.problem.component[np.isin(self.problem.parent, movers)])
        return Patch(items, opened[items], production[items], pinned=~moving[items])

    def _appeal(self, model: Lexicographic, production: Floats) -> Floats:
        """Items' values differ a thousandfold along a bill, and so do the gains."""
        stakes = model.space.stakes(model.objectives[0]).mean(axis=1, keepdims=True)
        return np.asarray(model.space.undecided * np.sqrt(stakes / (stakes.mean() or 1.0)))

    def _by_distance(self, items: Ints, steps: Steps) -> Ints:
        """All items, from these outward by steps of random length."""
        from scipy.sparse import csgraph, csr_array  # slow to import, and seldom needed

        count, nodes = self.problem.shape[0], sum(self.problem.unit_time.shape)
        lengths = self._random.exponential(np.array(steps, dtype=float)[self._kinds]) + 1e-9
        graph = csr_array((lengths, self._ends), shape=(nodes, nodes))
        distances = csgraph.dijkstra(graph, indices=items, min_only=True)[:count]
        return np.lexsort((self._random.random(count), distances))
