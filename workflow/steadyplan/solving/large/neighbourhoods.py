"""Which choices to open next: a patch of items and periods, drawn where gains are likeliest."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from steadyplan.model.problem import Flags, Floats, Ints
from steadyplan.solving.large.formulation.lexicographic import Lexicographic

CELLS = 900  # items × periods whose quantities may move in one patch
EASY = 10  # nodes


@dataclass(frozen=True, eq=False)
class Patch:
    items: Ints
    opened: Flags  # (the patch's items, periods)
    before: Floats  # their lots when it was drawn
    pinned: Flags | None = None  # lots whose quantities stay too


class Neighbourhoods(ABC):
    """Draws patches from a fixed seed. Their size follows their nodes, never the clock."""

    first_size: ClassVar[int]  # choices
    growth: ClassVar[float]  # after an easy patch that brought nothing
    most_nodes: ClassVar[int]

    def __init__(self) -> None:
        self.size = float(self.first_size)
        self._random = np.random.default_rng(0)

    @abstractmethod
    def draw(self, model: Lexicographic, production: Floats) -> Patch: ...

    def start_small(self) -> None:
        self.size = float(self.first_size)

    def learn(self, nodes: int, improved: bool, choices: int) -> None:
        """Grow patches that bring nothing: fast while they are easy, and at least by the sweep."""
        if nodes >= self.most_nodes and improved:
            self.size = max(0.9 * self.size, self.first_size)
        elif not improved:
            self.size *= self.growth if nodes <= EASY else 1.25 ** (self.size / choices / 2)

    def _appeal(self, model: Lexicographic, production: Floats) -> Floats:
        return model.space.undecided.astype(float)

    def _centre(self, model: Lexicographic, production: Floats) -> tuple[int, int]:
        """Any choice; or a cell that suffers on an objective before the last, above all service."""
        space, weights = model.space, self._appeal(model, production) + 1e-9
        chance = 0.9 if model.objectives[0].is_service else 0.5
        if len(model.objectives) > 1 and self._random.random() < chance:
            suffered = model.objectives[0].by_period(space.breaks, production, production > 0)
            weights = suffered.clip(0) * (space.reach > 0) + 1e-9
        cell = self._random.choice(weights.size, p=weights.ravel() / weights.sum())
        return divmod(int(cell), int(production.shape[1]))


class AroundDoubts(Neighbourhoods):
    """Any items, but above all those whose setups differ from the best mixture of plans."""

    first_size, growth, most_nodes = 14, 1.05, 600

    def __init__(self, guide: Floats) -> None:
        super().__init__()
        self.guide = guide  # each setup's share in that mixture

    def draw(self, model: Lexicographic, production: Floats) -> Patch:
        random, periods = self._random, production.shape[1]
        choices = model.space.undecided
        doubtful = np.abs((production > 0) - self.guide) > 0.01
        doubtful[:, 1:] |= doubtful[:, :-1].copy()
        doubtful[:, :-1] |= doubtful[:, 1:].copy()

        item, period = self._centre(model, production)
        width = random.choice([2, 4, 8])
        distance = np.abs(np.arange(periods) - period - random.uniform(-0.5, 0.5)) / width
        appeal = choices.any(axis=1) * (1 + 4 * (doubtful * (distance < 2)).any(axis=1)) + 1e-9
        turn = random.exponential(size=len(appeal)) / appeal
        turn[item] = 0.0
        count = max(CELLS, 3 * int(self.size)) // periods + 4
        items = np.sort(np.argsort(turn)[:count])

        remoteness = random.exponential(size=(len(items), 1)) * (items != item)[:, None]
        scores = distance + remoteness * random.choice([0.3, 1, 2]) - 1.5 * doubtful[items]
        scores[~choices[items]] = np.inf
        last = np.sort(scores, axis=None)[: int(self.size)][-1]
        return Patch(items, (scores <= last) & choices[items], production[items])
