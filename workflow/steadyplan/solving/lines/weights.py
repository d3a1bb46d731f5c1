"""A goal as one weighted sum, whose weights follow the plans that a run of annealing meets."""

from dataclasses import replace

import numpy as np

from steadyplan.model.objective import rates_of, tolerance, value
from steadyplan.model.plan import Plan
from steadyplan.model.rates import Rates
from steadyplan.solving.formulation.lexicographic import PRECEDENCE, Lexicographic
from steadyplan.solving.incumbent import Incumbent

HIGHEST = 1e9


class Weights:
    """An earlier objective gains weight while it is above its bound, and so does a broken limit."""

    def __init__(self, incumbent: Incumbent, model: Lexicographic, margin: float) -> None:
        """The charges for changing a release are multiplied by the margin."""
        self._problem, self._goal = problem, goal = incumbent.problem, incumbent.goal
        self._parameters, self._bounds = (
            incumbent.effort.parameters.line_annealing,
            incumbent.bounds[:-1],
        )
        *earlier, last = (rates_of(objective, problem) for objective in goal.objectives)
        changes = margin * Rates(released=last.released, released_runs=last.released_runs)
        self._last = replace(last, released=changes.released, released_runs=changes.released_runs)

        # The earlier objectives and then the limits, each scaled to the size of the last objective.
        size = model.space.typical_value
        rows = (*model.objectives[:-1], *(limit.rates for limit in model.limits))
        given = (*earlier, *(rates_of(limit.objective, problem) for limit in goal.limits))
        self._scaled = [
            size(model.objectives[-1]) / size(row) * own
            for row, own in zip(rows, given, strict=True)
        ]
        # How many times its first weight each objective has, over the next one.
        self._rises, self._most_rise = np.ones(len(earlier)), 1.0
        self._of_limits = np.ones(len(goal.limits))

    @property
    def rates(self) -> Rates:
        own = np.cumprod(self._parameters.first_weight * self._rises[::-1])[::-1]
        weights = np.append(own, self._of_limits * self.rise).tolist()
        return sum(
            (x * rates for x, rates in zip(weights, self._scaled, strict=True)), start=self._last
        )

    @property
    def rise(self) -> float:
        """How many times its first weight the first objective now has."""
        return float(self._rises.prod())

    def follow(self, plan: Plan, progress: float) -> None:
        """A high weight would freeze a run, so the objectives reach their most only at its end."""
        parameters, problem, goal = self._parameters, self._problem, self._goal
        is_above = [
            value(objective, problem, plan) > bound + tolerance(bound)
            for objective, bound in zip(goal.objectives, self._bounds, strict=False)
        ]
        at_the_end = min(PRECEDENCE, HIGHEST ** (1 / max(len(is_above), 1)))
        most = at_the_end ** (progress**parameters.weight_delay)
        growth = max(parameters.weight_growth, most / self._most_rise)
        self._rises = (self._rises * np.where(is_above, growth, parameters.weight_decay)).clip(
            1.0, most
        )
        self._most_rise, is_passed = most, [not limit.holds(problem, plan) for limit in goal.limits]
        factors = np.where(is_passed, parameters.weight_growth, parameters.weight_decay)
        self._of_limits = (self._of_limits * factors).clip(1 / HIGHEST, HIGHEST)
