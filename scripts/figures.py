"""The heat maps and the published comparison, in one job because seaborn is slow to load."""

from steadyplan.pipeline.compared import papers_for, results_for
from steadyplan.pipeline.job import Files, Job, run_job
from steadyplan.report.paper.published import published_files
from steadyplan.report.scenario.heatmaps import heatmap_files


def main(job: Job) -> Files:
    settings, results = job.settings, results_for(job.settings)
    drawn = {"heatmaps": heatmap_files(results, [settings["f1"], settings["f2"]])}
    if settings["comparable"]:
        drawn["published"] = published_files(papers_for(job, results, settings))
    return {path: drawn[path.stem][path.suffix[1:]] for path in job.outputs()}


run_job(main, snakemake)
