"""One item's best plan, exactly, for lot rules and any piecewise linear charges. It is compiled.

From the last period back, the program keeps what the rest of the window costs for each total
made so far. Quantities are whole numbers of an increment: the lot multiple, or the last
decimal. So that cost is a `Runs`: rows of (first total, cost there, slope), each lasting until
the next.

numba's cache notices edits to this file alone, so nothing here calls code from another.
"""

import numpy as np

from steadyplan.model.problem import Floats
from steadyplan.solving.subproblem.compiling import Compiled, inner

Runs = Floats
Hinges = Floats  # rows of (quantity, price of a unit below it, price of a unit above it)

# The columns of an item's terms, which have a row for each period.
# A lot of exactly RELEASED is charged REFUND less than any other.
NO_LOT, SETUP, SMALLEST, LARGEST, NEED, MOST, RELEASED, REFUND = range(8)
MOST_RUNS = 1_000  # odd lot sizes can double them in every period
FAR = 1e18
TIE = 1e-13


@Compiled
def best_plan(terms: Floats, on_lot: Hinges, on_total: Hinges, lots: Floats) -> float:
    """Fill in `lots` and return their charge: infinite with no plan, or too many runs."""
    periods = len(terms)
    rest = _closed(np.zeros((4, 3)), 1, FAR)
    after = []
    for t in range(periods - 1, -1, -1):
        rest = _plus_hinges(rest, on_total[t], terms[t, NEED], terms[t, MOST])
        after.append(rest)
        first, last = (terms[t - 1, NEED], terms[t - 1, MOST]) if t else (0.0, 0.0)
        rest = _before_a_lot(rest, terms[t], on_lot[t], first, last)
        if len(rest) > MOST_RUNS:
            return np.inf
    total = 0.0
    for t in range(periods):
        lots[t] = _best_lot(after[periods - 1 - t], terms[t], on_lot[t], total)
        total += lots[t]
    return _at(rest, 0.0)


@Compiled
def best_plan_with_steps(
    terms: Floats, on_lot: Hinges, on_total: Hinges, steps: Floats, lots: Floats
) -> float:
    """Likewise, with the price of a step up from no lot and of one down to none.

    A step between two lots is free, so the charge is a lower bound. The rest of the window now has
    four costs: by whether the period before it has a setup, and whether its own first one has.
    """
    periods, ending = len(terms), _closed(np.zeros((4, 3)), 1, FAR)
    rest = [ending, ending, ending, ending]
    after = []
    for t in range(periods - 1, -1, -1):
        rest = [_plus_hinges(each, on_total[t], terms[t, NEED], terms[t, MOST]) for each in rest]
        after.append(rest)
        first, last = (terms[t - 1, NEED], terms[t - 1, MOST]) if t else (0.0, 0.0)
        ways = []
        for setups in range(8):
            own_terms, own_on_lot = _given_setups(terms, on_lot, steps, t, setups)
            ways.append(_before_a_lot(rest[setups % 4], own_terms, own_on_lot, first, last))
        rest = [_lower(ways[2 * k], ways[2 * k + 1], 0.0, 0.0, first, last) for k in range(4)]
        if max([len(each) for each in rest]) > MOST_RUNS:
            return np.inf

    total, pair = 0.0, int(_at(rest[1], 0.0) < _at(rest[0], 0.0))
    charge = _at(rest[pair], 0.0)
    for t in range(periods):
        least = np.inf
        for setups in (2 * pair, 2 * pair + 1):
            own_terms, own_on_lot = _given_setups(terms, on_lot, steps, t, setups)
            later = after[periods - 1 - t][setups % 4]
            lot = _best_lot(later, own_terms, own_on_lot, total)
            reached = _hinged(own_on_lot, lot) + _at(later, total + lot)
            reached -= terms[t, REFUND] * (lot == terms[t, RELEASED] > 0)
            if reached < least:
                lots[t], least, pair = lot, reached, setups % 4
        total += lots[t]
    return charge


@inner
def _given_setups(
    terms: Floats, on_lot: Hinges, steps: Floats, t: int, setups: int
) -> tuple[Floats, Hinges]:
    """A period's terms and hinges. The three bits of `setups` are for t - 1, t and t + 1."""
    own_terms, own_on_lot = terms[t].copy(), on_lot[t].copy()
    if setups & 2:
        own_terms[NO_LOT] = np.inf
    else:
        own_terms[LARGEST] = -1.0
    price = 0.0 if setups & 4 else steps[t]
    price += 0.0 if setups & 1 or t + 1 == len(steps) else steps[t + 1]
    own_on_lot[0, 1] -= price
    own_on_lot[0, 2] += price
    return own_terms, own_on_lot


@inner
def _before_a_lot(after: Runs, terms: Floats, on_lot: Hinges, first: float, last: float) -> Runs:
    """A best lot is at a breakpoint of its own charge, or brings the total to the end of a run."""
    best = after.copy()
    best[:, 1] += terms[NO_LOT]
    lot, largest = terms[SMALLEST], min(terms[LARGEST], after[-2, 0] - first)
    if lot > largest:
        return best
    charge = terms[SETUP] + _hinged(on_lot, lot)
    if lot > 0 or charge < terms[NO_LOT]:
        best = _lower(best, after, lot, charge, first, last)
    kept = _charge_if_kept(terms, on_lot)
    if kept < np.inf:
        best = _lower(best, after, terms[RELEASED], kept, first, last)
    while lot < largest:
        bend = _next_breakpoint(on_lot, lot, largest)
        slope = _slope(on_lot, lot, bend)
        to_ends = _to_run_ends(after, lot, bend, slope)
        best = _lower(best, to_ends, 0.0, charge - slope * lot, first, last)
        lot, charge = bend, terms[SETUP] + _hinged(on_lot, bend)
        if lot < largest or _falls_beyond(after, first + lot, slope):
            best = _lower(best, after, lot, charge, first, last)
    return best


@inner
def _charge_if_kept(terms: Floats, on_lot: Hinges) -> float:
    lot, charge = terms[RELEASED], np.inf
    if terms[REFUND] > 0 and terms[SMALLEST] <= lot <= terms[LARGEST]:
        charge = terms[SETUP] + _hinged(on_lot, lot) - terms[REFUND]
    return charge


@inner
def _falls_beyond(after: Runs, total: float, slope: float) -> bool:
    """Whether one more increment, at `slope`, can pay at or above this total."""
    for run in range(len(after) - 3, 0, -1):
        if after[run + 1, 0] <= total:
            break
        if after[run, 2] + slope < 0:
            return True
    return False


@inner
def _best_lot(after: Runs, terms: Floats, on_lot: Hinges, total: float) -> float:
    """The same candidates, for one total. Of equals it is the released, or else the smallest."""
    best, least = 0.0, terms[NO_LOT] + _at(after, total)
    kept = _charge_if_kept(terms, on_lot) + _at(after, total + terms[RELEASED])
    if kept < np.inf and kept <= least:
        best, least = terms[RELEASED], kept
    lot, run = terms[SMALLEST], 0
    while lot <= terms[LARGEST]:
        while after[run + 1, 0] <= total + lot:
            run += 1
        charge = terms[SETUP] + _hinged(on_lot, lot) + _on(after, run, total + lot)
        if charge + TIE * abs(charge) < least:
            best, least = lot, charge
        end = after[run + 1, 0] - 1 - total
        lot = max(min(end, _next_breakpoint(on_lot, lot, terms[LARGEST])), lot + 1)
    return best


@inner
def _to_run_ends(after: Runs, smallest: float, largest: float, slope: float) -> Runs:
    """The best of the runs' ends that a lot in this range reaches, at `slope` an increment."""
    ends, costs, count = np.empty(len(after)), np.empty(len(after)), 0
    for run in range(1, len(after) - 2):
        if after[run, 1] < np.inf:
            end = after[run, 0] if after[run, 2] + slope >= 0 else after[run + 1, 0] - 1
            ends[count], costs[count] = end, _on(after, run, end) + slope * end
            count += 1

    # Those in reach are queued, but for any that a later and cheaper one makes pointless.
    out, runs = np.empty((2 * count + 3, 3)), 0
    head = tail = waiting = 0
    while waiting < count or head < tail:
        enters = ends[waiting] - largest if waiting < count else np.inf
        total = min(enters, ends[head] - smallest + 1) if head < tail else enters
        if total == enters:
            while head < tail and costs[tail - 1] > costs[waiting]:
                tail -= 1
            ends[tail], costs[tail] = ends[waiting], costs[waiting]
            tail, waiting = tail + 1, waiting + 1
        if ends[head] - smallest < total:
            head += 1
        if head == tail:
            runs = _add_run(out, runs, total, np.inf, 0.0)
        else:
            runs = _add_run(out, runs, total, costs[head] - slope * total, -slope)
    return _closed(out, runs, FAR)


@inner
def _lower(own: Runs, other: Runs, shift: float, lift: float, first: float, last: float) -> Runs:
    """From `first` to `last`, the lower of own(total) and other(total + shift) + lift."""
    out, runs = np.empty((2 * (len(own) + len(other)), 3)), 0
    total, i, j = first, 0, 0
    while total <= last:
        while own[i + 1, 0] <= total:
            i += 1
        while other[j + 1, 0] - shift <= total:
            j += 1
        end = min(own[i + 1, 0] - 1, other[j + 1, 0] - shift - 1, last)
        cost, slope = _on(own, i, total), own[i, 2]
        rival, rivals_slope = _on(other, j, total + shift) + lift, other[j, 2]
        if rival < cost:
            cost, slope, rival, rivals_slope = rival, rivals_slope, cost, slope
        lead, tie = rival - cost, TIE * abs(cost)
        if lead + (rivals_slope - slope) * (end - total) < -tie:
            if lead > tie:
                runs = _add_run(out, runs, total, cost, slope)
                passed = min(np.floor(lead / (slope - rivals_slope)) + 1, end - total)
                total, rival = total + passed, rival + passed * rivals_slope
            cost, slope = rival, rivals_slope
        runs = _add_run(out, runs, total, cost, slope)
        total = end + 1
    return _closed(out, runs, total)


@inner
def _plus_hinges(own: Runs, hinges: Hinges, first: float, last: float) -> Runs:
    out, runs = np.empty((len(own) + len(hinges) + 3, 3)), 0
    total, i = first, 0
    while total <= last:
        while own[i + 1, 0] <= total:
            i += 1
        end = min(own[i + 1, 0] - 1, last)
        for k in range(len(hinges)):
            if hinges[k, 1] + hinges[k, 2] > 0 and total < hinges[k, 0] < end:
                end = np.floor(hinges[k, 0])
        cost = _on(own, i, total) + _hinged(hinges, total)
        runs = _add_run(out, runs, total, cost, own[i, 2] + _slope(hinges, total, end))
        total = end + 1
    return _closed(out, runs, total)


@inner
def _add_run(out: Runs, runs: int, total: float, cost: float, slope: float) -> int:
    """Row 0 is left for `_closed`. A run that goes on along the last one's line adds nothing."""
    if cost == np.inf:
        slope = 0.0
        if runs == 0 or out[runs, 1] == np.inf:
            return runs
    elif runs and _ties(slope, out[runs, 2]) and _ties(cost, _on(out, runs, total)):
        return runs
    if runs == 0 or out[runs, 0] < total:
        runs += 1
    out[runs, 0], out[runs, 1], out[runs, 2] = total, cost, slope
    return runs


@inner
def _ties(value: float, other: float) -> bool:
    return abs(value - other) <= TIE * abs(value)


@inner
def _closed(out: Runs, runs: int, end: float) -> Runs:
    """With an infinite cost before the first run and from `end` on."""
    if runs and out[runs, 1] == np.inf:
        runs, end = runs - 1, out[runs, 0]
    for row, total in ((0, -FAR), (runs + 1, end), (runs + 2, np.inf)):
        out[row, 0], out[row, 1], out[row, 2] = total, np.inf, 0.0
    return out[: runs + 3]


@inner
def _on(own: Runs, run: int, total: float) -> float:
    return float(own[run, 1] + own[run, 2] * (total - own[run, 0]))


@inner
def _at(own: Runs, total: float) -> float:
    run = 0
    while own[run + 1, 0] <= total:
        run += 1
    return _on(own, run, total)


@inner
def _hinged(hinges: Hinges, quantity: float) -> float:
    charge = 0.0
    for k in range(len(hinges)):
        beyond = quantity - hinges[k, 0]
        charge += beyond * (hinges[k, 2] if beyond > 0 else -hinges[k, 1])
    return charge


@inner
def _slope(hinges: Hinges, first: float, last: float) -> float:
    """Between two quantities that are neighbours, or have no hinge between them."""
    slope = 0.0
    for k in range(len(hinges)):
        above = min(max((last - hinges[k, 0]) / max(last - first, 1.0), 0.0), 1.0)
        slope += above * hinges[k, 2] - (1 - above) * hinges[k, 1]
    return slope


@inner
def _next_breakpoint(hinges: Hinges, lot: float, largest: float) -> float:
    """A hinge between two whole numbers makes a breakpoint of each."""
    bend = largest
    for k in range(len(hinges)):
        if hinges[k, 1] + hinges[k, 2] > 0 and hinges[k, 0] > lot:
            bend = min(bend, max(np.floor(hinges[k, 0]), lot + 1))
    return bend
