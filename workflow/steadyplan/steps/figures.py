"""The heat maps and the published comparison, in one job because seaborn is slow to load."""

from steadyplan.pipeline.job import Job
from steadyplan.pipeline.runner import Files
from steadyplan.report.paper.published import published_files
from steadyplan.report.scenario.heatmaps import heatmap_files
from steadyplan.steps.paper_content import paper_content, results_for


def run(job: Job) -> Files:
    results = results_for(job, job.settings)
    paper = paper_content(results, job.settings)
    drawn = {"heatmaps": heatmap_files(results, [paper.f1, paper.f2])}
    if paper.comparable:
        drawn["published"] = published_files(paper)
    return {path: drawn[path.stem][path.suffix[1:]] for path in job.outputs}
