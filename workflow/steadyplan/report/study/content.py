"""What the study's report is made from."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd

from steadyplan.config.study import grid_name
from steadyplan.files.csv_output import number_text
from steadyplan.report.ranking import Ranking, Standing
from steadyplan.simulation.estimate import Estimate
from steadyplan.simulation.paper.readings import READINGS, Reading
from steadyplan.wording import percent

_ERRORS = {
    "mean-zero": "errors of mean zero",
    "upward": "upward errors",
    "multiplicative": "multiplicative errors",
}


@dataclass(frozen=True, eq=False)
class CellContent:
    """One cell's rows of the summary and of the comparison."""

    name: str
    summary: pd.DataFrame
    comparison: pd.DataFrame

    @classmethod
    def all_in(cls, summary: pd.DataFrame, comparison: pd.DataFrame) -> list["CellContent"]:
        return [
            cls(str(name), rows, comparison[comparison["cell"] == name])
            for name, rows in summary.groupby("cell", sort=False)
        ]

    def __getitem__(self, column: str) -> Any:
        """A value that is the same for every policy."""
        return self.summary[column].iloc[0]

    @property
    def size(self) -> str:
        unit = "%" if self["error_kind"] == "multiplicative" else ""
        return f"c = {number_text(self['error_size'])}{unit}"

    @property
    def is_in_the_grid(self) -> bool:
        return self.name == grid_name(self["capacity_name"], self["error_kind"], self["error_size"])

    @property
    def in_words(self) -> str:
        parts = [f"{self['capacity_name']} capacity", _ERRORS[self["error_kind"]], self.size]
        if bias := self["bias"]:
            parts.append(f"forecasts {percent(abs(bias))} {'high' if bias > 0 else 'low'}")
        if self["depth"] > 1:
            parts.append(f"{self['depth']} levels, {percent(self['sharing'])} sharing")
        return ", ".join(parts) + ("" if self.is_in_the_grid else f" ({self.name})")

    @property
    def labels(self) -> list[str]:
        return list(self.summary["policy"])

    @property
    def baselines(self) -> list[str]:
        """F1's label first."""
        return list(self.comparison["baseline"].unique())

    @cached_property
    def ranking(self) -> Ranking:
        """Against F1."""
        standings = {label: self._standing(label) for label in self.labels}
        return Ranking(standings, standings[self.baselines[0]], carry_stock=True)

    @property
    def most_stable(self) -> str:
        """The policy other than F1 that changed the fewest lots."""
        return self.ranking.rivals[0].label

    @property
    def lead(self) -> str:
        """The most stable of the policies that beat F1, or of all rivals if none did."""
        f1, changed = self.baselines[0], self.means("changed_lots")
        more_stable = (s.label for s in self.ranking.rivals if changed[s.label] < changed[f1])
        winners = self.ranking.beaten_by[f1]
        return next((label for label in more_stable if label in winners), self.most_stable)

    def means(self, measure: str) -> dict[str, Any]:
        return dict(zip(self.summary["policy"], self.summary[measure], strict=True))

    def ratio(self, label: str, measure: str, baseline: str | None = None) -> Estimate:
        return self._estimate("ratio", label, measure, baseline)

    def difference(self, label: str, measure: str, baseline: str | None = None) -> Estimate:
        return self._estimate("difference", label, measure, baseline)

    def _standing(self, label: str) -> Standing:
        def level(measure: str) -> Estimate:
            """The mean, with the interval of its difference from F1's."""
            means, (_, low, high) = self.means(measure), self.difference(label, measure)
            f1 = means[self.baselines[0]]
            return Estimate(means[label], f1 + low, f1 + high)

        return Standing(
            label,
            cost=level("realised_cost"),
            changed_lots=level("changed_lots"),
            na=level("na"),
            changed_share=self.means("changed_share")[label],
            near_changed_share=self.means("near_changed_share")[label],
            fill_rate=self.means("fill_rate")[label],
            cost_ratio=self.ratio(label, "realised_cost"),
            changed_lots_ratio=self.ratio(label, "changed_lots"),
            na_ratio=self.ratio(label, "na"),
            nf_ratio=self.ratio(label, "nf"),
            fill_rate_gain=self.difference(label, "fill_rate"),
        )

    def _estimate(self, kind: str, label: str, measure: str, baseline: str | None) -> Estimate:
        row = self._rows[baseline or self.baselines[0], label, measure]
        return Estimate(row[kind], row[f"{kind}_low"], row[f"{kind}_high"])

    @cached_property
    def _rows(self) -> dict[tuple[str, str, str], Any]:
        rows = self.comparison.to_dict("records")
        return {(row["baseline"], row["policy"], row["measure"]): row for row in rows}


@dataclass(frozen=True, eq=False)
class StudyContent:
    tables: Mapping[str, pd.DataFrame]  # by the stems of their files
    policies: dict[str, dict[str, Any]]  # by label: {"name": …, "settings": {…}}
    settings: dict[str, Any]  # the `study` section of the config

    @cached_property
    def cells(self) -> list[CellContent]:
        """The main one first."""
        return CellContent.all_in(self.tables["summary"], self.tables["comparison"])

    @property
    def runs(self) -> pd.DataFrame:
        return self.tables["runs"]

    @property
    def paper_spreads(self) -> dict[Reading, pd.DataFrame]:
        """Empty where the paper was not replicated."""
        stems = {reading: reading.named("paper_spread") for reading in READINGS}
        return {reading: self.tables[s] for reading, s in stems.items() if s in self.tables}

    @property
    def main(self) -> CellContent:
        return self.cells[0]

    @property
    def f1(self) -> str:
        return self.main.baselines[0]

    @property
    def names(self) -> dict[str, str]:
        return {label: policy["name"] for label, policy in self.policies.items()}
