"""A cycle, and the state between two cycles, as JSON that reads back to the same numbers."""

import json
from collections.abc import Iterable
from dataclasses import fields
from pathlib import Path
from typing import Any

import numpy as np

from steadyplan.config.paths import lessons_of
from steadyplan.errors import SteadyplanError
from steadyplan.files.seals import require_format
from steadyplan.learning.correction import corrected_cycles
from steadyplan.learning.lessons import Lessons
from steadyplan.model.problem import AXES_AND_DEFAULTS, Floats, Problem
from steadyplan.model.window import Cycle, PastPlan, Window
from steadyplan.simulation.rolling import State

FORMAT = 1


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
    past = [{"start": plan.start, "production": _listed(plan.production)} for plan in state.past]
    carried = {name: getattr(state, name) for name in ("stock", "under_way")}
    listed = {name: array.tolist() for name, array in carried.items() if array is not None}
    return _bytes({"past": past, "carried": listed})


def read_state(path: Path) -> State:
    stored = _read(path)
    past = (PastPlan(p["start"], np.array(p["production"], dtype=float)) for p in stored["past"])
    carried = {name: np.array(values, dtype=float) for name, values in stored["carried"].items()}
    return State(tuple(past), **carried)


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
    # Fields at their defaults are omitted, so adding a field later needs no new format.
    problem = {
        name: _listed(getattr(window.problem, name))
        for name, (_, default) in AXES_AND_DEFAULTS.items()
        if name == "demand" or not _is_all(getattr(window.problem, name), default)
    }
    return {**names, "problem": problem}


def _window(stored: dict[str, Any]) -> Window:
    arrays = {}
    for name, values in stored["problem"].items():
        array = np.array(values, dtype=float)
        arrays[name] = np.where(np.isnan(array), AXES_AND_DEFAULTS[name][1], array)
    items, periods, resources = (tuple(stored[key]) for key in ("items", "periods", "resources"))
    problem = Problem.of(resources=len(resources), **arrays)
    place = stored["cycle"], stored["start"], stored["interval"]
    return Window(*place, items, periods, resources, problem)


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
