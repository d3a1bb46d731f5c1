"""How nervousness changes down a bill of materials, in one run or over the draws of a cell."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from steadyplan.report.document import Block, Cell, Picture, Row, Table
from steadyplan.report.drawing import Sheet, house_style, number_ticks, shortened
from steadyplan.report.palette import looks
from steadyplan.report.ranking_blocks import change_cell
from steadyplan.simulation.efficiency import best_of
from steadyplan.simulation.estimate import Estimate
from steadyplan.wording import amount, listed, percent, same

_MOST_LEVELS_IN_A_TABLE = 5
_MOST_TICKS = 10
_NAMES_ACROSS = 4
_HOW_TO_READ = (
    "Level 0 holds the finished items. Components are often made in larger numbers, so compare "
    "levels by NA as a share of their mean planned quantity, not by NA in units."
)


@dataclass(frozen=True, eq=False)
class Levels:
    rows: pd.DataFrame  # policy, level, na, na_share; and from a study, growth with its interval
    names: Mapping[str, str]  # the policy name for each label

    @classmethod
    def of(cls, rows: pd.DataFrame, names: Mapping[str, str]) -> Self | None:
        """None unless there are two levels to compare."""
        if rows.empty or len((levels := cls(rows, names)).shares) < 2:
            return None
        return levels

    @cached_property
    def shares(self) -> pd.DataFrame:
        """By level and policy, without the levels on which nothing was planned."""
        return self._by_level("na_share").dropna(how="all")

    def finding(self) -> str:
        top, last = self.shares.index[[0, -1]]
        moves: dict[str, list[str]] = {}
        for label, (first, *_, final) in self.shares.items():
            if math.isfinite(first + final):
                shares = f"{label} ({percent(first)} to {percent(final)})"
                moves.setdefault(self._move(str(label), first, final), []).append(shares)
        if not moves:
            return ""
        clauses = [f"{move} under {listed(labels)}" for move, labels in moves.items()]
        words = (
            f"From level {top} of the bill down to level {last}, NA as a share of the planned "
            f"quantity {'; and '.join(clauses)}."
        )
        if most_stable := best_of(self.shares.loc[last].dropna().to_dict(), min):
            words += f" On level {last} it was lowest under {listed(most_stable)}."
        return words

    def blocks(self, note: str = "") -> list[Block]:
        alt = f"Line charts of NA by level, in units and as a share. {self.finding()}"
        picture = Picture.of(self._figure(), alt, f"{_HOW_TO_READ} {note}".strip())
        return [*filter(None, [self.finding()]), picture, self._table()]

    def _move(self, label: str, first: float, final: float) -> str:
        if same(first, final):
            return "stayed the same"
        if self._growth(label).allows(1):
            return "showed no clear change"
        return "rose" if final > first else "fell"

    def _growth(self, label: str) -> Estimate:
        """The last level's NA share divided by the first level's."""
        if "growth" in self.rows:
            ends = (self._by_level(f"growth{end}") for end in ("", "_low", "_high"))
            return Estimate(*(table[label][self.shares.index[-1]] for table in ends))
        first, *_, final = self.shares[label]
        return Estimate(final / first) if first > 0 else Estimate()

    def _by_level(self, column: str) -> pd.DataFrame:
        table = self.rows.pivot(index="level", columns="policy", values=column)
        return table[list(self.rows["policy"].unique())]

    def _table(self) -> Table:
        levels, na, look_of = self.shares.index, self._by_level("na"), looks(self.names)
        shown = levels[np.linspace(0, len(levels) - 1, _MOST_LEVELS_IN_A_TABLE, dtype=int)].unique()
        rows: list[Row] = []
        for label in self.shares.columns:
            row: Row = {"Policy": Cell(label, colour=look_of[label].colour)}
            for level in shown:
                share, units = self.shares[label][level], na[label][level]
                row[f"Level {level}"] = Cell(percent(share), f"{amount(units)} units")
            heading = Cell(f"Level {levels[-1]}", f"against level {levels[0]}")
            row[heading] = change_cell(self._growth(label))
            rows.append(row)
        caption = "NA as a share of the level's mean planned quantity, and under it in units."
        if "growth" in self.rows:
            caption += " Under each change is its 95% interval."
        if len(shown) < len(levels):
            caption += " levels.csv has every level."
        return Table.of(rows, caption)

    @house_style()
    def _figure(self) -> Figure:
        levels, look_of = self.shares.index, looks(self.names)
        top = 0.4 + 0.19 * math.ceil(len(self.shares.columns) / _NAMES_ACROSS)
        sheet = Sheet(top + 2.6)
        panels = {
            "NA in units": (self._by_level("na").loc[levels], ""),
            "NA as a share of the planned quantity": (100 * self.shares, "%"),
        }
        for place, (title, (lines, unit)) in enumerate(panels.items()):
            axes = sheet.panel(0.6 + 3.55 * place, top, 2.9, 2.1)
            for label, line in lines.items():
                look = look_of[str(label)]
                axes.plot(
                    line, c=look.colour, ls=look.dashes, marker=look.marker, ms=5, clip_on=False
                )
            axes.set(title=title, xlabel="Level", ylim=(0, 1.08 * lines.max().max() or 1.0))
            axes.set_xticks(levels[:: math.ceil(len(levels) / _MOST_TICKS)])
            axes.grid(axis="y")
            number_ticks(axes.yaxis, unit=unit)
        labels = [shortened(label, 22) for label in self.shares.columns]
        sheet.figure.legend(axes.lines, labels, loc="upper center", ncols=_NAMES_ACROSS)
        return sheet.figure
