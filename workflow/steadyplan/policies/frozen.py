"""F1 with the first periods kept as last planned."""

from dataclasses import dataclass

from steadyplan.policies.base import Decision, Policy, Request, require_non_negative
from steadyplan.policies.fenced import Fenced


@dataclass(frozen=True)
class Frozen(Policy):
    name = "frozen"
    uses_earlier_plans = True

    periods: int = 2

    def __post_init__(self) -> None:
        require_non_negative(periods=self.periods)

    def decide(self, request: Request) -> Decision:
        periods = min(self.periods, request.problem.shape[1])
        return Fenced(limits=(0.0,) * periods).decide(request)
