"""Which choices fix and optimise opens next. They are drawn where gains are likeliest."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from steadyplan.model.plan import Plan
from steadyplan.model.problem import Flags, Floats, Ints
from steadyplan.solving.formulation.lexicographic import Lexicographic
from steadyplan.solving.parameters import FixAndOptimiseParameters, SubproblemSizes


@dataclass(frozen=True, eq=False)
class Subproblem:
    items: Ints
    opened: Flags  # (its items, periods)
    before: Plan  # of those items, when it was drawn
    pinned: Flags | None = None  # lots whose quantities stay too
    routes: Flags | None = None  # (routes, periods): those that are open, in a plant that has any


class Neighbourhoods(ABC):
    """Draws subproblems from a fixed seed. Their size follows their nodes, never the clock."""

    def __init__(self, parameters: FixAndOptimiseParameters, sizes: SubproblemSizes) -> None:
        self.parameters, self.sizes, self.size = parameters, sizes, float(sizes.first)
        self._random = np.random.default_rng(0)

    @abstractmethod
    def draw(self, model: Lexicographic, plan: Plan) -> Subproblem: ...

    def start_small(self) -> None:
        self.size = float(self.sizes.first)

    def learn(self, nodes: int, improved: bool, choices: int) -> None:
        """Subproblems that bring nothing grow: fast while they are easy, and otherwise slowly."""
        if nodes >= self.sizes.most_nodes and improved:
            self.size = max(0.9 * self.size, self.sizes.first)
        elif not improved:
            is_easy = nodes <= self.parameters.easy_nodes
            self.size *= self.sizes.growth if is_easy else 1.25 ** (self.size / choices / 2)

    def _appeal(self, model: Lexicographic) -> Floats:
        return model.space.undecided.astype(float)

    def _centre(self, model: Lexicographic, plan: Plan) -> tuple[int, int]:
        """Any choice; or a cell that the first of several objectives charges."""
        space, weights = model.space, self._appeal(model) + 1e-9
        chance = 0.9 if model.objectives[0].is_service else 0.5
        if len(model.objectives) > 1 and self._random.random() < chance:
            charged = model.objectives[0].by_period(space.breaks, plan)
            weights = charged.clip(0) * (space.reach > 0) + 1e-9
        cell = self._random.choice(weights.size, p=weights.ravel() / weights.sum())
        return divmod(int(cell), model.problem.shape[1])


class AroundFractions(Neighbourhoods):
    """Any items, but above all those whose setups differ from those of the relaxation."""

    def __init__(self, relaxed_setups: Floats, parameters: FixAndOptimiseParameters) -> None:
        super().__init__(parameters, parameters.on_one_level)
        self._relaxed_setups = relaxed_setups

    def draw(self, model: Lexicographic, plan: Plan) -> Subproblem:
        random, periods = self._random, model.problem.shape[1]
        choices = model.space.undecided
        doubtful = np.abs(plan.setups - self._relaxed_setups) > 0.01
        doubtful[:, 1:] |= doubtful[:, :-1].copy()
        doubtful[:, :-1] |= doubtful[:, 1:].copy()

        item, period = self._centre(model, plan)
        width = random.choice([2, 4, 8])
        distance = np.abs(np.arange(periods) - period - random.uniform(-0.5, 0.5)) / width
        appeal = choices.any(axis=1) * (1 + 4 * (doubtful * (distance < 2)).any(axis=1)) + 1e-9
        order = random.exponential(size=len(appeal)) / appeal
        order[item] = 0.0
        count = max(self.parameters.cells, 3 * int(self.size)) // periods + 4
        items = np.sort(np.argsort(order)[:count])

        remoteness = random.exponential(size=(len(items), 1)) * (items != item)[:, None]
        scores = distance + remoteness * random.choice([0.3, 1, 2]) - 1.5 * doubtful[items]
        scores[~choices[items]] = np.inf
        last = np.sort(scores, axis=None)[: int(self.size)][-1]
        return Subproblem(items, (scores <= last) & choices[items], plan.for_items(items))
