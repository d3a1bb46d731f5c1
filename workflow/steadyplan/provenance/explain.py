"""One row of Table 3, traced to its inputs, its λ search, its plans and the arithmetic."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from steadyplan.config.config_file import parse_config
from steadyplan.config.paths import RunFolder, ScenarioFolder
from steadyplan.errors import InputError, SteadyplanError
from steadyplan.files.seals import file_digest
from steadyplan.model.goal import tolerance
from steadyplan.model.measures import measures
from steadyplan.model.plan import cost, cost_parts, overtime_cost
from steadyplan.model.problem import Floats
from steadyplan.model.window import Window
from steadyplan.plant.plan_files import StoredPlan, read_plan
from steadyplan.policies.base import Request
from steadyplan.provenance.audit.folder import required_manifests
from steadyplan.provenance.manifest import Manifest
from steadyplan.simulation.cycle_files import read_cycle
from steadyplan.simulation.result_files import read_table
from steadyplan.simulation.rolling import replay
from steadyplan.solving.effort import Effort
from steadyplan.wording import suggestion

_ITEMS_SHOWN = 6
_TERMS_SHOWN = 8


@dataclass(frozen=True)
class _Side:
    """One policy's plan in the cycle, as it met the window."""

    label: str
    path: Path
    window: Window
    plan: StoredPlan
    earlier: Floats

    @property
    def covered(self) -> Floats:
        return np.where(self.window.problem.covered, self.plan.production, np.nan)


def explain(folder: Path, cycle: int, item: str | None = None) -> str:
    path = required_manifests(folder)[0]
    manifest = Manifest.read(path)
    config = parse_config(manifest.config, where=str(path))
    layout, name = RunFolder(path.parent, flat=config.layout == "flat"), config.table3_scenario
    if name is None or layout.table3.name not in manifest.artifacts:
        raise InputError("These results have no Table 3: it needs f1, f2 and two cycles or more.")
    table = read_table(layout.table3).set_index("cycle")
    if cycle not in table.index:
        raise InputError(
            f"Table 3 has no cycle {cycle}. It runs from 2, the first with an earlier plan, to "
            f"{table.index[-1]}."
        )
    scenario, files = config.scenarios[name], layout.scenario(name)
    f1, f2 = (_side(files, scenario.label_of(policy) or "", cycle) for policy in ("f1", "f2"))
    sources = [layout.table3, *files.input_files, files.window(cycle), f1.path, f2.path]
    items = _shown_items(f1.window.items, item)
    row = table.loc[[cycle], ["lambda", "cost_ratio", *_columns(f1.window, items)]]
    source = scenario.tables or f"seed {config.seed}"
    sections = {
        f"Table 3, cycle {cycle} (scenario {name}, from {source})": _text(row),
        "Files, and their SHA-256": _files(sources, layout.root, manifest),
        "Inputs and plans": "\n\n".join(_item_table(i, f1, f2) for i in items),
        "The λ search": _search(f2.plan.facts),
        "Cost": _costs(f1, f2),
        "Nervousness, against each policy's own earlier plans": "\n".join(
            _nervousness(measure, i, f1, f2) for measure in ("nf", "na") for i in items
        ),
    }
    if item is None and len(items) < len(f1.window.items):
        sections["More"] = f"These are the first {len(items)} items. --item NAME shows another."
    return "\n\n".join(f"{title}\n{'-' * len(title)}\n{text}" for title, text in sections.items())


def _side(folder: ScenarioFolder, label: str, cycle: int) -> _Side:
    numbers = range(1, cycle + 1)
    plans = [read_plan(folder.plan(label, number)) for number in numbers]
    cycles = (read_cycle(folder.window(number)) for number in numbers)
    *_, (met, state) = replay(cycles, (plan.production for plan in plans))
    earlier = Request.of(met.window, state.past, Effort()).earlier
    return _Side(label, folder.plan(label, cycle), met.window, plans[-1], earlier)


def _shown_items(items: tuple[str, ...], wanted: str | None) -> list[int]:
    if wanted is None:
        return list(range(len(items)))[:_ITEMS_SHOWN]
    if wanted not in items:
        raise InputError(f"There is no item '{wanted}'. {suggestion(wanted, items[:50])}")
    return [items.index(wanted)]


def _columns(window: Window, items: list[int]) -> list[str]:
    return [f"{measure}_{window.items[i]}" for measure in ("nf", "na") for i in items]


def _files(paths: list[Path], root: Path, manifest: Manifest) -> str:
    lines = []
    for path in paths:
        name = path.relative_to(root).as_posix()
        if not path.is_file() or file_digest(path) != manifest.artifacts[name]["sha256"]:
            raise SteadyplanError(f"{path}: is not the file that the manifest lists")
        what_if = "  (edited by hand)" if name in manifest.edited_inputs else ""
        lines.append(f"{manifest.artifacts[name]['sha256'][:12]}  {path}{what_if}")
    return "\n".join(lines)


def _item_table(item: int, f1: _Side, f2: _Side) -> str:
    window = f1.window
    inputs = ("demand", "production_cost", "holding_cost", "setup_cost")
    rows = {name.replace("_", " "): getattr(window.problem, name)[item] for name in inputs}
    for side in (f1, f2):
        for age, plan in zip(range(len(side.earlier), 0, -1), side.earlier, strict=True):
            rows[f"  {side.label}, cycle {window.cycle - age}"] = plan[item]
        rows[f"{side.label}, this cycle"] = side.plan.production[item]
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
        ending = "saturated: the first value that gives the most level plan, which is within budget"
    elif not settings["lambda_step"]:
        ending = "inside the interval of the last plan that is within budget"
    return (
        f"The budget is {_number(facts['f1_cost'])} + {settings['budget']:g} of the "
        f"{settings['budget_base']} cost = {_number(limit)}. The plans met, by λ:\n"
        f"{_text(tried.sort_values('lambda').set_index('lambda'))}\n"
        f"λ = {_number(facts['lambda'])}: {ending}."
    )


def _costs(f1: _Side, f2: _Side) -> str:
    rows = {}
    for side in (f1, f2):
        problem, production = side.window.problem, side.plan.production
        rows[side.label] = {
            **{kind: part.sum() for kind, part in cost_parts(problem, production).items()},
            "overtime": overtime_cost(problem, production),
            "total": cost(problem, production),
            "status": side.plan.facts["status"],
        }
    quotient = _quotient(rows[f2.label]["total"], rows[f1.label]["total"])
    return f"{_text(pd.DataFrame(rows).T)}\ncost_ratio = {quotient}"


def _nervousness(measure: str, item: int, f1: _Side, f2: _Side) -> str:
    lines, values = [], []
    for side in (f2, f1):
        changes = np.abs(side.covered - side.earlier)[:, item]
        terms = changes[:, 0] if measure == "nf" else changes.ravel()
        terms = terms[~np.isnan(terms)]
        total = " + ".join(map(_number, terms))
        if len(terms) > _TERMS_SHOWN:
            total = f"{len(terms)} changes that add up to {_number(terms.sum())}"
        values.append(measures(side.covered, side.earlier)[measure][item])
        worked = f"({total}) / {len(terms)} = {_number(values[-1])}"
        lines.append(f"  {side.label}: {worked if len(terms) else 'no earlier plan covers it'}")
    return "\n".join([f"{measure}_{f1.window.items[item]} = {_quotient(*values)}", *lines])


def _quotient(numerator: float, denominator: float) -> str:
    result = f"{numerator / denominator:.6f}" if denominator > 0 else "empty"
    return f"{_number(numerator)} / {_number(denominator)} = {result}"


def _number(value: Any) -> str:
    if isinstance(value, str):
        return value
    return "-" if np.isnan(value) else f"{value:.6f}".rstrip("0").rstrip(".")


def _text(table: pd.DataFrame) -> str:
    return table.map(_number).rename(index=_number).to_string()
