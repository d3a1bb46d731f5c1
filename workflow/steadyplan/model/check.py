"""The constraints, checked by arithmetic that shares nothing with the solver's model."""

import numpy as np

from steadyplan.model.lots import breaks_lot_rules
from steadyplan.model.plan import load, load_tolerance
from steadyplan.model.problem import Flags, Floats, Problem
from steadyplan.model.window import Window


def is_feasible(problem: Problem, production: Floats) -> bool:
    faults = [*_item_faults(problem, production).values(), _overloaded(problem, production)]
    return not any(fault.any() for fault in faults)


def violations(window: Window, production: Floats) -> list[str]:
    """Every broken constraint, by name."""
    return [
        f"item {window.items[item]}, period {window.periods[period]}: "
        f"{production[item, period]:g} {fault}"
        for fault, where in _item_faults(window.problem, production).items()
        for item, period in np.argwhere(where)
    ] + [
        f"resource {window.resources[resource]}, period {window.periods[period]}: over capacity"
        for resource, period in np.argwhere(_overloaded(window.problem, production))
    ]


def _item_faults(problem: Problem, production: Floats) -> dict[str, Flags]:
    return {
        "is not a quantity": ~np.isfinite(production) | (production < 0),
        "breaks the lot rules": breaks_lot_rules(problem, production),
        "would arrive after the window": (production > 0) & ~problem.covered,
    }


def _overloaded(problem: Problem, production: Floats) -> Flags:
    return load(problem, production) > problem.available + load_tolerance(problem)
