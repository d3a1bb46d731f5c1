"""One row of both Tables 3, traced to its inputs, its λ search, its plans and the arithmetic."""

from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from steadyplan.config.paths import lessons_of
from steadyplan.errors import InputError, SteadyplanError
from steadyplan.files.seals import file_digest
from steadyplan.learning.correction import CorrectedWindow, own_forecast
from steadyplan.model.changed_lots import LotCount, changed_lots, compared_lots
from steadyplan.model.cost import cost, cost_parts, overtime_cost
from steadyplan.model.lines.changes import reordered, rerouted
from steadyplan.model.measures import mean_change
from steadyplan.model.objective import tolerance
from steadyplan.model.stock import dependent_demand
from steadyplan.provenance.finished_run import FinishedRun, manifests_in
from steadyplan.simulation.paper.planned_cycle import PlannedCycle
from steadyplan.simulation.paper.readings import (
    AS_DEFINED,
    AS_PUBLISHED,
    READINGS,
    Reading,
    changes,
)
from steadyplan.simulation.result_files import read_table
from steadyplan.wording import listed, quantity, suggestion

_ITEMS_SHOWN = 6
_TERMS_SHOWN = 8
_AGAINST = {
    AS_DEFINED: "Nervousness, against each policy's own earlier plans",
    AS_PUBLISHED: "Nervousness as published: both against F2's earlier plans, which favours F2",
}
_number = partial(quantity, grouped=False)


def explain(folder: Path, cycle: int, item: str | None = None) -> str:
    run = FinishedRun(manifests_in(folder)[0])
    # The first release wrote only the table that follows the definitions.
    tables = {reading: run.folder.files(reading.named("table3"), "csv")[0] for reading in READINGS}
    tables = {reading: csv for reading, csv in tables.items() if csv in run.digests}
    if not (name := run.config.table3_scenario) or not tables:
        raise InputError("These results have no Table 3: it needs f1, f2 and two cycles or more.")
    scenario, files = run.config.scenarios[name], run.folder.scenario(name)
    inputs = [path for path in files.input_files if path in run.digests]
    digests = [_checked_file(path, run) for path in (*tables.values(), *inputs)]
    cells = pd.concat([read_table(csv).set_index("cycle") for csv in tables.values()], axis=1)
    if cycle not in cells.index:
        raise InputError(
            f"Table 3 has no cycle {cycle}. It runs from 2, the first with an earlier plan, to "
            f"{cells.index[-1]}."
        )
    f1, f2 = (PlannedCycle.read(files, scenario.label_of(p), cycle) for p in ("f1", "f2"))
    sources = [files.window(cycle), *(files.plan(side.label, cycle) for side in (f1, f2))]
    if any(side.plan.aimed_fill_rate is not None for side in (f1, f2)):
        sources.append(lessons_of(files.window(cycle)))
    items = _shown_items(f1.window.items, item)
    digests += [_checked_file(path, run) for path in sources]
    measures = [measure for reading in tables for measure in reading.measures.values()]
    columns = [f"{measure}_{f1.window.items[i]}" for measure in measures for i in items]
    row = cells.loc[[cycle], ~cells.columns.duplicated()][["lambda", "cost_ratio", *columns]]
    source = scenario.tables or f"seed {run.config.seed}"
    sections = {
        f"Table 3, cycle {cycle} (scenario {name}, from {source})": _text(row),
        "Files, and their SHA-256": "\n".join(digests),
        "Inputs and plans": "\n\n".join(_item_table(i, f1, f2) for i in items),
        "The λ search": _search(f2.plan.facts),
        "Cost": _costs(f1, f2),
    }
    for reading in tables:
        sections[_AGAINST[reading]] = "\n".join(
            _nervousness(reading, heading, i, f1, f2) for heading in reading.measures for i in items
        )
    sections["Changed lots, against each policy's own plan of the cycle before"] = "\n".join(
        _changed_lots(side, items) for side in (f1, f2)
    )
    if item is None and len(items) < len(f1.window.items):
        sections["More"] = f"These are the first {len(items)} items. --item NAME shows another."
    return "\n\n".join(f"{title}\n{'-' * len(title)}\n{text}" for title, text in sections.items())


def _shown_items(items: tuple[str, ...], wanted: str | None) -> list[int]:
    if wanted is None:
        return list(range(len(items)))[:_ITEMS_SHOWN]
    if wanted not in items:
        raise InputError(f"There is no item '{wanted}'. {suggestion(wanted, items[:50])}")
    return [items.index(wanted)]


def _checked_file(path: Path, run: FinishedRun) -> str:
    if not path.is_file() or file_digest(path) != run.digests.get(path):
        raise SteadyplanError(f"{path}: is not the file that the manifest lists")
    what_if = "  (edited by hand)" if path in run.edited_inputs else ""
    return f"{run.digests[path][:12]}  {path}{what_if}"


def _item_table(item: int, f1: PlannedCycle, f2: PlannedCycle) -> str:
    window = f1.window
    inputs = ("demand", "production_cost", "holding_cost", "setup_cost")
    rows = {name.replace("_", " "): getattr(window.problem, name)[item] for name in inputs}
    rows["demand"] = own_forecast(window)[item]
    routes: dict[int, str] = {}
    if lines := window.problem.routing:
        own = np.flatnonzero(lines.item == item).tolist()
        routes = {x: f", on route {window.routes[x]}" * bool(window.routes[x]) for x in own}
        for name in ("production cost", "setup cost"):
            del rows[name]
            costs = getattr(lines, name.replace(" ", "_"))
            rows |= {name + on_route: costs[x] for x, on_route in routes.items()}
    for side in (f1, f2):
        if isinstance(side.window, CorrectedWindow):
            rows[f"{side.label}, corrected demand"] = side.window.problem.demand[item]
            rows[f"{side.label}, safety stock"] = side.window.problem.stock_floor[item]
        for age, plan in zip(range(len(side.earlier), 0, -1), side.earlier, strict=True):
            rows[f"  {side.label}, cycle {window.cycle - age}"] = plan[item]
        if window.problem.is_component[item]:
            drawn = dependent_demand(side.window.problem, side.plan.production)
            rows[f"  {side.label}, dependent demand"] = drawn[item]
        rows[f"{side.label}, this cycle"] = side.plan.production[item]
        if len(routes) > 1:
            lots = side.plan.in_window(window).routed.lots
            rows |= {f"  {side.label}{on_route}": lots[x] for x, on_route in routes.items()}
    opening = ", ".join(
        f"{side.label} {_number(side.window.problem.opening_stock[item])}" for side in (f1, f2)
    )
    table = pd.DataFrame(rows, index=pd.Index(window.periods, name="period")).T
    return f"{window.items[item]} (opening stock: {opening})\n{_text(table)}"


def _search(facts: dict[str, Any]) -> str:
    limit, settings = facts["cost_limit"], facts["settings"]
    tried = pd.DataFrame(facts["tried"]).astype(float).fillna({"lambda": np.inf})
    tried["budget"] = np.where(tried["cost"] <= limit + tolerance(limit), "within", "over")
    ending = "the last value whose plan is within budget"
    if settings["lambda"] is not None:
        ending = "fixed by the config"
    elif facts["saturated"]:
        ending = "the first value that gives the most level plan, which is within budget"
    elif not settings["lambda_step"]:
        ending = "inside the interval of the last plan that is within budget"
    return (
        f"The budget is {_number(facts['f1_cost'])} + {settings['budget']:g} of the "
        f"{settings['budget_base']} cost = {_number(limit)}. The plans that the search found, by "
        f"λ:\n{_text(tried.sort_values('lambda').set_index('lambda').rename(index=_number))}\nλ = "
        f"{_number(facts['lambda'])}: {ending}."
    )


def _costs(f1: PlannedCycle, f2: PlannedCycle) -> str:
    rows = {}
    for side in (f1, f2):
        problem, plan = side.window.problem, side.plan.in_window(side.window)
        rows[side.label] = {
            **{kind: part.sum() for kind, part in cost_parts(problem, plan).items()},
            "overtime": overtime_cost(problem, plan),
            "total": cost(problem, plan),
            "status": side.plan.facts["status"],
        }
    quotient = _quotient(rows[f2.label]["total"], rows[f1.label]["total"])
    return f"{_text(pd.DataFrame(rows).T)}\ncost_ratio = {quotient}"


def _nervousness(
    reading: Reading, heading: str, item: int, f1: PlannedCycle, f2: PlannedCycle
) -> str:
    measure, lines, values = reading.measures[heading], [], []
    for side in (f2, f1):
        plan = np.where(side.window.problem.covered, side.plan.production, np.nan)
        earlier = (f2 if reading.one_history else side).earlier
        moved = changes(measure, plan, earlier, side.window.cycle)
        terms = moved[:, item][~np.isnan(moved[:, item])]
        total = " + ".join(map(_number, terms))
        if len(terms) > _TERMS_SHOWN:
            total = f"{len(terms)} changes that add up to {_number(terms.sum())}"
        values.append(mean_change(moved)[item])
        worked = f"({total}) / {len(terms)} = {_number(values[-1])}"
        lines.append(f"  {side.label}: {worked if len(terms) else 'no earlier plan covers it'}")
    if reading is AS_PUBLISHED:
        zeros = ": every earlier cycle counts, as 0 if its plan does not reach this period"
        lines.insert(0, f"  printed under {heading}{zeros if measure == 'first' else ''}")
    return "\n".join([f"{measure}_{f1.window.items[item]} = {_quotient(*values)}", *lines])


def _changed_lots(side: PlannedCycle, items: list[int]) -> str:
    if not len(side.earlier):
        return f"{side.label}: no earlier plan covers these periods"
    plans, window = (side.plan.production, side.earlier[-1]), side.window
    runs = side.plan.in_window(window).runs, side.last_runs
    count, changed = LotCount.of(*plans, rerouted(*runs)), changed_lots(*plans, rerouted(*runs))
    compared = compared_lots(*plans)
    lines = [f"{side.label}: {count.changed} of {count.compared} lots changed, over all items"]
    for item in items:
        periods = list(np.compress(changed[item], window.periods))
        where = f", in period{'s' * (len(periods) > 1)} {listed(periods)}" * bool(periods)
        lines.append(f"  {window.items[item]}: {len(periods)} of {compared[item].sum()}{where}")
    if places := [f"{window.resources[r]} in {window.periods[t]}" for r, t in reordered(*runs)]:
        lines.append(f"  the order changed on {listed(places)}")
    return "\n".join(lines)


def _quotient(numerator: float, denominator: float) -> str:
    result = f"{numerator / denominator:.6f}" if denominator > 0 else "empty"
    return f"{_number(numerator)} / {_number(denominator)} = {result}"


def _text(table: pd.DataFrame) -> str:
    return table.map(lambda cell: cell if isinstance(cell, str) else _number(cell)).to_string()
