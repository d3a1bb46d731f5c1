"""Solve F2, (14)–(20), at any λ, trading cost against unevenness in one window."""

from dataclasses import dataclass

from steadyplan.model.goal import Goal, service
from steadyplan.model.limits import Limit
from steadyplan.model.objective import COST, Objective, rounding_error, tolerance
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
    cost_error: float  # the most that rounding the quantities can have changed the value
    unevenness_error: float

    def objective_at(self, price: float) -> float:
        return self.cost + price * self.unevenness

    def is_within(self, budget: Limit) -> bool:
        return self.cost <= budget.most + tolerance(budget.most, self.cost_error)

    def beats(self, other: "Trial", price: float) -> bool:
        """Whether this plan is better at that λ, by more than rounding error."""
        theirs = other.objective_at(price)
        error = sum(trial.cost_error + price * trial.unevenness_error for trial in (self, other))
        return self.objective_at(price) < theirs - tolerance(theirs, error / 2)

    def is_more_level_than(self, other: "Trial") -> bool:
        margin = tolerance(other.unevenness, other.unevenness_error)
        return self.unevenness < other.unevenness - margin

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

    def most_level(self, time_share: float = 0.2) -> Trial:
        return self._solve(float("inf"), [UNEVENNESS, COST], (), time_share)

    def _solve(
        self,
        price: float,
        objectives: list[Objective],
        limits: tuple[Limit, ...],
        time_share: float,
    ) -> Trial:
        effort = self.effort.share(time_share).reporting(f"levelling at λ = {price:.4g}")
        served = service(self.problem)
        starts = tuple(trial.decision.plan for trial in self.trials)
        goal = Goal((*served, *objectives), limits, starts, settled=len(served))
        return self._keep(price, pursue(self.problem, goal, effort))

    def _keep(self, price: float, decision: Decision) -> Trial:
        plan, terms = decision.plan, (Cost(), Unevenness())
        totals = [term.value(self.problem, plan) for term in terms]
        errors = [rounding_error((term,), self.problem, plan) for term in terms]
        self.trials.append(Trial(price, decision, *totals, *errors))
        return self.trials[-1]
