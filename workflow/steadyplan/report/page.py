"""report.html, for a run of scenarios or a backtest."""

from collections.abc import Sequence
from dataclasses import replace

from steadyplan.report.content import PaperContent, Provenance, ScenarioContent
from steadyplan.report.document import page_bytes
from steadyplan.report.paper.published import what_reproduces
from steadyplan.report.paper.sections import paper_sections
from steadyplan.report.provenance_section import provenance_alerts, provenance_chapter
from steadyplan.report.scenario.comparison import Comparison
from steadyplan.report.scenario.finding import finding
from steadyplan.report.scenario.sections import scenario_sections
from steadyplan.wording import listed


def report_page(
    scenarios: list[ScenarioContent], papers: Sequence[PaperContent], provenance: Provenance
) -> bytes:
    """`papers` has one for each reading, or none where there is no Table 3."""
    findings, chapters = [], {}
    for scenario in scenarios:
        comparison = Comparison.of(scenario)
        found, exhibits = finding(comparison), []
        if papers and papers[0].scenario == scenario.name:
            exhibits = paper_sections(papers)
            if papers[0].comparable:
                found = replace(found, details=[*found.details, *map(what_reproduces, papers)])
        findings.append(found)
        chapters[f"Scenario {scenario.name}"] = scenario_sections(comparison, exhibits)
    return page_bytes(
        f"steadyplan report: {listed([scenario.name for scenario in scenarios])}",
        findings,
        chapters | provenance_chapter(provenance),
        provenance_alerts(provenance),
    )
