"""What decides a study's draws, scores and tables. The workflow and the audit both ask here."""

from collections.abc import Sequence
from typing import Any

from steadyplan.config.study import Cell

# The cheapest plan, the paper's policy, and the fair rival of any that holds spare stock.
_BASELINES = ("f1", "f2", "buffered")


def baselines(cell: Cell) -> list[str]:
    """The labels that every policy is compared with, F1's first."""
    policies = cell.scenario.chosen_policies()
    return [label for name in _BASELINES for label in policies if policies[label].name == name]


def draw_settings(cell: Cell, seed: int) -> dict[str, Any]:
    drawn_from = cell.scenario.model_dump(include={"generate", "cycles", "horizon", "interval"})
    return {"seed": seed, **drawn_from, "cut": cell.scenario.cut}


def scores_settings(cells: Sequence[Cell], replication: int) -> dict[str, Any]:
    return {
        "cells": {cell.name: cell.factors for cell in cells if replication in cell.replications},
        "labels": list(cells[0].scenario.chosen_policies()),
        "replication": replication,
    }


def paper_settings(cells: Sequence[Cell]) -> dict[str, Any]:
    return {"cells": {cell.name: cell.factors for cell in cells}, "seeds": cells[0].count}
