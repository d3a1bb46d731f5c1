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
        self.first = lines["from"].to_numpy(dtype=float, na_value=-np.inf)
        self.last = lines["until"].to_numpy(dtype=float, na_value=np.inf)
        codes = low_level_codes(zip(self.parent.tolist(), self.component.tolist(), strict=True))
        self.level = np.array([codes.get(item, 0) for item in range(len(items))], dtype=np.int64)
        self.phantom: Flags = (tables.frames["items"]["phantom"] == 1).to_numpy()

    def fields(self, periods: range) -> dict[str, ArrayLike]:
        """The bill's fields of a `Problem`. Every window has the same links, in force or not."""
        if not len(self.draw):
            return {}
        draw = np.zeros((len(self.links), len(periods)))
        for stretch in self.stretches(periods):
            links, amounts = self._passed_through(self.draw * self.in_force(stretch.start))
            columns = slice(stretch.start - periods.start, stretch.stop - periods.start)
            draw[np.searchsorted(self.links, links), columns] = amounts[:, None]
        parent, component = np.divmod(self.links, len(self.level))
        return {
            "parent": parent,
            "component": component,
            "draw": draw,
            "level": self.level,
            "phantom": self.phantom,
        }

    @cached_property
    def links(self) -> Ints:
        """Parent × the number of items + component, in order."""
        return np.sort(self._passed_through(self.draw)[0])

    def in_force(self, period: int) -> Flags:
        return np.asarray((self.first <= period) & (period <= self.last))

    def stretches(self, periods: range) -> list[range]:
        """The periods, cut wherever a line starts or ends."""
        changes = np.unique(np.concatenate([self.first, self.last + 1]))
        within = changes[(periods.start < changes) & (changes < periods.stop)]
        return [range(*ends) for ends in pairwise([periods.start, *map(int, within), periods.stop])]

    def _passed_through(self, draw: Floats) -> tuple[Ints, Floats]:
        """The links between real items, and each one's quantity summed over all paths through
        phantoms.
        """
        items, drawn = len(self.level), draw > 0
        if not self.phantom.any():
            pairs = (self.parent * items + self.component)[drawn]
            links, inverse = np.unique(pairs, return_inverse=True)
            return links, np.bincount(inverse, draw[drawn]).astype(float)
        from scipy import sparse  # slow to import

        def lines(chosen: Flags) -> Any:
            cells = self.parent[chosen & drawn], self.component[chosen & drawn]
            return sparse.csr_array((draw[chosen & drawn], cells), shape=(items, items))

        of_phantom, to_phantom = self.phantom[self.parent], self.phantom[self.component]
        reached, further = lines(~of_phantom & to_phantom), lines(of_phantom & to_phantom)
        phantoms = reached
        while (reached := reached @ further).nnz:
            phantoms = phantoms + reached
        real = (
            lines(~of_phantom & ~to_phantom) + phantoms @ lines(of_phantom & ~to_phantom)
        ).tocoo()
        return real.row.astype(np.int64) * items + real.col, real.data
