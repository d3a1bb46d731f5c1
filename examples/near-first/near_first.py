"""A policy for steadyplan that charges more for a changed lot the sooner it starts."""

from dataclasses import dataclass

import numpy as np

from steadyplan.plugin import ChangedLots, Cost, Decision, Policy, Request, serve_then


@dataclass(frozen=True)
class NearFirst(Policy):
    name = "near-first"
    uses_earlier_plans = True  # it reads `request.last_plan`

    charge: float = 2.0  # for a change in the first period, in setup costs
    decay: float = 0.7  # the share of the charge that is left one period later

    def __post_init__(self) -> None:
        if not (self.charge >= 0 and 0 <= self.decay <= 1):
            raise ValueError("charge must be 0 or more, and decay must be from 0 to 1")

    def decide(self, request: Request) -> Decision:
        problem = request.problem
        nearness = self.decay ** np.arange(problem.shape[1])
        changed = ChangedLots(request.last_plan, self.charge * problem.setup_cost * nearness)
        return serve_then(request, (Cost(), changed))
