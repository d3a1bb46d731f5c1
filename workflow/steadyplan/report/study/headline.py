"""A study's finding in two sentences. A difference is claimed only if its interval excludes 0."""

from steadyplan.config.paths import StudyFolder
from steadyplan.report.study.content import CellContent
from steadyplan.simulation.estimate import Estimate
from steadyplan.simulation.result_files import read_table
from steadyplan.wording import against_baseline, same

_MEASURES = {
    "changed_lots": "changed lots",
    "na": "nervousness",
    "realised_cost": "realised cost",
    "fill_rate": "fill rate",
}


def study_headline(folder: StudyFolder) -> str:
    """For the terminal, from summary.csv and comparison.csv."""
    main = CellContent.all_in(*map(read_table, folder.tables(("summary", "comparison"))))[0]
    return f"{headline(main).removesuffix('.')} ({main.in_words})."


def headline(cell: CellContent) -> str:
    f1, lead, changed = cell.baselines[0], cell.lead, cell.means("changed_lots")
    opening = f"No policy was more stable than {f1}, and {lead} came nearest."
    if lead != cell.most_stable:
        opening = (
            f"Policy {lead} was the most stable of those that beat {f1} without being worse on "
            "cost or fill rate."
        )
    elif changed[lead] < changed[f1] and not same(changed[lead], changed[f1]):
        opening = f"Policy {lead} was the most stable."
    return f"{opening} Against {f1}, it had {against(cell, lead, f1)}."


def against(cell: CellContent, label: str, baseline: str) -> str:
    figures, unclear = {}, []
    for measure, name in _MEASURES.items():
        figures[name] = cell.means(measure)[label], cell.means(measure)[baseline]
        if not is_clear(cell.difference(label, measure, baseline)):
            unclear.append(name)
    return against_baseline(figures, unclear)


def is_clear(difference: Estimate) -> bool:
    return difference.has_interval and not difference.allows(0)
