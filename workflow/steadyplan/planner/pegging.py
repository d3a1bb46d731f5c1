"""Which demand each lot serves, up to the finished item and its order.

What expires first is used first, and otherwise supply is used first in, first out.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from steadyplan.model.problem import Flags, Floats, Ints, Problem, rounded
from steadyplan.model.stock import QUANTITY_TOLERANCE, exploded, inventory
from steadyplan.planner.promises import Queue, owed_to_customers
from steadyplan.planner.stockroom import Stockroom, Supply, Usage
from steadyplan.plant.outlook import Outlook

# A common part can serve thousands of demands, so limit the pegs computed and the pegs listed.
_MOST_PEGS, _MOST_LISTED = 2_000_000, 20_000

# `lot` is an index into the flattened plan. `parent` is the lot that uses the units, or -1. `left`
# marks units that stay in the item's own stock, or expire there.
_PEG = np.dtype(
    [
        *((name, int) for name in ("lot", "parent", "demand")),
        *(("units", float), ("several", bool), ("left", bool)),
    ]
)
Pegs = NDArray[Any]


@dataclass(frozen=True)
class Demand:
    kind: str
    item: str
    period: str | None = None
    order: str | None = None


@dataclass(frozen=True)
class Peg:
    item: str
    period: str  # in which the lot starts
    lot: float
    units: float  # of the lot
    parent: str | None
    parent_period: str | None
    demand: Demand
    several: bool  # the units serve other demands too, after this one


def pegging(outlook: Outlook, production: Floats, most: int = _MOST_LISTED) -> list[Peg]:
    """The pegs of each lot.

    To keep within `most`, the lots with most pegs have their last ones merged.
    """
    window, problem = outlook.window, outlook.window.problem
    each = _MOST_PEGS // max(int(np.count_nonzero(production)), 1)
    demands: list[Demand] = []
    by_item: dict[int, Pegs] = {}
    outside = _Outside(outlook, production, demands)
    stockroom, of_parents = Stockroom(problem, production), production[problem.parent]
    # What a lot draws whatever its size is shared among its units.
    per_unit = problem.draws(production) / np.where(of_parents > 0, of_parents, 1.0)
    for item in np.concatenate(problem.levels).tolist():
        if not production[item].any():
            continue
        uses = _in_turn([*_draws(problem, per_unit, item, by_item), *outside.uses(item)])
        if problem.writes_off[item]:
            usage = stockroom.usage(item, stockroom.supply(item))
            pegs = _served(problem, item, _as_they_expire(problem, production, item, usage), uses)
            pegs = np.concatenate([pegs, outside.written_off(item, usage.expired)])
        else:
            pegs = _served(problem, item, _as_they_arrive(problem, production, item), uses)
        by_item[item] = _folded(pegs[np.argsort(pegs["lot"], kind="stable")], each)
    pegs = np.concatenate([np.zeros(0, _PEG), *by_item.values()])
    counts = np.bincount(pegs["lot"])
    each = int(counts.max(initial=1))
    while each > 1 and np.minimum(counts, each).sum() > most:
        each = int(0.9 * each)
    pegs = _folded(pegs, each)
    pegs["units"] = rounded(pegs["units"])

    def named(lot: int, parent: int, demand: int, units: float, several: bool, _: bool) -> Peg:
        (i, t), (j, u) = divmod(lot, problem.shape[1]), divmod(parent, problem.shape[1])
        return Peg(
            window.items[i],
            window.periods[t],
            float(production[i, t]),
            units,
            window.items[j] if parent >= 0 else None,
            window.periods[u] if parent >= 0 else None,
            demands[demand],
            several,
        )

    return [named(*peg) for peg in pegs.tolist()]


_Uses = tuple[Ints, Pegs]  # the period of each use, and its peg with no lot set yet


class _Outside:
    """Each item's uses other than by its parents. Their demands are appended to `demands`."""

    def __init__(self, outlook: Outlook, production: Floats, demands: list[Demand]) -> None:
        self._window, self._demands, self._queue = outlook.window, demands, Queue(outlook)
        problem = outlook.window.problem
        self._late = owed_to_customers(problem, production)
        # Stock held for a target remains at the end, except for what later demand uses.
        taken = np.cumsum(exploded(problem, production).demand, axis=1)
        targets = np.fmax.reduce(problem.stock_target - (taken[:, -1:] - taken), axis=1)
        self._closing = inventory(problem, production)[:, -1].clip(0)
        self._safety = np.minimum(np.fmax(problem.stock_floor[:, -1], targets), self._closing)

    def uses(self, item: int) -> list[_Uses]:
        name = self._window.items[item]
        left = [
            (Demand("safety stock", name), self._safety[item]),
            (Demand("surplus", name), self._closing[item] - self._safety[item]),
            (Demand("demand after this plan", name), np.inf),  # for a firm lot that arrives then
        ]
        at_the_end = np.full(len(left), len(self._window.periods))
        return [self._deliveries(item), (at_the_end, self._listed(left, left=True))]

    def written_off(self, item: int, expired: Supply) -> Pegs:
        """The pegs of the parts of the item's lots that expire."""
        window, problem = self._window, self._window.problem
        noise = QUANTITY_TOLERANCE + problem.stock_noise[item, 0]
        lots = {batch: units for batch, units in expired.items() if batch.is_made and units > noise}
        name, share = window.items[item], problem.yield_[item]
        asked = [
            (Demand("written off", name, window.periods[int(batch.last_use)]), units / share)
            for batch, units in lots.items()
        ]
        pegs, starts = self._listed(asked, left=True), problem.last_start[item]
        pegs["lot"] = [item * problem.shape[1] + starts[batch.arrival] for batch in lots]
        return pegs

    def _deliveries(self, item: int) -> _Uses:
        """Late demand is placed in the period in which it is delivered."""
        name, claims = self._window.items[item], self._queue.claims(item)
        pegs = self._listed(
            [(Demand(x.kind, name, x.period, x.order or None), x.quantity) for x in claims]
        )
        units = -np.diff(self._queue.waiting(claims, self._late[item]), axis=0, prepend=0.0)
        units[[claim.column for claim in claims], np.arange(len(claims))] += pegs["units"]
        periods, served = cells = np.nonzero(units > 0)
        pegs = pegs[served]
        pegs["units"] = units[cells]
        return periods, pegs

    def _listed(self, asked: Sequence[tuple[Demand, float]], left: bool = False) -> Pegs:
        first = len(self._demands)
        self._demands += [demand for demand, _ in asked]
        pegs = [(-1, -1, at, units, False, left) for at, (_, units) in enumerate(asked, first)]
        return np.array(pegs, _PEG)


def _draws(problem: Problem, per_unit: Floats, item: int, by_item: dict[int, Pegs]) -> list[_Uses]:
    uses = []
    for link in np.flatnonzero(problem.component == item):
        if (pegs := by_item.get(problem.parent[link])) is not None:
            pegs, periods = pegs.copy(), pegs["lot"] % problem.shape[1]
            pegs["parent"], pegs["left"] = pegs["lot"], False
            pegs["units"] *= per_unit[link, periods]
            uses.append((periods, pegs))
    return uses


def _in_turn(uses: list[_Uses]) -> Pegs:
    periods, pegs = map(np.concatenate, zip(*uses, strict=True))
    return pegs[np.argsort(periods, kind="stable")]


_Sources = tuple[Floats, Ints]  # in their order of use: units, and the start of their lot or -1


def _as_they_arrive(problem: Problem, production: Floats, item: int) -> _Sources:
    """Stock goes first, and then each period's receipts and its lot."""
    periods, given = np.arange(problem.shape[1]), problem.receipts[item].copy()
    given[0] += max(problem.opening_stock[item], 0.0)
    turn = np.argsort(np.append(periods, problem.arrival[item]), kind="stable")
    units = np.append(given, problem.yield_[item] * production[item])
    return units[turn], np.append(np.full_like(periods, -1), periods)[turn]


def _as_they_expire(problem: Problem, production: Floats, item: int, usage: Usage) -> _Sources:
    """Without what is written off. The lots that arrive after the window come last."""
    later = np.flatnonzero(~problem.covered[item])
    units = [*(units for _, units in usage.taken), *problem.yield_[item] * production[item, later]]
    starts = [problem.last_start[item, x.arrival] if x.is_made else -1 for x, _ in usage.taken]
    return np.array(units), np.array([*starts, *later], dtype=np.int64)


def _served(problem: Problem, item: int, sources: _Sources, uses: Pegs) -> Pegs:
    (supply, starts), share = sources, problem.yield_[item]
    source, pegs = _shared_out(supply, uses)
    pegs["lot"] = item * problem.shape[1] + starts[source]
    pegs["units"] /= share
    # Drop the tiny pegs that rounding leaves between one lot and the next lot's demand.
    sliver = np.minimum(2 * problem.stock_noise[item, 0] / share, supply[source] / 2)
    pegs = pegs[(starts[source] >= 0) & (pegs["units"] > sliver)]
    return _merged(pegs, np.unique(pegs[["lot", "parent", "demand"]], return_inverse=True)[1])


def _shared_out(supply: Floats, uses: Pegs) -> _Uses:
    """Split the uses wherever a source of supply runs out, and give each its source's index."""
    supplied, used = np.cumsum(supply), np.cumsum(uses["units"])
    cuts = np.union1d(supplied, used)
    cuts = cuts[cuts <= min(supplied.max(initial=-1.0), used.max(initial=-1.0))]
    units = np.diff(cuts, prepend=0.0)
    real = units > QUANTITY_TOLERANCE
    pegs = uses[np.searchsorted(used, cuts[real])]
    pegs["units"] = units[real]
    return np.searchsorted(supplied, cuts[real]), pegs


def _folded(pegs: Pegs, most: int) -> Pegs:
    """Merge pegs so that no lot has more than `most`, not counting safety stock and surplus."""
    place = np.arange(len(pegs))
    opens: Flags = np.diff(pegs["lot"], prepend=-1) != 0
    last = np.maximum.accumulate(np.where(opens, place, 0)) + max(most, 1) - 1
    folded = (place > last) & ~pegs["left"]
    pegs["several"][last[folded]] = True
    return _merged(pegs, np.where(folded, last, place))


def _merged(pegs: Pegs, groups: Ints) -> Pegs:
    """Replace each group by its first peg, which gets all the group's units."""
    first = np.sort(np.unique(groups, return_index=True)[1])
    merged = pegs[first]
    merged["units"] = np.bincount(groups, pegs["units"])[groups[first]]
    merged["several"] = np.bincount(groups, pegs["several"])[groups[first]] > 0
    return merged
