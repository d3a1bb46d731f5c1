"""What a report is made from."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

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
        """The kind of policy behind each label."""
        return {label: self.policies[label]["name"] for label in self.labels}

    @property
    def baseline(self) -> str:
        """What the others are compared with: F1 where it ran, or else the first policy."""
        return next((label for label, name in self.names.items() if name == "f1"), self.labels[0])


@dataclass(frozen=True, eq=False)
class PaperContent:
    scenario: str
    f1: str  # labels
    f2: str
    table3: pd.DataFrame
    summary: dict[str, float]
    figure1: pd.DataFrame | None
    comparable: bool  # generated with the paper's parameters, so its figures belong beside ours


@dataclass(frozen=True)
class Provenance:
    settings: dict[str, Any]  # the resolved config
    versions: dict[str, str]  # of steadyplan, its code and its packages
    files: dict[str, str]  # each input table's SHA-256
    edited: list[str]  # input tables changed by hand, as a what-if


def items_in(table: pd.DataFrame) -> list[str]:
    """The items of Table 3 or Figure 1, which have a column `nf_ITEM` for each."""
    return [column.removeprefix("nf_") for column in table.columns if column.startswith("nf_")]
