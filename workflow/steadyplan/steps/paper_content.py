"""What Table 3, the figures and the report all need to know of the paper's comparison."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from steadyplan.config.paths import ScenarioFolder
from steadyplan.pipeline.job import Job
from steadyplan.report.content import PaperContent, paper_contents
from steadyplan.simulation.cycle_files import read_cycle
from steadyplan.simulation.result_files import read_results, read_table
from steadyplan.simulation.results import Results


def results_for(job: Job, settings: dict[str, Any]) -> Results:
    folder = ScenarioFolder(Path(settings["folder"]))
    return read_results(folder, carry_stock=folder.result("realised") in job.inputs)


def papers_for(
    results: Results, settings: dict[str, Any], figure1_data: Sequence[Path] = ()
) -> list[PaperContent]:
    folder = ScenarioFolder(Path(settings["folder"]))
    return paper_contents(
        results,
        [read_cycle(folder.window(int(number))) for number in results.cycles["cycle"].unique()],
        **{key: settings[key] for key in ("scenario", "f1", "f2", "comparable")},
        figure1=[read_table(path) for path in figure1_data] or (None, None),
    )
