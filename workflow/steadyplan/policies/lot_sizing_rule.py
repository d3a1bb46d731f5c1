"""What the classic rules share: each item's own lots first, and then the nearest plan that fits."""

from abc import abstractmethod
from dataclasses import dataclass

from steadyplan.policies.base import Decision, Request
from steadyplan.policies.change_cost import ChangeCost
from steadyplan.policies.levels import level_by_level
from steadyplan.policies.nearest import nearest_plan


@dataclass(frozen=True)
class LotSizingRule(ChangeCost):
    """With any price on change, it is the rule as Kazan et al. (2000) modified it."""

    add: float = 0.0
    cancel: float = 0.0
    change: float = 0.0

    @abstractmethod
    def own_lots(self, request: Request) -> Decision:
        """Each item's lots, including firm ones, ignoring capacity."""

    def decide(self, request: Request) -> Decision:
        return level_by_level(request, lambda level: nearest_plan(level, self.own_lots(level)))
