"""Where a plan breaks a rule, and by how much.

Only firm lots, edits, stock or receipts cause this.
"""

import numpy as np

from steadyplan.model.capacity import CAPACITY
from steadyplan.model.lots import breaks_lot_rules
from steadyplan.model.plan import Plan
from steadyplan.model.problem import Flags, Floats, Problem
from steadyplan.model.stock import QUANTITY_TOLERANCE, backlog, exploded, inventory
from steadyplan.model.stock_limits import usable_stock
from steadyplan.model.window import Window
from steadyplan.planning.shortages import delivered
from steadyplan.wording import listed, quantity


def broken_rules(window: Window, production: Floats) -> list[str]:
    return [
        *_missing_components(window, production),
        *_overloads(window, production),
        *_broken_lots(window, production),
        *_too_much_stock(window, production),
    ]


def _missing_components(window: Window, production: Floats) -> list[str]:
    """The first period in which a component is missing: backlog that is not owed to customers."""
    problem, sentences = window.problem, []
    to_customers = problem.owed - delivered(problem, production)
    lacking = backlog(problem, production) - to_customers
    missing = lacking > QUANTITY_TOLERANCE + problem.stock_noise
    first = missing.argmax(axis=1)
    for item in sorted(np.flatnonzero(missing.any(axis=1)), key=lambda item: first[item]):
        t = first[item]
        parents = problem.parent[(problem.component == item) & (problem.draw[:, t] > 0)]
        lots = [
            f"the {'firm ' * bool(lot == problem.firm[parent, t])}lot of {window.items[parent]}"
            for parent in parents
            if (lot := production[parent, t])
        ]
        sentences.append(
            f"component {window.items[item]} is {quantity(lacking[item, t])} short in period "
            f"{window.periods[t]}, for {listed(lots, 4)}"
        )
    return sentences


def _overloads(window: Window, production: Floats) -> list[str]:
    problem, plan = window.problem, Plan.of(production)
    excess = -CAPACITY.slack(problem, plan)
    return [
        f"{window.resources[r]} is loaded {quantity(excess[r, t])} beyond its capacity"
        f"{' and overtime' * bool(problem.overtime[r, t])} in period {window.periods[t]}"
        for t, r in np.argwhere(CAPACITY.is_broken(problem, plan).T)
    ]


def _broken_lots(window: Window, production: Floats) -> list[str]:
    problem, sentences = window.problem, []
    unsettled = np.abs(production - problem.firm) > QUANTITY_TOLERANCE
    of_phantoms = problem.phantom[:, None] & (production > 0)
    for t, item in np.argwhere((unsettled | of_phantoms | breaks_lot_rules(problem, production)).T):
        lot, firm = production[item, t], problem.firm[item, t]
        kind, fault = "firm lot" if lot == firm else "lot", lot_fault(problem, item, lot)
        if unsettled[item, t]:
            fault = f"was firm at {quantity(firm)}" if firm else "is in a closed period"
        sentences.append(
            f"{window.items[item]}: the {kind} of {quantity(lot)} in period {window.periods[t]} "
            f"{fault}"
        )
    return sentences


def lot_fault(problem: Problem, item: int, lot: float) -> str:
    """How a lot breaks the item's rules, as the end of a sentence."""
    if problem.phantom[item]:
        return "is of a phantom, which has no lots: it uses no components, and no parent uses it"
    if (short := problem.min_lot[item] - lot) > QUANTITY_TOLERANCE:
        return f"is {quantity(short)} below its smallest lot"
    if (over := lot - problem.max_lot[item]) > QUANTITY_TOLERANCE:
        return f"is {quantity(over)} above its largest lot"
    multiple = problem.lot_multiple[item] or np.inf
    return f"is {quantity(lot % multiple)} over a multiple of {quantity(multiple)}"


def is_above(problem: Problem, stock: Floats, limit: Floats) -> Flags:
    return stock - limit > 2 * (QUANTITY_TOLERANCE + problem.stock_noise)


def _too_much_stock(window: Window, production: Floats) -> list[str]:
    """For each item and limit, the worst period."""
    problem, stock = window.problem, inventory(window.problem, production)
    limits = {
        "above its maximum stock": problem.max_stock,
        "more than can be used within its shelf life, and the plan still treats it as usable": (
            usable_stock(exploded(problem, production))
        ),
    }
    sentences = []
    for fault, limit in limits.items():
        excess = stock - limit
        for item in np.flatnonzero(is_above(problem, stock, limit).any(axis=1)):
            t = excess[item].argmax()
            sentences.append(
                f"{window.items[item]}: stock in period {window.periods[t]} is "
                f"{quantity(excess[item, t])} {fault}"
            )
    return sentences
