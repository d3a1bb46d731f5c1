"""Two readings of the paper's nervousness: as its text defines it, and as its Table 3 shows it.

The second was inferred from the printed figures. It is a likely explanation of them, not a fact
about the authors' code: see docs/paper.md.
"""

from dataclasses import dataclass

import numpy as np

from steadyplan.model.problem import Floats


@dataclass(frozen=True)
class Reading:
    suffix: str  # of its files' names
    # The measures that stand under Table 3's two headings. Figure 1 draws the first.
    under_nf: str
    under_na: str
    one_history: bool  # F1's plan is measured against F2's earlier plans, and not against its own

    @property
    def measures(self) -> dict[str, str]:
        """By printed heading."""
        return {"NF": self.under_nf, "NA": self.under_na}

    def named(self, stem: str) -> str:
        return stem + self.suffix


AS_DEFINED = Reading("", under_nf="nf", under_na="na", one_history=False)
AS_PUBLISHED = Reading("_as_published", under_nf="all", under_na="first", one_history=True)
READINGS = (AS_DEFINED, AS_PUBLISHED)


def changes(measure: str, production: Floats, earlier: Floats, cycle: int) -> Floats:
    """The terms that a measure averages, as (plans, items, periods). NaN terms are left out."""
    if measure in ("nf", "first"):
        production, earlier = production[:, :1], earlier[:, :, :1]
    if measure == "first":  # every earlier cycle counts, as 0 if its plan does not reach so far
        earlier = np.pad(np.nan_to_num(earlier), [(cycle - 1 - len(earlier), 0), (0, 0), (0, 0)])
    return np.abs(production - earlier)
