"""A version's main figures, short enough for one line of the history."""

import math
from pathlib import Path

from steadyplan.config.paths import STUDY, ScenarioFolder
from steadyplan.provenance.versions.on_disk import Files
from steadyplan.provenance.versions.reading import (
    Row,
    figure,
    name_of,
    number,
    rows_of,
    scenario_folders,
)
from steadyplan.wording import against_baseline, counted, first_few

_MOST_SCENARIOS, _MOST_POLICIES = 2, 3


def headline(files: Files) -> str:
    scenarios = [line for folder in scenario_folders(files) if (line := _scenario(files, folder))]
    parts = [first_few(scenarios, _MOST_SCENARIOS)] if scenarios else []
    if runs := rows_of(files, STUDY / "runs.csv"):
        parts.append(f"study of {counted(len(runs), 'run')}")
    return "; ".join(parts) or "no figures"


def _scenario(files: Files, folder: Path) -> str:
    """The first policy's cost and stability, and how the others compare with them."""
    rows = rows_of(files, ScenarioFolder(folder).result("summary"))
    if not rows:
        return ""
    base, *others = sorted(rows, key=lambda row: row.get("policy") != "f1")
    # As in the report, lots are counted only if stock is carried. Earlier releases counted none.
    counts_lots = math.isfinite(number(base, "realised_cost") + number(base, "changed_share"))
    name, column = ("changed lots", "changed_lots") if counts_lots else ("NA", "na")
    usual = number(base, column)
    policies = [f"{base.get('policy')} cost {figure(_cost(base))} {name} {figure(usual)}"]
    for row in others:
        figures = {"cost": (_cost(row), _cost(base)), name: (number(row, column), usual)}
        policies.append(f"{row.get('policy')} {against_baseline(figures)}")
    return f"{name_of(folder)}: {first_few(policies, _MOST_POLICIES).replace(';', ',')}"


def _cost(row: Row) -> float:
    realised = number(row, "realised_cost")
    return number(row, "planned_cost") if math.isnan(realised) else realised
