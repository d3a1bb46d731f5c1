"""report.html, for a study."""

from collections.abc import Callable
from functools import partial

from steadyplan.report.content import Provenance, ScenarioContent
from steadyplan.report.document import Block, Row, Section, Table, page_bytes
from steadyplan.report.provenance_section import provenance_chapter
from steadyplan.report.scenario.heatmaps import plan_maps
from steadyplan.report.scenario.plant_sections import stock_section
from steadyplan.report.study.by_cell import (
    cell_section,
    level_sections,
    method_section,
    overview_sections,
)
from steadyplan.report.study.content import StudyContent
from steadyplan.report.study.finding import study_finding
from steadyplan.report.study.learning import learning_sections
from steadyplan.report.study.paper import paper_section
from steadyplan.wording import amount, listed, percent

_MOST_TROUBLED_ROWS = 20


def example_labels(study: StudyContent) -> list[str]:
    """The policies whose plans are shown."""
    return list(dict.fromkeys([*study.main.baselines[:2], study.main.lead, study.main.most_stable]))


def study_page(study: StudyContent, example: ScenarioContent, provenance: Provenance) -> bytes:
    """`example` is the main cell's first draw, under `example_labels`."""
    main, *others = (cell_section(study, cell) for cell in study.cells)
    draw = f"The first draw with {study.main.in_words}."
    maps = plan_maps(example.results, [example.labels])
    chapters = {
        "Cost against changed lots": [main, method_section(study)],
        "All cells at a glance": overview_sections(study) if others else [],
        "Changes down a bill of materials": level_sections(study),
        "Learning from forecast errors": learning_sections(study),
        "The other cells": others,
        "The paper, replicated": [paper_section(study, reading) for reading in study.paper_spreads],
        "One draw": [Section("The plans", [draw, *maps]), stock_section(example, [example.labels])],
        "Runs to look into": [trouble_section(study)],
        **provenance_chapter(provenance),
    }
    filled = {title: sections for title, sections in chapters.items() if sections}
    return page_bytes("steadyplan study", [study_finding(study)], filled)


def trouble_section(study: StudyContent) -> Section:
    blocks: list[Block] = []
    if study.runs["short_cycles"].any():
        blocks += [
            "These runs have plans that left forecast demand late. Each plan's JSON says why.",
            _troubled(study, "short_cycles", "largest_shortage", "Most units late", amount),
        ]
    else:
        blocks.append("No plan left forecast demand short.")
    if study.runs["unproved_cycles"].any():
        blocks += [
            "These runs have plans that obey every constraint, but a better one may exist.",
            _troubled(
                study, "unproved_cycles", "largest_gap", "Widest gap", partial(percent, decimals=2)
            ),
        ]
    else:
        blocks.append("Every plan was proved optimal.")
    return Section("Short and unproved cycles", blocks)


def _troubled(
    study: StudyContent, count: str, worst: str, title: str, spelled: Callable[[float], str]
) -> Table:
    """A row for each cell and policy, the worst first."""
    runs, cells = study.runs[study.runs[count] > 0], {cell.name: cell for cell in study.cells}
    groups = sorted(runs.groupby(["cell", "policy"], sort=False), key=lambda g: -g[1][worst].max())
    rows: list[Row] = [
        {
            "Cell": cells[str(cell)].in_words,
            "Policy": str(label),
            "Draws": listed(list(some["replication"]), 5),
            "Cycles": f"{some[count].sum():,}",
            title: spelled(some[worst].max()),
        }
        for (cell, label), some in groups[:_MOST_TROUBLED_ROWS]
    ]
    cut = f"The worst {len(rows)} of {len(groups):,}. runs.csv has every run."
    return Table.of(rows, cut if len(rows) < len(groups) else "", words=(0, 1, 2))
