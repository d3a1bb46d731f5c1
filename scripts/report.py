"""report.html, over every scenario."""

from pathlib import Path
from typing import Any

from steadyplan.config.paths import ScenarioFolder, record_of
from steadyplan.files.seals import file_digest, read_sealed
from steadyplan.pipeline.compared import papers_for, results_for
from steadyplan.pipeline.job import Files, Job, run_job
from steadyplan.provenance.records import Record
from steadyplan.report.content import Provenance, ScenarioContent
from steadyplan.report.page import report_page


def main(job: Job) -> Files:
    settings, papers = job.settings, []
    scenarios = {name: _scenario(name, given) for name, given in settings["scenarios"].items()}
    if job.inputs("windows"):
        compared = settings["paper"]
        papers = papers_for(job, scenarios[compared["scenario"]].results, compared)
    page = report_page(list(scenarios.values()), papers, _provenance(settings))
    return {job.output("page"): page}


def _scenario(name: str, settings: dict[str, Any]) -> ScenarioContent:
    folder = ScenarioFolder(Path(settings["folder"]))
    noticed = [read_sealed(path, 1)["notices"] for path in (folder.source_notices, folder.calendar)]
    return ScenarioContent(
        name=name,
        results=results_for(settings),
        horizon=settings["horizon"],
        carry_stock=settings["carry_stock"],
        policies=settings["policies"],
        notices=[notice for notices in noticed for notice in notices],
    )


def _provenance(settings: dict[str, Any]) -> Provenance:
    files: dict[str, str] = {}
    edited = []
    for scenario in settings["scenarios"].values():
        tables = ScenarioFolder(Path(scenario["folder"])).input_files
        written = Record.read(record_of(tables[0])).outputs
        files |= {path.as_posix(): file_digest(path) for path in tables}
        edited += [path.as_posix() for path in tables if files[path.as_posix()] != written[path]]
    return Provenance(settings["config"], settings["versions"], files, edited)


run_job(main, snakemake)
