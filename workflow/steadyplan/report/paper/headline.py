"""The result of the paper's run in two sentences, for the terminal.

It has few imports, for speed.
"""

import csv
from pathlib import Path
from statistics import median

from steadyplan.config.paths import RunFolder
from steadyplan.simulation.paper.readings import AS_PUBLISHED
from steadyplan.wording import against_baseline, fixed, percent

_COMPARED = {"na": "nervousness", "nf": "first-period nervousness", "planned_cost": "planned cost"}


def paper_headline(layout: RunFolder, scenario: str, f1: str = "f1", f2: str = "f2") -> str:
    """From the scenario's summary.csv and table3_as_published.csv. `f1` and `f2` are labels."""
    means = {row["policy"]: row for row in _rows(layout.scenario(scenario).result("summary"))}
    figures = {
        name: (float(means[f2][column]), float(means[f1][column]))
        for column, name in _COMPARED.items()
        if means[f1][column]
    }
    words = f"Against {f1}, policy {f2} had {against_baseline(figures)}."
    (table,) = layout.files(AS_PUBLISHED.named("table3"), "csv")
    cells = [(name, text) for row in _rows(table) for name, text in row.items() if text]
    every, first = (
        [float(text) for name, text in cells if name.startswith(f"{measure}_")]
        for measure in AS_PUBLISHED.measures.values()
    )
    if not (every and first):
        return words
    at_one = sum(round(ratio, 2) == 1 for ratio in first) / len(first)
    return (
        f"{words} The paper's Table 3 was probably measured in another way, which favours {f2}. In "
        f"that way, the median “NF” ratio is {fixed(median(every))}, and {percent(at_one)} of the "
        "“NA” ratios are 1.00."
    )


def _rows(path: Path) -> list[dict[str, str]]:
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))
