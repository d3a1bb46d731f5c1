"""Table 3 as CSV, Markdown and LaTeX files."""

from collections.abc import Sequence
from pathlib import Path

from steadyplan.config.paths import RunFolder
from steadyplan.report.content import PaperContent
from steadyplan.report.paper.table3_text import latex, markdown
from steadyplan.simulation.result_files import table_bytes
from steadyplan.simulation.result_schemas import TABLE3, check_result


def table3_files(papers: Sequence[PaperContent], layout: RunFolder) -> dict[Path, bytes]:
    files: dict[Path, bytes] = {}
    for paper in papers:
        csv, md, tex = layout.files(paper.reading.named("table3"), "csv", "md", "tex")
        check_result(TABLE3, paper.table3, csv)
        # Fixed decimals, so that a ratio of exactly 1 does not look like a rounded one.
        ratios = paper.table3.drop(columns=["cycle", "lambda"])
        spelled = ratios.map("{:.9f}".format).where(ratios.notna(), "")
        table = paper.table3[["cycle", "lambda"]].join(spelled)
        files |= {csv: table_bytes(table), md: markdown(paper), tex: latex(paper)}
    return files
