"""Table 3 and its summary as text: the cells, and their Markdown and LaTeX."""

import math
import re
from collections.abc import Sequence

from steadyplan.report.content import PaperContent
from steadyplan.report.paper.words import CAUTION, printed, statistic_text, statistic_titles, titled
from steadyplan.simulation.paper.published_rows import SOURCE, published_summary
from steadyplan.simulation.paper.readings import AS_DEFINED, AS_PUBLISHED
from steadyplan.wording import EMPTY, amount, fixed, one_line

Rows = list[list[str]]

TITLE = "Cost and nervousness of F2 at λ_max, as ratios to F1"
_HOW_TO_READ = "Below 1, F2 is the steadier. A dash stands where F1's value is 0."
KEYS = {
    AS_DEFINED: "NF is the change in a plan's first period against earlier plans, and NA the "
    f"change in all its periods. {_HOW_TO_READ}",
    AS_PUBLISHED: "The paper's printed headings are in quotes. Both plans are measured against the "
    "earlier plans of F2. “NF” holds the mean change in all periods. “NA” holds the change in the "
    "first period, as a mean over every earlier cycle, with 0 for a plan that does not reach it. "
    f"{_HOW_TO_READ} {CAUTION}",
}
ITEMS_ACROSS_A_PAGE = 4

_LATEX = str.maketrans(
    {
        **{letter: f"\\{letter}" for letter in "&%$#_{}"},
        # Braces stop these from forming ligatures or being read as a command's option.
        **{letter: f"{{{letter}}}" for letter in "[]*-`"},
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        "λ": r"$\lambda$",
        "−": "$-$",
        "“": "``",
        "”": "''",
        EMPTY: "--",
    }
)


def cycle_rows(paper: PaperContent, items: Sequence[str]) -> Rows:
    """The header, which may break where it has a newline, and a row for each cycle."""
    reading = paper.reading
    header = {"cycle": "Cycle", "lambda": "λ", "cost_ratio": "Cost"}
    if reading is AS_PUBLISHED:
        header["cost_ratio"] = "“Z”\n(cost)"
    for heading, measure in reading.measures.items():
        holds = f"\n({measure})" if reading is AS_PUBLISHED else ""
        for item in items:
            header[f"{measure}_{item}"] = f"{printed(heading, reading)} {one_line(item)}{holds}"
    table = paper.table3[list(header)]
    return [
        list(header.values()),
        *(
            [f"{cycle:.0f}", amount(price), fixed(cost, 3), *map(fixed, ratios)]
            for cycle, price, cost, *ratios in table.to_numpy(dtype=float).tolist()
        ),
    ]


def summary_rows(paper: PaperContent) -> Rows:
    """The header, and a row for each statistic, beside the published one where that applies."""
    sources = {"This run": paper.summary}
    if paper.comparable:
        sources["Published"] = published_summary(paper.reading)
    return [
        ["F2 over F1", *sources],
        *(
            [title, *(statistic_text(key, each.get(key, math.nan)) for each in sources.values())]
            for key, title in statistic_titles(paper.reading).items()
        ),
    ]


def markdown(paper: PaperContent) -> bytes:
    parts = [
        f"# {titled('Table 3', paper.reading)}. {TITLE}",
        KEYS[paper.reading],
        _markdown_table(cycle_rows(paper, paper.items)),
        "## Summary",
        _markdown_table(summary_rows(paper)),
        *([SOURCE] if paper.comparable else []),
    ]
    return ("\n\n".join(parts) + "\n").encode()


def latex(paper: PaperContent) -> bytes:
    """Tables to \\input: as many as it takes to fit the items across a page, then the summary."""
    items = paper.items
    caption = TITLE.replace("λ_max", r"$\lambda_{\max}$") + f". {_latex(KEYS[paper.reading])}"
    source = f" {_latex(SOURCE)}" if paper.comparable else ""
    parts = [
        r"% Needs \usepackage{booktabs,longtable}.",
        *(
            _latex_table(cycle_rows(paper, items[first : first + ITEMS_ACROSS_A_PAGE]), caption)
            for first in range(0, len(items), ITEMS_ACROSS_A_PAGE)
        ),
        _latex_table(summary_rows(paper), f"Summary over all cycles and items.{source}"),
    ]
    return ("\n\n".join(parts) + "\n").encode()


def _markdown_table(rows: Rows) -> str:
    cells = [[re.sub(r"([\\`*_\[\]<>|&$~])", r"\\\1", one_line(c)) for c in row] for row in rows]
    widths = [max(3, *map(len, column)) for column in zip(*cells, strict=True)]
    cells.insert(1, ["-" * widths[0], *(":".rjust(width, "-") for width in widths[1:])])
    return "\n".join(
        f"| {' | '.join([first.ljust(widths[0]), *map(str.rjust, rest, widths[1:])])} |"
        for first, *rest in cells
    )


def _latex_table(rows: Rows, caption: str) -> str:
    header, *body = (" & ".join(map(_latex, row)) + r" \\" for row in rows)
    head = [r"\toprule", header, r"\midrule"]
    return "\n".join(
        [
            rf"\begin{{longtable}}{{l{'r' * (len(rows[0]) - 1)}}}",
            rf"\caption{{{caption}}} \\",
            *(*head, r"\endfirsthead"),
            *(*head, r"\endhead"),
            *(r"\bottomrule", r"\endfoot"),
            *body,
            r"\end{longtable}",
        ]
    )


def _latex(text: str) -> str:
    first, *more = (one_line(line).translate(_LATEX) for line in text.split("\n"))
    return rf"\shortstack[r]{{{first} \\ {more[0]}}}" if more else first
