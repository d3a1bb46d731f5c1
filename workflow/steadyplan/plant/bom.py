"""The bill of materials as arrays: its levels, and a window's links, which skip over phantoms."""

from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from steadyplan.files.spelling import quoted
from steadyplan.model.level_codes import low_level_codes
from steadyplan.model.problem import Flags, Floats, Ints
from steadyplan.plant.tables import Tables

LONGEST_PATH = 20


def path(names: list[str]) -> str:
    shown = [name if name.isprintable() else quoted(name) for name in names]
    if len(shown) > LONGEST_PATH:
        shown[LONGEST_PATH - 3 : -2] = ["…"]
    return " → ".join(shown)


class Bill:
    """The arrays have an entry for each line as written. `level` and `phantom` are by item."""

    def __init__(self, tables: Tables) -> None:
        lines, items = tables.frames["bom"], pd.Index(tables.items, dtype="str")
        self.parent = items.get_indexer(pd.Index(lines["parent"])).astype(np.int64)
        self.component = items.get_indexer(pd.Index(lines["component"])).astype(np.int64)
        self.draw = (lines["quantity"] / lines["per"]).to_numpy(dtype=float)
        self.fixed: Flags = (lines["fixed"] == 1).to_numpy()  # its draw is for a lot, not a unit
        self.first = lines["from"].to_numpy(dtype=float, na_value=-np.inf)
        self.last = lines["until"].to_numpy(dtype=float, na_value=np.inf)
        codes = low_level_codes(zip(self.parent.tolist(), self.component.tolist(), strict=True))
        self.level = np.array([codes.get(item, 0) for item in range(len(items))], dtype=np.int64)
        self.phantom: Flags = (tables.frames["items"]["phantom"] == 1).to_numpy()

    def fields(self, periods: range) -> dict[str, ArrayLike]:
        """The bill's fields of a `Problem`. Every window has the same links, in force or not."""
        if not len(self.draw):
            return {}
        draws = np.zeros((2, len(self.links), len(periods)))
        for stretch in self.stretches(periods):
            in_force = self._passed_through(self.draw * self.in_force(stretch.start))
            columns = slice(stretch.start - periods.start, stretch.stop - periods.start)
            for draw, (links, amounts) in zip(draws, in_force, strict=True):
                draw[np.searchsorted(self.links, links), columns] = amounts[:, None]
        parent, component = np.divmod(self.links, len(self.level))
        return {
            "parent": parent,
            "component": component,
            "draw": draws[0],
            "lot_draw": draws[1],
            "level": self.level,
            "phantom": self.phantom,
        }

    @cached_property
    def links(self) -> Ints:
        """Parent × the number of items + component, in order."""
        return np.union1d(*(links for links, _ in self._passed_through(self.draw)))

    def in_force(self, period: int) -> Flags:
        return np.asarray((self.first <= period) & (period <= self.last))

    def stretches(self, periods: range) -> list[range]:
        """The periods, cut wherever a line starts or ends."""
        changes = np.unique(np.concatenate([self.first, self.last + 1]))
        within = changes[(periods.start < changes) & (changes < periods.stop)]
        return [range(*ends) for ends in pairwise([periods.start, *map(int, within), periods.stop])]

    def _passed_through(self, draw: Floats) -> list[tuple[Ints, Floats]]:
        """The links between real items with their quantities: for a unit, and then for a lot.

        A quantity for a unit is summed over all paths through phantoms. A phantom's own fixed line
        counts once for each lot of a real parent.
        """
        items, kinds = len(self.level), ((draw > 0) & ~self.fixed, (draw > 0) & self.fixed)
        if not self.phantom.any():
            pairs = self.parent * items + self.component
            found = (np.unique(pairs[kind], return_inverse=True) for kind in kinds)
            return [
                (links, np.bincount(inverse, draw[kind]).astype(float))
                for (links, inverse), kind in zip(found, kinds, strict=True)
            ]
        from scipy import sparse  # slow to import

        def lines(chosen: Flags) -> Any:
            cells = self.parent[chosen], self.component[chosen]
            return sparse.csr_array((draw[chosen], cells), shape=(items, items))

        def followed(first: Any, further: Flags) -> Any:
            reached, step = first, lines(further & of_phantom)
            while (first := first @ step).nnz:
                reached = reached + first
            return reached

        (per_unit, fixed), of_phantom = kinds, self.phantom[self.parent]
        built = followed(lines((draw > 0) & ~of_phantom), draw > 0).sign()
        for_a_lot = lines(fixed & ~of_phantom) + built @ lines(fixed & of_phantom)
        totals = (followed(x, per_unit).tocoo() for x in (lines(per_unit & ~of_phantom), for_a_lot))
        return [
            ((each.row.astype(np.int64) * items + each.col)[real], each.data[real])
            for each in totals
            for real in [~self.phantom[each.col]]
        ]
