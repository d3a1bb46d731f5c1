"""What a plan that was edited by hand breaks: capacity, lot rules, stock rules and demand."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from steadyplan.errors import InputError
from steadyplan.model.lines.assignment import assigned
from steadyplan.model.lines.runs import Runs
from steadyplan.model.plan import Plan
from steadyplan.model.problem import Floats
from steadyplan.model.stock import QUANTITY_TOLERANCE, inventory, late_units
from steadyplan.model.window import Window
from steadyplan.planner.promises import late_at_a_price, late_orders, making_late
from steadyplan.planning.rules import broken_rules
from steadyplan.plant.outlook import Outlook, outlook_of
from steadyplan.plant.tables import Tables, indices
from steadyplan.wording import counted, quantity

_MOST_OF_A_KIND = 10


def consequences(
    rows: pd.DataFrame, tables: Tables, flags: Mapping[str, Any], runs: Runs | None
) -> list[str]:
    """`rows` are the plan's rows, and `flags` are the flags that it was planned with."""
    first, last = int(rows["period"].min()), int(rows["period"].max())
    try:
        start = tables.calendar.label(first)
        outlook = outlook_of(tables, start=start, horizon=last - first + 1, **flags)
    except InputError as error:
        return [f"the plan could not be checked against these tables. {error}"]
    window = outlook.window
    production = np.zeros((len(window.items), last - first + 1))
    cells = indices(rows["item"], window.items), rows["period"].to_numpy(dtype=np.int64) - first
    production[cells] = rows["production"]
    production = production[:, : len(window.periods)]
    plan = Plan.of(production, runs) if runs else assigned(window.problem, production)
    kinds = (
        broken_rules(window, plan.first(len(window.periods))),
        _shortages(outlook, production),
        _below_safety_stock(window, production),
    )
    if not any(kinds):
        return ["as written, the plan keeps to capacity and lot rules, and meets demand"]
    return [f"as written, {fault}" for faults in kinds for fault in _first(faults)]


def _first(faults: list[str]) -> list[str]:
    rest = len(faults) - _MOST_OF_A_KIND
    return faults[:_MOST_OF_A_KIND] + [f"there are {rest:,} more problems of this kind"] * (
        rest > 0
    )


def _shortages(outlook: Outlook, production: Floats) -> list[str]:
    """One sentence for each item, since reducing a lot can leave every later period short."""
    window, orders = outlook.window, late_orders(outlook, production)
    late = late_units(window.problem, production)
    short, sentences = late > QUANTITY_TOLERANCE, []
    for i in sorted(np.flatnonzero(short.any(axis=1)), key=lambda i: short[i].argmax()):
        item, (first, *later) = window.items[i], np.flatnonzero(short[i])
        sentences.append(
            f"{item} is {quantity(late[i, first])} short in period {window.periods[first]}"
            + f", and short in {counted(len(later), 'later period')}" * bool(later)
            + making_late([o for period in window.periods for o in orders.get((item, period), [])])
        )
    return sentences + late_at_a_price(orders)


def _below_safety_stock(window: Window, production: Floats) -> list[str]:
    """The first such period of each item. Backlog is reported separately."""
    stock = inventory(window.problem, production)
    lacking = window.problem.stock_floor - stock
    below = (lacking > QUANTITY_TOLERANCE) & (stock >= 0)
    return [
        f"{window.items[i]} is {quantity(lacking[i, t])} below its safety stock in period "
        f"{window.periods[t]}"
        for i, t in enumerate(below.argmax(axis=1))
        if below[i, t]
    ]
