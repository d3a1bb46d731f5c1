"""F1, (6)–(10): the cheapest plan."""

from dataclasses import dataclass

from steadyplan.model.objective import COST
from steadyplan.policies.base import Decision, Policy, Request, serve_then


@dataclass(frozen=True)
class F1(Policy):
    name = "f1"

    def decide(self, request: Request) -> Decision:
        return serve_then(request, COST)
