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
from steadyplan.model.lines.assignment import assigned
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
from steadyplan.solving.repair.runs import within_lines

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
        # Those of the items, and then those of any routes.
        lines = self.model.lines
        self.quantities, self.setups = (
            self.highs.columns([*own.values(), *of_routes.values()])
            for own, of_routes in (
                (self.model.production, lines.lot if lines else {}),
                (self.model.setup, lines.setup if lines else {}),
            )
        )
        self.multiples = self.highs.columns(list(self.model.multiples.values()))

    def solve(self) -> Answer:
        """The answer has a plan, unless none was found."""
        if not len(self.quantities):  # nothing is worth making
            nothing = assigned(self.problem, np.zeros(self.problem.shape))
            return Answer(bound=self._value(nothing), plan=nothing)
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
        plan, bound = self._exact_quantities(solve), answer.bound
        if plan is None:
            plan = self._repaired(answer.values)
        elif not self._is_close(plan, bound):
            bound = self._net_of_rounding(bound, plan, solve)
        found = Answer(None, bound, answer.timed_out or not finishing.seconds_left, plan=plan)
        if plan and self._is_close(plan, found.bound):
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
        plans = [side.plan for side in (*sides, found) if side.plan]
        return Answer(
            bound=max(found.bound, min(side.bound for side in sides)),
            timed_out=any(side.timed_out for side in sides),
            plan=min(plans, key=self._value, default=None),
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
        values[self.setups[: len(self.model.setup)]] = self.incumbent.setups[self.lots]
        values[self.multiples] = [lots[cell] / multiple[cell[0]] for cell in self.model.multiples]
        kept = self.highs.columns(list(self.model.kept.values()))
        values[kept] = [abs(lots[at] - lot) <= QUANTITY_TOLERANCE for at, lot in self.model.kept]
        if self.model.lines:
            chosen = self.model.lines.choices_of(self.incumbent.routed)
            values[self.highs.columns(list(chosen))] = list(chosen.values())
        return values

    def _fixed_choices(self, values: Floats) -> tuple[Floats, Floats]:
        """Bounds that hold the whole-number choices to these values, and leave quantities free."""
        lower, upper = self.highs.lower.copy(), self.highs.upper.copy()
        whole = self.highs.integers
        lower[whole] = upper[whole] = np.round(values[whole])
        upper[self.quantities] *= upper[self.setups]
        return lower, upper

    def _exact_quantities(self, solve: Linear) -> Plan | None:
        """Solve for the quantities alone, free of the search's slack.

        HiGHS does this for every solver: CBC writes its answer to eight digits only.
        """
        limits = self.goal.limits
        plan = self._solve_in_order(solve, [limit.most for limit in limits])
        if plan is None:
            plan = self._solve_in_order(solve, self.eased[self.rank :])
        if plan is None:
            self.highs.hold(self.eased)
            plan = self._solve_for_objective(solve)
        # Rounding can carry a plan that meets a limit exactly just past it.
        for margin in (0.5, 5):
            if plan is None or not any(self._excess(limit, plan) for limit in limits):
                break
            inside = [limit.most - margin * limit.tolerance(self.problem, plan) for limit in limits]
            moved = self._solve_in_order(solve, inside)
            if moved is None:
                break
            plan = moved
        return plan if plan and self.goal.admits(self.problem, plan) else None

    def _repaired(self, values: Floats) -> Plan | None:
        """For choices that only the search's tolerances allowed, such as a multiple too few."""
        problem, parameters, values = self.problem, self.effort.parameters.repair, values.copy()
        values[self.quantities] *= values[self.setups] > 0.5
        if problem.routing:
            plan = within_lines(problem, self._plan_of(values), parameters)
        else:
            floor = floor_reached(problem, self.goal, lots := self._lots_of(values))
            plan = Plan.of(repaired(problem, floor, to_nearest_multiple(problem, lots), parameters))
        return plan if self.goal.admits(problem, plan) else None

    def _solve_in_order(self, solve: Linear, mosts: list[float]) -> Plan | None:
        self.highs.hold([*self.eased[: self.rank], *mosts])
        for rank, limited in enumerate(self.limited[: self.rank]):
            if self.limits[rank].most and len(limited):
                if (least := solve(limited)).values is None:
                    return None
                self.highs.hold([least.bound * (1 + 1e-13)], first=rank)
        return self._solve_for_objective(solve)

    def _solve_for_objective(self, solve: Linear) -> Plan | None:
        values = solve(self.objective).values
        return None if values is None else self._plan_of(values)

    def _lots_of(self, values: Floats) -> Floats:
        lots = np.zeros(self.problem.shape)
        lots[self.lots] = values[self.quantities[: len(self.model.production)]]
        return lots

    def _plan_of(self, values: Floats) -> Plan:
        production, lines = tidy(self._lots_of(values)), self.model.lines
        if not lines:
            return Plan.of(production)
        runs = lines.runs_of(lambda x: values[self.highs.columns([x])[0]], production)
        return Plan.of(production, runs)

    def _net_of_rounding(self, bound: float, plan: Plan, solve: Linear) -> float:
        """The bound, raised by what the search gained from easing and overstepping its limits."""
        slack = [QUANTITY_TOLERANCE / scale_of(limited) for limited in self.limited]
        self.highs.hold(np.add(self.eased, slack).tolist())
        reached = self._value(plan)
        solved = solve(self.objective)
        if solved.values is None:
            return bound
        return min(bound + max(reached - solved.bound, 0.0), reached)

    def _stated(self, objective: Objective) -> LpAffineExpression:
        return lpSum(expression(term, self.model) for term in objective)

    def _value(self, plan: Plan) -> float:
        return value(self.goal.objectives[-1], self.problem, plan)

    def _excess(self, limit: Limit, plan: Plan) -> bool:
        return value(limit.objective, self.problem, plan) > limit.most * (1 + 1e-14)

    def _is_close(self, plan: Plan, bound: float) -> bool:
        gap = gap_left(self.goal.objectives[-1], self.problem, plan, bound)
        return gap <= max(self.effort.gap, OPTIMAL_GAP)


def _with_room_for(problem: Problem, plans: list[Plan]) -> Problem:
    """Allow what rounding has put over capacity, so that a plan in hand can be kept as it is."""
    room = CAPACITY.tolerance(problem)
    excess = -np.array([CAPACITY.slack(problem, plan) for plan in plans])
    needed = np.max(excess, axis=0, initial=0.0, where=excess <= room)
    if not needed.any():
        return problem
    return replace(problem, capacity=problem.capacity + np.minimum(needed, room / 2))
