"""Table 3 as CSV, Markdown and LaTeX."""

from steadyplan.pipeline.job import Job
from steadyplan.pipeline.runner import Files
from steadyplan.report.paper.table3_text import latex, markdown
from steadyplan.simulation.result_files import table_bytes
from steadyplan.simulation.result_schemas import TABLE3, check_result
from steadyplan.steps.paper_content import paper_content, results_for


def run(job: Job) -> Files:
    csv, md, tex = job.outputs
    paper = paper_content(results_for(job, job.settings), job.settings)
    check_result(TABLE3, paper.table3, csv)
    # Fixed decimals, so that a ratio of exactly 1 does not look like a rounded one.
    ratios = paper.table3.drop(columns=["cycle", "lambda"])
    spelled = ratios.map("{:.9f}".format).where(ratios.notna(), "")
    table = paper.table3[["cycle", "lambda"]].join(spelled)
    return {csv: table_bytes(table), md: markdown(paper), tex: latex(paper)}
