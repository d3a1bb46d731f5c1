"""report.html, over every scenario."""

from pathlib import Path
from typing import Any

from steadyplan.config.paths import RunFolder, ScenarioFolder
from steadyplan.files.seals import file_digest, read_sealed
from steadyplan.pipeline.job import Job, Record
from steadyplan.pipeline.runner import Files
from steadyplan.report.content import Provenance, ScenarioContent
from steadyplan.report.page import report_page
from steadyplan.steps.paper_content import papers_for, results_for


def run(job: Job) -> Files:
    settings = job.settings
    layout = RunFolder(Path(settings["root"]))
    scenarios = {name: _scenario(job, name, given) for name, given in settings["scenarios"].items()}
    papers = []
    if compared := settings["paper"]:
        data = [path for path in job.inputs if path.name.startswith("figure1")]
        papers = papers_for(scenarios[compared["scenario"]].results, compared, data)
    return {layout.report: report_page(list(scenarios.values()), papers, _provenance(settings))}


def _scenario(job: Job, name: str, settings: dict[str, Any]) -> ScenarioContent:
    folder = ScenarioFolder(Path(settings["folder"]))
    noticed = [read_sealed(path, 1)["notices"] for path in (folder.source_notices, folder.calendar)]
    return ScenarioContent(
        name=name,
        results=results_for(job, settings),
        horizon=settings["horizon"],
        carry_stock=settings["carry_stock"],
        policies=settings["policies"],
        notices=[notice for notices in noticed for notice in notices],
    )


def _provenance(settings: dict[str, Any]) -> Provenance:
    files, edited = {}, []
    for scenario in settings["scenarios"].values():
        written = Record.read(Path(scenario["tables_record"])).outputs
        for path in ScenarioFolder(Path(scenario["folder"])).input_files:
            files[path.as_posix()] = file_digest(path)
            if files[path.as_posix()] != written[path]:
                edited.append(path.as_posix())
    return Provenance(settings["config"], settings["versions"], files, edited)
