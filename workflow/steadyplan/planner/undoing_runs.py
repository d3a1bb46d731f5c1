"""What undoing a change does to the routes' lots and to the lines' sequences."""

from collections.abc import Iterator, Mapping
from functools import cached_property
from itertools import chain
from typing import NamedTuple

import numpy as np

from steadyplan.model.lines.assignment import assigned
from steadyplan.model.lines.lots import is_firm, least_run
from steadyplan.model.lines.runs import Runs
from steadyplan.model.lines.sequences import changeover_load, changeovers, with_sequences
from steadyplan.model.plan import Plan
from steadyplan.model.problem import Flags, Floats, Ints, Problem
from steadyplan.model.stock import QUANTITY_TOLERANCE

_Timeline = list[list[int]]  # a line's routes, by period


class ShortRun(NamedTuple):
    trial: int
    route: int
    period: int  # in which it ends
    lacking: float


class Effects(NamedTuple):
    load: Floats  # (trials, resources, periods): the further load
    cost: Floats  # the further cost of production, setups and changeovers
    short_runs: list[ShortRun]  # at most one for each trial


def with_every_route(problem: Problem, plan: Plan, released: Floats, runs: Runs | None) -> Runs:
    """The released lots as runs. Routes and places that it lacks are taken from the plan."""
    now = plan.routed
    if not runs:
        return assigned(problem, np.nan_to_num(released), now).routed
    is_named = ~np.isnan(runs.totals)[runs.item]
    has_order = np.zeros(problem.capacity.shape, dtype=bool)
    has_order[runs.resource, runs.period] = True
    lots = np.where(is_named, runs.lots, now.lots)
    like = now.with_lots(lots).keeping(lots[now.route, now.period] > 0)
    like = with_sequences(like, runs, has_order)
    filled = assigned(problem, np.nan_to_num(released), like).routed
    # `assigned` would move a released lot to the route that is now firm.
    filled = filled.with_lots(np.where(is_named, runs.lots, filled.lots))
    return with_sequences(filled, runs, has_order)


class UndoingRuns:
    """A lot that is put back follows the run that it followed in the release, if that is there."""

    def __init__(self, problem: Problem, runs: Runs, released: Runs) -> None:
        self._problem, self._lines, self.runs, self.released = (
            problem,
            problem.lines,
            runs,
            released,
        )
        self._now, self._was = (self._timelines(each) for each in (runs, released))
        self._lines_of = [np.flatnonzero(row).tolist() for row in self._lines.on_line]

    def effects(self, items: Ints, undone: Flags, orders: Mapping[int, tuple[int, int]]) -> Effects:
        """Each trial puts back its item's lots, or else the order in a (line, period)."""
        routes, count = self._problem.routes, len(items)
        trial, route = np.nonzero(items[:, None] == self._lines.item)
        row, period = np.nonzero(undone[trial] & (self.released.lots != self.runs.lots)[route])
        trial, route = trial[row], route[row]
        was, now = self.released.lots[route, period], self.runs.lots[route, period]
        more, setups = was - now, (was > 0).astype(float) - (now > 0)
        load = np.zeros((count, *self._problem.capacity.shape))
        of_lots = (
            routes.unit_time[route] * more[:, None] + routes.setup_time[route] * setups[:, None]
        )
        np.add.at(load.swapaxes(1, 2), (trial, period), of_lots)
        prices = routes.production_cost[route, period] * more
        prices += routes.setup_cost[route, period] * setups
        cost = np.bincount(trial, prices, count).astype(float)

        timelines: dict[tuple[int, int], _Timeline] = {}
        # Lots are taken out first, so that a lot which moves can take their place.
        for k in np.argsort(setups, kind="stable").tolist():
            for line in self._lines_of[route[k]]:
                timeline = timelines.setdefault((int(trial[k]), line), list(self._now[line]))
                if setups[k] > 0:
                    self._put_back(timeline, line, int(route[k]), int(period[k]))
                elif setups[k]:
                    self._take_out(timeline, line, int(route[k]), int(period[k]))
        timelines |= {(k, at[0]): self._in_released_order(*at) for k, at in orders.items()}
        short = self._add_changeovers(timelines, items, undone, load, cost) if timelines else []
        return Effects(load, cost, short)

    def _timelines(self, runs: Runs) -> dict[int, _Timeline]:
        """Each ends in an empty period, which is thus both after the last and before the first."""
        sequences, periods = runs.sequences, range(runs.lots.shape[1] + 1)
        lines = self._lines.states.by_line
        return {line: [sequences.get((line, t), []) for t in periods] for line in lines}

    def _take_out(self, timeline: _Timeline, line: int, route: int, period: int) -> None:
        """A changeover ahead of the lot goes too. One that ended the released period stays."""
        stays = timeline[period][-1:] == self._was[line][period][-1:] == [route]
        timeline[period] = [x for x in timeline[period] if x != route] + [route] * stays
        for t in reversed(range(0 if stays else period)):
            if timeline[t][-1:] == [route] and not self.runs.lots[route, t]:
                timeline[t] = timeline[t][:-1]
            if timeline[t]:
                break

    def _put_back(self, timeline: _Timeline, line: int, route: int, period: int) -> None:
        now, was = timeline[period], self._was[line]
        if route in now:
            return
        place = was[period].index(route) if route in was[period] else len(was[period])
        before = next((x for x in reversed(was[period][:place]) if x in now), None)
        position = 0 if before is None else now.index(before) + 1
        # A run that goes on from the period before is not interrupted.
        if not position and place and now and now[:1] == timeline[period - 1][-1:]:
            position = 1
        timeline[period] = [*now[:position], route, *now[position:]]
        was_ahead = was[period - 1][-1:] == [route] and not self.released.lots[route, period - 1]
        if was_ahead and not position:
            timeline[period - 1] = [*timeline[period - 1], route]

    def _in_released_order(self, line: int, period: int) -> _Timeline:
        timeline, was = list(self._now[line]), self._was[line][period]
        both = {x for x in was if min(self.runs.lots[x, period], self.released.lots[x, period])}
        common = iter(sorted((x for x in timeline[period] if x in both), key=was.index))
        in_order = [next(common) if x in both else x for x in timeline[period]]
        timeline[period] = was if set(was) == set(in_order) else in_order
        return timeline

    def _add_changeovers(
        self,
        timelines: dict[tuple[int, int], _Timeline],
        items: Ints,
        undone: Flags,
        load: Floats,
        cost: Floats,
    ) -> list[ShortRun]:
        """Add what these timelines take and cost beyond the plan's, all in one array of places."""
        states, periods = self._lines.states, load.shape[2]
        trials, lines = np.array(list(timelines)).T
        sequences = list(chain.from_iterable(timelines.values()))
        route = np.fromiter(chain.from_iterable(sequences), dtype=np.int64)
        cell = np.repeat(np.arange(len(sequences)), list(map(len, sequences)))
        row, period = np.divmod(cell, periods + 1)
        trial, line, is_first = trials[row], lines[row], np.diff(row, prepend=-1) > 0
        after = states.number[route, line]
        opening = np.where(states.may_open[after], after, states.opening[line])
        before = np.where(is_first, opening, np.roll(after, 1))
        time, price = states.changeover(before, after, period)
        planned_time, planned_cost = self._as_planned
        np.add.at(load, (trial, line, period), time)
        load[trials, lines] -= planned_time[lines]
        cost += np.bincount(trial, price, len(cost))
        cost -= np.bincount(trials, planned_cost[lines], len(cost))

        is_undone = undone[trial, period] & (self._lines.item[route] == items[trial])
        lots = np.where(is_undone, self.released.lots[route, period], self.runs.lots[route, period])
        lots[~is_first & (before == after) & (period == np.roll(period, 1))] = 0.0
        lots[is_firm(self._problem)[route, period]] = np.inf
        return list(self._short_runs(trial, route, period, lots, before != after, is_first))

    def _short_runs(
        self, trial: Ints, route: Ints, period: Ints, lots: Floats, changes: Flags, is_first: Flags
    ) -> Iterator[ShortRun]:
        """From arrays by place. A lot that two runs share counts in full for each."""
        if not len(starts := np.flatnonzero(changes | is_first)):
            return
        lacking = least_run(self._problem)[route[starts]] - np.add.reduceat(lots, starts)
        noise = 2 * QUANTITY_TOLERANCE + self._problem.routes.lot_noise[route[starts], 0]
        short = np.flatnonzero(changes[starts] & (lacking > noise))
        ends = np.append(starts[1:], len(lots)) - 1
        for run in short[np.unique(trial[starts[short]], return_index=True)[1]]:
            end = ends[run]
            yield ShortRun(int(trial[end]), int(route[end]), int(period[end]), float(lacking[run]))

    @cached_property
    def _as_planned(self) -> tuple[Floats, Floats]:
        """The plan's changeovers: their time by resource and period, and their cost by resource."""
        runs, time = self.runs, changeover_load(self._lines, self.runs)
        cost = np.bincount(runs.resource, changeovers(self._lines, runs).cost, len(time))
        return time, cost.astype(float)
