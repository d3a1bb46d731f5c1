"""A PuLP model held in HiGHS, so that it can be changed and solved again.

PuLP's own HiGHS class builds the model anew for each solve, takes no starting plan, and calls a
search that timed out optimal.
"""

import math
from dataclasses import replace

import numpy as np
from pulp import LpAffineExpression, LpProblem, LpVariable

from steadyplan.errors import SolverError
from steadyplan.model.problem import Floats, Ints
from steadyplan.solving.backends.highs import (
    NO_AIDS,
    NO_PROBING,
    Answer,
    Entries,
    LinearProgram,
    price_unit,
)
from steadyplan.solving.effort import Effort


class PulpModel:
    """It has a row for each limited expression, to which `hold` gives a limit."""

    def __init__(
        self, lp: LpProblem, objective: LpAffineExpression, limited: list[LpAffineExpression]
    ) -> None:
        named = {v.name: v for part in (lp.variables(), objective, *limited) for v in part}
        self.variables: list[LpVariable] = list(named.values())
        self._column = {variable.name: index for index, variable in enumerate(self.variables)}
        self.lower = np.zeros(len(self.variables))
        self.upper = np.array([_or(v.upBound, math.inf) for v in self.variables], dtype=float)
        self.integers = np.flatnonzero([v.cat == "Integer" for v in self.variables])
        self.program = LinearProgram(NO_PROBING)
        self.program.add_columns(self.lower, self.upper, np.ones(len(self.variables)))
        self._add_rows(lp)
        rows = [self.program.add_priced_row(self._dense(each), math.inf) for each in limited]
        self._limited_rows = np.array(rows, dtype=np.int64)
        self._constants = np.array([each.constant for each in limited])

    def columns(self, variables: list[LpVariable]) -> Ints:
        return np.array([self._column[variable.name] for variable in variables], dtype=np.int64)

    def hold(self, mosts: list[float], first: int = 0) -> None:
        """Keep the limited expressions, from that one on, under these values."""
        held = slice(first, first + len(mosts))
        self.program.set_limits(self._limited_rows[held], mosts - self._constants[held])

    def search(
        self,
        objective: LpAffineExpression,
        effort: Effort,
        lower: Floats,
        upper: Floats,
        start: tuple[Floats, Floats] | None = None,
    ) -> Answer:
        """Minimise over whole setups. `start` is bounds that fix every whole number."""
        large = len(self.integers) > effort.parameters.proof.tiny_integers
        # HiGHS would complete a start itself, but in time that it does not count against the limit.
        first = self.solve_linear(objective, effort, *start).values if large and start else None
        self._prepare(objective, lower, upper)
        self.program.set_options({"mip_rel_gap": effort.gap, **({} if large else NO_AIDS)})
        completed = None if first is None else (self.program.columns, first)
        answer = self.program.search(effort, self.integers, completed, long=large)
        if answer.failure:
            raise SolverError(f"HiGHS stopped with: {answer.failure}")
        return replace(answer, bound=max(answer.bound, 0.0))

    def solve_linear(
        self, objective: LpAffineExpression, effort: Effort, lower: Floats, upper: Floats
    ) -> Answer:
        self._prepare(objective, lower, upper)
        return self.program.solve_linear(effort)

    def _prepare(self, objective: LpAffineExpression, lower: Floats, upper: Floats) -> None:
        self.program.set_objective(self._dense(objective), objective.constant)
        self.program.set_bounds(self.program.columns, lower, upper)

    def _dense(self, expression: LpAffineExpression) -> Floats:
        factors = np.zeros(len(self.variables))
        factors[self.columns(list(expression))] = list(expression.values())
        return factors

    def _add_rows(self, lp: LpProblem) -> None:
        rows = lp.constraints()
        entries = Entries(
            np.repeat(np.arange(len(rows)), [len(row.expr) for row in rows]),
            self.columns([variable for row in rows for variable in row.expr]),
            np.array([factor for row in rows for factor in row.expr.values()], dtype=float),
        )
        lower = np.array([_or(row.getLb(), -math.inf) for row in rows], dtype=float)
        upper = np.array([_or(row.getUb(), math.inf) for row in rows], dtype=float)
        self.program.add_rows(lower, upper, np.ones(len(rows)), entries)


def scale_of(expression: LpAffineExpression) -> float:
    """The factor that brings its prices to the size that solvers are tuned for."""
    return 1 / price_unit(np.array(list(expression.values())))


def _or(bound: float | None, absent: float) -> float:
    return absent if bound is None else bound
