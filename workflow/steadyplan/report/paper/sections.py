"""The paper's own exhibits: Table 3, Figure 1, and how they stand beside the published ones."""

from steadyplan.report.content import PaperContent, items_in
from steadyplan.report.document import Block, Bullets, Picture, Section, Table
from steadyplan.report.paper.figure1 import figure1, figure1_in_words
from steadyplan.report.paper.published import beside_published, evidence, what_reproduces
from steadyplan.report.paper.table3_text import (
    ITEMS_ACROSS_A_PAGE,
    KEY,
    TITLE,
    cycle_rows,
    summary_rows,
)
from steadyplan.simulation.paper.published_rows import SOURCE

_MOST_CYCLES = 60
_ABOUT_FIGURE_1 = (
    "One cycle, solved at each λ. NF is taken against the plans that F2 adopted before it, so at "
    "λ = 0 it need not be F1's NF in Table 3. Cycles differ: Table 3 has them all."
)


def paper_sections(paper: PaperContent) -> list[Section]:
    sections = [] if paper.table3.empty else [_table3_section(paper)]
    if paper.figure1 is not None and not paper.figure1.empty:
        words = figure1_in_words(paper.figure1)
        alt = f"Step charts of F2's cost and first-period nervousness against λ. {words}"
        picture = Picture.of(figure1(paper.figure1), alt, words)
        sections.append(Section("Figure 1", [_ABOUT_FIGURE_1, picture]))
    if paper.comparable and not paper.table3.empty:
        sections.append(_published_section(paper))
    return sections


def _table3_section(paper: PaperContent) -> Section:
    items = items_in(paper.table3)
    header, *rows = cycle_rows(paper, items[:ITEMS_ACROSS_A_PAGE])
    cuts = [
        f"the first {most} of {count:,} {what}"
        for what, count, most in (
            ("items", len(items), ITEMS_ACROSS_A_PAGE),
            ("cycles", len(rows), _MOST_CYCLES),
        )
        if count > most
    ]
    cut = f" Shown: {' and '.join(cuts)}; table3.csv has them all." if cuts else ""
    labels = f" F1 is policy {paper.f1}, and F2 is {paper.f2}."
    blocks: list[Block] = [
        f"{TITLE}.{'' if (paper.f1, paper.f2) == ('f1', 'f2') else labels} {KEY}{cut}",
        Table([header, *rows[:_MOST_CYCLES]], halved=len(items) <= 2 and len(rows) > 15),
        Table(
            summary_rows(paper),
            "Over all cycles and items. The ratio of sums is the one to quote, since a small "
            "denominator can't distort it.",
        ),
    ]
    return Section("Table 3", blocks)


def _published_section(paper: PaperContent) -> Section:
    verdict = what_reproduces(paper)
    alt = f"Histograms of the cost, NF and NA ratios, published and from this run. {verdict}"
    return Section(
        "Beside the published figures",
        [
            f"{verdict} The paper's seed is unknown, so rows can't be matched one by one.",
            Bullets(evidence(paper)),
            Picture.of(beside_published(paper), alt, SOURCE),
        ],
    )
