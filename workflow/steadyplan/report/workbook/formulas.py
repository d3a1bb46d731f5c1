"""The formulas by which stock and load follow a lot that is edited in Schedule.

They restate model/stock.py and model/capacity.py, which give the values that are stored.
"""

from enum import IntEnum
from functools import cached_property

import numpy as np
from xlsxwriter.utility import xl_range_abs

from steadyplan.model.arrays import Flags, Floats, Ints
from steadyplan.model.capacity import CAPACITY, load
from steadyplan.model.expiry import Shelf
from steadyplan.model.lines.sequences import changeover_load
from steadyplan.model.plan import Plan
from steadyplan.model.problem import DECIMALS, Problem
from steadyplan.model.stock import (
    QUANTITY_TOLERANCE,
    backlog,
    drawn,
    inventory,
    write_offs,
    yielded,
)
from steadyplan.model.window import Window
from steadyplan.planner.plan_workbook import ITEM, SCHEDULE
from steadyplan.report.workbook.sheet import HEADER_ROW, Formula
from steadyplan.report.workbook.workings import Row, Term, Workings, constant, number, sums

# Beyond either, a workbook is slow to write and to calculate.
MOST_ITEMS, MOST_ENTRIES = 1_000, 100_000
VALUES_ONLY = (
    "This plan is too large for formulas, so Stock and Load hold values and don't follow an edit."
)
_SPARE_ROWS = 100  # below the last item, where a row that was moved is still found


class Mark(IntEnum):
    """How a closing stock stands."""

    FINE, LOW, HIGH, SHORT = range(4)


def is_too_large(problem: Problem) -> bool:
    """An entry is an item, a line of the bill or a line of usage, in one period."""
    uses = problem.lines.uses if problem.routing else CAPACITY.users(problem)
    items, periods = problem.shape
    lines = items + len(problem.parent) + uses.sum() + np.count_nonzero(problem.space)
    return bool(items > MOST_ITEMS or lines * periods > MOST_ENTRIES)


def stock_marks(problem: Problem, production: Floats) -> Ints:
    stock, noise = inventory(problem, production), _noise(problem)
    cases = {
        Mark.SHORT: backlog(problem, production) > noise,
        Mark.HIGH: stock > problem.max_stock + 2 * noise,
        Mark.LOW: stock < problem.stock_floor - noise,
    }
    return np.select(list(cases.values()), list(cases), Mark.FINE)


def _noise(problem: Problem) -> Floats:
    return QUANTITY_TOLERANCE + problem.stock_noise


class Formulas:
    """The rows of the workings, by item or by resource."""

    def __init__(self, window: Window, plan: Plan, first_column: int) -> None:
        """`first_column` is that of the first period in Schedule."""
        self.window, self.problem, self.plan = window, window.problem, plan
        self.workings, self._periods = Workings(window.periods), range(len(window.periods))
        problem, production = window.problem, plan.production
        self._noise = _noise(problem)[:, 0]
        self._backlog = backlog(problem, production)
        self._stock, self._expired = inventory(problem, production), write_offs(problem, production)
        self._arrived = yielded(problem, production)
        self._owed = problem.owed + np.cumsum(drawn(problem, np.nan_to_num(problem.firm)), axis=1)
        self.keeps_write_offs = problem.writes_off & ~self._is_first_in_first_out()

        self.items: list[int] = np.flatnonzero(~problem.phantom).tolist()
        self._lots = {i: self._add_lots(i, first_column) for i in self.items}
        self.written_off: dict[int, Row] = {}
        self.stock = {i: self._add_stock(i) for i in self.items}
        self._backlogs = {i: self._backlog_of(i) for i in self.items}
        marks = stock_marks(problem, production)
        self.marks = {i: self._add_mark(i, marks[i]) for i in self.items}
        self.loads = [self._add_load(r) for r in range(len(window.resources))]
        self.overloads = self._add_overloads()

    def _add_lots(self, i: int, first_column: int) -> Row:
        """A lot is taken from its column, and not from its cell, so that it can be cut and pasted.

        MATCH would take a name's * for a wildcard, and ignore its case. An item that has no row,
        or more than one, gives #N/A.
        """
        item, row = self.window.items[i], self.workings.next_row(self.plan.production[i])
        bottom = HEADER_ROW + len(self.items) + _SPARE_ROWS
        names, *columns = (
            f"{SCHEDULE}!{xl_range_abs(HEADER_ROW, column, bottom, column)}"
            for column in (0, *(first_column + t for t in self._periods))
        )
        same, expected = f"EXACT({names},A{row.number})", 1 + (item == ITEM)  # with the heading
        place = f"SUMPRODUCT(MAX({same}*ROW({names}))-MIN(ROW({names})))+1"
        search = f"IF(SUMPRODUCT(1*{same})={expected},{place},NA())"
        texts = [f"0+INDEX({column},{row.cell(-1)})" for column in columns]
        found = Formula(search, 2 + self.items.index(i))
        return self.workings.add(item, "Lot", texts, row.values, found)

    def _arrivals(self, i: int, periods: int = 1) -> Term:
        """What the item's lots have added to its stock in the last so many periods."""
        problem, lots, texts = self.problem, self._lots[i], []
        arrival = problem.arrival[i]
        share = "" if problem.yield_[i] == 1 else f"{number(problem.yield_[i])}*"
        for t in self._periods:
            starts = np.flatnonzero((t - periods < arrival) & (arrival <= t)).tolist()
            cells = list(map(lots.cell, starts))
            started = f"SUM({cells[0]}:{cells[-1]})" if len(cells) > 1 else "".join(cells)
            texts.append(started and share + started)
        values = [self._arrived[i, max(t + 1 - periods, 0) : t + 1].sum() for t in self._periods]
        return Term(texts, np.array(values))

    def _add_stock(self, i: int) -> Row:
        problem, item, add = self.problem, self.window.items[i], self.workings.add
        changes = [constant(problem.receipts[i] - problem.demand[i]), self._arrivals(i)]
        if links := np.flatnonzero(problem.component == i).tolist():
            lots = {x: self._lots[p] for x in links if (p := problem.parent[x]) in self._lots}
            draws = [lots[x].times(problem.draw[x]) for x in lots]
            draws += [lots[x].if_any(problem.lot_draw[x]) for x in lots]
            changes.append(self.workings.total(item, "Used by parents", draws).times(-1))
        opening = float(problem.opening_stock[i])
        balance = self.workings.next_row(opening + np.cumsum(sum(x.values for x in changes)))
        before = Term([balance.cell(t - 1) for t in self._periods], balance.values)
        add(item, "Balance", sums([before, *changes]), balance.values, opening)
        net = [balance.times()]
        if problem.writes_off[i]:
            net.append(self._add_write_offs(i, balance).times(-1))
        noise = number(self._noise[i])
        texts = [f"IF(ABS({x})<={noise},0,ROUND({x},{DECIMALS}))" for x in sums(net)]
        return add(item, "Stock", texts, self._stock[i])

    def _is_first_in_first_out(self) -> Flags:
        """The items of which no batch that expires in the window overtakes an earlier one."""
        problem, periods = self.problem, self.problem.shape[1]
        shelf, in_order = Shelf.of(problem), np.ones(problem.shape[0], dtype=bool)
        can_come = shelf.is_made & (shelf.arrival >= problem.arrival[shelf.items, :1])
        usable = (can_come | (shelf.given > 0)) & (shelf.last_use >= shelf.arrival)
        for row, i in enumerate(shelf.items):
            arrival, last_use = shelf.arrival[row, usable[row]], shelf.last_use[row, usable[row]]
            in_turn = last_use[np.lexsort((last_use, arrival))].clip(max=periods)
            in_order[i] = (np.diff(in_turn) >= 0).all()
        return in_order

    def _add_write_offs(self, i: int, balance: Row) -> Row:
        """The total so far. What is in stock beyond the supply that still keeps has expired."""
        problem, item, add = self.problem, self.window.items[i], self.workings.add
        total = self.workings.next_row(np.cumsum(self._expired[i]))
        if self.keeps_write_offs[i]:
            texts = sums([constant(total.values)])
        else:
            shelf, now = Shelf.of(problem), np.array(self._periods)[:, None]
            row = shelf.items.tolist().index(i)
            arrival, last_use, given = shelf.arrival[row], shelf.last_use[row], shelf.given[row]
            keeps = constant(((arrival <= now) & (last_use > now)) @ given)
            comes_expired = constant(((arrival == now) & (last_use < now)) @ given)
            life = int(min(problem.shelf_life[i] - 1, len(now)))
            before = Term([total.cell(t - 1) for t in self._periods], total.values)
            bounds = sums([before, comes_expired]), sums([keeps, self._arrivals(i, life)])
            texts = [
                f"MAX({least},{balance.cell(t)}-({fresh}))"
                for t, (least, fresh) in enumerate(zip(*bounds, strict=True))
            ]
        add(item, "Written off so far", texts, total.values)
        steps, noise = (f"{total.cell(t)}-{total.cell(t - 1)}" for t in self._periods), self._noise
        texts = [f"IF({x}<={number(noise[i])},0,ROUND({x},{DECIMALS}))" for x in steps]
        self.written_off[i] = add(item, "Written off", texts, self._expired[i])
        return total

    def _backlog_of(self, i: int) -> Term:
        """A component's own demand also waits while its stock is reserved for a later lot."""
        stock, owed = self.stock[i], constant(self._owed[i])
        texts = [f"MAX(0,-{stock.cell(t)})" for t in self._periods]
        if self.problem.is_component[i] and self._owed[i].any():
            free = self.workings.total(self.window.items[i], "Not drawn", [stock.times(), owed])
            last = free.cell(self._periods[-1])
            texts = [
                f"MAX(0,-{stock.cell(t)},{due}-MAX(0,MIN({free.cell(t)}:{last})))"
                for t, due in enumerate(sums([owed]))
            ]
        return Term(texts, self._backlog[i])

    def _add_mark(self, i: int, marks: Ints) -> Row:
        problem, noise, texts = self.problem, self._noise[i], []
        for t, late in enumerate(self._backlogs[i].texts):
            stock, text = self.stock[i].cell(t), str(Mark.FINE)
            if (floor := problem.stock_floor[i, t]) > 0:
                text = f"IF({stock}<{number(floor - noise)},{Mark.LOW},{text})"
            if np.isfinite(most := problem.max_stock[i, t]):
                text = f"IF({stock}>{number(most + 2 * noise)},{Mark.HIGH},{text})"
            texts.append(f"IF({late}>{number(noise)},{Mark.SHORT},{text})")
        return self.workings.add(self.window.items[i], "Mark", texts, marks.astype(float))

    def _add_load(self, r: int) -> dict[str, Row]:
        """The kinds of `load_parts`, and their `total`."""
        problem, name, total = self.problem, self.window.resources[r], self.workings.total
        rows = problem.routes if problem.routing else problem
        owner = problem.lines.item if problem.routing else np.arange(problem.shape[0])
        terms: dict[str, list[Term]] = {"run": [], "setup": [], "space": []}
        for x in np.flatnonzero(rows.unit_time[:, r] + rows.setup_time[:, r]).tolist():
            if lots := self._lots.get(owner[x]):
                terms["run"].append(lots.times(self._shares[x] * rows.unit_time[x, r]))
                terms["setup"].append(lots.if_any((self._shares[x] > 0) * rows.setup_time[x, r]))
        if problem.routing:
            terms["setup"].append(constant(changeover_load(problem.lines, self.plan.routed)[r]))
            for i in np.flatnonzero(problem.space[:, r] * ~problem.phantom).tolist():
                held = total(
                    self.window.items[i], "On hand", [self.stock[i].times(), self._backlogs[i]]
                )
                terms["space"].append(held.times(problem.space[i, r]))
        parts = {kind: total(name, kind.capitalize(), each) for kind, each in terms.items()}
        return parts | {"total": total(name, "Load", [part.times() for part in parts.values()])}

    @cached_property
    def _shares(self) -> Floats:
        """Each route's share of its item's lot. A new lot takes the route that costs least."""
        if not (lines := self.problem.routing):
            return np.ones(self.problem.shape)
        runs, is_cheapest = self.plan.routed, np.zeros(lines.firm.shape)
        first = np.searchsorted(lines.item, np.arange(self.problem.shape[0]))
        for t in self._periods:
            order = np.lexsort((lines.setup_cost[:, t], lines.production_cost[:, t], lines.item))
            is_cheapest[order[first], t] = 1
        totals = runs.totals[lines.item]
        return np.divide(runs.lots, totals, out=is_cheapest, where=totals > 0)

    def _add_overloads(self) -> list[Row]:
        problem, rows = self.problem, []
        limits = problem.available + CAPACITY.tolerance(problem)
        is_over = 1.0 * (load(problem, self.plan) > limits)
        for r, name in enumerate(self.window.resources):
            texts = [
                f"1*({self.loads[r]['total'].cell(t)}>{number(most)})" if most < np.inf else "0"
                for t, most in enumerate(limits[r].tolist())
            ]
            rows.append(self.workings.add(name, "Overloaded", texts, is_over[r]))
        return rows
