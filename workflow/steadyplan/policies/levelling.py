"""F2, (14)–(20), at any λ: the trade of cost against unevenness in one window."""

from dataclasses import dataclass

from steadyplan.model.goal import COST, Goal, Limit, Objective, service
from steadyplan.model.plan import cost
from steadyplan.model.problem import Problem
from steadyplan.model.terms import Cost, Unevenness
from steadyplan.policies.base import Decision, pursue
from steadyplan.solving.effort import Effort

UNEVENNESS: Objective = (Unevenness(),)


@dataclass(frozen=True)
class Trial:
    """A plan that is optimal at one λ. As λ varies, its objective is a straight line."""

    price: float  # λ; infinite for the most level plan
    decision: Decision
    cost: float
    unevenness: float

    def objective_at(self, price: float) -> float:
        return self.cost + price * self.unevenness

    def crossing(self, leveller: "Trial") -> float:
        """The λ from which a more level plan is the better of the two."""
        return max((leveller.cost - self.cost) / (self.unevenness - leveller.unevenness), 0.0)


class Levelling:
    """Solves F2 for one window, and keeps every plan that it has tried."""

    def __init__(self, problem: Problem, cheapest: Decision, effort: Effort) -> None:
        self.problem, self.effort = problem, effort
        self.trials: list[Trial] = []
        self.cheapest = self._keep(0.0, cheapest)

    def at(self, price: float, time_share: float = 0.25) -> Trial:
        """Any optimal plan at this λ."""
        return self._solve(price, [(Cost(), Unevenness(price))], (), time_share)

    def most_level_at(
        self, price: float, limits: tuple[Limit, ...] = (), time_share: float = 1.0
    ) -> Trial:
        """Of the optimal plans at this λ, the most level within the limits."""
        return self._solve(price, [(Cost(), Unevenness(price)), UNEVENNESS], limits, time_share)

    def most_level(self) -> Trial:
        return self._solve(float("inf"), [UNEVENNESS, COST], (), time_share=0.2)

    def _solve(
        self,
        price: float,
        objectives: list[Objective],
        limits: tuple[Limit, ...],
        time_share: float,
    ) -> Trial:
        self.effort.progress(f"levelling at λ = {price:.4g}")
        served = service(self.problem)
        starts = tuple(trial.decision.production for trial in self.trials)
        goal = Goal((*served, *objectives), limits, starts, settled=len(served))
        return self._keep(price, pursue(self.problem, goal, self.effort.share(time_share)))

    def _keep(self, price: float, decision: Decision) -> Trial:
        unevenness = Unevenness().total(self.problem, decision.production)
        self.trials.append(
            Trial(price, decision, cost(self.problem, decision.production), unevenness)
        )
        return self.trials[-1]
