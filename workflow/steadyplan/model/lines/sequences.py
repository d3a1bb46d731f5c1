"""What follows from the order of runs: changeovers, the lines' states, and unfinished runs."""

from dataclasses import replace

import numpy as np

from steadyplan.model.arrays import Flags, Floats, Ints
from steadyplan.model.lines.routing import Changeovers, Routing
from steadyplan.model.lines.runs import Runs


def transitions(routing: Routing, runs: Runs) -> tuple[Ints, Ints]:
    """For each place in a sequence: the line's state before it, and its own."""
    states = routing.states
    after, is_first = (
        states.number[runs.route, runs.resource],
        np.diff(runs.resource, prepend=-1) > 0,
    )
    opening = np.where(states.may_open[after], after, states.opening[runs.resource])
    return np.where(is_first, opening, np.roll(after, 1)), after


def changeovers(routing: Routing, runs: Runs) -> Changeovers:
    """For each place in a sequence. Both are 0 where a run goes on."""
    return routing.states.changeover(*transitions(routing, runs), runs.period)


def changeover_load(routing: Routing, runs: Runs) -> Floats:
    """(resources, periods)"""
    load = np.zeros((len(routing.carries_over), runs.lots.shape[1]))
    np.add.at(load, (runs.resource, runs.period), changeovers(routing, runs).time)
    return load


def changeover_costs(routing: Routing, runs: Runs) -> Floats:
    """By item: the cost of changing over to it."""
    costs = changeovers(routing, runs).cost
    return np.bincount(routing.item[runs.route], costs, len(runs.totals)).astype(float)


def line_states(routing: Routing, runs: Runs) -> Ints:
    """(resources, periods + 1): each line's state as each period opens, and when the last ends."""
    before, after = transitions(routing, runs)
    state = np.repeat(routing.states.opening[:, None], runs.lots.shape[1] + 1, axis=1)
    is_first = np.diff(runs.resource, prepend=-1) > 0
    state[runs.resource[is_first]] = before[is_first, None]
    last = np.full(state.shape, -1)
    np.maximum.at(last, (runs.resource, runs.period + 1), np.arange(len(after)))
    last = np.maximum.accumulate(last, axis=1)
    return np.where(last >= 0, np.append(after, -1)[last], state)


def is_set_up(routing: Routing, runs: Runs) -> Flags:
    """(routes, periods): where a route has a lot, or could have one with no further setup."""
    states, periods = routing.states, np.arange(runs.lots.shape[1])
    is_in = line_states(routing, runs)[states.resource, :-1] == np.arange(len(states))[:, None]
    is_in[transitions(routing, runs)[1], runs.period] = True
    lines = np.zeros((len(routing.item), len(periods)))
    np.add.at(lines, states.route[states.has_route], is_in[states.has_route])
    needs_no_more = routing.has_line & ~(routing.setup_time * ~routing.carries_over).any(axis=1)
    is_on_all = lines == routing.on_line.sum(axis=1)[:, None]
    return np.asarray((runs.lots > 0) | (is_on_all & needs_no_more[:, None]))


def set_up_after(routing: Routing, runs: Runs) -> Flags:
    """`set_up` for the window that follows these runs."""
    set_up, is_last = routing.set_up.copy(), np.diff(runs.resource, append=-1) != 0
    set_up[:, runs.resource] = False
    set_up[runs.route[is_last], runs.resource[is_last]] = True
    return set_up


def without_a_run(routing: Routing, runs: Runs) -> Flags:
    """(routes, periods): lots that one of their lines has no place for, and places with no line."""
    places = np.zeros(runs.lots.shape, dtype=np.int64)
    distinct = np.unique([runs.route, runs.period, runs.resource], axis=1)
    np.add.at(places, (distinct[0], distinct[1]), 1)
    wrong = (runs.lots > 0) & (places < routing.on_line.sum(axis=1)[:, None])
    is_stray = ~routing.on_line[runs.route, runs.resource]
    wrong[runs.route[is_stray], runs.period[is_stray]] = True
    return np.asarray(wrong)


def short_runs(routing: Routing, runs: Runs, least: Floats, is_exempt: Flags) -> Floats:
    """(routes, periods): what the runs that end there lack of the least run of their route.

    `is_exempt` flags the routes and periods that excuse a run.
    """
    states, (before, after) = routing.states, transitions(routing, runs)
    periods, every = runs.lots.shape[1], np.arange(len(routing.states))
    begun = np.zeros((len(states), periods))
    np.add.at(begun, (after, runs.period), before != after)
    goes_on = line_states(routing, runs)[states.resource, 1:] == every[:, None]
    goes_on &= ~routing.ends_runs & (np.arange(periods) < periods - 1)

    smallest, owed, short = least[states.route], np.zeros(len(states)), np.zeros(runs.lots.shape)
    for t in range(periods):
        owed = (owed + smallest * begun[:, t] - runs.lots[states.route, t]).clip(0)
        owed[is_exempt[states.route, t]] = 0.0
        lacking = (owed - smallest * goes_on[:, t]).clip(0)
        np.maximum.at(short[:, t], states.route, lacking)
        owed -= lacking
    return short


def run_quantities(routing: Routing, runs: Runs, least: Floats) -> Floats:
    """For each place in a sequence. A route's last place in a period takes what the others leave.

    An earlier place takes what its run lacks of the least run.
    """
    before, after = transitions(routing, runs)
    cells = list(zip(after.tolist(), runs.period.tolist(), strict=True))
    left = dict(zip(cells, runs.lots[runs.route, runs.period].tolist(), strict=True))
    last = {cell: place for place, cell in enumerate(cells)}
    is_new, quantities, owed = np.diff(runs.resource, prepend=-1) > 0, np.zeros(len(cells)), 0.0
    for place, cell in enumerate(cells):
        if before[place] != after[place] or is_new[place]:
            owed = least[runs.route[place]] * (before[place] != after[place])
        quantities[place] = made = left[cell] if place == last[cell] else min(owed, left[cell])
        left[cell], owed = left[cell] - made, max(owed - made, 0.0)
    return quantities


def without_idle_places(routing: Routing, runs: Runs) -> Runs:
    """Leave out each place at which a line neither changes over nor makes anything more."""
    before, after = transitions(routing, runs)
    is_first = (np.diff(runs.resource, prepend=-1) > 0) | (np.diff(runs.period, prepend=-1) != 0)
    return runs.keeping((before != after) | (is_first & (runs.lots[runs.route, runs.period] > 0)))


def with_sequences(runs: Runs, other: Runs, where: Flags) -> Runs:
    """With the other's sequences in these resources and periods."""
    parts = (
        runs.keeping(~where[runs.resource, runs.period]),
        other.keeping(where[other.resource, other.period]),
    )
    resource, period, route = np.hstack([[x.resource, x.period, x.route] for x in parts])
    joined = replace(runs, resource=resource, period=period, route=route)
    return joined.keeping(np.lexsort((period, resource)))


def runs_along(routing: Routing, lots: Floats, opening: Ints, made: Ints) -> Runs:
    """The runs of a solver's answer, given the lines' opening states and the changeovers made.

    `made` has a row (before, after, period) for each changeover. A period's changeovers form an
    Euler trail from the state in which it opens, which Hierholzer's algorithm finds.
    """
    states, exits = routing.states, dict[tuple[int, int], list[int]]()
    for before, after, period in made.tolist():
        exits.setdefault((before, period), []).append(after)
    sequences = {}
    for state in opening.tolist():
        for period in range(lots.shape[1]):
            path, trail = [state], []
            while path:
                if onward := exits.get((path[-1], period)):
                    path.append(onward.pop())
                else:
                    trail.append(path.pop())
            state, routes = trail[0], states.route[trail[::-1]]
            runs_on = states.has_route[trail[-1]] and lots[routes[0], period] > 0
            sequences[states.resource[state], period] = routes[not runs_on :].tolist()
    return Runs.of(routing.item, lots, sequences)
