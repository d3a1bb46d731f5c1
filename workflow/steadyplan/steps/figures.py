"""The heat maps and the published comparison, in one job because seaborn is slow to load."""

from steadyplan.pipeline.job import Job
from steadyplan.pipeline.runner import Files
from steadyplan.report.paper.published import published_files
from steadyplan.report.scenario.heatmaps import heatmap_files
from steadyplan.steps.paper_content import papers_for, results_for


def run(job: Job) -> Files:
    results = results_for(job, job.settings)
    papers = papers_for(results, job.settings)
    drawn = {"heatmaps": heatmap_files(results, [papers[0].f1, papers[0].f2])}
    if papers[0].comparable:
        drawn["published"] = published_files(papers)
    return {path: drawn[path.stem][path.suffix[1:]] for path in job.outputs}
