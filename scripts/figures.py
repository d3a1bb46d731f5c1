"""The heat maps and the published comparison, in one job because seaborn is slow to load."""

from steadyplan.pipeline.compared import papers_for, results_for
from steadyplan.pipeline.job import Files, Job, run_job
from steadyplan.report.drawing import figure_bytes
from steadyplan.report.paper.published import beside_published
from steadyplan.report.scenario.heatmaps import heatmaps_with_notes


def main(job: Job) -> Files:
    settings, results = job.settings, results_for(job.settings)
    drawn = {"heatmaps": heatmaps_with_notes(results, [settings["f1"], settings["f2"]])}
    if settings["comparable"]:
        drawn["published"] = beside_published(papers_for(job, results, settings), with_note=True)
    return {path: figure_bytes(drawn[path.stem], path.suffix[1:]) for path in job.outputs()}


run_job(main, snakemake)
