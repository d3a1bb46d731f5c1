"""The parts of a problem that are lists of entries: dated batches, and customers' orders."""

from dataclasses import dataclass, fields, replace
from typing import Self

import numpy as np

from steadyplan.model.arrays import Flags, Floats, Ints


@dataclass(frozen=True, eq=False)
class Entries:
    """Arrays of equal length. Periods are counted from the window's first, which is 0."""

    item: Ints
    period: Ints
    quantity: Floats

    def __len__(self) -> int:
        return len(self.item)

    def where(self, chosen: Flags) -> Self:
        return type(self)(*(getattr(self, each.name)[chosen] for each in fields(self)))

    def joined(self, other: Self | None) -> Self:
        both = (vars(each).values() for each in (self, other) if each is not None)
        return type(self)(*map(np.concatenate, zip(*both, strict=True)))

    def for_items(self, place: Ints) -> Self:
        """`place` is each item's new number, or -1 for one that is left out."""
        kept = self.where(place[self.item] >= 0)
        return replace(kept, item=place[kept.item])

    def in_units(self, unit: Floats) -> Self:
        return replace(self, quantity=self.quantity / unit[self.item])

    def totals(self, shape: tuple[int, int]) -> Floats:
        """By item and period."""
        totals = np.zeros(shape)
        np.add.at(totals, (self.item, self.period), self.quantity)
        return totals


@dataclass(frozen=True, eq=False)
class Batches(Entries):
    """Supply with a date of its own. It is a part of the receipts or, in period 0, of the stock."""

    last_use: Ints  # it may be after the window, or before the batch's own period


@dataclass(frozen=True, eq=False)
class Orders(Entries):
    """The part of the demand that customers have ordered."""

    rank: Ints  # the lowest is served first
