"""Policies that other packages register under the entry point `steadyplan.policies`."""

import json
import traceback
from copy import deepcopy
from dataclasses import fields, replace
from functools import cache
from importlib.metadata import EntryPoint, entry_points
from inspect import isabstract
from typing import Any, cast, get_type_hints

import numpy as np

from steadyplan.errors import InputError, SolverError, SteadyplanError
from steadyplan.model.lines.assignment import assigned
from steadyplan.model.plan import Plan
from steadyplan.model.problem import Problem, rounded
from steadyplan.policies.base import Decision, Policy, Request

GROUP = "steadyplan.policies"
_RESERVED_SETTINGS = ("name", "label")


@cache
def registered() -> dict[str, list[EntryPoint]]:
    """By policy name. Nothing is imported, so a broken plugin does no harm until it is used."""
    found: dict[str, list[EntryPoint]] = {}
    for entry in entry_points(group=GROUP):
        found.setdefault(entry.name, []).append(entry)
    return found


def described(entry: EntryPoint) -> str:
    package = f" of the package {entry.dist.name} {entry.dist.version}" if entry.dist else ""
    return f"the policy {entry.name} ({entry.value}){package}"


@cache
def loaded(name: str) -> type[Policy]:
    entry, *others = registered()[name]
    if others:
        raise InputError(
            f"{described(entry)} has the same name as {described(others[0])}. Uninstall one of them"
        )
    try:
        kind = entry.load()
        fault = _fault_of_class(kind, name)
    except (Exception, SystemExit) as error:
        raise InputError(f"{described(entry)} could not be loaded: {_traced(error)}") from error
    if fault:
        raise InputError(f"{described(entry)} {fault}")
    return cast(type[Policy], kind)


def checked_decision(policy: Policy, request: Request) -> Decision:
    """A plugin's decision. Whatever goes wrong, the error names the plugin."""
    plugin = described(registered()[policy.name][0])
    try:
        return _in_our_form(policy.decide(_apart(request)), request.problem)
    except (SteadyplanError, _UnusableError) as error:
        raise SolverError(f"{plugin} failed: {error}") from error
    except (Exception, SystemExit) as error:
        raise SolverError(f"{plugin} failed: {_traced(error)}") from error


class _UnusableError(Exception):
    pass


def _fault_of_class(kind: Any, name: str) -> str:
    if not (isinstance(kind, type) and issubclass(kind, Policy)):
        return "is not a subclass of steadyplan.plugin.Policy"
    if isabstract(kind):
        return "has no method `decide`"
    if (own := getattr(kind, "name", None)) != name:
        return f"has the name {own!r} in its class. Give it `name = {name!r}`"
    settings = {each.name for each in fields(kind)}
    if clashes := settings.intersection(_RESERVED_SETTINGS):
        return f"has a setting called {min(clashes)}, which steadyplan reserves"
    unknown = set(get_type_hints(kind)) - set(get_type_hints(Policy)) - settings
    if unknown and "__dataclass_fields__" not in vars(kind):
        return "has settings, but is not a dataclass. Add @dataclass(frozen=True)"
    json.dumps(vars(kind()))  # every setting needs a default that a plan's files can hold
    return ""


def _apart(request: Request) -> Request:
    """A copy, so that the plan is checked against the data as they were."""
    return replace(request, problem=deepcopy(request.problem), earlier=request.earlier.copy())


def _in_our_form(found: object, problem: Problem) -> Decision:
    """Its details go under a key of their own, so that they replace nothing in the plan's JSON."""
    if not (isinstance(found, Decision) and isinstance(found.plan, Plan)):
        raise _UnusableError("`decide` must return a Decision that holds a Plan")
    lots = rounded(found.production)
    if lots.shape != problem.shape:
        raise _UnusableError(
            f"its lots have the shape {lots.shape}, and the items and periods are {problem.shape}"
        )
    if not (np.isfinite(lots) & (lots >= 0)).all():
        raise _UnusableError("one of its lots is negative, infinite or not a number")
    try:
        details = json.loads(json.dumps(found.details, allow_nan=False, default=_as_list))
    except (TypeError, ValueError) as error:
        raise _UnusableError(f"its details can't be written as JSON: {error}") from error
    plan = Plan.of(lots, found.plan.runs) if found.plan.runs else assigned(problem, lots)
    return replace(found, plan=plan, details={"details": details} if details else {})


def _as_list(value: object) -> Any:
    if not isinstance(value, np.ndarray | np.generic):
        raise TypeError(f"{value!r} is not text, a number, a list or a dictionary")
    return value.tolist()


def _traced(error: BaseException) -> str:
    """The error, and the line that raised it."""
    frames = traceback.extract_tb(error.__traceback__)
    own = [x for x in frames if x.filename != __file__ and "importlib" not in x.filename]
    place = f" ({own[-1].filename}, line {own[-1].lineno})" if own else ""
    return f"{type(error).__name__}: {error}{place}"
