"""What the stages of one search share: the incumbent, the models, and what earlier stages found."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from typing import Self

from steadyplan.model.plan import Plan
from steadyplan.model.problem import Floats
from steadyplan.solving.backends.highs import Answer
from steadyplan.solving.dual.multipliers import DualSolution
from steadyplan.solving.effort import Effort
from steadyplan.solving.formulation.cost_rates import CostRates
from steadyplan.solving.formulation.lexicographic import Lexicographic
from steadyplan.solving.incumbent import Incumbent
from steadyplan.solving.mip.along_lines import AlongLines
from steadyplan.solving.mip.along_links import AlongLinks
from steadyplan.solving.mip.neighbourhoods import AroundFractions, Neighbourhoods
from steadyplan.solving.workers import Workers


class SearchState:
    """Leaving the block takes in any bound that is still being worked out."""

    def __init__(self, incumbent: Incumbent) -> None:
        self.incumbent, self.problem = incumbent, incumbent.problem
        self.parameters = incumbent.effort.parameters
        self.model = Lexicographic.of(incumbent.problem, incumbent.goal)
        self.restrictions = self.model.restrictions(*incumbent.settled_values)
        for model in self.restrictions:
            incumbent.add_bound(model.fixed, model.least)
        self.first_plan = incumbent.plan
        # Each item's best lots while capacity is free.
        self.own_lots = incumbent.plan.production
        self.dual: DualSolution | None = None
        # Under a bill: what is left to minimise once service is as good as it can be made.
        self.after_service: Lexicographic | None = None
        self.component_prices: Floats | None = None
        self.pooled_plan: Plan | None = None  # with a routing. It may not fit the lines
        self._background = Workers[Answer](incumbent.effort)
        self._awaited: list[tuple[float, ...]] = []  # the objectives that each bound holds fixed

    def __enter__(self) -> Self:
        return self

    def __exit__(self, error: object, *_: object) -> None:
        with self._background:
            if error is None:
                self.wait_for_bounds()

    @property
    def loosest(self) -> Lexicographic:
        return self.restrictions[0]

    @property
    def tightest(self) -> Lexicographic:
        return self.restrictions[-1]

    @property
    def unsolved(self) -> Lexicographic:
        """The model with the objectives that are closed fixed at the incumbent's values."""
        return self.model.fix_objectives(*self.incumbent.values[: self.incumbent.closed])

    @property
    def has_unproved_penalty(self) -> bool:
        """Whether the plan has a shortage, or a change, that a tighter model may be without."""
        return self.incumbent.closed < len(self.tightest.fixed)

    @property
    def has_unproved_shortage(self) -> bool:
        return self.has_unproved_penalty and self.model.objectives[self.incumbent.closed].is_service

    @cached_property
    def neighbourhoods(self) -> Neighbourhoods:
        """They keep their size and their random numbers from one stage to the next."""
        parameters = self.parameters.fix_and_optimise
        if self.problem.routing:
            return AlongLines(self.problem, parameters)
        if self.problem.is_linked:
            return AlongLinks(self.problem, parameters)
        setups = self.dual.setups if self.dual else self.incumbent.plan.setups.astype(float)
        return AroundFractions(setups, parameters)

    def keep_own_lots(self, lots: Floats) -> None:
        self.own_lots = lots

    def keep_dual(self, dual: DualSolution) -> None:
        self.dual = dual

    def keep_component_prices(self, prices: Floats) -> None:
        self.component_prices = prices

    def keep_pooled_plan(self, plan: Plan) -> None:
        self.pooled_plan = plan

    def rule_out(self, shortages: CostRates) -> None:
        """Leave out the plans with these shortages, which the best service never has."""
        self.model = replace(self.model, space=self.model.space.without_penalty(shortages))

    def fix_service(self, count: int) -> None:
        """The first objectives, so many of them, stay at the incumbent's values."""
        if count < len(self.model.objectives):
            self.after_service = self.model.fix_objectives(*self.incumbent.values[:count])

    def start_bound(self, model: Lexicographic, bound: Callable[[Effort], Answer]) -> None:
        """Work out a bound on the model's first objective, beside the stages that follow."""
        self._background.ask(bound)
        self._awaited.append(model.fixed)

    def wait_for_bounds(self) -> None:
        while self._awaited:
            answer = self._background.take()
            self.incumbent.add_bound(self._awaited.pop(0), answer.bound)
            if answer.timed_out:
                self.incumbent.note_cut_short()
