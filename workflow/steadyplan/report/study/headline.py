"""A study's finding in two sentences. A difference is claimed only if its interval excludes 0."""

import math

from steadyplan.config.paths import StudyFolder
from steadyplan.report.study.content import CellContent
from steadyplan.simulation.estimate import Estimate
from steadyplan.simulation.result_files import read_table
from steadyplan.wording import listed, points, same, size_of_change

_MEASURES = {"na": "nervousness", "realised_cost": "realised cost", "fill_rate": "fill rate"}


def study_headline(folder: StudyFolder) -> str:
    """For the terminal, from summary.csv and comparison.csv."""
    main = CellContent.all_in(*map(read_table, folder.tables(("summary", "comparison"))))[0]
    return f"{headline(main).removesuffix('.')} ({main.in_words})."


def headline(cell: CellContent) -> str:
    f1, lead, na = cell.baselines[0], cell.lead, cell.means("na")
    opening = f"No policy was more stable than {f1}, and {lead} came nearest."
    if lead != cell.most_stable:
        opening = (
            f"Policy {lead} was the most stable of those that beat {f1} without being worse on any "
            "measure."
        )
    elif na[lead] < na[f1] and not same(na[lead], na[f1]):
        opening = f"Policy {lead} was the most stable."
    return f"{opening} Against {f1}, it had {against(cell, lead, f1)}."


def against(cell: CellContent, label: str, baseline: str) -> str:
    clauses, unclear = [], []
    for measure, name in _MEASURES.items():
        difference, ratio = (of(label, measure, baseline) for of in (cell.difference, cell.ratio))
        if not is_clear(difference):
            unclear.append(name)
        elif measure == "fill_rate":
            clauses.append(f"a fill rate {points(difference.value)}")
        else:
            size = "" if math.isnan(ratio.value) else f"{size_of_change(ratio.value)} "
            clauses.append(f"{size}{'more' if difference.value > 0 else 'less'} {name}")
    if unclear:
        clauses.append(f"no clear difference in {' or '.join(unclear)}")
    return listed(clauses)


def is_clear(difference: Estimate) -> bool:
    return difference.has_interval and not difference.allows(0)
