"""report.html, for a study."""

from collections.abc import Callable
from functools import partial

from steadyplan.report.content import Provenance, ScenarioContent
from steadyplan.report.document import Block, Chapter, Picture, Section, Table, page_bytes
from steadyplan.report.provenance_section import provenance_chapter
from steadyplan.report.scenario.heatmaps import (
    HOW_TO_READ,
    heatmaps,
    most_nervous,
    what_is_left_out,
)
from steadyplan.report.scenario.plant_sections import stock_section
from steadyplan.report.study.by_cell import cell_section, method_section, overview_sections
from steadyplan.report.study.content import StudyContent
from steadyplan.report.study.finding import study_finding
from steadyplan.report.study.paper import paper_section
from steadyplan.wording import amount, listed, percent

_ITEMS_MAPPED = 2
_MOST_TROUBLED_ROWS = 20


def example_labels(study: StudyContent) -> list[str]:
    """The policies whose plans are shown."""
    return list(dict.fromkeys([*study.main.baselines[:2], study.main.lead, study.main.steadiest]))


def study_page(study: StudyContent, example: ScenarioContent, provenance: Provenance) -> bytes:
    """`example` is the main cell's first draw, under `example_labels`."""
    main, *others = (cell_section(study, cell) for cell in study.cells)
    chapters = [Chapter("Cost against nervousness", [main, method_section(study)])]
    if others:
        chapters += [
            Chapter("All cells at a glance", overview_sections(study)),
            Chapter("The other cells", others),
        ]
    if replicated := [paper_section(study, reading) for reading in study.paper_spreads]:
        chapters.append(Chapter("The paper, replicated", replicated))
    chapters += [
        Chapter(
            "One draw", [_plans_section(study, example), stock_section(example, [example.labels])]
        ),
        Chapter("Runs to look into", [trouble_section(study)]),
        provenance_chapter(provenance),
    ]
    return page_bytes("steadyplan study", [study_finding(study)], chapters)


def _plans_section(study: StudyContent, example: ScenarioContent) -> Section:
    results, labels = example.results, example.labels
    items = most_nervous(results, study.f1, _ITEMS_MAPPED)
    left_out = what_is_left_out(results, study.f1, items)
    alt = f"Heat maps of planned production by cycle and period, under {listed(labels)}."
    return Section(
        "The plans",
        [
            f"The first draw with {study.main.in_words}. {HOW_TO_READ} {left_out}".strip(),
            Picture.of(heatmaps(results, labels, items), alt),
        ],
    )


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
    rows = [
        [
            cells[str(cell)].in_words,
            str(label),
            listed([str(number) for number in some["replication"]], 5),
            f"{some[count].sum():,}",
            spelled(some[worst].max()),
        ]
        for (cell, label), some in groups[:_MOST_TROUBLED_ROWS]
    ]
    cut = f"The worst {len(rows)} of {len(groups):,}. runs.csv has every run."
    header = ["Cell", "Policy", "Draws", "Cycles", title]
    return Table([header, *rows], cut if len(rows) < len(groups) else "", words=(0, 1, 2))
