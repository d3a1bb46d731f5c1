"""A cycle, and the state between two cycles, as JSON that reads back to the same numbers."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

import numpy as np

from steadyplan.config.paths import lessons_of
from steadyplan.errors import SteadyplanError
from steadyplan.files.seals import require_format
from steadyplan.learning.correction import corrected_cycles
from steadyplan.learning.lessons import Lessons
from steadyplan.model.lines import routing
from steadyplan.model.lines.runs import Runs
from steadyplan.model.listed import Batches
from steadyplan.model.problem import AXES_AND_DEFAULTS, Floats, Problem
from steadyplan.model.window import Cycle, PastPlan, Window
from steadyplan.simulation.rolling import State

FORMAT = 1

Defaults = Mapping[str, tuple[str, Any]]  # each field's axes and default


def cycle_bytes(cycle: Cycle) -> bytes:
    return _bytes(_cycle_data(cycle))


def read_cycle(path: Path, service: float | None = None) -> Cycle:
    """If `service` is given, the cycle is corrected as for a policy that learns."""
    return _as_seen([_cycle(_read(path))], path, service)[0]


def cycles_bytes(cycles: list[Cycle]) -> bytes:
    return _bytes({"cycles": [_cycle_data(cycle) for cycle in cycles]})


def read_cycles(path: Path, service: float | None = None) -> list[Cycle]:
    return _as_seen([_cycle(stored) for stored in _read(path)["cycles"]], path, service)


def lessons_bytes(lessons: Iterable[Lessons]) -> bytes:
    listed = [{name: array.tolist() for name, array in vars(each).items()} for each in lessons]
    return _bytes({"lessons": listed})


def state_bytes(state: State) -> bytes:
    carried = {name: getattr(state, name) for name in ("stock", "under_way", "set_up")}
    listed = {name: array.tolist() for name, array in carried.items() if array is not None}
    past = list(map(_past_data, state.past))
    return _bytes({"past": past, "carried": listed, **_batches_data(state.batches)})


def read_state(path: Path) -> State:
    stored = _read(path)
    carried = {
        name: np.array(values, dtype=bool if name == "set_up" else float)
        for name, values in stored["carried"].items()
    }
    return State(tuple(map(_past, stored["past"])), **carried, batches=_batches(stored))


def _batches_data(batches: Batches | None) -> dict[str, Any]:
    return {"batches": {name: x.tolist() for name, x in vars(batches).items()}} if batches else {}


def _batches(stored: dict[str, Any]) -> Batches | None:
    arrays = {name: np.array(values) for name, values in stored.get("batches", {}).items()}
    return Batches(**arrays) if arrays else None


def _past_data(plan: PastPlan) -> dict[str, Any]:
    stored = {"start": plan.start, "production": _listed(plan.production)}
    if plan.runs:
        stored["runs"] = {f.name: _listed(getattr(plan.runs, f.name)) for f in fields(plan.runs)}
    return stored


def _past(stored: dict[str, Any]) -> PastPlan:
    runs = {
        name: np.array(values, dtype=float if name == "lots" else np.int64)
        for name, values in stored.get("runs", {}).items()
    }
    production = np.array(stored["production"], dtype=float)
    return PastPlan(stored["start"], production, Runs(**runs) if runs else None)


def _as_seen(cycles: list[Cycle], path: Path, service: float | None) -> list[Cycle]:
    if service is None:
        return cycles
    stored = _read(lessons_of(path))["lessons"]
    lessons = (Lessons(**{name: np.array(each[name]) for name in each}) for each in stored)
    return corrected_cycles(cycles, lessons, service)


def _cycle_data(cycle: Cycle) -> dict[str, Any]:
    outcome = cycle.outcome and _window_data(cycle.outcome)
    return {"window": _window_data(cycle.window), "outcome": outcome}


def _cycle(stored: dict[str, Any]) -> Cycle:
    return Cycle(_window(stored["window"]), stored["outcome"] and _window(stored["outcome"]))


def _window_data(window: Window) -> dict[str, Any]:
    names = {f.name: getattr(window, f.name) for f in fields(window) if f.name != "problem"}
    if not window.routes:
        del names["routes"]
    stored = {**names, "problem": _arrays_data(window.problem, AXES_AND_DEFAULTS, "demand")}
    if lines := window.problem.routing:
        stored["routing"] = _arrays_data(lines, routing.AXES_AND_DEFAULTS, "item")
        stored["changeovers"] = {r: _listed(np.array(x)) for r, x in lines.changeovers.items()}
    return stored | _batches_data(window.problem.batches)


def _window(stored: dict[str, Any]) -> Window:
    items, periods, resources = (tuple(stored[key]) for key in ("items", "periods", "resources"))
    problem = Problem.of(resources=len(resources), **_arrays(stored["problem"], AXES_AND_DEFAULTS))
    problem = replace(problem, batches=_batches(stored))
    if "routing" in stored:
        changeovers = {
            int(resource): routing.Changeovers(*np.array(both, dtype=float))
            for resource, both in stored["changeovers"].items()
        }
        arrays = _arrays(stored["routing"], routing.AXES_AND_DEFAULTS)
        lines = routing.Routing.of(
            resources=len(resources), periods=len(periods), changeovers=changeovers, **arrays
        )
        problem = replace(problem, routing=lines)
    place = stored["cycle"], stored["start"], stored["interval"]
    return Window(
        *place, items, periods, resources, problem, routes=tuple(stored.get("routes", ()))
    )


def _arrays_data(owner: object, defaults: Defaults, always: str) -> dict[str, Any]:
    """Fields at their defaults are omitted, so adding a field later needs no new format."""
    return {
        name: _listed(getattr(owner, name))
        for name, (_, default) in defaults.items()
        if name == always or not _is_all(getattr(owner, name), default)
    }


def _arrays(stored: dict[str, Any], defaults: Defaults) -> dict[str, Any]:
    arrays = {name: np.array(values, dtype=float) for name, values in stored.items()}
    return {name: np.where(np.isnan(x), defaults[name][1], x) for name, x in arrays.items()}


def _is_all(array: Floats, value: float) -> bool:
    return np.array_equal(array, np.full(array.shape, value), equal_nan=True)


def _listed(array: Floats) -> Any:
    """JSON has no NaN or infinity. Either means "none", and is written as null."""
    return np.where(np.isfinite(array), array.astype(object), np.array(None)).tolist()


def _bytes(document: dict[str, Any]) -> bytes:
    text = json.dumps({"format": FORMAT, **document}, ensure_ascii=False, default=int)
    return f"{text}\n".encode()


def _read(path: Path) -> dict[str, Any]:
    try:
        stored: dict[str, Any] = json.loads(path.read_bytes())
        require_format(path, stored["format"], FORMAT)
    except (OSError, ValueError, KeyError, TypeError) as error:
        raise SteadyplanError(f"{path}: is missing, damaged or cut short") from error
    return stored
