"""The study's report.html."""

from steadyplan.config.paths import StudyFolder
from steadyplan.files.seals import file_digest
from steadyplan.pipeline.job import Job
from steadyplan.pipeline.runner import Files
from steadyplan.report.content import Provenance, ScenarioContent
from steadyplan.report.study.content import StudyContent
from steadyplan.report.study.page import example_labels, study_page
from steadyplan.simulation.result_files import read_table
from steadyplan.simulation.study.scores import draw_results


def run(job: Job) -> Files:
    settings, folder = job.settings, StudyFolder()
    paths = [path for path in job.inputs if path.parent == folder.root]
    tables = {path.stem: read_table(path) for path in paths}
    study = StudyContent(tables, settings["policies"], settings["config"]["study"])
    example = ScenarioContent(
        name=study.main.name,
        results=draw_results(folder, study.main.name, example_labels(study), replication=1),
        horizon=study.settings["horizon"],
        carry_stock=True,
        policies=study.policies,
        notices=[],
    )
    digests = {path.as_posix(): file_digest(path) for path in paths}
    provenance = Provenance(settings["config"], settings["versions"], digests, edited=[])
    return {folder.report: study_page(study, example, provenance)}
