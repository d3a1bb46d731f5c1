"""A program held in HiGHS: loaded, scaled, solved on one thread, and checked at every call."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import highspy
import numpy as np

from steadyplan.errors import SolverError
from steadyplan.model.plan import Plan
from steadyplan.model.problem import Floats, Ints
from steadyplan.model.scale import LARGEST_ORDINARY
from steadyplan.solving.effort import Effort

Options = dict[str, bool | int | float | str]
Status = highspy.HighsModelStatus

# Probing can cut off the optimum where there are lot multiples.
NO_PROBING: Options = {"presolve_rule_off": 1 << 15}
# In a small search, these aids cost several times the search itself.
NO_AIDS: Options = {
    "mip_allow_restart": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_detect_symmetry": False,
}
# Stock is rounded to six decimals, and a third of a whole lot is not. The two must still tie.
ROUNDED_STOCK: Options = {"primal_feasibility_tolerance": 6e-7}

AUTOMATIC_UNIT = math.nan  # for a row: the unit is chosen from its coefficients

_NEGLIGIBLE = 1e-9  # HiGHS takes no smaller coefficient
_SMALLEST = 1e-7  # a row is scaled so that no coefficient that matters is smaller
_LARGEST = 1e14  # HiGHS refuses ten times as much. A lower price only weakens a bound
_OUT_OF_TIME = (Status.kTimeLimit, Status.kInterrupt)


class Entries(NamedTuple):
    """Coefficients of a matrix, in any order."""

    rows: Ints
    columns: Ints
    factors: Floats

    @classmethod
    def joined(cls, parts: Iterable[tuple[Ints, Ints, Floats]] = ()) -> Self:
        none = np.zeros(0, dtype=np.int64)
        return cls(*map(np.concatenate, zip((none, none, np.zeros(0)), *parts, strict=True)))


@dataclass(frozen=True, eq=False)
class Answer:
    """What one solve gave."""

    values: Floats | None = None
    bound: float = -math.inf  # infinite if there is no solution
    timed_out: bool = False
    cut_short: bool = False  # by a limit on time or on nodes
    nodes: int = 0
    failure: str = ""  # the solver's words, if it stopped for any other reason
    plan: Plan | None = None  # what the values stand for, once a model has read them


class LinearProgram:
    """Every number that goes in or comes out is in the caller's own units.

    HiGHS's tolerances are absolute, so it is shown each column, row and cost in a unit of its own.
    """

    def __init__(self, options: Options | None = None) -> None:
        # The hints that highspy ships lack methods that it has.
        self._highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
        self._column_unit, self._row_unit, self._cost_unit = np.zeros(0), np.zeros(0), 1.0
        self._reach = np.zeros(0)  # each column's greatest value, in its unit
        self._whole = np.zeros(0, dtype=np.int64)
        # One thread gives the same result on any machine.
        self.set_options(
            {"output_flag": False, "threads": 1, "mip_abs_gap": 0.0, **(options or {})}
        )

    @property
    def columns(self) -> Ints:
        return np.arange(len(self._column_unit))

    def set_options(self, options: Options) -> None:
        for name, setting in options.items():
            _check(self._highs.setOptionValue(name, setting), f"the option {name}={setting}")

    def add_columns(
        self,
        lower: Floats,
        upper: Floats,
        unit: Floats,
        costs: Floats | float = 0.0,
        entries: Entries | None = None,
    ) -> Ints:
        """The entries number the new columns from 0. Returns their numbers in the program."""
        rows, columns, factors = entries or Entries.joined()
        packed = _packed(columns, rows, factors / self._row_unit[rows] * unit[columns], len(unit))
        scaled = costs * unit / self._cost_unit, lower / unit, upper / unit
        _check(self._highs.addCols(len(unit), *scaled, *packed), "the variables")
        self._column_unit = np.append(self._column_unit, unit)
        self._reach = np.append(self._reach, np.minimum(upper / unit, LARGEST_ORDINARY))
        return self.columns[len(self._column_unit) - len(unit) :]

    def add_rows(
        self, lower: Floats, upper: Floats, unit: Floats, entries: Entries | None = None
    ) -> Ints:
        """The entries number the new rows from 0. Returns their numbers in the program."""
        rows, columns, factors = entries or Entries.joined()
        factors = factors * self._column_unit[columns]
        unit = _row_units(unit, rows, np.abs(factors), self._reach[columns])
        packed = _packed(rows, columns, factors / unit[rows], len(unit))
        _check(self._highs.addRows(len(unit), lower / unit, upper / unit, *packed), "the rows")
        self._row_unit = np.append(self._row_unit, unit)
        return np.arange(len(self._row_unit) - len(unit), len(self._row_unit))

    def add_priced_row(self, prices: Floats, most: float) -> None:
        """One row with a price for each column, in any currency."""
        unit, rows = self._price_unit(prices), 0 * self.columns
        [unit] = _row_units(np.array([unit]), rows, np.abs(prices * self._column_unit), self._reach)
        entries = Entries(
            rows, self.columns, np.minimum(prices, _LARGEST * unit / self._column_unit)
        )
        self.add_rows(np.array([-math.inf]), np.array([most]), np.array([unit]), entries)

    def delete_columns(self, columns: Ints) -> None:
        _check(self._highs.deleteCols(len(columns), columns), "the variables to delete")
        self._column_unit = np.delete(self._column_unit, columns)
        self._reach = np.delete(self._reach, columns)

    def set_bounds(self, columns: Ints, lower: Floats | float, upper: Floats | float) -> None:
        unit = self._column_unit[columns]
        status = self._highs.changeColsBounds(len(unit), columns, lower / unit, upper / unit)
        _check(status, "the bounds")

    def set_limits(self, rows: Ints, most: Floats) -> None:
        """For rows that have no lower bound."""
        scaled = np.full(len(rows), -math.inf), most / self._row_unit[rows]
        _check(self._highs.changeRowsBounds(len(rows), rows, *scaled), "the limits")

    def set_objective(self, costs: Floats, constant: float, unit: float | None = None) -> None:
        """Unless a unit of cost is given, it is chosen to suit these costs."""
        self._cost_unit = unit or self._price_unit(costs * self._column_unit)
        self.set_costs(self.columns, costs)
        _check(self._highs.changeObjectiveOffset(constant / self._cost_unit), "the objective")

    def set_costs(self, columns: Ints, costs: Floats) -> None:
        scaled = np.minimum(costs * self._column_unit[columns] / self._cost_unit, _LARGEST)
        _check(self._highs.changeColsCost(len(columns), columns, scaled), "the costs")

    def search(
        self,
        effort: Effort,
        whole: Ints,
        start: tuple[Ints, Floats] | None = None,
        *,
        long: bool = False,
    ) -> Answer:
        """Minimise with these columns whole, starting from the values of some columns."""
        self._set_whole(whole)
        if start:
            columns, values = start[0].astype(np.int32), start[1] / self._column_unit[start[0]]
            # HiGHS refuses a start that lies outside the bounds, and then searches without it.
            self._highs.setSolution(len(columns), columns, values)
        status = self._run(effort, long, spent=0.0)
        if status in (Status.kInfeasible, Status.kUnboundedOrInfeasible):
            return Answer(bound=math.inf)
        timed_out, info = status in _OUT_OF_TIME, self._highs.getInfo()
        cut_short = timed_out or status == Status.kSolutionLimit
        if not cut_short and status != Status.kOptimal:
            return Answer(failure=self._highs.modelStatusToString(status))
        if not info.valid:
            return Answer(timed_out=timed_out, cut_short=cut_short)
        found = info.primal_solution_status == highspy.kSolutionStatusFeasible
        bound, values_found = (
            info.mip_dual_bound * self._cost_unit,
            self._values() if found else None,
        )
        return Answer(values_found, bound, timed_out, cut_short, info.mip_node_count)

    def solve_linear(self, effort: Effort, *, long: bool = False) -> Answer:
        """The optimum with no column whole. If there is one, the bound is its value."""
        self._set_whole(self._whole[:0])
        # HiGHS counts all earlier runs against the time limit of a linear program.
        status = self._run(effort, long, spent=self._highs.getRunTime())
        if status != Status.kOptimal:
            return Answer(timed_out=status in _OUT_OF_TIME, cut_short=status in _OUT_OF_TIME)
        return Answer(self._values(), self._highs.getObjectiveValue() * self._cost_unit)

    def duals(self) -> Floats:
        return np.asarray(self._highs.getSolution().row_dual / self._row_unit * self._cost_unit)

    def reduced_costs(self) -> Floats:
        return np.asarray(self._highs.getSolution().col_dual / self._column_unit * self._cost_unit)

    def basic_columns(self) -> Ints:
        status, basic = self._highs.getBasicVariables()
        _check(status, "the request for its basis")
        return np.asarray(basic[basic >= 0])

    def _price_unit(self, prices: Floats) -> float:
        """Enormous prices on stock must not make those of setups vanish."""
        of_setups = prices[(self._reach == 1) & (prices != 0)]
        return min(
            price_unit(prices), 2**20 * price_unit(of_setups) if of_setups.size else math.inf
        )

    def _values(self) -> Floats:
        return np.asarray(self._highs.getSolution().col_value * self._column_unit)

    def _set_whole(self, whole: Ints) -> None:
        kinds = highspy.HighsVarType.kContinuous, highspy.HighsVarType.kInteger
        for columns, kind in zip((self._whole, whole), kinds, strict=True):
            if count := len(columns):
                each = np.full(count, kind.value, dtype=np.uint8)
                _check(self._highs.changeColsIntegrality(count, columns, each), "whole variables")
        self._whole = whole

    def _run(self, effort: Effort, long: bool, spent: float) -> Status:
        """Only a long run watches for the order to stop.

        Watching calls into Python, and so waits for whichever other thread is there.
        """
        highs = self._highs
        if not (seconds := effort.seconds_left):
            highs.clearSolver()  # so that no earlier solution is taken for this one's
            return Status.kTimeLimit
        self.set_options({"time_limit": spent + seconds})
        watches = (
            [highs.cbMipInterrupt, highs.cbSimplexInterrupt, highs.cbIpmInterrupt] if long else []
        )
        for watch in watches:
            watch.subscribe(lambda event: event.interrupt(not effort.seconds_left))
        # A run leaves its thread a scheduler that refuses any other thread count, even a user's.
        highs.resetThreadScheduler(True)
        try:
            highs.run()  # the model's status says all that this one does
        finally:
            highs.resetThreadScheduler(True)
        for watch in watches:
            watch.clear()
        return Status(highs.getModelStatus())


def price_unit(prices: Floats) -> float:
    """A power of two that brings a usual price, in any currency, to between 1 and 1,000."""
    usual = round(np.log2(np.abs(prices[prices != 0])).mean()) if prices.any() else 0
    return 2.0 ** (usual - min(max(usual, 0), 10))


def search_unit(usual_lot: Floats) -> Floats:
    """A power of two that brings a large lot down to about 100. A search errs on lots of 1e7."""
    return np.exp2(np.round(np.log2(np.maximum(usual_lot / 128, 1.0))))


def _row_units(asked: Floats, rows: Ints, sizes: Floats, reach: Floats) -> Floats:
    """An automatic unit brings a row's mean coefficient to within 1,000 times of 1."""
    unit, present = asked.copy(), sizes > 0
    if (is_automatic := np.isnan(asked)).any():
        logs = np.bincount(rows[present], np.log2(sizes[present]), len(unit))
        mean = np.round(logs / np.bincount(rows[present], minlength=len(unit)).clip(1))
        unit[is_automatic] = np.exp2(mean - mean.clip(-10, 10))[is_automatic]
    scaled = sizes / unit[rows]
    would_be_lost = (scaled < _SMALLEST) & (scaled * reach > _SMALLEST)
    needed = np.exp2(np.floor(np.log2(sizes[would_be_lost] / _SMALLEST)))
    np.minimum.at(unit, rows[would_be_lost], needed)
    return unit


def _packed(
    major: Ints, minor: Ints, factors: Floats, count: int
) -> tuple[int, Ints, Ints, Floats]:
    """The compressed form that HiGHS takes, without what is too small to move any row."""
    kept = np.flatnonzero(np.abs(factors) > _NEGLIGIBLE)
    order = kept[np.argsort(major[kept], kind="stable")]
    return len(order), np.searchsorted(major[order], np.arange(count)), minor[order], factors[order]


def _check(status: highspy.HighsStatus, what: str) -> None:
    """A warning is of bounds that cross, which the next solve reports as having no solution."""
    if status == highspy.HighsStatus.kError:
        raise SolverError(f"HiGHS refused {what}")
