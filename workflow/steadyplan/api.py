"""The public API: make a plan from tables, and measure the nervousness of any plans."""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import astuple
from operator import attrgetter
from pathlib import Path
from typing import Any, Literal

import numpy as np
import pandas as pd

from steadyplan.config.plan_settings import RULES
from steadyplan.errors import InputError
from steadyplan.model.measures import MEASURES, measures
from steadyplan.model.window import PastPlan, Window
from steadyplan.planner.actions import ACTION_COLUMNS
from steadyplan.planner.changes import Change
from steadyplan.planner.option_settings import OptionSettings
from steadyplan.planner.options import Option
from steadyplan.planner.proposal import Proposal
from steadyplan.planner.settings import Settings, Stated, from_arguments, from_options, saved_with
from steadyplan.planner.summary import summary_text, title
from steadyplan.planning.shortages import Shortage
from steadyplan.plant.plan_files import entry_fields
from steadyplan.plant.reading.options import options_from
from steadyplan.plant.reading.plans import plans_from_frame
from steadyplan.plant.reading.read import read_tables, tables_from_frames
from steadyplan.plant.run_rows import RUN_COLUMNS, released_rows, run_rows
from steadyplan.plant.tables import Tables
from steadyplan.report.options.folder import COLUMNS, option_row, write_options
from steadyplan.report.options.summary import options_text
from steadyplan.report.plan_folder import lot_counts, plan_table, write_folder
from steadyplan.simulation.lot_counts import counts_in_turn


class Plan:
    """One plan, as `steadyplan.plan` returns it. Printing it gives the command's summary."""

    def __init__(self, proposal: Proposal, source: Path | None) -> None:
        self._proposal, self._plan, self._source = proposal, proposal.plan, source

    @property
    def status(self) -> Literal["optimal", "feasible"]:
        """`feasible` where the plan is not proved optimal, as when a limit stopped the search."""
        return self._plan.status

    @property
    def gap(self) -> float:
        """The share by which a longer search might still improve the policy's objective."""
        return self._plan.decision.gap

    @property
    def cost(self) -> float:
        return self._plan.cost

    @property
    def stability_cost(self) -> float | None:
        """How much more this costs than the cheapest plan."""
        return self._proposal.stability_cost

    @property
    def changed_lots(self) -> int:
        """How many of the compared lots differ from the last release."""
        return self._proposal.lot_count.changed

    @property
    def compared_lots(self) -> int:
        """The lots of either this plan or the last release, in the periods that both cover."""
        return self._proposal.lot_count.compared

    @property
    def lots_by_level(self) -> pd.DataFrame:
        """level, changed_lots and compared_lots. Without a bill of materials, all is level 0.

        near_changed_lots and near_compared_lots count only the first three periods.
        """
        rows = [{"level": each.level, **lot_counts(each)} for each in self._proposal.levels]
        return pd.DataFrame(rows or [{"level": 0, **lot_counts(self._proposal)}])

    @property
    def shortage(self) -> float:
        """The units that are late."""
        return self._plan.shortage

    @property
    def shortage_bound(self) -> float:
        """The number of units that are proved to be late in every plan."""
        return self._plan.shortage_bound

    @property
    def warnings(self) -> list[str]:
        """The warnings about the plan, followed by those about the tables."""
        return [*self._proposal.warnings, *self._proposal.outlook.notices]

    @property
    def table(self) -> pd.DataFrame:
        """The rows of plan.csv. It is valid as a `released` table, but names no routes."""
        return plan_table(self._proposal)

    @property
    def runs(self) -> pd.DataFrame:
        """The rows of runs.csv. There are none unless the tables have routes, lines or stores."""
        rows = run_rows(self._plan.window, self._plan.decision.plan)
        return pd.DataFrame(rows, columns=list(RUN_COLUMNS))

    @property
    def release(self) -> pd.DataFrame:
        """The rows that `steadyplan release` would add to `released`, with any routes and order."""
        window = self._plan.window
        if not window.problem.routing:
            return self.table[["cycle", "item", "period", "production"]]
        rows = pd.DataFrame(released_rows(window, self._plan.decision.plan))
        rows.insert(0, "cycle", window.cycle)
        return rows.astype({"position": "Int64"})

    @property
    def schedule(self) -> pd.DataFrame:
        """Production, with a row for each item and a column for each period."""
        window = self._plan.window
        items = pd.Index(window.items, name="item")
        periods = pd.Index(window.periods, name="period")
        return pd.DataFrame(self._plan.production, index=items, columns=periods, copy=True)

    @property
    def measures(self) -> pd.DataFrame:
        """item, mei, mai, and nf, na and ns against the released plans. With a bill, level too."""
        window = self._plan.window
        level = {"level": window.problem.level} if window.problem.is_component.any() else {}
        return pd.DataFrame({"item": window.items, **self._proposal.item_measures, **level})

    @property
    def shortages(self) -> pd.DataFrame:
        """item, period, quantity, cause and resource, earliest first.

        If the tables have orders, `orders` names those that each shortage makes late. With a bill
        of materials, `component` is the item that the cause applies to, and `path` leads from it to
        the item that is short. With a freeze or fence, `fix` names the lots that would remove it.
        """
        frame = _frame(Shortage, self._plan.shortages, self._plan.window)
        if self._plan.decision.fence:
            fixes = (self._proposal.fixes.get(each, []) for each in self._plan.shortages)
            frame = frame.assign(fix=["; ".join(map(str, lots)) for lots in fixes])
        if not self._proposal.outlook.orders:
            return frame
        late = map(self._proposal.made_late_by, self._plan.shortages)
        return frame.assign(orders=["; ".join(map(str, orders)) for orders in late])

    @property
    def changes(self) -> pd.DataFrame:
        """item, period, kind, released, planned, moved_to and reason, earliest first.

        With a bill of materials, `follows` names the parents whose use of the lot has changed too.
        """
        return _frame(Change, self._proposal.changes, self._plan.window)

    @property
    def actions(self) -> pd.DataFrame:
        """The rows of actions.csv: what to do now, the most urgent first."""
        return pd.DataFrame(map(astuple, self._proposal.actions), columns=list(ACTION_COLUMNS))

    def write(self, folder: str | os.PathLike[str]) -> None:
        """Write the plan's folder, as the command does."""
        write_folder(self._proposal, Path(folder), self._source)

    def __str__(self) -> str:
        return summary_text(self._proposal)

    def __repr__(self) -> str:
        return f"<{title(self._proposal)}: {self.status}, cost {self.cost:,.2f}>"


def plan(
    tables: Mapping[str, pd.DataFrame] | str | os.PathLike[str],
    *,
    policy: str | None = None,
    budget: float | None = None,
    budget_base: Literal["avoidable", "total"] | None = None,
    start: object = None,
    horizon: int | None = None,
    demand_fence: int | None = None,
    consume: str | tuple[int, int] | None = None,
    whole_units: bool | None = None,
    end_backlog: Literal["short", "priced"] | None = None,
    time_limit: float | None = None,
    gap: float | None = None,
    cores: int | None = None,
    options: Mapping[str, object] | None = None,
) -> Plan:
    """Plan the newest forecast, as `steadyplan plan` does.

    `tables` is a folder, a workbook, or DataFrames by table name. With DataFrames, `options` gives
    what tables.yaml would. A setting that is None is taken from `plan:` in tables.yaml, or else has
    its default. A shortage does not raise an error: check `Plan.shortage`.
    """
    given = from_arguments({key: value for key, value in locals().items() if key in RULES})
    plant, source, saved = _read(tables, options or {})
    settings = Settings(given, saved)
    chosen = settings.policy()
    outlook = settings.outlook(plant, chosen.policy)
    return Plan(chosen.propose(outlook, settings.effort()), source)


class Options:
    """The plans that `steadyplan.options` returns. Printing it gives the command's summary."""

    def __init__(self, found: Sequence[Option], source: Path | None) -> None:
        self._found, self._source = found, source

    @property
    def table(self) -> pd.DataFrame:
        """The rows of options.csv."""
        return pd.DataFrame(map(option_row, self._found), columns=list(COLUMNS))

    @property
    def plans(self) -> dict[str, Plan]:
        """Each plan, by its name in the table's column `folder`."""
        return {option.name: Plan(option.proposal, self._source) for option in self._found}

    def write(self, folder: str | os.PathLike[str]) -> None:
        """Write options.csv, options.html and each plan's folder, as the command does."""
        write_options(self._found, Path(folder), self._source)

    def __str__(self) -> str:
        return options_text(self._found)


def options(
    tables: Mapping[str, pd.DataFrame] | str | os.PathLike[str],
    *,
    charges: Iterable[float] | None = None,
    budgets: Iterable[float] | None = None,
    options: Mapping[str, object] | None = None,
    **settings: Any,
) -> Options:
    """Plan at several charges of `steady` or budgets of `anchored`, as `steadyplan options` does.

    The other arguments are those of `plan`, except `budget`. All the plans share one time limit.
    """
    if unknown := sorted(settings.keys() & {"budget", "out"}):
        raise InputError(f"options takes no {unknown[0]}. Use budgets, or the result's write()")
    given = from_arguments(settings)
    plant, source, saved = _read(tables, options or {})
    in_force = Settings(given, saved)
    wanted = OptionSettings.of(in_force, budgets, charges)
    outlook = in_force.outlook(plant, wanted.chosen.policy)
    return Options(wanted.find(outlook, in_force.effort()), source)


def measure(
    plans: pd.DataFrame,
    *,
    lead_times: Mapping[str, int] | None = None,
    options: Mapping[str, object] | None = None,
) -> pd.DataFrame:
    """Measure plans from any system, given with the columns cycle, item, period and production.

    The result has a row for each cycle and item, with mei, mai, nf, na and ns. Each plan is
    compared with the earlier plans. If several of those start in the same period, only the last
    counts. The last columns count the lots that changed from the plan of the cycle before.
    With a column `route`, a lot that moves to another route has changed too.
    """
    _check_frame("plans", plans)
    items, by_cycle = plans_from_frame(plans, lead_times, **(options or {}))
    standing: dict[int, PastPlan] = {}
    scores = []
    counts = counts_in_turn(by_cycle.values())
    for (cycle, new), lots in zip(by_cycle.items(), counts, strict=True):
        standing = {
            opens: old
            for opens, old in standing.items()
            if opens + old.production.shape[1] > new.start
        }
        seen = [old.seen_from(new.start, new.production.shape[1]) for old in standing.values()]
        values = measures(new.production, np.reshape(seen, (-1, *new.production.shape)))
        score = pd.DataFrame({"cycle": cycle, "item": items, **{m: values[m] for m in MEASURES}})
        scores.append(
            score.assign(**lots).iloc[np.flatnonzero(~np.isnan(new.production).all(axis=1))]
        )
        standing[new.start] = new
    return pd.concat(scores, ignore_index=True)


def _read(tables: object, options: Mapping[str, object]) -> tuple[Tables, Path | None, Stated]:
    """The tables, their path if they have one, and the settings saved with them."""
    if isinstance(tables, Mapping):
        for name, frame in tables.items():
            _check_frame(name, frame)
        saved = from_options(options_from(options, "options").plan)
        return tables_from_frames(tables, **options), None, saved
    if not isinstance(tables, str | os.PathLike):
        raise InputError(
            f"tables is a {type(tables).__name__}. Give a path, or DataFrames by name, as in "
            '{"forecast": forecast, "items": items}'
        )
    if options:
        raise InputError(f"options are for DataFrames. For {tables}, put them in tables.yaml")
    return read_tables(Path(tables)), Path(tables).absolute(), saved_with(Path(tables))


def _check_frame(name: str, frame: object) -> None:
    if not isinstance(frame, pd.DataFrame):
        raise InputError(f"{name} is a {type(frame).__name__}, and must be a pandas DataFrame")


def _frame(kind: type[Shortage | Change], rows: Sequence[Any], window: Window) -> pd.DataFrame:
    names = entry_fields(kind, window)
    return pd.DataFrame(map(attrgetter(*names), rows), columns=names)
