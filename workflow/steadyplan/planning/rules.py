"""Where a plan breaks a rule, and by how much, and what it writes off.

Only firm lots, edits, stock or receipts break a rule.
"""

import numpy as np

from steadyplan.model.capacity import CAPACITY
from steadyplan.model.lines.lots import least_run
from steadyplan.model.lines.sequences import short_runs
from steadyplan.model.lots import breaks_lot_rules
from steadyplan.model.plan import Plan
from steadyplan.model.problem import Flags, Floats, Problem
from steadyplan.model.stock import QUANTITY_TOLERANCE, backlog, inventory
from steadyplan.model.window import Window
from steadyplan.planning.room import stores
from steadyplan.planning.run_lists import on_route
from steadyplan.planning.shortages import delivered
from steadyplan.planning.write_offs import written_off
from steadyplan.wording import listed, quantity


def broken_rules(window: Window, plan: Plan) -> list[str]:
    production = plan.production
    return [
        *_missing_components(window, production),
        *_overloads(window, Plan.of(production, plan.runs)),
        *_broken_lots(window, production),
        *(_broken_runs(window, plan) if window.problem.routing else ()),
        *_too_much_stock(window, production),
        *map(str, written_off(window, production)),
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
        parents = problem.parent[(problem.component == item) & problem.in_force[:, t]]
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


def _overloads(window: Window, plan: Plan) -> list[str]:
    problem = window.problem
    excess, verbs = -CAPACITY.slack(problem, plan), np.where(stores(problem), "filled", "loaded")
    return [
        f"{window.resources[r]} is {verbs[r]} {quantity(excess[r, t])} beyond its capacity"
        f"{' and overtime' * bool(problem.overtime[r, t])} in period {window.periods[t]}"
        for t, r in np.argwhere(CAPACITY.is_broken(problem, plan).T)
    ]


def _broken_lots(window: Window, production: Floats) -> list[str]:
    problem, sentences = window.problem, []
    unsettled = np.abs(production - problem.firm) > QUANTITY_TOLERANCE
    of_phantoms = problem.phantom[:, None] & (production > 0)
    off_size = not problem.routing and breaks_lot_rules(problem, production)
    for t, item in np.argwhere((unsettled | of_phantoms | off_size).T):
        lot, firm = production[item, t], problem.firm[item, t]
        kind, fault = "firm lot" if lot == firm else "lot", lot_fault(problem, item, lot)
        if unsettled[item, t]:
            fault = f"was firm at {quantity(firm)}" if firm else "is in a closed period"
        sentences.append(
            f"{window.items[item]}: the {kind} of {quantity(lot)} in period {window.periods[t]} "
            f"{fault}"
        )
    return sentences


def _broken_runs(window: Window, plan: Plan) -> list[str]:
    """Unlike the check of a plan, this holds firm lots to their routes' rules too."""
    problem, lines, runs = window.problem, window.problem.lines, plan.routed
    routes, sentences = problem.routes, []
    off_size = breaks_lot_rules(routes, runs.lots) & ~routes.phantom[:, None]
    is_settled = (np.abs(plan.production - problem.firm) <= QUANTITY_TOLERANCE)[lines.item]
    elsewhere = is_settled & (runs.lots < lines.firm - QUANTITY_TOLERANCE)
    short = short_runs(lines, runs, least_run(problem), np.zeros(off_size.shape, dtype=bool))
    is_short = is_above(routes, short, 0 * short) & ~off_size
    for t, x in np.argwhere((off_size | elsewhere | is_short).T):
        lot, item, on = runs.lots[x, t], window.items[lines.item[x]], on_route(window, x)
        when, kind = f"in period {window.periods[t]}", "firm lot" if is_settled[x, t] else "lot"
        fault = f"the run{on} that ends {when} is {quantity(short[x, t])} below its smallest lot"
        if off_size[x, t]:
            fault = f"the {kind} of {quantity(lot)}{on} {when} {lot_fault(routes, x, lot)}"
        if elsewhere[x, t]:
            fault = (
                f"the lot of {quantity(lot)}{on} {when} was firm at {quantity(lines.firm[x, t])}"
            )
        sentences.append(f"{item}: {fault}")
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
    """For each item, the worst period."""
    problem, stock = window.problem, inventory(window.problem, production)
    excess = stock - problem.max_stock
    return [
        f"{window.items[item]}: stock in period {window.periods[excess[item].argmax()]} is "
        f"{quantity(excess[item].max())} above its maximum stock"
        for item in np.flatnonzero(is_above(problem, stock, problem.max_stock).any(axis=1))
    ]
