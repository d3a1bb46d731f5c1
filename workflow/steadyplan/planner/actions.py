"""What to do now: the lots to start or order, and the receipts to expedite, defer or cancel."""

from dataclasses import dataclass, fields
from typing import Literal, get_args

import numpy as np

from steadyplan.model.capacity import is_bought
from steadyplan.plant.outlook import Outlook
from steadyplan.policies.base import Decision
from steadyplan.wording import quantity

Kind = Literal["expedite", "start", "order", "cancel", "defer"]
ACTION_KINDS: tuple[Kind, ...] = get_args(Kind)


@dataclass(frozen=True)
class Action:
    """The fields are the columns of actions.csv."""

    action: Kind
    item: str
    order: str  # of a receipt. Empty for a lot, and where the table names none
    supplier: str
    quantity: float
    start: str | None  # the period in which a lot is started or ordered
    due: str | None  # when it arrives in the plan. None for a lot that arrives after it
    new_due: str | None  # the period to ask for, to expedite or defer it
    saves: float | None  # in cost. None for a lot
    shortage_avoided: float  # in units of the item
    advice: str  # all of this in a sentence

    def __str__(self) -> str:
        return self.advice


ACTION_COLUMNS = tuple(field.name for field in fields(Action))


def actions(outlook: Outlook, decision: Decision) -> list[Action]:
    """The most urgent first."""
    window, found = outlook.window, []
    problem, now = window.problem, window.periods[0]
    bought = is_bought(problem)
    for i in np.flatnonzero(decision.production[:, 0]):
        kind: Kind = "order" if bought[i] else "start"
        item, lot = window.items[i], float(decision.production[i, 0])
        due = window.periods[problem.lead_time[i]] if problem.covered[i, 0] else None
        advice = f"{kind.capitalize()} {quantity(lot)} of {item} in period {now}"
        found.append(Action(kind, item, "", "", lot, now, due, None, None, 0.0, advice))
    return found
