"""What the scripts of Table 3, the figures and the report all read."""

from pathlib import Path
from typing import Any

from steadyplan.config.paths import ScenarioFolder
from steadyplan.pipeline.job import Job
from steadyplan.report.content import PaperContent, paper_contents
from steadyplan.simulation.cycle_files import read_cycle
from steadyplan.simulation.result_files import read_results, read_table
from steadyplan.simulation.results import Results


def results_for(settings: dict[str, Any]) -> Results:
    return read_results(ScenarioFolder(Path(settings["folder"])), settings["carry_stock"])


def papers_for(job: Job, results: Results, settings: dict[str, Any]) -> list[PaperContent]:
    """F2 against F1, in each reading."""
    return paper_contents(
        results,
        [read_cycle(path) for path in job.inputs("windows")],
        **{key: settings[key] for key in ("scenario", "f1", "f2", "comparable")},
        figure1=[read_table(path) for path in job.inputs("figure1")] or (None, None),
    )
