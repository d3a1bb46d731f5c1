"""What follows from a plan's quantities: arrivals, draws, write-offs, stock and lateness."""

from dataclasses import replace

import numpy as np

from steadyplan.model.expiry import Shelf
from steadyplan.model.problem import RESOLUTION, Floats, Ints, Problem, rounded
from steadyplan.model.scale import PRECISION

# Rounding moves a quantity by up to one step of the resolution; the second covers solver noise.
QUANTITY_TOLERANCE = 2 * RESOLUTION


def tidy(production: Floats) -> Floats:
    """Round the running totals, not the lots, so that rounding never adds up to a shortage."""
    totals = rounded(np.cumsum(np.maximum(production, 0.0), axis=1))
    return rounded(np.diff(totals, axis=1, prepend=0.0))


def least_ahead(values: Floats) -> Floats:
    """In each period, an item's least value from then to the window's end."""
    return np.minimum.accumulate(values[:, ::-1], axis=1)[:, ::-1]


def to_the_end(values: Floats) -> Floats:
    """In each period, the sum of an item's values from then to the window's end."""
    return np.cumsum(values[:, ::-1], axis=1)[:, ::-1]


def before(values: Floats) -> Floats:
    """In each period, an item's value in the period before, and 0 in the first."""
    return np.concatenate([np.zeros_like(values[:, :1]), values[:, :-1]], axis=1)


def still_needed(total: Floats, made: Floats) -> Floats:
    """The difference of two totals. It is 0 if they are too large for a float to tell apart."""
    return np.where(np.abs(total - made) > PRECISION / 2 * made, rounded(total - made), 0.0)


def as_arrived(problem: Problem, by_start: Floats) -> Floats:
    """In each period, the value at the `last_start`, or 0. This is how a total moves."""
    if not problem.lead_time.any():
        return by_start.astype(float)
    start = problem.last_start
    return np.where(start >= 0, np.take_along_axis(by_start, np.maximum(start, 0), axis=1), 0.0)


def at_arrival(problem: Problem, by_start: Floats) -> Floats:
    """Move each lot's value to its arrival. Those of lots that arrive together are added up."""
    if not problem.has_pauses:
        return as_arrived(problem, by_start)
    item, start = np.nonzero(problem.arrival < problem.shape[1])
    moved = np.zeros(problem.shape)
    np.add.at(moved, (item, problem.arrival[item, start]), by_start[item, start])
    return moved


def upon_arrival(problem: Problem, by_period: Floats) -> Floats:
    """For each start, the value in the period in which its lot arrives. Uncovered periods get 0."""
    if not problem.lead_time.any():
        return by_period.astype(float)
    arrival = np.minimum(problem.arrival, problem.shape[1] - 1)
    return np.where(problem.covered, np.take_along_axis(by_period, arrival, axis=1), 0.0)


def at_start(problem: Problem, by_arrival: Floats, join: np.ufunc = np.add) -> Floats:
    """Move each period's value to its `last_start`. A period that is no such start gets 0.

    Before a pause, one start is the last for several periods, and their values are joined.
    """
    moved = upon_arrival(problem, by_arrival)
    if problem.has_pauses:
        moved[problem.paused & (problem.lead_time > 0)[:, None]] = 0.0
        item, period = np.nonzero(since_arrival(problem))
        join.at(moved, (item, problem.last_start[item, period]), by_arrival[item, period])
    return moved


def since_arrival(problem: Problem) -> Ints:
    """How long ago the lot of the `last_start` arrived. Only a pause makes that more than 0."""
    arrived = np.take_along_axis(problem.arrival, problem.last_start.clip(0), axis=1)
    return np.where(problem.phantom[:, None], 0, np.arange(problem.shape[1]) - arrived).clip(0)


def started_for(problem: Problem, stock: Floats | float, join: np.ufunc = np.maximum) -> Floats:
    """The total that, started by each period, keeps stock on this level until more can arrive.

    With `np.minimum`, it keeps stock from passing the level.
    """
    return at_start(problem, rounded(lacking(problem, stock)), join)


def lacking(problem: Problem, stock: Floats | float) -> Floats:
    """What closing stock lacks of this level if nothing is made, in units started."""
    return (stock - problem.idle_stock) / problem.yield_[:, None]


def per_unit_started(problem: Problem, of_stock: Floats) -> Floats:
    """Each period's price of a unit in stock, as a price of a unit of the total started."""
    return at_start(problem, of_stock * problem.yield_[:, None])


def yielded(problem: Problem, production: Floats) -> Floats:
    """What the lots add to stock, by the period in which they arrive."""
    return problem.yield_[:, None] * at_arrival(problem, production)


def arrivals(problem: Problem, production: Floats) -> Floats:
    return rounded(problem.receipts + yielded(problem, production))


def summed_by(items: Ints, by_link: Floats, problem: Problem) -> Floats:
    """(items, periods): each link's values, added up at one of its ends."""
    periods = problem.shape[1]
    cells = (items[:, None] * periods + np.arange(periods)).ravel()
    sums = np.bincount(cells, by_link.ravel(), problem.demand.size)
    return sums.astype(float, copy=False).reshape(problem.shape)


def drawn(problem: Problem, production: Floats) -> Floats:
    """What the lots take of each component, in the periods in which they start."""
    return summed_by(problem.component, problem.draws(production), problem)


def dependent_demand(problem: Problem, production: Floats) -> Floats:
    return tidy(drawn(problem, production))


def left_on_shelf(problem: Problem, production: Floats) -> tuple[Shelf, Floats]:
    """The batches that can expire, and what neither customers nor parents take of each."""
    shelf, used = Shelf.of(problem), problem.demand + drawn(problem, production)
    return shelf, shelf.left(yielded(problem, production), used)


def write_offs(problem: Problem, production: Floats) -> Floats:
    """What expires unused, by item and by its last period of use."""
    if not problem.writes_off.any():
        return np.zeros(problem.shape)
    shelf, left = left_on_shelf(problem, production)
    return shelf.written_off(problem, left)


def less_write_offs(problem: Problem, written_off: Floats) -> Problem:
    """The problem in which just this much expires, so that stock is a sum of lots again."""
    if not problem.writes_off.any():
        return problem
    return replace(
        problem,
        receipts=rounded(problem.receipts - written_off),
        written_off=problem.written_off + written_off,
        writes_off=np.zeros_like(problem.writes_off),
        batches=None,
    )


def inventory(problem: Problem, production: Floats) -> Floats:
    """Closing stock, (7), net of any backlog."""
    if problem.writes_off.any() and (expired := write_offs(problem, production)).any():
        problem = less_write_offs(problem, expired)
    change = yielded(problem, production)
    if not problem.has_stock_noise:
        return problem.as_stock(problem.idle_stock + np.cumsum(change, axis=1))
    taken = drawn(problem, production)
    stock = problem.idle_stock + np.cumsum(change - taken, axis=1)
    on_floor = np.abs(stock - problem.stock_floor) <= problem.noise_by_period(change + taken)
    return problem.as_stock(np.where(on_floor, problem.stock_floor, stock), change + taken)


def noise_in_stock(problem: Problem, production: Floats) -> Floats:
    """How far rounding can have moved each closing stock of this plan."""
    if not problem.has_large_items:
        return problem.stock_noise
    return problem.noise_by_period(yielded(problem, production) + drawn(problem, production))


def stock_and_backlog(problem: Problem, production: Floats) -> tuple[Floats, Floats]:
    """What is in the store at each period's end, and what is late.

    A component can have both: what a later lot must draw is held back from outside demand.
    A firm lot draws as a customer does, since it is kept whether or not its components are there.
    """
    stock = inventory(problem, production)
    late = np.maximum(-stock, 0.0)
    if problem.is_linked and late[problem.is_component].any():
        owed = problem.owed + np.cumsum(drawn(problem, np.nan_to_num(problem.firm)), axis=1)
        undelivered = problem.as_stock(owed - least_ahead(stock + owed).clip(0), np.abs(stock))
        late = np.where(problem.is_component[:, None], np.maximum(late, undelivered), late)
    return stock + late, late


def on_hand(problem: Problem, production: Floats) -> Floats:
    return stock_and_backlog(problem, production)[0]


def backlog(problem: Problem, production: Floats) -> Floats:
    return stock_and_backlog(problem, production)[1]


def late_units(problem: Problem, production: Floats) -> Floats:
    """The shortage, by item and the period in which it falls due.

    Where lateness has a price, only what is still owed when the window ends is short.
    """
    late = backlog(problem, production)
    if problem.is_linked:
        late = np.minimum(late, rounded(problem.owed))
    newly_late = np.minimum(late, problem.demand)
    newly_late[:, 0] = late[:, 0]  # an opening backlog falls due at once
    newly_late[problem.lateness_priced] = 0.0
    newly_late[problem.lateness_priced, -1] = late[problem.lateness_priced, -1]
    return newly_late


def surplus(problem: Problem, production: Floats) -> Floats:
    """Each item's production beyond the window's need."""
    need = exploded(problem, production).net_need
    extra = rounded(np.maximum(production.sum(axis=1) - need, 0.0))
    return np.where(extra * problem.yield_ > problem.stock_noise[:, 0], extra, 0.0)


def exploded(problem: Problem, production: Floats) -> Problem:
    """The same plant on one level, where what these lots draw is demand like any other.

    What expires under these lots is taken from its receipts.
    """
    return on_one_level(less_write_offs(problem, write_offs(problem, production)), production)


def on_one_level(problem: Problem, production: Floats) -> Problem:
    """The same, where what expires still depends on an item's own lots."""
    if not (problem.is_linked or problem.level.any()):
        return problem
    return replace(
        problem.without_links(),
        demand=rounded(problem.demand + dependent_demand(problem, production)),
        level=0 * problem.level,
    )
