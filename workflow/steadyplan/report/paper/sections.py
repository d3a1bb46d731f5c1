"""The report's sections on Table 3 and Figure 1, and how they compare with the published ones."""

from collections.abc import Sequence

from steadyplan.report.content import PaperContent
from steadyplan.report.document import Block, Bullets, Picture, Section, Table
from steadyplan.report.paper.figure1 import figure1, figure1_in_words
from steadyplan.report.paper.published import beside_published, evidence, what_reproduces
from steadyplan.report.paper.table3_text import (
    ITEMS_ACROSS_A_PAGE,
    KEYS,
    TITLE,
    cycle_rows,
    summary_rows,
)
from steadyplan.report.paper.words import titled
from steadyplan.simulation.paper.published_rows import SOURCE
from steadyplan.simulation.paper.readings import AS_DEFINED, AS_PUBLISHED

_MOST_CYCLES = 60
_ABOUT_FIGURE_1 = {
    AS_DEFINED: "One cycle, solved at each λ. NF is measured against F2's earlier plans, so at λ = "
    "0 it can differ from F1's NF in Table 3. Other cycles give other results, and Table 3 has "
    "them all.",
    AS_PUBLISHED: "The same plans as in Figure 1, measured over all their periods.",
}


def paper_sections(papers: Sequence[PaperContent]) -> list[Section]:
    if papers[0].table3.empty:
        return []
    sections = []
    for paper in papers:
        sections.append(_table3_section(paper))
        if paper.figure1 is not None:
            words = figure1_in_words(paper.figure1, paper.reading)
            alt = f"Step charts of F2's cost and nervousness against λ. {words}"
            picture = Picture.of(figure1(paper.figure1, paper.reading), alt, words)
            blocks: list[Block] = [_ABOUT_FIGURE_1[paper.reading], picture]
            sections.append(Section(titled("Figure 1", paper.reading), blocks))
    return [*sections, _published_section(papers)] if papers[0].comparable else sections


def _table3_section(paper: PaperContent) -> Section:
    items, reading = paper.items, paper.reading
    header, *rows = cycle_rows(paper, items[:ITEMS_ACROSS_A_PAGE])
    cuts = [
        f"the first {most} of {count:,} {what}"
        for what, count, most in (
            ("items", len(items), ITEMS_ACROSS_A_PAGE),
            ("cycles", len(rows), _MOST_CYCLES),
        )
        if count > most
    ]
    file = f"{reading.named('table3')}.csv"
    cut = f" Shown: {' and '.join(cuts)}; {file} has them all." if cuts else ""
    labels = f" F1 is policy {paper.f1}, and F2 is {paper.f2}."
    blocks: list[Block] = [
        f"{TITLE}.{'' if (paper.f1, paper.f2) == ('f1', 'f2') else labels} {KEYS[reading]}{cut}",
        Table([header, *rows[:_MOST_CYCLES]], halved=len(items) <= 2 and len(rows) > 15),
        Table(
            summary_rows(paper),
            "Over all cycles and items. A small denominator can't distort a ratio of sums.",
        ),
    ]
    return Section(titled("Table 3", reading), blocks)


def _published_section(papers: Sequence[PaperContent]) -> Section:
    blocks: list[Block] = ["The paper's seed is unknown, so rows can't be matched one by one."]
    for paper in papers:
        blocks += [what_reproduces(paper), Bullets(evidence(paper))]
    alt = "Histograms of the cost, NF and NA ratios, published and from this run, on each reading."
    blocks.append(Picture.of(beside_published(papers), alt, SOURCE))
    return Section("Beside the published figures", blocks)
