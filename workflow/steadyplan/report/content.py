"""What a report is made from."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from steadyplan.model.window import Cycle
from steadyplan.simulation.paper.readings import AS_DEFINED, READINGS, Reading
from steadyplan.simulation.paper.table3 import table3, table3_summary, with_one_history
from steadyplan.simulation.results import Results


@dataclass(frozen=True, eq=False)
class ScenarioContent:
    name: str
    results: Results
    horizon: int
    carry_stock: bool
    policies: dict[str, dict[str, Any]]  # by label: {"name": …, "settings": {…}}
    notices: list[str]

    @property
    def labels(self) -> list[str]:
        return list(self.results.summary["policy"])

    @property
    def names(self) -> dict[str, str]:
        """The policy name for each label."""
        return {label: self.policies[label]["name"] for label in self.labels}

    @property
    def baseline(self) -> str:
        """The policy that the others are compared with: F1, preferably without learning, or else
        the first.
        """
        f1s = (label for label, name in self.names.items() if name == "f1")
        return min(f1s, key=self.learners.__contains__, default=self.labels[0])

    @property
    def learners(self) -> list[str]:
        return [label for label in self.labels if self.policies[label]["settings"].get("learn")]


@dataclass(frozen=True, eq=False)
class PaperContent:
    """The paper's Table 3 and Figure 1, on one reading of its measures."""

    scenario: str
    f1: str  # labels
    f2: str
    table3: pd.DataFrame
    summary: dict[str, float]
    figure1: pd.DataFrame | None
    # it has the paper's parameters, so it can be compared with the published figures
    comparable: bool
    reading: Reading = AS_DEFINED

    @property
    def items(self) -> list[str]:
        return items_in(self.table3, self.reading.under_nf)


def paper_contents(
    results: Results,
    cycles: Sequence[Cycle],
    *,
    scenario: str,
    f1: str,
    f2: str,
    comparable: bool,
    figure1: Sequence[pd.DataFrame | None] = (None, None),
) -> list[PaperContent]:
    """One for each reading. The result and `figure1` are both in the order of `READINGS`."""
    results = with_one_history(results, cycles, f1, f2)
    return [
        PaperContent(
            scenario,
            f1,
            f2,
            table3(results, f1, f2, reading),
            table3_summary(results, f1, f2, reading),
            data,
            comparable,
            reading,
        )
        for reading, data in zip(READINGS, figure1, strict=True)
    ]


@dataclass(frozen=True)
class Provenance:
    settings: dict[str, Any]  # the resolved config
    versions: dict[str, str]  # of steadyplan, its code and its packages
    files: dict[str, str]  # each input table's SHA-256
    edited: list[str]  # input tables that were edited by hand


def items_in(table: pd.DataFrame, measure: str) -> list[str]:
    """The items of Table 3 or Figure 1, which have a column `MEASURE_ITEM` for each."""
    return [name.partition("_")[2] for name in table.columns if name.startswith(f"{measure}_")]
