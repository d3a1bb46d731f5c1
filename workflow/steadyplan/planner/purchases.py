"""What to order and when, and what to tell the supplier about the last release."""

from dataclasses import dataclass

import numpy as np

from steadyplan.files.spelling import natural_key
from steadyplan.model.capacity import is_bought
from steadyplan.planner.proposal import Proposal


@dataclass(frozen=True)
class Purchase:
    item: str
    period: str  # in which to order
    due: str | None  # None if after the plan
    quantity: float  # 0 for an order that is cancelled
    released: float  # NaN if the last release does not cover this period
    change: str
    supplier: str = ""


def purchases(proposal: Proposal) -> list[Purchase]:
    """The purchases by supplier, and earliest first. Those with no supplier come last.

    An item is bought if it has no components and uses no resource.
    """
    window, lots = proposal.plan.window, proposal.plan.production
    problem, periods = window.problem, window.periods
    is_made, suppliers = ~is_bought(problem), proposal.outlook.suppliers
    changes = {(each.item, each.moved_to or each.period): each for each in proposal.changes}
    found = []
    for t, i in np.argwhere((((lots > 0) | (proposal.released > 0)) & ~is_made[:, None]).T):
        item, released = window.items[i], float(proposal.released[i, t])
        if change := changes.get((item, periods[t])):
            released = change.released
            news = f"moved from {change.period}" if change.moved_to else change.kind
        elif lots[i, t]:
            news = "not yet released" if np.isnan(released) else "unchanged"
        else:
            continue  # moved, and listed in its new period
        due = periods[problem.arrival[i, t]] if problem.covered[i, t] else None
        lot, supplier = float(lots[i, t]), suppliers[i] if len(suppliers) else ""
        found.append(Purchase(item, periods[t], due, lot, released, news, supplier))
    return sorted(found, key=lambda each: (not each.supplier, natural_key(each.supplier)))
