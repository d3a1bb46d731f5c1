"""The study's report.html."""

from steadyplan.config.paths import StudyFolder
from steadyplan.files.seals import file_digest
from steadyplan.pipeline.job import Files, Job, run_job
from steadyplan.report.content import Provenance, ScenarioContent
from steadyplan.report.study.content import StudyContent
from steadyplan.report.study.page import example_labels, study_page
from steadyplan.simulation.result_files import read_table
from steadyplan.simulation.study.scores import draw_results


def main(job: Job) -> Files:
    settings, paths = job.settings, job.inputs("tables")
    tables = {path.stem: read_table(path) for path in paths}
    study = StudyContent(tables, settings["policies"], settings["config"]["study"])
    example = ScenarioContent(
        name=study.main.name,
        results=draw_results(StudyFolder(), study.main.name, example_labels(study), replication=1),
        horizon=study.settings["horizon"],
        carry_stock=True,
        policies=study.policies,
        notices=[],
    )
    digests = {path.as_posix(): file_digest(path) for path in paths}
    provenance = Provenance(settings["config"], settings["versions"], digests, edited=[])
    return {job.output("page"): study_page(study, example, provenance)}


run_job(main, snakemake)
