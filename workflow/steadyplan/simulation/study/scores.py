"""The scores of each run of a study, recomputed from its stored plans."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from steadyplan.config.paths import StudyFolder
from steadyplan.model.check import is_feasible
from steadyplan.model.window import Cycle
from steadyplan.policies.base import Request
from steadyplan.policies.f1 import F1
from steadyplan.simulation.cycle_files import read_cycles
from steadyplan.simulation.lot_counts import totals_last
from steadyplan.simulation.results import Results
from steadyplan.simulation.scoring import score
from steadyplan.simulation.study.run_files import read_run
from steadyplan.solving.effort import Effort

Factors = Mapping[str, Mapping[str, Any]]  # by cell


def replication_scores(
    folder: StudyFolder, cells: Factors, labels: Mapping[str, Sequence[str]], replication: int
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A row for each cell and each of its policies; and the same, level by level."""
    rows, levels = [], []
    for cell, factors in cells.items():
        place = {"cell": cell, **factors, "replication": replication}
        binds = share_where_capacity_binds(read_cycles(folder.draw(cell, replication)))
        for label in labels[cell]:
            results = _scored(folder, cell, label, replication)
            rows.append({**place, **_outcome(results), "capacity_binds": binds})
            draw = {"cell": cell, "replication": replication}
            levels += [draw | row for row in results.levels.to_dict("records")]
    return totals_last(pd.DataFrame(rows)), pd.DataFrame(levels)


def draw_results(
    folder: StudyFolder, cell: str, labels: Sequence[str], replication: int
) -> Results:
    """Some policies' runs on one draw, in full."""
    return Results.joined([_scored(folder, cell, label, replication) for label in labels])


def _scored(folder: StudyFolder, cell: str, label: str, replication: int) -> Results:
    plans = read_run(folder.run(cell, label, replication))
    return score(
        label, read_cycles(folder.draw(cell, replication), plans[0].aimed_fill_rate), plans
    )


def share_where_capacity_binds(cycles: Sequence[Cycle]) -> float:
    """The windows in which, from no stock, the cheapest plan without capacity would not fit."""

    def binds(cycle: Cycle) -> bool:
        problem = cycle.window.problem
        unlimited = replace(problem, capacity=np.full_like(problem.capacity, np.inf))
        cheapest = F1().decide(Request.of(replace(cycle.window, problem=unlimited), (), Effort()))
        return not is_feasible(problem, cheapest.plan)

    return float(np.mean([binds(cycle) for cycle in cycles]))


def _outcome(results: Results) -> dict[str, Any]:
    cycles = results.cycles
    load, capacity = results.load["load"].sum(), results.load["capacity"].sum()
    return {
        **{str(name): value for name, value in results.summary.iloc[0].items()},
        "utilisation": load / capacity if capacity else 0.0,
        "short_cycles": int((cycles["shortage"] > 0).sum()),
        "unproved_cycles": int((cycles["status"] != "optimal").sum()),
        "largest_shortage": float(cycles["shortage"].max()),
        "largest_gap": float(cycles["gap"].max()),
    }
