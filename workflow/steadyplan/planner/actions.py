"""What to do now: the lots to start or order, and the receipts to expedite, defer or cancel."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, fields
from typing import Literal, get_args

import numpy as np

from steadyplan.model.bom import gross_demand
from steadyplan.model.stock import QUANTITY_TOLERANCE
from steadyplan.planner.needs import Needs
from steadyplan.planner.rescheduling import Move, Planned, Receipt, Schedule
from steadyplan.planning.plan import CheckedPlan
from steadyplan.plant.outlook import Outlook
from steadyplan.wording import counted, listed, quantity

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
    new_due: str | None  # the period to ask for. None to cancel it, or to defer it past the plan
    saves: float | None  # in cost. None for a lot
    shortage_avoided: float | None  # in units of the item. None for a lot
    advice: str  # all of this in a sentence

    def __str__(self) -> str:
        return self.advice


ACTION_COLUMNS = tuple(field.name for field in fields(Action))


def actions(outlook: Outlook, plan: CheckedPlan) -> list[Action]:
    """An expedite that avoids a shortage comes first, and the rest are in order of time."""
    advice, receipts = _Advice(outlook, plan), defaultdict[int, list[Receipt]](list)
    table = outlook.receipts.reindex(columns=Receipt._fields)
    for row in table[table["quantity"] > 0].fillna({"last_use": np.inf}).itertuples(index=False):
        receipts[row[0]].append(Receipt(*row))
    found: list[tuple[_Urgency, Action]] = []
    for item in sorted({*receipts, *np.flatnonzero(plan.production[:, 0]).tolist()}):
        found += advice.for_item(item, receipts[item])
    return [action for _, action in sorted(found, key=lambda entry: entry[0])]


_Urgency = tuple[bool, int, int, float]  # the lowest is the most urgent


class _Advice:
    def __init__(self, outlook: Outlook, plan: CheckedPlan) -> None:
        self._outlook, self._window, self._problem = outlook, plan.window, plan.window.problem
        self._needs = Needs.of(outlook, plan.decision.plan, plan.shortages)
        self._planned = Planned(self._problem, plan.decision, self._needs)
        self._mean_demand = gross_demand(self._problem).mean(axis=1)

    def for_item(self, item: int, receipts: list[Receipt]) -> Iterator[tuple[_Urgency, Action]]:
        schedule, lot = Schedule(self._planned, item), self._planned.production[item, 0]
        needed_from = schedule.needed_from(0) if lot else None
        moves = schedule.moves(receipts)
        for move in moves:
            action, when = self._of_receipt(move, schedule), move.receipt.column
            when = min([when, move.to, *move.lots])  # before any lot that it replaces
            is_urgent = move.kind == "expedite" and move.shortage
            yield (not is_urgent, when, ACTION_KINDS.index(move.kind), -move.saving), action
        if lot:
            action = self._of_lot(item, needed_from, [move for move in moves if 0 in move.lots])
            yield (True, 0, ACTION_KINDS.index(action.action), needed_from or np.inf), action

    def _of_lot(self, item: int, needed_from: int | None, replaced_by: list[Move]) -> Action:
        window, lot = self._window, float(self._planned.production[item, 0])
        kind: Kind = "order" if self._planned.is_bought[item] else "start"
        supplier = self._supplier(item)
        where = f" {'from' if kind == 'order' else 'at'} {supplier}" * bool(supplier)
        due = self._label(self._problem.arrival[item, 0])
        name, now = window.items[item], window.periods[0]
        text = f"{kind.capitalize()} {quantity(lot)} of {name}{where} in period {now}"
        if due != now:
            text += f", to arrive in period {due}" if due else ", to arrive after this plan"
        if replaced_by:
            names = listed([_name(move.receipt) for move in replaced_by])
            done = "expedited" if replaced_by[0].kind == "expedite" else "deferred"
            text += f", but only if {names} can't be {done}"
            if rest := replaced_by[-1].lots[0][1]:
                text += f". Otherwise, {kind} {quantity(rest)}"
        elif needed_from is not None:
            text += f". Without it, stock is too low from period {window.periods[needed_from]}"
        return Action(kind, name, "", supplier, lot, now, due, None, None, None, text)

    def _of_receipt(self, move: Move, schedule: Schedule) -> Action:
        receipt, item, to = move.receipt, move.receipt.row, self._label(move.to)
        supplier, saving = receipt.supplier or self._supplier(item), move.saving
        name, units = self._window.items[item], quantity(receipt.quantity)
        part = f"{quantity(move.units)} of the " * (move.units < receipt.quantity)
        what = f"{part}{units} of {name}{f' from {supplier}' * bool(supplier)}"
        what = f"{receipt.order} ({what})" if receipt.order else f"the receipt of {what}"
        text, gains = f"{move.kind.capitalize()} {what}", self._gains(move)
        if move.kind == "cancel":
            text += f", due in period {receipt.period}"
            if self._planned.is_bought[item]:
                saving += move.units * self._problem.production_cost[item, receipt.column]
        elif to:
            periods = counted(abs(move.to - receipt.column), "period")
            by = f" by {periods}," * (receipt.column > 0 or receipt.period == self._label(0))
            text += f"{by} from period {receipt.period} to {to}"
        else:
            text += f" from period {receipt.period} until after this plan, for the demand then"
        if saving:
            gains.append(f"{'saves' if saving > 0 else 'adds'} {abs(saving):,.2f} in cost")
        text += f". That {listed(gains)}" if gains else ". It is not needed sooner" * bool(to)
        if move.kind == "cancel":
            spoils = move.spoils_less >= move.units - QUANTITY_TOLERANCE
            why = "It would expire before it is needed" if spoils else ""
            text += f". {why or self._later_need(receipt, schedule)}"
        dates, saving = (None, receipt.period, to), round(float(saving), 6)
        return Action(
            move.kind,
            name,
            receipt.order,
            supplier,
            move.units,
            *dates,
            saving,
            move.shortage,
            text,
        )

    def _gains(self, move: Move) -> list[str]:
        """What a move achieves apart from cost, each as the end of a sentence."""
        item, problem, periods = move.receipt.row, self._problem, self._window.periods
        gains = []
        if (
            move.shortage
            and move.kind == "expedite"
            and self._needs.for_parents[item, : move.receipt.column].any()
        ):
            parents = problem.parent[self._needs.is_lacking & (problem.component == item)]
            names = listed([self._window.items[parent] for parent in parents], 3)
            gains.append(f"supplies {quantity(move.shortage)} for late lots of {names}")
        elif move.shortage:
            gains.append(f"avoids a shortage of {quantity(move.shortage)}")
        if move.safety_stock:
            gains.append(f"restores {quantity(move.safety_stock)} of the safety stock")
        verb = "buying" if self._planned.is_bought[item] else "making"
        if less := {t: was - now for t, (was, now) in move.lots.items() if now < was}:
            when = listed([periods[t] for t in less], 3)
            gains.append(f"saves {verb} {quantity(sum(less.values()))} in period {when}")
        for t, (was, now) in move.lots.items():
            if now > was:
                gains[-1] += f" (order {quantity(now - was)} more in period {periods[t]} instead)"
        if move.spoils_less:
            change = "avoids" if move.spoils_less > 0 else "leads to"
            gains.append(f"{change} a write-off of {quantity(abs(move.spoils_less))}")
        return gains

    def _later_need(self, receipt: Receipt, schedule: Schedule) -> str:
        """The plan can't see demand that is not in the tables yet."""
        text = f"Nothing needs it up to period {self._window.periods[-1]}, where this plan ends"
        item, rate = receipt.row, self._mean_demand[receipt.row]
        if not rate or receipt.last_use < len(self._window.periods):
            return text
        spare = max(schedule.now.stock[-1] - self._problem.stock_floor[item, -1], 0.0)
        lasts = int((spare + QUANTITY_TOLERANCE) / rate)
        when = f"{counted(lasts, 'period')} later" if lasts else "right after that"
        return f"{text}. Check later demand first: at this plan's rate, more is needed {when}"

    def _label(self, period: int) -> str | None:
        return self._window.periods[period] if period < len(self._window.periods) else None

    def _supplier(self, item: int) -> str:
        return self._outlook.suppliers[item] if len(self._outlook.suppliers) else ""


def _name(receipt: Receipt) -> str:
    return receipt.order or f"the receipt due in period {receipt.period}"
