"""What Table 3, the figures and the report all need to know of the paper's comparison."""

from pathlib import Path
from typing import Any

from steadyplan.config.paths import ScenarioFolder
from steadyplan.pipeline.job import Job
from steadyplan.report.content import PaperContent
from steadyplan.simulation.paper.table3 import table3, table3_summary
from steadyplan.simulation.result_files import read_results, read_table
from steadyplan.simulation.results import Results


def results_for(job: Job, settings: dict[str, Any]) -> Results:
    folder = ScenarioFolder(Path(settings["folder"]))
    return read_results(folder, carry_stock=folder.result("realised") in job.inputs)


def paper_content(
    results: Results, settings: dict[str, Any], figure1_data: Path | None = None
) -> PaperContent:
    f1, f2 = settings["f1"], settings["f2"]
    return PaperContent(
        scenario=settings["scenario"],
        f1=f1,
        f2=f2,
        table3=table3(results, f1, f2),
        summary=table3_summary(results, f1, f2),
        figure1=read_table(figure1_data) if figure1_data else None,
        comparable=settings["comparable"],
    )
