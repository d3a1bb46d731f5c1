"""The prices of which every objective is made. They are all that the search knows of a term."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self

import numpy as np

from steadyplan.model.lines.runs import Runs
from steadyplan.model.plan import Plan
from steadyplan.model.problem import ByItem, Flags, Floats, Ints, rounded

Price = Floats | Flags | float  # anything that broadcasts to (items, periods)


class Floor(NamedTuple):
    """A price for each unit by which closing stock, net of backlog, is below a level."""

    level: Floats
    price: Price


class Range(NamedTuple):
    """A price for each unit by which a lot lies outside a range."""

    low: Floats
    high: Floats
    price: Price


class Released(NamedTuple):
    """A price for making anything but the released quantity, however small the difference is."""

    lot: Floats  # 0 where the release has no lot, and NaN where it says nothing
    price: Price


class ReleasedRuns(NamedTuple):
    """A price for a released quantity that is made on other routes, or later in its sequence.

    The same objective must have at least this price for changing that quantity.
    """

    runs: Runs
    price: Price


@dataclass(frozen=True, eq=False)
class Rates(ByItem):
    """Prices by item and period. Summed over an objective's terms, none may be negative."""

    fixed: Price = 0.0  # paid whatever the plan is
    unit: Price = 0.0  # for a unit that is started
    setup: Price = 0.0
    holding: Price = 0.0  # for a unit on hand at the period's end
    backlog: Price = 0.0  # for a unit that is late then
    step: Price = 0.0  # for a unit of difference from the lot of the period before
    overtime: float = 0.0  # times the plant's own cost of overtime
    routing: float = 0.0  # times the plant's own `routing_cost`
    floors: tuple[Floor, ...] = ()
    ranges: tuple[Range, ...] = ()
    released: tuple[Released, ...] = ()  # within one goal, they must all name the same lots
    released_runs: tuple[ReleasedRuns, ...] = ()  # likewise

    def __add__(self, other: "Rates") -> Self:
        return type(self)(**{name: own + vars(other)[name] for name, own in vars(self).items()})

    def __rmul__(self, factor: float) -> Self:
        def scaled(own: Any) -> Any:
            if isinstance(own, tuple):
                return tuple(each._replace(price=factor * each.price) for each in own)
            return factor * own

        return type(self)(**{name: scaled(own) for name, own in vars(self).items()})

    def for_items(self, items: Ints) -> Self:
        def cut(own: Any) -> Any:
            if isinstance(own, tuple):
                return tuple(type(each)(*map(cut, each)) for each in own)
            return own[items] if np.ndim(own) == 2 and len(own) > 1 else own

        return type(self)(**{name: cut(own) for name, own in vars(self).items()})

    def in_units(self, unit: Floats) -> Self:
        """The same charges, where each item is counted in this many of its present units."""
        return replace(
            self,
            **{name: vars(self)[name] * unit for name in ("unit", "holding", "backlog", "step")},
            floors=tuple(Floor(level / unit, price * unit) for level, price in self.floors),
            ranges=tuple(
                Range(rounded(low / unit), rounded(high / unit), price * unit)
                for low, high, price in self.ranges
            ),
            released=tuple(Released(rounded(lot / unit), price) for lot, price in self.released),
        )

    def has_only(self, *names: str) -> bool:
        """Whether these are the only kinds of price, so that a method for them may be used."""
        return not any(is_charged(own) for name, own in vars(self).items() if name not in names)

    @property
    def is_service(self) -> bool:
        """Whether it prices nothing but lateness and missing stock."""
        return self.has_only("backlog", "floors")

    @property
    def prices_steps(self) -> bool:
        return is_charged(self.step)


def is_charged(prices: Price | tuple[Any, ...]) -> bool:
    return bool(np.count_nonzero(prices) if isinstance(prices, np.ndarray) else prices)


def distance(lots: Floats, low: Floats, high: Floats) -> Floats:
    return np.maximum(np.maximum(low - lots, lots - high), 0.0)


def steps(plan: Plan) -> Floats:
    """How far each lot differs from that of the period before."""
    return np.abs(np.diff(plan.production, axis=1, prepend=0.0))
