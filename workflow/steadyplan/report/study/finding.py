"""What a study found, in plain words."""

import math
from collections import Counter
from collections.abc import Iterator
from itertools import islice

from steadyplan.report.document import Finding
from steadyplan.report.lot_counts import DEFINITION
from steadyplan.report.ranking_blocks import key_figures
from steadyplan.report.study.by_cell import levels_by_cell
from steadyplan.report.study.content import StudyContent
from steadyplan.report.study.headline import against, headline, is_clear
from steadyplan.report.study.paper import what_replicates
from steadyplan.simulation.efficiency import best_of
from steadyplan.wording import counted, listed, percent

_MOST_NAMED = 3
_MOST_CELLS_TOLD = 6
_WORSE = {"realised_cost": (1, "cost more"), "fill_rate": (-1, "met less demand on time")}
_TITLES = {
    "changed_lots": "The fewest changed lots",
    "na": "The least nervous",
    "nf": "The least nervous in the first period",
    "realised_cost": "The cheapest",
    "fill_rate": "The best at meeting demand",
}


def study_finding(study: StudyContent) -> Finding:
    main, lead = study.main, study.main.lead
    details = [
        f"Against {baseline}, it had {against(main, lead, baseline)}."
        for baseline in main.baselines[1:]
        if baseline != lead
    ]
    more_stable = ""
    if main.most_stable != lead:
        outcome = against(main, main.most_stable, study.f1)
        more_stable = (
            f"Policy {main.most_stable} was more stable still. "
            f"Against {study.f1}, it had {outcome}."
        )
    paragraphs = [
        " ".join(details),
        more_stable,
        " ".join(_elsewhere(study)),
        " ".join(_winners(study)),
        *islice(_beside_the_grid(study), _MOST_CELLS_TOLD),
        *(what_replicates(table, reading) for reading, table in study.paper_spreads.items()),
    ]
    return Finding(
        headline(main),
        _what_was_run(study),
        key_figures(main.ranking, main.ranking.standings[lead]),
        list(filter(None, paragraphs)),
        list(_cautions(study)),
    )


def _what_was_run(study: StudyContent) -> str:
    main = study.main
    everywhere = all(len(cell.labels) == len(study.policies) for cell in study.cells)
    some = "" if everywhere else ", though not every policy in every cell"
    return (
        f"These figures are for {main.in_words}, over {main['replications']} draws of "
        f"{study.settings['cycles']} cycles. In all, {len(study.policies)} policies ran in "
        f"{counted(len(study.cells), 'cell')}{some}, with stock carried. A cell is one kind of "
        "plant, and all its policies ran on the same random draws. The most stable policy is the "
        f"one that changes the fewest lots. {DEFINITION} Nervousness is how much each plan differs "
        "from the earlier plans, in units."
    )


def _elsewhere(study: StudyContent) -> Iterator[str]:
    """Whether the main cell's finding also holds in the other cells."""
    lead = study.main.lead
    others = [cell for cell in study.cells[1:] if lead in cell.labels]
    where_it_ran = " where it ran" if len(others) < len(study.cells) - 1 else ""
    ratios = [cell.ratio(lead, "changed_lots").value for cell in others]
    if ratios := [ratio for ratio in ratios if not math.isnan(ratio)]:
        ends = dict.fromkeys(percent(end(ratios)) for end in (min, max))
        yield (
            f"In the other {counted(len(others), 'cell')}{where_it_ran}, {lead} changed "
            f"{' to '.join(ends)} as many lots as {study.f1}."
        )
    for measure, (worse, words) in _WORSE.items():
        differences = {cell.in_words: cell.difference(lead, measure) for cell in others}
        if where := [
            name for name, d in differences.items() if is_clear(d) and d.value * worse > 0
        ]:
            yield f"It clearly {words} than {study.f1} with {'; and with '.join(where)}."


def _winners(study: StudyContent) -> Iterator[str]:
    """Which policy had the best mean, whether or not the margin is statistically clear."""
    cells = [cell for cell in study.cells if cell.is_in_the_grid] or study.cells
    noun = "cells" if len(cells) == len(study.cells) else "cells of the grid"
    for measure, title in _TITLES.items():
        best = max if measure == "fill_rate" else min
        wins = Counter(who for cell in cells for who in best_of(cell.means(measure), best))
        if len(cells) == 1 and wins:
            yield f"{title} on average: {listed(list(wins))}."
        elif wins:
            tallies = [f"{label} in {count}" for label, count in wins.most_common()]
            yield f"{title} on average: {listed(tallies)} of the {len(cells)} {noun}."
    if len(cells) > 1 and (once := [p for p in study.main.labels if p not in cells[1].labels]):
        yield f"Of these cells, {listed(once, len(once))} ran only in the first."


def _beside_the_grid(study: StudyContent) -> Iterator[str]:
    """The main cell's finding by level, and the headline of each cell outside the grid."""
    if levels := levels_by_cell(study).get(study.main):
        yield levels.finding()
    for cell in study.cells:
        if not cell.is_in_the_grid:
            yield f"Cell {cell.name}: {headline(cell)}"


def _cautions(study: StudyContent) -> Iterator[str]:
    runs = study.runs
    troubles = {
        "short_cycles": "left forecast demand late",
        "unproved_cycles": "was not proved optimal",
    }
    for column, trouble in troubles.items():
        if len(troubled := runs[runs[column] > 0]):
            counts = Counter(troubled["policy"]).most_common()
            whose = listed([f"{count:,} under {label}" for label, count in counts[:_MOST_NAMED]])
            among = ", among them" if len(counts) > _MOST_NAMED else ":"
            yield f"In {len(troubled):,} of {len(runs):,} runs a plan {trouble}{among} {whose}."
