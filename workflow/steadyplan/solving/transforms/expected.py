"""What a search takes as given about stock that expires."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from steadyplan.model.capacity import with_load_for_each_lot
from steadyplan.model.firm import around_firm_lots, firm_lots
from steadyplan.model.objective import Objective
from steadyplan.model.problem import Flags, Floats, Problem, rounded
from steadyplan.model.stock import left_on_shelf, less_write_offs
from steadyplan.model.terms import StockPenalty


@dataclass(frozen=True, eq=False)
class Expected:
    of_supply: Floats  # the write-offs of stock on hand, receipts and firm lots
    of_lots: Floats
    use_by: Flags  # where parents must draw as much of a component as they can use
    # The components that are searched without their lot rules, and rounded up afterwards. Fixing
    # their write-offs would fix their parents' lots too.
    rounded_up: Flags
    with_margin: bool = False  # capacity and components are held back for that rounding

    @classmethod
    def of(cls, of_supply: Floats) -> Self:
        nowhere = np.zeros(of_supply.shape, dtype=bool)
        return cls(of_supply, 0 * of_supply, nowhere, nowhere[:, 0])

    @classmethod
    def under(cls, problem: Problem, production: Floats) -> Self:
        rest = around_firm_lots(problem)
        shelf, left = left_on_shelf(rest, production - firm_lots(problem))
        of_supply = shelf.written_off(rest, left * ~shelf.is_made)
        return replace(cls.of(of_supply), of_lots=shelf.written_off(rest, left * shelf.is_made))

    def applied_to(self, problem: Problem) -> Problem:
        """The part of a lot that expires is demand, since the lot must be made for it to exist."""
        left, keeps_rules = less_write_offs(problem, self.of_supply), ~self.rounded_up
        left = replace(left, demand=rounded(left.demand + self.of_lots))
        if keeps_rules.all():
            return left
        margin = np.maximum(left.min_lot, left.lot_multiple) * self.rounded_up * self.with_margin
        left = with_load_for_each_lot(left, margin)
        lines = left.routing
        return replace(
            left,
            min_lot=left.min_lot * keeps_rules,
            lot_multiple=left.lot_multiple * keeps_rules,
            whole=left.whole & keeps_rules,
            lot_draw=left.lot_draw + left.draw * margin[left.parent, None],
            routing=lines and replace(lines, min_lot=lines.min_lot * keeps_rules[lines.item]),
        )

    def objective(self, problem: Problem) -> Objective:
        """What stands in for `WrittenOff`."""
        return (StockPenalty(self.use_by * problem.positive_weight),) if self.use_by.any() else ()

    def at_least(self, of_supply: Floats) -> Self:
        most = np.maximum(np.cumsum(of_supply, axis=1), np.cumsum(self.of_supply, axis=1))
        return replace(self, of_supply=rounded(np.diff(most, prepend=0.0)))
