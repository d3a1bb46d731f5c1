"""One objective of a goal as a mixed-integer program: from the PuLP model to a checked plan."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
from pulp import LpAffineExpression, lpSum

from steadyplan.model.capacity import CAPACITY
from steadyplan.model.expressions import expression
from steadyplan.model.formulation import Formulation
from steadyplan.model.goal import Goal
from steadyplan.model.limits import Limit
from steadyplan.model.lots import to_nearest_multiple
from steadyplan.model.objective import Objective, value
from steadyplan.model.plan import Plan
from steadyplan.model.problem import RESOLUTION, Floats, Problem
from steadyplan.model.stock import QUANTITY_TOLERANCE, tidy
from steadyplan.solving.backends import external
from steadyplan.solving.backends.highs import ROUNDED_STOCK, Answer
from steadyplan.solving.backends.pulp_model import PulpModel, scale_of
from steadyplan.solving.effort import OPTIMAL_GAP, Effort, gap_left
from steadyplan.solving.repair.first_plan import floor_reached, repaired

# Minimises an expression with the setups and multiples fixed.
Linear = Callable[[LpAffineExpression], Answer]


class Program:
    """Minimise one of a goal's objectives, holding those before it to an incumbent's values."""

    def __init__(
        self, problem: Problem, goal: Goal, rank: int, incumbent: Plan, effort: Effort
    ) -> None:
        share = effort.parameters.proof.reference_share
        self.problem, self.incumbent, self.effort = problem, incumbent, effort.share(share)
        self.seconds_to_finish = (1 - share) * effort.seconds_left
        self.goal = replace(goal, objectives=goal.objectives[: rank + 1])
        held = [Limit(done, value(done, problem, incumbent)) for done in goal.objectives[:rank]]
        self.limits = (*held, *goal.limits)
        levelling = goal.rates(problem).prices_steps
        # A limit taken from a rounded plan may lie just inside what exact quantities reach.
        self.eased = [limit.most + limit.tolerance(problem, incumbent) / 2 for limit in self.limits]
        self.model = Formulation(
            _with_room_for(problem, [incumbent, *goal.starts]),
            replace(goal, limits=self.limits),
            stock_variables=not (levelling and effort.is_reference),
        )
        self.objective = self._stated(goal.objectives[rank])
        self.limited = [self._stated(limit.objective) for limit in self.limits]
        self.highs = PulpModel(self.model, self.objective, self.limited)
        self.rank = rank
        if problem.is_linked:
            self.highs.set_options(ROUNDED_STOCK)

        self.lots = tuple(np.array(list(self.model.production), dtype=int).reshape(-1, 2).T)
        self.quantities = self.highs.columns(list(self.model.production.values()))
        self.setups = self.highs.columns(list(self.model.setup.values()))
        self.multiples = self.highs.columns(list(self.model.multiples.values()))

    def solve(self) -> Answer:
        """The answer's values are a plan's quantities, by item and period."""
        if not self.model.production:  # nothing is worth making
            nothing = np.zeros(self.problem.shape)
            return Answer(nothing, self._value(nothing))
        found = self.solve_between(self.highs.lower, self.highs.upper)
        if math.isinf(found.bound) and any(self.eased):
            # The incumbent is a plan, so these limits are too tight for the solver's tolerances.
            self.eased = [most * (1 + OPTIMAL_GAP) for most in self.eased]
            found = self.solve_between(self.highs.lower, self.highs.upper)
        return found

    def solve_between(self, lower: Floats, upper: Floats) -> Answer:
        """The best plan with each of the solver's variables between two bounds."""
        answer = self._search(lower, upper)
        if answer.values is None:
            return answer
        least, most = self._fixed_choices(answer.values)
        # Neither Ctrl-C nor a solver that came back late may cost the plan that it has found.
        finishing = Effort().within(max(self.effort.seconds_left, self.seconds_to_finish))
        solve = partial(self.highs.solve_linear, effort=finishing, lower=least, upper=most)
        production, bound = self._exact_quantities(solve), answer.bound
        if production is None:
            production = self._repaired(answer.values)
        elif not self._is_close(production, bound):
            bound = self._net_of_rounding(bound, production, solve)
        found = Answer(production, bound, answer.timed_out or not finishing.seconds_left)
        if production is not None and self._is_close(production, found.bound):
            return found

        # Against a large M, a setup that the solver takes for 0 lets real production through.
        leaks = np.where(answer.values[self.setups] < 0.5, answer.values[self.quantities], 0.0)
        leaks[upper[self.setups] == 0] = 0.0
        if found.timed_out or leaks.max() < RESOLUTION / 2:
            return found
        return self._branch(int(leaks.argmax()), lower, upper, found)

    def _branch(self, lot: int, lower: Floats, upper: Floats, found: Answer) -> Answer:
        """Settle one setup exactly: solve with it on, and with its lot held to 0."""
        on, off = lower.copy(), upper.copy()
        on[self.setups[lot]] = 1.0
        off[[self.setups[lot], self.quantities[lot]]] = 0.0
        sides = [self.solve_between(on, upper), self.solve_between(lower, off)]
        plans = [side.values for side in (*sides, found) if side.values is not None]
        return Answer(
            min(plans, key=self._value, default=None),
            max(found.bound, min(side.bound for side in sides)),
            any(side.timed_out for side in sides),
        )

    def _search(self, lower: Floats, upper: Floats) -> Answer:
        if not self.effort.seconds_left:
            return Answer(None, 0.0, timed_out=True)
        if self.effort.solver != "highs":
            lp, variables = self.model.lp.copy(), self.highs.variables
            for limited, most in zip(self.limited, self.eased, strict=True):
                lp += scale_of(limited) * limited <= scale_of(limited) * most
            return external.search(lp, self.objective, variables, self.effort, lower, upper)
        self.highs.hold(self.eased)
        start = self._fixed_choices(self._incumbents_choices().clip(lower, upper))
        return self.highs.search(self.objective, self.effort, lower, upper, start)

    def _incumbents_choices(self) -> Floats:
        """Its setups, multiples and kept lots, as values of the solver's variables."""
        lots, multiple = self.incumbent.production, self.problem.lot_multiple
        values = np.zeros(len(self.highs.variables))
        values[self.setups] = self.incumbent.setups[self.lots]
        values[self.multiples] = [lots[cell] / multiple[cell[0]] for cell in self.model.multiples]
        kept = self.highs.columns(list(self.model.kept.values()))
        values[kept] = [abs(lots[at] - lot) <= QUANTITY_TOLERANCE for at, lot in self.model.kept]
        return values

    def _fixed_choices(self, values: Floats) -> tuple[Floats, Floats]:
        """Bounds that hold the whole-number choices to these values, and leave quantities free."""
        lower, upper = self.highs.lower.copy(), self.highs.upper.copy()
        whole = self.highs.integers
        lower[whole] = upper[whole] = np.round(values[whole])
        upper[self.quantities] *= upper[self.setups]
        return lower, upper

    def _exact_quantities(self, solve: Linear) -> Floats | None:
        """Solve for the quantities alone, free of the search's slack.

        HiGHS does this for every solver: CBC writes its answer to eight digits only.
        """
        limits = self.goal.limits
        production = self._solve_in_order(solve, [limit.most for limit in limits])
        if production is None:
            production = self._solve_in_order(solve, self.eased[self.rank :])
        if production is None:
            self.highs.hold(self.eased)
            production = self._solve_for_objective(solve)
        # Rounding can carry a plan that meets a limit exactly just past it.
        for margin in (0.5, 5):
            if production is None or not any(self._excess(limit, production) for limit in limits):
                break
            inside = [
                limit.most - margin * limit.tolerance(self.problem, Plan.of(production))
                for limit in limits
            ]
            moved = self._solve_in_order(solve, inside)
            if moved is None:
                break
            production = moved
        admitted = production is not None and self.goal.admits(self.problem, Plan.of(production))
        return production if admitted else None

    def _repaired(self, values: Floats) -> Floats | None:
        """For choices that only the search's tolerances allowed, such as a multiple too few."""
        problem, lots = self.problem, np.zeros(self.problem.shape)
        lots[self.lots] = values[self.quantities] * (values[self.setups] > 0.5)
        floor, lots = floor_reached(problem, self.goal, lots), to_nearest_multiple(problem, lots)
        lots = repaired(problem, floor, lots, self.effort.parameters.repair)
        return lots if self.goal.admits(problem, Plan.of(lots)) else None

    def _solve_in_order(self, solve: Linear, mosts: list[float]) -> Floats | None:
        self.highs.hold([*self.eased[: self.rank], *mosts])
        for rank, limited in enumerate(self.limited[: self.rank]):
            if self.limits[rank].most and len(limited):
                if (least := solve(limited)).values is None:
                    return None
                self.highs.hold([least.bound * (1 + 1e-13)], first=rank)
        return self._solve_for_objective(solve)

    def _solve_for_objective(self, solve: Linear) -> Floats | None:
        if (values := solve(self.objective).values) is None:
            return None
        production = np.zeros(self.problem.shape)
        production[self.lots] = values[self.quantities]
        return tidy(production)

    def _net_of_rounding(self, bound: float, production: Floats, solve: Linear) -> float:
        """The bound, raised by what the search gained from easing and overstepping its limits."""
        slack = [QUANTITY_TOLERANCE / scale_of(limited) for limited in self.limited]
        self.highs.hold(np.add(self.eased, slack).tolist())
        reached = self._value(production)
        solved = solve(self.objective)
        if solved.values is None:
            return bound
        return min(bound + max(reached - solved.bound, 0.0), reached)

    def _stated(self, objective: Objective) -> LpAffineExpression:
        return lpSum(expression(term, self.model) for term in objective)

    def _value(self, production: Floats) -> float:
        return value(self.goal.objectives[-1], self.problem, Plan.of(production))

    def _excess(self, limit: Limit, production: Floats) -> bool:
        return value(limit.objective, self.problem, Plan.of(production)) > limit.most * (1 + 1e-14)

    def _is_close(self, production: Floats, bound: float) -> bool:
        gap = gap_left(self.goal.objectives[-1], self.problem, Plan.of(production), bound)
        return gap <= max(self.effort.gap, OPTIMAL_GAP)


def _with_room_for(problem: Problem, plans: list[Plan]) -> Problem:
    """Allow what rounding has put over capacity, so that a plan in hand can be kept as it is."""
    room = CAPACITY.tolerance(problem)
    excess = -np.array([CAPACITY.slack(problem, plan) for plan in plans])
    needed = np.max(excess, axis=0, initial=0.0, where=excess <= room)
    if not needed.any():
        return problem
    return replace(problem, capacity=problem.capacity + np.minimum(needed, room / 2))
