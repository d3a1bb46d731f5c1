"""Make what is needed when it is needed: the least holding cost, and of those the cheapest."""

from dataclasses import dataclass

from steadyplan.model.objective import COST
from steadyplan.model.terms import Holding
from steadyplan.policies.base import Decision, Policy, Request, serve_then


@dataclass(frozen=True)
class LotForLot(Policy):
    name = "lot-for-lot"

    def decide(self, request: Request) -> Decision:
        return serve_then(request, (Holding(),), COST)
