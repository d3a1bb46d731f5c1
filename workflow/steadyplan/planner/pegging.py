"""Which demand each lot serves, first in, first out, up to the finished item and its order."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from steadyplan.model.problem import Flags, Floats, Ints, Problem, rounded
from steadyplan.model.stock import QUANTITY_TOLERANCE, exploded, inventory
from steadyplan.planner.promises import delivered_to_orders
from steadyplan.planning.shortages import delivered
from steadyplan.plant.outlook import Outlook

# A common part can serve thousands of demands, so limit the pegs computed and the pegs listed.
_MOST_PEGS, _MOST_LISTED = 2_000_000, 20_000

# `lot` is an index into the flattened plan. `parent` is the lot that uses the units, or -1. `left`
# marks units that stay in the item's own stock.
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
    for item in np.concatenate(problem.levels).tolist():
        if production[item].any():
            uses = _in_turn([*_draws(problem, item, by_item), *outside.uses(item)])
            by_item[item] = _folded(_served(problem, production, item, uses), each)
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
        self._window, self._demands, orders = outlook.window, demands, outlook.orders
        problem = outlook.window.problem
        ordered = orders.ordered if orders else np.zeros(problem.shape)
        self._forecast = problem.demand - ordered
        self._backlog = (-problem.opening_stock).clip(0)
        self._lines: dict[str, list[tuple[Demand, float]]] = {}
        for line in orders.lines.to_dict("records") if orders else ():
            demand = Demand("order", line["item"], line["period"], line["order"] or None)
            self._lines.setdefault(line["item"], []).append((demand, line["quantity"]))
        total = delivered(problem, production)
        self._to_orders = delivered_to_orders(problem, ordered, production)
        self._to_orders += np.minimum(total, self._backlog[:, None])
        self._to_forecast = total - self._to_orders
        # Stock held for a target remains at the end, except for what later demand uses.
        taken = np.cumsum(exploded(problem, production).demand, axis=1)
        targets = np.fmax.reduce(problem.stock_target - (taken[:, -1:] - taken), axis=1)
        self._closing = inventory(problem, production)[:, -1].clip(0)
        self._safety = np.minimum(np.fmax(problem.stock_floor[:, -1], targets), self._closing)

    def uses(self, item: int) -> list[_Uses]:
        name, periods = self._window.items[item], self._window.periods
        orders = [(Demand("opening backlog", name), self._backlog[item])]
        forecast = [
            (Demand("forecast", name, periods[t]), self._forecast[item, t])
            for t in np.flatnonzero(self._forecast[item])
        ]
        left = [
            (Demand("safety stock", name), self._safety[item]),
            (Demand("surplus", name), self._closing[item] - self._safety[item]),
            (Demand("demand after this plan", name), np.inf),  # for a firm lot that arrives then
        ]
        return [
            self._met(orders + self._lines.get(name, []), self._to_orders[item]),
            self._met(forecast, self._to_forecast[item]),
            (np.full(len(left), len(periods)), self._listed(left, left=True)),
        ]

    def _met(self, asked: Sequence[tuple[Demand, float]], totals: Floats) -> _Uses:
        """Late demand is placed in the period in which it is delivered."""
        return _shared_out(np.diff(totals, prepend=0.0).clip(0), self._listed(asked))

    def _listed(self, asked: Sequence[tuple[Demand, float]], left: bool = False) -> Pegs:
        first = len(self._demands)
        self._demands += [demand for demand, _ in asked]
        pegs = [(-1, -1, at, units, False, left) for at, (_, units) in enumerate(asked, first)]
        return np.array(pegs, _PEG)


def _draws(problem: Problem, item: int, by_item: dict[int, Pegs]) -> list[_Uses]:
    uses = []
    for link in np.flatnonzero(problem.component == item):
        if (pegs := by_item.get(problem.parent[link])) is not None:
            pegs, periods = pegs.copy(), pegs["lot"] % problem.shape[1]
            pegs["parent"], pegs["left"] = pegs["lot"], False
            pegs["units"] *= problem.draw[link, periods]
            uses.append((periods, pegs))
    return uses


def _in_turn(uses: list[_Uses]) -> Pegs:
    periods, pegs = map(np.concatenate, zip(*uses, strict=True))
    return pegs[np.argsort(periods, kind="stable")]


def _served(problem: Problem, production: Floats, item: int, uses: Pegs) -> Pegs:
    """Stock goes first, and then each period's receipts and its lot."""
    periods, lead_time, share = problem.shape[1], problem.lead_time[item], problem.yield_[item]
    supply = np.zeros((periods + lead_time, 2))
    supply[:periods, 0] = problem.receipts[item]
    supply[0, 0] += max(problem.opening_stock[item], 0.0)
    supply[lead_time:, 1] = share * production[item]
    source, pegs = _shared_out(supply.ravel(), uses)
    pegs["lot"] = item * periods + source // 2 - lead_time
    pegs["units"] /= share
    # Drop the tiny pegs that rounding leaves between one lot and the next lot's demand.
    sliver = np.minimum(2 * problem.stock_noise[item, 0] / share, supply[source // 2, 1] / 2)
    pegs = pegs[(source % 2 == 1) & (pegs["units"] > sliver)]
    return _merged(pegs, np.unique(pegs[["lot", "parent", "demand"]], return_inverse=True)[1])


def _shared_out(supply: Floats, uses: Pegs) -> _Uses:
    """Split the uses wherever a source of supply runs out, and give each its source's index."""
    supplied, used = np.cumsum(supply), np.cumsum(uses["units"])
    cuts = np.union1d(supplied, used)
    cuts = cuts[cuts <= min(supplied[-1], used.max(initial=-1.0))]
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
