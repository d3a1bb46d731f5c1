"""The settings of a study's draws, scores and tables, shared by the workflow and the audit."""

from collections.abc import Sequence
from typing import Any

from steadyplan.config.study import Cell, policies_in

# The cheapest plan, the paper's policy, and a fair baseline for policies that hold spare stock.
_BASELINES = ("f1", "f2", "buffered")


def baselines(*cells: Cell) -> list[str]:
    """The labels that every policy is compared with where they ran, F1's first."""
    policies = policies_in(cells)
    plain_first = sorted(policies, key=lambda label: policies[label].learn)
    return [label for name in _BASELINES for label in plain_first if policies[label].name == name]


def draw_settings(cell: Cell, seed: int) -> dict[str, Any]:
    drawn_from = cell.scenario.model_dump(include={"generate", "cycles", "horizon", "interval"})
    return {"seed": seed, **drawn_from, "cut": cell.scenario.cut}


def replications(cells: Sequence[Cell]) -> range:
    return max((cell.replications for cell in cells), key=len)


def scores_settings(cells: Sequence[Cell], replication: int) -> dict[str, Any]:
    drawn = [cell for cell in cells if replication in cell.replications]
    return {
        "cells": {cell.name: cell.factors for cell in drawn},
        "labels": {cell.name: list(cell.scenario.chosen_policies()) for cell in drawn},
        "replication": replication,
    }


def paper_settings(cells: Sequence[Cell]) -> dict[str, Any]:
    return {"cells": {cell.name: cell.factors for cell in cells}, "seeds": cells[0].count}
