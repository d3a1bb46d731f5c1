"""Where runs differ from the released ones: in their route, or in their order on a line."""

import numpy as np

from steadyplan.model.arrays import Flags, Floats, Ints
from steadyplan.model.lines.routing import Routing
from steadyplan.model.lines.runs import Runs, by_item
from steadyplan.model.lines.sequences import line_states, transitions
from steadyplan.model.stock import QUANTITY_TOLERANCE

REORDER_SHARE = 0.5  # of the charge for a changed lot, for a run that now comes after another


def rerouted(runs: Runs | None, released: Runs | None) -> Flags | bool:
    """(items, periods): where the quantity is the released one, but is made on other routes."""
    if runs is None or released is None:
        return False
    differs = by_item(
        np.logical_or, runs.item, np.abs(runs.lots - released.lots) > QUANTITY_TOLERANCE
    )
    return np.asarray(differs & (np.abs(runs.totals - released.totals) <= QUANTITY_TOLERANCE))


def reordered(runs: Runs | None, released: Runs | None) -> list[tuple[int, int]]:
    """Each (resource, period) in which the lots that both plans have there are in another order."""
    if runs is None or released is None:
        return []
    found, earlier = [], released.sequences
    for (resource, period), now in runs.sequences.items():
        was = earlier.get((resource, period), [])
        common = {
            x for x in now if x in was and min(runs.lots[x, period], released.lots[x, period])
        }
        first, second = ([x for x in dict.fromkeys(each) if x in common] for each in (was, now))
        if first != second and not _is_within([x for x in was if x in common], now):
            found.append((resource, period))
    return found


def _is_within(routes: list[int], sequence: list[int]) -> bool:
    rest = iter(sequence)
    return all(route in rest for route in routes)


class ReleasedOrder:
    """Each state's first and last position in a period's released sequence, and otherwise NaN."""

    def __init__(self, routing: Routing, released: Runs) -> None:
        self.routing, periods = routing, released.lots.shape[1]
        self.first, self.last = np.full((2, len(routing.states), periods), np.nan)
        # The state in which a line opens a period comes before all of its runs.
        opening = line_states(routing, released)[routing.carries_over, :-1], np.arange(periods)
        self.first[opening] = self.last[opening] = -1
        at = transitions(routing, released)[1], released.period
        np.fmin.at(self.first, at, np.arange(len(released.route)))
        np.fmax.at(self.last, at, np.arange(len(released.route)))

    def charges(self, charge: Floats, before: Ints, after: Ints, period: Ints) -> Floats:
        """For changeovers that go against the released order. `charge` is by item and period."""
        item = self.routing.item[self.routing.states.route[after]]
        is_against = self.first[before, period] > self.last[after, period]
        return np.asarray(REORDER_SHARE * charge[item, period] * is_against)


def charges_for_moving(routing: Routing, runs: Runs, released: Runs, charge: Floats) -> float:
    """For rerouted lots, and for changeovers that go against the released order."""
    order = ReleasedOrder(routing, released)
    for_order = order.charges(charge, *transitions(routing, runs), runs.period)
    return float(np.sum(charge * rerouted(runs, released)) + for_order.sum())
