"""Which receipts of an item to expedite, defer or cancel, by working out its stock and cost again.

Each change is tried on top of those before it, so that all of them can be made together. None
lets stock fall below what is needed, or further below it. The lots of other items stay as planned.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from steadyplan.model.bom import unit_value
from steadyplan.model.capacity import is_bought
from steadyplan.model.lots import lot_at_least
from steadyplan.model.objective import tolerance
from steadyplan.model.problem import Flags, Floats, Problem, rounded
from steadyplan.model.stock import QUANTITY_TOLERANCE
from steadyplan.planner.needs import Needs
from steadyplan.planner.stockroom import Batch, Stockroom, Supply
from steadyplan.policies.base import Decision

Kind = Literal["expedite", "defer", "cancel"]


class Receipt(NamedTuple):
    """Periods are counted from the window's first."""

    row: int  # its item
    column: int  # when it arrives in the plan, which may be after the window
    period: str  # when it is due, which is before the window if it is overdue
    quantity: float
    order: str
    supplier: str
    last_use: float  # infinite if it has no date


@dataclass(frozen=True)
class Move:
    kind: Kind
    receipt: Receipt
    units: float  # only a part of a receipt may be expedited
    to: int  # the period to ask for. The number of periods stands for any time after the window
    saving: float  # in the item's production, setup, holding and backlog cost
    spoils_less: float  # the units that are no longer written off
    shortage: float  # the most units that are no longer lacking in a period
    safety_stock: float  # the same for the safety stock
    lots: dict[int, tuple[float, float]]  # by start: before and after


class _State(NamedTuple):
    supply: Supply
    lots: Floats
    stock: Floats
    expired: float


class Planned:
    """What the schedules of a plan's items share."""

    def __init__(self, problem: Problem, decision: Decision, needs: Needs) -> None:
        self.problem, self.production, self.needs = problem, decision.production, needs
        self.stockroom = Stockroom(problem, decision.production)
        self.value = unit_value(problem)
        self.is_bought, self.may_change = is_bought(problem), problem.may_start
        if decision.fence:
            self.may_change = self.may_change & ~(decision.fence[0] > 0)
        self.plain = replace(problem.without_links(), routing=None, batches=None, orders=None)


class Schedule:
    """One item's supply, as the changes so far have left it."""

    def __init__(self, planned: Planned, item: int) -> None:
        problem, self._planned, self._item = planned.problem, planned, item
        self._periods, self._arrival = problem.shape[1], problem.arrival[item]
        self._share, self._may_change = float(problem.yield_[item]), planned.may_change[item]
        self._noise = 2 * (QUANTITY_TOLERANCE + float(problem.stock_noise[item, 0]))
        self._for_parents = planned.needs.for_parents[item]
        self._needed = problem.stock_floor[item] + self._for_parents
        supply = planned.stockroom.supply(item)
        self.now = _State(
            supply, planned.production[item], *planned.stockroom.closing(item, supply)
        )
        self._if_refused: list[_State] = []  # the same without the moves that change lots, if any

    def needed_from(self, start: int) -> int | None:
        """The first period in which stock would be too low without this lot."""
        without = self._with_lots(self.now, {start: 0.0}).stock
        return _first(without < np.minimum(self.now.stock, self._needed) - self._noise)

    def moves(self, receipts: Sequence[Receipt]) -> list[Move]:
        """The earliest receipts are expedited first, and the latest are cancelled first."""
        expedited, others, planned = [], [], self.now
        for receipt in sorted(receipts, key=lambda each: each.column):
            if move := self._expedite(receipt):
                expedited.append(move)
            elif receipt.column < self._periods:
                others.append(receipt)
        self._if_refused = [planned] if expedited else []
        postponed = (self._keep_fresh(each) or self._postpone(each) for each in reversed(others))
        return [*expedited, *filter(None, postponed)]

    def _expedite(self, receipt: Receipt) -> Move | None:
        """To the first shortage, or else to the first period for which a lot had to be planned."""
        now, due = self.now, min(receipt.column, self._periods)
        starts = np.flatnonzero(self._is_open & (self._arrival < due)).tolist()
        spare = now.stock - self._needed
        has_excess = (due < self._periods and spare[due] > self._noise) or now.expired > self._noise
        is_low = (spare[:due] < -self._noise).any()
        if not (is_low or (starts and (has_excess or due == self._periods))):
            return None
        lack = (self._needed - self._with_lots(now, dict.fromkeys(starts, 0.0)).stock)[:due]
        to = _first((self._for_parents - now.stock)[:due] > self._noise)
        if (to := _first(lack > self._noise) if to is None else to) is None:
            return None
        part = float(rounded(lack[to:].max()))
        part = np.ceil(part) if self._planned.problem.whole[self._item] else part
        starts = [start for start in starts if self._arrival[start] >= to]
        for units in dict.fromkeys([receipt.quantity, min(float(part), receipt.quantity)]):
            moved = self._with_receipt(now, receipt, units, to)
            best = min(self._with_smaller_lots(moved, starts, units, to, due), key=self._cost)
            move = self._move("expedite", receipt, units, to, best)
            if self._is_worth_it(move, best, is_last_try=units <= part):
                self.now = best
                return move
        return None

    def _is_worth_it(self, move: Move, state: _State, is_last_try: bool) -> bool:
        most = np.maximum(self.now.stock, self._planned.problem.max_stock[self._item])
        if (state.stock > most + self._noise).any() or not self._holds(
            self.now, state, self._needed
        ):
            return False
        if move.shortage or move.spoils_less < 0:
            return bool(move.shortage)
        if move.saving < 0:
            return bool(move.safety_stock) and is_last_try
        makes_less = state.lots.sum() < self.now.lots.sum() - self._noise
        return bool(move.safety_stock or makes_less or (move.lots and move.saving > 0))

    def _with_smaller_lots(
        self, moved: _State, starts: Sequence[int], units: float, to: int, due: int
    ) -> Iterator[_State]:
        """The ways to replace these lots by the expedited units: for good, or until later."""
        least = np.minimum(moved.stock, self._needed) - self._noise
        yield self._lowered(moved, starts, units, least)
        # If the receipt is needed again sooner than it would be brought forward, it just stays.
        if not (starts and self._planned.is_bought[self._item] and due < self._periods):
            return
        state = self._lowered(moved, starts, units, least[: 2 * due - to])
        lack = least + self._noise - state.stock
        if (first := _first(lack > self._noise)) is None:
            return
        in_time = np.flatnonzero(self._may_change & (self._arrival <= first))
        if len(in_time) and self._arrival[start := int(in_time[-1])] >= due:
            lot = self._lot_of(state.lots[start] + lack.max() / self._share)
            state = self._with_lots(state, {start: lot})
            if lot <= self._alone.max_lot[0] and (state.stock >= least).all():
                yield state

    def _lowered(self, state: _State, starts: Sequence[int], units: float, least: Floats) -> _State:
        """With those lots lowered by up to so many units, as far as stock keeps this level."""
        for start in starts:
            lot, spare = state.lots[start], (state.stock[: len(least)] - least - self._noise)
            for cut in dict.fromkeys([units, min(units, spare[self._arrival[start] :].min())]):
                if cut <= self._noise or (smaller := self._lot_of(lot - cut / self._share)) >= lot:
                    continue
                trial = self._with_lots(state, {start: smaller})
                if (trial.stock[: len(least)] >= least).all():
                    state, units = trial, units - (lot - smaller) * self._share
                    break
            if units <= self._noise:
                break
        return state

    def _keep_fresh(self, receipt: Receipt) -> Move | None:
        """Defer a receipt that would expire, to take the place of the item's next lot."""
        now, units = self.now, receipt.quantity
        starts = np.flatnonzero(self._is_open & (self._arrival < self._periods))
        starts = starts[self._arrival[starts] > receipt.column].tolist()
        if self._if_refused or receipt.last_use < np.inf or not starts or not now.expired:
            return None
        without = self._with_receipt(now, receipt, units, None)
        if now.expired - without.expired < units - self._noise:
            return None
        moved = self._with_receipt(now, receipt, units, to := int(self._arrival[starts[0]]))
        least = np.minimum(moved.stock, self._needed) - self._noise
        state = self._lowered(moved, starts, units, least)
        move = self._move("defer", receipt, units, to, state)
        is_used = move.lots and state.expired <= without.expired + self._noise
        if not (is_used and self._is_worth_it(move, state, is_last_try=False)):
            return None
        self.now, self._if_refused = state, [now]
        return move

    def _postpone(self, receipt: Receipt) -> Move | None:
        """As far as it can wait, whether the expedites are granted or refused."""
        due, periods, units = receipt.column, self._periods, receipt.quantity
        needs, states = self._planned.needs, [self.now, *self._if_refused]
        level, after = self._needed.copy(), needs.after[self._item]
        level[max(periods - needs.notice[self._item], 0) :] += after
        # It is used before a later lot.
        stop = self._arrival[self._is_open & (self._arrival >= due)].min(initial=periods)
        level[stop:] = np.maximum(level, self.now.stock)[stop:]

        def moved(to: int | None) -> list[_State]:
            return [self._with_receipt(state, receipt, units, to) for state in states]

        def is_harmless(trials: list[_State]) -> bool:
            return all(
                self._holds(was, now, level) and now.expired <= was.expired + self._noise
                for was, now in zip(states, trials, strict=True)
            )

        without = moved(None)
        lowest = np.min([state.stock for state in without], axis=0)
        needed_in = due + int(np.append((lowest < level - self._noise)[due:], True).argmax())
        is_needed = needed_in < periods or lowest[-1] < self._needed[-1] + after - self._noise
        dates: list[int | None] = [None] if not is_needed or receipt.last_use < needed_in else []
        for to in [*dates, *range(int(min(needed_in, receipt.last_use)), due, -1)]:
            if is_harmless(trials := without if to is None else moved(to)):
                move = self._move(
                    "defer" if to else "cancel", receipt, units, to or periods, trials[0]
                )
                # Stock that no longer expires costs more to hold.
                kept = move.spoils_less * self._planned.value[self._item]
                if move.shortage or move.saving + kept >= 0:
                    self.now, *self._if_refused = trials
                    return move
        return None

    def _move(
        self,
        kind: Kind,
        receipt: Receipt,
        units: float,
        to: int,
        state: _State,
    ) -> Move:
        now = self.now

        def gain(more: float) -> float:
            return round(float(more), 6) if abs(more) > self._noise else 0.0

        def lacks_less(level: Floats, least: Floats | float) -> float:
            was, then = (np.minimum(np.maximum(x.stock, least), level) for x in (now, state))
            return gain((then - was).max(initial=0.0))

        cost = self._cost(now)
        saving = cost - self._cost(state)
        saving = round(saving, 6) if abs(saving) > tolerance(cost) else 0.0
        changed = np.flatnonzero(state.lots != now.lots).tolist()
        return Move(
            kind,
            receipt,
            units,
            to,
            saving,
            spoils_less=gain(now.expired - state.expired),
            shortage=lacks_less(self._for_parents, -np.inf),
            safety_stock=lacks_less(self._needed, self._for_parents),
            lots={t: (float(now.lots[t]), float(state.lots[t])) for t in changed},
        )

    def _holds(self, was: _State, state: _State, level: Floats) -> bool:
        return bool((state.stock >= np.minimum(was.stock, level) - self._noise).all())

    def _cost(self, state: _State) -> float:
        problem, item, stock = self._planned.problem, self._item, state.stock
        return float(
            problem.production_cost[item] @ state.lots
            + problem.setup_cost[item] @ (state.lots > 0)
            + problem.holding_cost[item] @ np.maximum(stock, 0.0)
            - problem.backlog_price[item] * np.minimum(stock, 0.0).sum()
        )

    def _with_receipt(
        self, state: _State, receipt: Receipt, units: float, to: int | None
    ) -> _State:
        """With so many of its units in another period, or cancelled."""
        supply = dict(state.supply)
        for period, more in ((receipt.column, -units), (to, units)):
            if period is not None and period < self._periods:
                batch = Batch(receipt.last_use, False, period)
                if receipt.last_use == np.inf:
                    batch = self._planned.stockroom.undated(self._item, period)
                supply[batch] = supply.get(batch, 0.0) + more
        return _State(supply, state.lots, *self._planned.stockroom.closing(self._item, supply))

    def _with_lots(self, state: _State, by_start: dict[int, float]) -> _State:
        supply, lots, stockroom = dict(state.supply), state.lots.copy(), self._planned.stockroom
        for start, lot in by_start.items():
            batch = stockroom.undated(self._item, int(self._arrival[start]), is_made=True)
            supply[batch] = supply.get(batch, 0.0) + float(lot - lots[start]) * self._share
            lots[start] = lot
        return _State(supply, lots, *stockroom.closing(self._item, supply))

    def _lot_of(self, units: float) -> float:
        if units <= self._noise:
            return 0.0
        return float(lot_at_least(self._alone, np.array([[units]]))[0, 0])

    @cached_property
    def _alone(self) -> Problem:
        return self._planned.plain.for_items(np.array([self._item]))

    @property
    def _is_open(self) -> Flags:
        """The lots that the plan was free to choose."""
        return np.asarray(self._may_change & (self.now.lots > 0))


def _first(flags: Flags) -> int | None:
    return int(flags.argmax()) if flags.any() else None
