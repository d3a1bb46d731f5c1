"""A PuLP model held in HiGHS, so that it can be changed and solved again.

PuLP's own HiGHS class builds the model anew for each solve, takes no starting plan, and calls a
search that timed out optimal.
"""

import math
from dataclasses import replace

import numpy as np
from pulp import LpAffineExpression, LpProblem, LpVariable

from steadyplan.errors import SolverError
from steadyplan.model.formulation import Formulation
from steadyplan.model.problem import Floats, Ints
from steadyplan.solving.backends.highs import (
    AUTOMATIC_UNIT,
    NO_AIDS,
    NO_PROBING,
    Answer,
    Entries,
    LinearProgram,
    Options,
    price_unit,
    search_unit,
)
from steadyplan.solving.effort import Effort

LARGE = 1e4  # a lot from which HiGHS's search starts to err


class PulpModel:
    """It has a row for each limited expression, to which `hold` gives a limit."""

    def __init__(
        self, model: Formulation, objective: LpAffineExpression, limited: list[LpAffineExpression]
    ) -> None:
        named = {v.name: v for part in (model.lp.variables(), objective, *limited) for v in part}
        self.variables: list[LpVariable] = list(named.values())
        self._column = {variable.name: index for index, variable in enumerate(self.variables)}
        self.lower = np.zeros(len(self.variables))
        self.upper = np.array([_or(v.upBound, math.inf) for v in self.variables], dtype=float)
        self.integers = np.flatnonzero([v.cat == "Integer" for v in self.variables])
        self._constants = np.array([each.constant for each in limited])
        self._limited_rows = len(model.lp.constraints()) + np.arange(len(limited))

        # A search needs large quantities in large units. Exact quantities need their own.
        sizes = np.array([model.sizes.get(name, 0.0) for name in named])
        units = np.where(sizes > LARGE, search_unit(sizes), 1.0)
        self._linear = self._search = self._loaded(model.lp, limited, np.ones(len(named)))
        if (units > 1).any():
            self._search = self._loaded(model.lp, limited, units)

    def columns(self, variables: list[LpVariable]) -> Ints:
        return np.array([self._column[variable.name] for variable in variables], dtype=np.int64)

    def set_options(self, options: Options) -> None:
        for program in {self._linear, self._search}:
            program.set_options(options)

    def hold(self, mosts: list[float], first: int = 0) -> None:
        """Keep the limited expressions, from that one on, under these values."""
        held = slice(first, first + len(mosts))
        for program in {self._linear, self._search}:
            program.set_limits(self._limited_rows[held], mosts - self._constants[held])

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
        program = self._prepared(self._search, objective, lower, upper)
        program.set_options({"mip_rel_gap": effort.gap, **({} if large else NO_AIDS)})
        completed = None if first is None else (program.columns, first)
        answer = program.search(effort, self.integers, completed, long=large)
        if answer.failure:
            raise SolverError(f"HiGHS stopped with: {answer.failure}")
        return replace(answer, bound=max(answer.bound, 0.0))

    def solve_linear(
        self, objective: LpAffineExpression, effort: Effort, lower: Floats, upper: Floats
    ) -> Answer:
        return self._prepared(self._linear, objective, lower, upper).solve_linear(effort)

    def _prepared(
        self, program: LinearProgram, objective: LpAffineExpression, lower: Floats, upper: Floats
    ) -> LinearProgram:
        program.set_objective(self._dense(objective), objective.constant)
        program.set_bounds(program.columns, lower, upper)
        return program

    def _dense(self, expression: LpAffineExpression) -> Floats:
        factors = np.zeros(len(self.variables))
        factors[self.columns(list(expression))] = list(expression.values())
        return factors

    def _loaded(
        self, lp: LpProblem, limited: list[LpAffineExpression], units: Floats
    ) -> LinearProgram:
        program, rows = LinearProgram(NO_PROBING), lp.constraints()
        program.add_columns(self.lower, self.upper, units)
        entries = Entries(
            np.repeat(np.arange(len(rows)), [len(row.expr) for row in rows]),
            self.columns([variable for row in rows for variable in row.expr]),
            np.array([factor for row in rows for factor in row.expr.values()], dtype=float),
        )
        lower = np.array([_or(row.getLb(), -math.inf) for row in rows], dtype=float)
        upper = np.array([_or(row.getUb(), math.inf) for row in rows], dtype=float)
        program.add_rows(lower, upper, np.full(len(rows), AUTOMATIC_UNIT), entries)
        for each in limited:
            program.add_priced_row(self._dense(each), math.inf)
        return program


def scale_of(expression: LpAffineExpression) -> float:
    """The factor that brings its prices to the size that solvers are tuned for."""
    return 1 / price_unit(np.array(list(expression.values())))


def _or(bound: float | None, absent: float) -> float:
    return absent if bound is None else bound
